package judge

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// playTimeline reads events such as "3 truth +cover", with their times in seconds. A sync takes a second.
func playTimeline(before, events string, disruptions ...plan.Disruption) TimelineVerdict {
	truth := &rov.Table{}
	j := New(truth, nil)
	j.Begin(nil, rov.Payloads{})
	for _, c := range response(before).VRPs {
		truth.Add(c.Payload)
	}
	j.Observe(response(before))
	j.End()
	timeline := j.Follow(rov.Payloads{})
	epoch := time.Now()
	j.Start(epoch)
	for event := range strings.SplitSeq(events, "; ") {
		words := strings.SplitN(event+" ", " ", 3)
		at, _ := time.ParseDuration(words[0] + "s")
		r := response(words[2])
		switch words[1] {
		case "probe":
			r.At = epoch.Add(at)
			j.Observe(r)
		case "sync":
			timeline.Synced(pubpoint.Sync{Point: "p", Start: at, Duration: time.Second, Outcome: pubpoint.Deltas})
		case "failure":
			timeline.Synced(pubpoint.Sync{Point: "p", Start: at, Outcome: pubpoint.Failed})
		default:
			var updates []generator.Update
			for _, c := range r.VRPs {
				if !truth.Add(c.Payload) {
					truth.Remove(c.Payload)
				}
				causes := [][]generator.Place{{{CA: "child", Pubpoint: "other"}, {CA: "ca", Pubpoint: "p"}}}
				updates = append(updates, generator.Update{VRP: c.Payload, Withdraw: c.Withdraw, Causes: causes})
			}
			served := map[generator.PointName]time.Duration{"p": at}
			if words[1] == "expiry" {
				served = nil
			}
			timeline.Changed(at, updates, served)
		}
	}
	return timeline.End(Allowances{CatchUp: 20 * time.Second, Disruptions: disruptions})
}

func TestFatesOnATimeline(t *testing.T) {
	for _, c := range []struct{ before, events, want string }{
		{"", "1 truth +far; 4 sync; 7 probe +far", "delivered 3s+1s+2s"},
		{"", "0 sync; 1 truth +far; 2 failure; 4 sync; 6 sync; 7 probe +far", "delivered 3s+1s+2s"},
		{"", "1 truth +far; 2 truth -far; 4 sync", "superseded, already"},
		{"", "1 truth +far; 2 truth -far; 3 truth +far; 4 sync; 5 probe +far", "superseded, already, delivered 1s+1s+0s"},
		// The validator fetched the first announcement, and passes it on after the second was served.
		{"", "1 truth +far; 2 sync; 3 truth -far; 4 truth +far; 5 probe +far; 6 sync", "delivered 1s+1s+2s, superseded, already"},
		{"", "1 truth +far; 2 sync; 3 truth -far; 4 probe +far; 6 sync; 8 probe -far", "delivered 1s+1s+1s, delivered 3s+1s+1s"},
		{"", "1 truth +far; 4 sync; 50 truth -far", "overdue, already"},
		{"", "1 truth +far; 4 sync", "missing; wrong"},
		{"far", "9 expiry -far; 12 probe -far; 50 truth +far; 52 sync; 53 probe +far", "expired, delivered 2s+1s+0s"},
		{"", "1 truth +far; 2 sync; 3 probe +far; 5 probe -far; 9 expiry -far; 50 truth +far; 52 sync; 53 probe +far",
			"delivered 1s+1s+0s, expired, delivered 2s+1s+0s"},
		{"far", "5 probe -far; 9 expiry -far", "expired"},
		{"far", "9 expiry -far; 50 truth +far", "overdue, already"},
	} {
		v := playTimeline(c.before, c.events)
		var fates []string
		for _, u := range v.Updates {
			text := string(u.Fate)
			if u.Live.Split {
				text += fmt.Sprintf(" %v+%v+%v", u.Live.Waiting, u.Live.Fetching, u.Blocking())
			}
			fates = append(fates, text)
		}
		got := strings.Join(fates, ", ")
		if len(v.Missing)+len(v.Unexpected) > 0 {
			got += "; wrong"
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.events, got, c.want)
		}
	}
}

func TestOnlyAStateThatWasNotPublishedIsTransient(t *testing.T) {
	fault := func(from, until int, prefix string) []plan.Disruption {
		return []plan.Disruption{{From: time.Duration(from) * time.Second, Until: time.Duration(until) * time.Second, Space: []netip.Prefix{netip.MustParsePrefix(prefix)}}}
	}
	const flap = "101 truth +match; 102 truth +cover; 103 probe +cover; 104 probe +match"
	for _, c := range []struct {
		events string
		faults []plan.Disruption
		want   int
	}{
		{flap, nil, 1},
		{"1 truth +cover; 2 truth +match; 3 probe +cover; 4 probe +match", nil, 0},
		{"1 truth +cover; 2 truth +match; 4 probe +match +cover", nil, 0},
		{"1 truth +match; 2 probe +match; 3 probe -match; 4 probe +match", nil, 1},
		{flap, fault(90, 100, "10.1.0.0/16"), 0},
		{flap, fault(90, 100, "192.0.2.0/24"), 1},
		{flap, fault(10, 20, "10.1.0.0/16"), 1},
	} {
		if got := playTimeline("", c.events, c.faults...).Transients; len(got) != c.want {
			t.Errorf("%s under %v: got %v, want %d", c.events, c.faults, got, c.want)
		}
	}
}

func TestThePublishedHistoryIsRightWhereTheValidatorIsNot(t *testing.T) {
	v := playTimeline("far", "1 truth +cover; 2 truth +match -far; 3 probe +cover")
	route := routeOf(named["match"])
	got := fmt.Sprint(v.Published.States(route), v.Held.States(route), v.Published.Sizes(), v.Held.Sizes())
	if want := "[{0s not-found} {1s invalid} {2s valid}] [{0s not-found} {3s invalid}] [{0s 1} {1s 2}] [{0s 1} {3s 2}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
