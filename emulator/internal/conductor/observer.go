package conductor

import (
	"context"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/bgp"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	observerPoll = 25 * time.Millisecond
	// quietTime is how long a router that is right must stay silent, so that a flap
	// is not taken for its last word.
	quietTime = 300 * time.Millisecond
	// A router that is wrong gets this long in silence, and more for each route and
	// VRP. BIRD 2.0.12 can take 7 s to revalidate.
	routerPatience  = 10 * time.Second
	patiencePerItem = 20 * time.Microsecond
)

// observer sees what a router is told over RTR, and what it announces over BGP.
type observer struct {
	tap      rtr.Tap
	patience time.Duration
	// announces has every route that the router has ever passed on, and whether it does now.
	announces map[rov.Route]bool

	mu      sync.Mutex
	pending []bgp.Change
	heard   time.Time
	lost    error
}

// listen only notes changes, so that their times are those of their arrival.
func (o *observer) listen(session *bgp.Session) {
	for lost := error(nil); lost == nil; {
		var news bgp.News
		news, lost = session.Next()
		o.mu.Lock()
		o.pending = append(o.pending, news.Changes...)
		o.heard = time.Now()
		o.lost = lost
		o.mu.Unlock()
	}
}

// settle waits until the router is silent and has no route wrong, or has long been
// silent. It gives the changes since the last call, and the last count.
func (o *observer) settle(
	ctx context.Context,
	since time.Time,
	countWrong func() int,
) (changes []bgp.Change, wrong int, err error) {
	for counted := false; ctx.Err() == nil; sleepUntil(ctx, time.Now().Add(observerPoll)) {
		o.mu.Lock()
		fresh := o.pending
		heard := o.heard
		lost := o.lost
		o.pending = nil
		o.mu.Unlock()
		if lost != nil {
			return nil, 0, lost
		}
		for _, c := range fresh {
			o.announces[c.Route] = !c.Withdrawn
			changes = append(changes, c)
			counted = false
		}
		traffic := o.tap.Traffic()
		silence := min(time.Since(since), time.Since(heard), time.Since(traffic.Last))
		if silence < quietTime {
			continue
		}
		if !counted {
			wrong = countWrong()
			counted = true
		}
		if (wrong == 0 && (traffic.Current || !o.tap.Open.Load())) || silence > o.patience {
			return changes, wrong, nil
		}
	}
	return nil, 0, ctx.Err()
}
