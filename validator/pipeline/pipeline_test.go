package pipeline

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

func vrps(texts ...string) (out []rov.VRP) {
	for _, text := range texts {
		v, err := rov.ParseVRP(text)
		if err != nil {
			panic(err)
		}
		out = append(out, v)
	}
	return out
}

func child(id, space string) Child { return Child{id, []netip.Prefix{netip.MustParsePrefix(space)}} }

// journal is a pipeline past its first run, with a line for each commit.
type journal struct {
	*Pipeline
	lines []string
}

func newJournal(o Options) *journal {
	j := &journal{}
	start := time.Now()
	o.OnCommit = func(changes []Update) {
		var parts []string
		for _, u := range changes {
			parts = append(parts, map[bool]string{false: "+", true: "-"}[u.Withdraw]+u.VRP.Prefix.String())
		}
		slices.Sort(parts)
		j.lines = append(j.lines, fmt.Sprint(time.Since(start), " ", strings.Join(parts, " ")))
	}
	j.Pipeline = New(o)
	run, _ := j.Begin()
	run.End()
	return j
}

func (j *journal) want(t *testing.T, lines ...string) {
	t.Helper()
	if !slices.Equal(j.lines, lines) {
		t.Errorf("commits:\n got %q\nwant %q", j.lines, lines)
	}
	j.lines = nil
}

// Figure 5 of the paper, with one more update that conflicts with nothing.
func TestWhenEachModeCommits(t *testing.T) {
	for mode, want := range map[Mode][]string{
		Pipelined:  {"0s +192.0.2.0/24", "5s +10.0.0.0/8 +10.1.0.0/16"},
		Naive:      {"0s +10.0.0.0/8 +192.0.2.0/24", "5s +10.1.0.0/16"},
		Monolithic: {"9s +10.0.0.0/8 +10.1.0.0/16 +192.0.2.0/24"},
	} {
		synctest.Test(t, func(t *testing.T) {
			j := newJournal(Options{Mode: mode, Interval: DefaultInterval})
			run, anchors := j.Begin("rir")
			cas := run.Resolve(anchors[0], vrps("10.0.0.0/8 => AS1", "192.0.2.0/24 => AS1"), []Child{child("a", "10.1.0.0/16"), child("b", "11.0.0.0/8")})
			time.Sleep(5 * time.Second)
			run.Resolve(cas[0], vrps("10.1.0.0/16 => AS2"), nil)
			time.Sleep(4 * time.Second)
			run.Resolve(cas[1], nil, nil)
			run.End()
			j.want(t, want...)
		})
	}
}

func TestIntervalAggregatesAndTheEndFlushes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := newJournal(Options{Interval: DefaultInterval})
		run, anchors := j.Begin("rir")
		var children []Child
		for i := range 4 {
			children = append(children, child(fmt.Sprint(i), fmt.Sprintf("%d.0.0.0/8", i+1)))
		}
		for i, ca := range run.Resolve(anchors[0], nil, children) {
			time.Sleep(200 * time.Millisecond)
			run.Resolve(ca, vrps(fmt.Sprintf("%d.0.0.0/8 => AS1", i+1)), nil)
		}
		run.End()
		j.want(t, "200ms +1.0.0.0/8", "700ms +2.0.0.0/8 +3.0.0.0/8", "800ms +4.0.0.0/8")
	})
}

func TestQuietIntervalsLetLaterCommitsGoAtOnce(t *testing.T) {
	for quiet, want := range map[time.Duration]int{
		400 * time.Millisecond: 1, 1100 * time.Millisecond: 3, time.Minute: 1 + maxSaved,
	} {
		synctest.Test(t, func(t *testing.T) {
			commits := 0
			p := New(Options{Interval: DefaultInterval, OnCommit: func([]Update) { commits++ }})
			first, _ := p.Begin()
			first.End()
			run, anchors := p.Begin("rir")
			var children []Child
			for i := range 9 {
				children = append(children, child(fmt.Sprint(i), fmt.Sprintf("%d.0.0.0/8", i+1)))
			}
			time.Sleep(quiet)
			for i, ca := range run.Resolve(anchors[0], nil, children) {
				run.Resolve(ca, vrps(fmt.Sprintf("%d.0.0.0/8 => AS1", i+1)), nil)
			}
			if commits != want {
				t.Errorf("after %s: %d commits at once, want %d", quiet, commits, want)
			}
			run.End()
		})
	}
}

func TestOneVRPFromTwoCAs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := newJournal(Options{})
		v := vrps("10.0.0.0/8 => AS1")
		round := func(a, b []rov.VRP) {
			run, anchors := j.Begin("a", "b")
			run.Resolve(anchors[0], a, nil)
			run.Resolve(anchors[1], b, nil)
			run.End()
		}
		round(v, v)
		j.want(t, "0s +10.0.0.0/8")
		round(v, nil)
		round(nil, v)
		j.want(t)
		round(nil, nil)
		j.want(t, "0s -10.0.0.0/8")
	})
}

func TestHistoryIsKeptByRuns(t *testing.T) {
	j := newJournal(Options{Mode: Naive, History: 2})
	j.cache.serial = math.MaxUint32 - 60 // and it wraps
	var serials []uint32
	for round := range 3 {
		serial, _ := j.cache.Serial()
		serials = append(serials, serial)
		run, anchors := j.Begin(slices.Repeat([]string{"ta"}, 50)...)
		for i, ca := range anchors {
			run.Resolve(ca, vrps(fmt.Sprintf("10.%d.0.0/16 => AS%d", i, round)), nil)
		}
		run.End()
	}
	if _, announced, withdrawn, ok := j.cache.Since(serials[1]); !ok || len(announced) != 50 || len(withdrawn) != 50 || announced[0].ASN != 2 || withdrawn[0].ASN != 0 {
		t.Errorf("two runs and 100 deltas back: %v, %v, %v", announced, withdrawn, ok)
	}
	now, _ := j.cache.Serial()
	for _, serial := range []uint32{serials[1] - 1, now + 1} {
		if _, _, _, ok := j.cache.Since(serial); ok {
			t.Errorf("serial %d is outside the history, and was served", serial)
		}
	}
}

