package conductor

import (
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

func TestNoLatencyIsUnderItsFloorAtADistance(t *testing.T) {
	const rtt = 20 * time.Millisecond
	const world = `
topology: {routes: 300, pubpoints: 8}
network: {delay: 0s, rtt: 20ms, bandwidth: 2MB/s}
`
	for name, c := range map[string]struct {
		text  string
		least time.Duration
	}{
		"rounds": {"rounds: 2\nchurn: {updates: 30}", 4 * rtt},
		"live":   {"live: {duration: 2s, updates_per_hour: 36000, publish_interval: 0s, refresh: 200ms}", rtt},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, _ := play(t, world+c.text)
			var highest time.Duration
			for _, u := range l.updates {
				highest = max(highest, u.Floor)
				if u.Fate == resultdir.Delivered && u.Latency < u.Floor {
					t.Errorf("%s took %v, under its floor of %v", u.VRP, u.Latency, u.Floor)
				}
			}
			if highest.Round(time.Microsecond) != c.least {
				t.Errorf("the highest floor of %d updates is %v, want %v", len(l.updates), highest, c.least)
			}
		})
	}
}
