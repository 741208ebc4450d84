package rtr

import (
	"fmt"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// tapped returns a router's connection through a tap, once the router has the cache's first serial.
func tapped(t *testing.T, tap *Tap, c cache) net.Conn {
	router, ours := net.Pipe()
	t.Cleanup(func() { _ = router.Close() })
	go tap.join(t.Context(), ours, c.pipe(t))
	c.publish("192.0.2.0/24 => AS1")
	synctest.Wait()
	ask(t, router, pdu{version: 1, kind: resetQuery})
	return router
}

// grow adds a VRP at each of the next whole seconds.
func grow(c cache, seconds int) {
	texts := []string{"192.0.2.0/24 => AS1"}
	for i := range seconds {
		time.Sleep(time.Second)
		texts = append(texts, fmt.Sprintf("10.%d.0.0/16 => AS1", i))
		c.publish(texts...)
	}
}

func TestALaggingRouterIsToldLateAndOnce(t *testing.T) {
	const lag = 2500 * time.Millisecond
	for deltas, want := range map[int]pduType{3: endOfData, 2: cacheReset} {
		synctest.Test(t, func(t *testing.T) {
			c := newCache(pipeline.Options{HistoryDeltas: deltas})
			tap := &Tap{Lag: lag}
			router := tapped(t, tap, c)
			start := time.Now()
			grow(c, 3)
			time.Sleep(lag / 10)
			if waiting := tap.Traffic(); waiting.Current || waiting.Notifies != 3 || time.Since(waiting.Last) != 0 {
				t.Errorf("while the notify is withheld: %+v", waiting)
			}

			notify, err := readPDU(router)
			rig.Must(t, err)
			if notify.kind != serialNotify || !slices.Equal(notify.body, words(3)) || time.Since(start) != time.Second+lag {
				t.Errorf("after %s the router got %+v", time.Since(start), notify)
			}
			answer := ask(t, router, pdu{1, serialQuery, session + 1, words(0)})
			time.Sleep(time.Minute)
			after := tap.Traffic()
			if answer[len(answer)-1].kind != want || after.Current != (want == endOfData) || time.Since(after.Last) != time.Minute {
				t.Errorf("with %d deltas kept: %+v, and then %+v", deltas, answer, after)
			}
		})
	}
}

func TestARouterThatAsksByItselfGetsNoLateNotify(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(pipeline.Options{})
		tap := &Tap{Lag: time.Minute}
		router := tapped(t, tap, c)
		grow(c, 1)
		synctest.Wait()
		ask(t, router, pdu{1, serialQuery, session + 1, words(0)})
		rig.Must(t, router.SetReadDeadline(time.Now().Add(time.Hour)))
		if p, err := readPDU(router); err == nil || !tap.Traffic().Current {
			t.Errorf("the router got %+v, and the tap has %+v", p, tap.Traffic())
		}
	})
}

func TestTheFlowCountsDeltasAndNotTheWholeSet(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(pipeline.Options{})
		tap := &Tap{}
		router := tapped(t, tap, c)
		sets := [][]string{
			{"192.0.2.0/24 => AS1", "10.0.0.0/8 => AS1"},
			{"192.0.2.0/24 => AS1", "2001:db8::/32 => AS1"},
			{"192.0.2.0/24 => AS2", "2001:db8::/32 => AS1", "10.0.0.0/8 => AS1"},
		}
		for serial, set := range sets {
			time.Sleep(time.Second)
			c.publish(set...)
			synctest.Wait()
			ask(t, router, pdu{1, serialQuery, session + 1, words(uint32(serial))})
		}
		time.Sleep(time.Second)
		ask(t, router, pdu{1, serialQuery, session + 1, words(3)}) // This delta is empty.
		ask(t, router, pdu{version: 1, kind: resetQuery})
		if got, want := tap.TakeFlow(), (Flow{Updates: 6, Span: 2 * time.Second, InSpan: 5}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		if again := tap.TakeFlow(); again != (Flow{}) {
			t.Errorf("the second call gave %+v", again)
		}
	})
}