func TestAHistoryOfDeltasIgnoresRuns(t *testing.T) {
	j := newJournal(Options{Mode: Naive, History: 1, HistoryDeltas: 3})
	wantReach := func(when string) {
		t.Helper()
		now, _ := j.cache.Serial()
		if _, announced, _, ok := j.cache.Since(now - 3); !ok || len(announced) != 3 {
			t.Errorf("%s, three deltas back: %v, %v", when, announced, ok)
		}
		if _, _, _, ok := j.cache.Since(now - 4); ok {
			t.Errorf("%s, four deltas back was served", when)
		}
	}
	for round := range 3 { // Only the first of these changes anything.
		run, anchors := j.Begin("a", "b", "c", "d", "e")
		for i, ca := range anchors {
			run.Resolve(ca, vrps(fmt.Sprintf("10.%d.0.0/16 => AS1", i)), nil)
		}
		wantReach(fmt.Sprint("during run ", round))
		run.End()
		wantReach(fmt.Sprint("after run ", round))
	}
}

// A slow CA loses its space while its parent withdraws a covering ROA. Only
// the lock on former space sees the conflict.
func TestShrunkenCALocksItsFormerSpace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := newJournal(Options{})
		run, anchors := j.Begin("rir")
		cas := run.Resolve(anchors[0], vrps("10.0.0.0/8 => AS1"), []Child{child("a", "10.0.0.0/8")})
		run.Resolve(cas[0], vrps("10.1.0.0/16 => AS2"), nil)
		run.End()
		j.lines = nil

		run, anchors = j.Begin("rir")
		cas = run.Resolve(anchors[0], nil, []Child{child("a", "11.0.0.0/8")})
		time.Sleep(time.Second)
		run.Resolve(cas[0], nil, nil)
		run.End()
		j.want(t, "1s -10.0.0.0/8 -10.1.0.0/16")
	})
}

// A CA floods the graph with updates that its own slow child holds back.
func TestOnlyTheFloodingSubtreeFallsBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := newJournal(Options{GraphLimit: 100})
		var flood []rov.VRP
		for i := range 200 {
			flood = append(flood, vrps(fmt.Sprintf("10.%d.0.0/16 => AS1", i))...)
		}
		run, anchors := j.Begin("rir")
		cas := run.Resolve(anchors[0], nil, []Child{child("flood", "10.0.0.0/8"), child("bystander", "11.0.0.0/8"), child("last", "12.0.0.0/8")})
		slow := run.Resolve(cas[0], flood, []Child{child("slow", "10.0.0.0/8")})
		run.Resolve(cas[1], vrps("11.0.0.0/8 => AS2"), nil)
		run.Resolve(slow[0], nil, nil)
		j.want(t, "0s +11.0.0.0/8")
		run.Resolve(cas[2], nil, nil)
		run.End()
		if run.Batched() != 1 || len(j.lines) != 1 || strings.Count(j.lines[0], "+") != len(flood) {
			t.Errorf("%d parts fell back, and then came %q", run.Batched(), j.lines)
		}
	})
}

func TestASPAsAreMergedAndReplaced(t *testing.T) {
	p := New(Options{})
	key := rov.RouterKey{ASN: 1, SPKI: "key"}
	step := func(want string, keys []rov.RouterKey, texts ...string) {
		t.Helper()
		var aspas []rov.ASPA
		for _, text := range texts {
			a, _ := rov.ParseASPA(text)
			aspas = append(aspas, a)
		}
		before, _ := p.Cache().Serial()
		run, _ := p.Begin()
		run.Attest(aspas, keys)
		run.End()
		_, plus, minus, _ := p.Cache().Changes(before)
		if got := fmt.Sprint(plus.ASPAs, minus.ASPAs, len(plus.RouterKeys), len(minus.RouterKeys)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	step("[] [] 0 0", nil)
	step("[AS1 => AS2, AS3 AS4 => AS0] [] 1 0", []rov.RouterKey{key, key}, "1 => 3", "4 => 0", "1 => 0", "1 => 2, 3")
	step("[] [] 0 0", []rov.RouterKey{key}, "1 => 2, 3", "4 => 0")
	step("[AS1 => AS2] [AS4 => AS0] 0 1", nil, "1 => 2")
}

func TestNewExceptionsAreOneCommit(t *testing.T) {
	p := New(Options{})
	p.Except(Exceptions{Asserted: rov.Payloads{VRPs: vrps("12.0.0.0/8 => AS3", "11.0.0.0/8 => AS2")}})
	run, anchors := p.Begin("ta")
	run.Resolve(anchors[0], vrps("10.0.0.0/8 => AS1", "11.0.0.0/8 => AS2"), nil)
	run.End()
	p.Except(Exceptions{FilterVRP: func(v rov.VRP) bool { return v.ASN == 1 }, Asserted: rov.Payloads{VRPs: vrps("10.0.0.0/8 => AS9")}})
	serial, announced, withdrawn, _ := p.Cache().Since(0)
	slices.SortFunc(withdrawn, rov.VRP.Compare)
	if got := fmt.Sprint(serial, announced, withdrawn); got != "1 [10.0.0.0/8 => AS9] [10.0.0.0/8 => AS1 12.0.0.0/8 => AS3]" {
		t.Errorf("got %s", got)
	}
}
