package pubpoint_test

import (
	"context"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// h2Client returns a client on real sockets.
func (w *wire) h2Client() *http.Transport {
	client := keepingClient(w.Roots, func(ctx context.Context, _, _ string) (net.Conn, error) {
		return (&net.Dialer{}).DialContext(ctx, "tcp", w.HTTPS.String())
	}, true)
	w.Cleanup(client.CloseIdleConnections)
	return client
}

func TestResumptionOutlastsARoundButNotBadTLS(t *testing.T) {
	w := newWire(t, rig.Options{})
	client := w.h2Client()
	for round := range 2 {
		got, _, err := fetch(t.Context(), client, notification)
		rig.Must(t, err)
		if got != (negotiated{h2: true, resumed: round > 0}) {
			t.Errorf("round %d: got %+v", round, got)
		}
		client.CloseIdleConnections()
		w.next(fault.Set{BadTLS: round > 0})
	}
	if _, _, err := fetch(t.Context(), client, notification); err == nil || !strings.Contains(err.Error(), "authority") {
		t.Errorf("got %v under bad_tls", err)
	}
}

func TestFaultsEndAnHTTP2Connection(t *testing.T) {
	for _, rtt := range []time.Duration{0, 2 * time.Millisecond} {
		for _, faults := range []fault.Set{{Down: true}, {Reset: true}, {Cut: true}} {
			w := newWire(t, rig.Options{RTT: rtt})
			uri := w.notification().Deltas[0].URI
			_, _, whole, _ := w.get(uri)
			w.GoLive(pubpoint.Live{Epoch: time.Now(), ListDeltasFor: time.Hour})
			client := w.h2Client()
			_, _, err := fetch(t.Context(), client, notification)
			rig.Must(t, err)
			_, err = w.Stage(t.Context(), 0, nil, atISP(faults))
			rig.Must(t, err)

			_, body, err := fetch(t.Context(), client, uri)
			want := "EOF"
			if faults.Reset {
				want = "connection reset"
			}
			if err == nil || !strings.Contains(err.Error(), want) || (bool(faults.Cut) && len(body) != len(whole)/2) {
				t.Errorf("%v: got %d of %d bytes and %v, want %s", faults.Names(), len(body), len(whole), err, want)
			}
			if s := w.TakeSyncs(true)[0]; s.Outcome != pubpoint.Failed {
				t.Errorf("%v: recorded as %+v", faults.Names(), s)
			}
		}
	}
}

func TestHangAndDripKeepTheirTimeAtADistance(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt}, func(l *farLab) {
		l.next(fault.Set{Drip: fault.Drip(time.Minute)})
		l.takes("a dripped notification", 3*rtt+time.Minute, func() { l.notification() })
		l.next(fault.Set{Hang: true})
		ctx, cancel := context.WithTimeout(l.Context(), time.Hour)
		defer cancel()
		l.takes("a request that hangs", time.Hour, func() { _, _, _ = fetch(ctx, l.client, notification) })
		if s := l.Syncs()[0]; s.Outcome != pubpoint.Failed || s.Duration < time.Hour {
			l.Errorf("recorded as %+v", s)
		}
	})
}

func TestAConnectionServesOnePoint(t *testing.T) {
	w := newWire(t, rig.Options{})
	client := w.h2Client()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, notification, nil)
	request.Host = "rir.test"
	response, err := client.RoundTrip(request)
	rig.Must(t, err)
	rig.Must(t, response.Body.Close())
	if response.StatusCode != http.StatusMisdirectedRequest {
		t.Errorf("got %s", response.Status)
	}
}
