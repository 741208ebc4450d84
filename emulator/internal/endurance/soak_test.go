package endurance

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

var soakFaults = []string{
	"drip: 1ms", "down: true", "reset: true", "cut: true", "status: 503", "bad_tls: true", "new_session: true", "missing_delta: true",
	"wrong_hash: delta", "wrong_hash: all", "serial_back: true", "expired: manifest", "expired: roa", "wrong_key: crl",
	"withhold: roa", "corrupt: manifest", "out_of_step: true", "overclaim: true", "revoked: true", "frozen: true",
}

// router is as strict as RFC 8210 section 12 lets it be.
type router struct {
	*rtr.Client
	conn   net.Conn
	serial uint32
	vrps   map[rov.VRP]bool
}

func (r *router) connect(ctx context.Context, address string) (err error) {
	if r.conn != nil {
		_ = r.conn.Close()
	}
	if r.conn, err = (&net.Dialer{}).DialContext(ctx, "tcp", address); err == nil {
		r.Reconnect(r.conn)
	}
	return err
}

func (r *router) follow(serial uint32, truth []rov.VRP) error {
	_ = r.conn.SetDeadline(time.Now().Add(time.Minute))
	for r.vrps == nil || r.serial != serial {
		response, err := r.Next()
		if err != nil {
			return err
		}
		r.serial = response.Serial
		if response.Reset {
			r.vrps = map[rov.VRP]bool{}
		}
		want := len(r.vrps) + len(response.Announced()) - len(response.Withdrawn())
		for _, v := range response.Announced() {
			r.vrps[v] = true
		}
		for _, v := range response.Withdrawn() {
			delete(r.vrps, v)
		}
		if len(r.vrps) != want {
			return fmt.Errorf("serial %d announces a VRP twice or withdraws an unknown one", r.serial)
		}
	}
	if len(r.vrps) != len(truth) || slices.ContainsFunc(truth, func(v rov.VRP) bool { return !r.vrps[v] }) {
		return fmt.Errorf("a router has %.500v, and the truth is %.500v", slices.SortedFunc(maps.Keys(r.vrps), rov.VRP.Compare), truth)
	}
	return nil
}

// make test runs this with the race detector, which then covers the daemon too.
func TestSoak(t *testing.T) {
	const rounds = 500
	text := fmt.Sprintf("rounds: %d\ntime_scale: 0\ntopology: {routes: 100, deployment: 0.7, pubpoints: 7}\nchurn: {updates: 6}\nfaults:\n", rounds)
	for _, fault := range soakFaults {
		text += fmt.Sprintf("  - {probability: 0.01, %s}\n", fault)
	}
	l := newLab(t, text, t.TempDir())
	l.next()
	c := l.startDaemon()
	address := c.await("listening").Address
	c.await("run ended")
	routers := make([]*router, 100)
	for i := range routers {
		routers[i] = &router{Client: rtr.NewClient(nil)}
		routers[i].Version = uint8(i % 3)
		rig.Must(t, routers[i].connect(t.Context(), address))
	}
	var samples []logLine
	for round := 1; round <= rounds; round++ {
		truth := l.next()
		serial := c.order("run", "run ended").Serial
		rig.Must(t, routers[round%len(routers)].connect(t.Context(), address))
		var following errgroup.Group
		for _, r := range routers {
			following.Go(func() error { return r.follow(serial, truth) })
		}
		if err := following.Wait(); err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		if round%50 == 0 {
			s := c.order("measure", "measured")
			samples = append(samples, s)
			t.Logf("round %d: %d VRPs, %d kB of heap, %d goroutines", round, len(truth), s.Heap/1000, s.Goroutines)
		}
	}
	// The history of serials and of deltas fills in the first rounds.
	if early, last := samples[3], samples[len(samples)-1]; last.Heap > early.Heap+early.Heap/8 || last.Goroutines > early.Goroutines+10 {
		t.Error("the daemon grows")
	}
	rig.Must(t, c.orders.Close())
	c.await("stopped")
	rig.Must(t, c.cmd.Wait()) // a race gives an exit code
}
