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
	j, start := &journal{}, time.Now()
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

func TestOneVRPFromTwoCAs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, v := newJournal(Options{}), vrps("10.0.0.0/8 => AS1")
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
