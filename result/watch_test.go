package result

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/rov"
)

// watched returns the nth route, which starts valid and flips between not-found and valid at the given times.
func watched(n int, flips ...Seconds) Watched {
	w := Watched{
		Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 8), byte(n), 0}), 24),
		Origin: 64500,
		States: []StateChange{{State: rov.Valid}},
	}
	for i, at := range flips {
		w.States = append(w.States, StateChange{At: at, State: []rov.State{rov.NotFound, rov.Valid}[i%2]})
	}
	return w
}

func terminal(t *testing.T, p *Point) string {
	t.Helper()
	return tableOf(t, &Result{Scenario: "outage", Complete: true, Passed: true, Points: []*Point{p}})
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("%q is absent or out of order in:\n%s", part, text)
		}
		rest = after
	}
}

func wantNarrow(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		if n := len([]rune(line)); n > 80 {
			t.Errorf("this line has %d columns: %s", n, line)
		}
	}
}

func TestWatchedRoutesAreGroupedWithChangesFirst(t *testing.T) {
	p := livePoint()
	add := func(truth, fast, slow Watched) {
		p.Live.Watch = append(p.Live.Watch, truth)
		p.Validators["pipelined"].Watch = append(p.Validators["pipelined"].Watch, fast)
		p.Validators["rpki-client"].Watch = append(p.Validators["rpki-client"].Watch, slow)
	}
	for n := range 3000 {
		add(watched(n), watched(n), watched(n))
	}
	for n := 3000; n < 3042; n++ {
		add(watched(n, 63725, 100800), watched(n, 64200, 101040), watched(n, 64800, 104400))
	}
	add(watched(4000, 63725, 100800), watched(4000, 64200, 101040), watched(4000))
	add(watched(5000, 1800), watched(5000, 1925), watched(5000, 3600))
	text := terminal(t, p)
	wantInOrder(t, text,
		"Watched routes, in lab time\n10.19.136.0/24 from AS64500\n",
		"10.11.184.0/24 from AS64500 and 41 more\n"+
			"  ground truth  valid  not-found at 17h42m  valid at 28h\n"+
			"  pipelined     valid  not-found at 17h50m  valid at 28h4m\n",
		"10.15.160.0/24 from AS64500\n", "  rpki-client   valid  throughout\n",
		"10.0.0.0/24 from AS64500 and 2999 more\n  everywhere  valid  throughout\n\nLatency")
	wantNarrow(t, text)
}

func TestWatchedRoutesAreCapped(t *testing.T) {
	p := livePoint()
	p.Validators["rpki-client"].Status = Crashed
	p.Live.Watch = []Watched{watched(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)}
	text := terminal(t, p)
	wantInOrder(t, text, "valid at 4s", "(6 more changes)", "not-found at 11s\n",
		"rpki-client (crashed)  -      not recorded\nresult.json has all")
	watchedPart, _, _ := strings.Cut(text, "Latency")
	wantNarrow(t, watchedPart)

	for n := 1; n < 20; n++ {
		p.Live.Watch = append(p.Live.Watch, watched(n, Seconds(n/2+2)))
	}
	wantInOrder(t, terminal(t, p), "Not shown: 6 more routes. result.json has all")
}

func TestWatchedRoutesWithRounds(t *testing.T) {
	route := watched(0)
	route.States = append(route.States, StateChange{Round: 2, State: rov.Invalid})
	p := &Point{Order: []string{"v"}, Validators: map[string]*Validator{"v": {Watch: []Watched{watched(1), route}}}}
	wantInOrder(t, terminal(t, p),
		"10.0.0.0/24 from AS64500\n  v  valid  invalid in round 2\n", "v  valid  throughout", "VALIDATOR")

	p.Sweep = map[string]json.RawMessage{"case": []byte(`"takedown"`)}
	if text := terminal(t, p); strings.Contains(text, "Watched") {
		t.Errorf("a rover case has a history:\n%s", text)
	}
}
