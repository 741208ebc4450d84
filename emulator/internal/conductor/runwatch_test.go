package conductor

import (
	"fmt"
	"testing"
	"time"
)

// span is from one second of a turn to another.
type span struct{ from, to float64 }

func seconds(s float64) time.Duration {
	return time.Duration(s * float64(time.Second)).Round(time.Millisecond)
}

// script is what a daemon does in a turn. Zero times are never.
type script struct {
	wantsSign                   bool
	fetches, refetches, compute []span
	changes                     []float64
	rightFrom, sign, exit       float64
}

// idleAt is how long none of the spans has been open, and counts those that have begun.
func idleAt(at time.Duration, spans ...span) (idle time.Duration, begun int) {
	idle = at
	for _, s := range spans {
		if seconds(s.from) <= at {
			begun++
			idle = min(idle, max(0, at-seconds(s.to)))
		}
	}
	return idle, begun
}

func (s script) play() string {
	w := &runWatch{wantsSign: s.wantsSign, idle: 2 * time.Second, settle: 10 * time.Second, limit: time.Minute}
	past := func(t float64, at time.Duration) bool { return t > 0 && seconds(t) <= at }
	for at := lookInterval; ; at += lookInterval {
		g := glance{at: at, exited: past(s.exit, at)}
		g.points.Idle, g.points.Requests = idleAt(at, append(s.fetches, s.refetches...)...)
		g.points.NothingNew, _ = idleAt(at, s.fetches...)
		_, again := idleAt(at, s.refetches...)
		g.points.Again = again > 0
		idle, begun := idleAt(at, s.compute...)
		g.computing = begun > 0 && idle == 0
		if past(s.sign, at) {
			g.signed = seconds(s.sign)
		}
		for len(s.changes) > 0 && past(s.changes[0], at) {
			w.noteChange(seconds(s.changes[0]))
			s.changes = s.changes[1:]
		}
		w.note(g)
		if end := w.end(func() bool { return past(s.rightFrom, at) }); end != notYet {
			names := map[runEnd]string{paused: "paused", neverPaused: "never paused", exited: "exited", overLimit: "over the limit"}
			return fmt.Sprintf("%s at %v after a run of %v", names[end], at, w.runTime())
		}
	}
}

func TestWhenADaemonsTurnEnds(t *testing.T) {
	quick := []span{{0, 1}}
	first := []float64{1}
	for name, c := range map[string]struct {
		script
		want string
	}{
		"right early, with a slow point":  {script{fetches: []span{{0, 30}}, changes: first, rightFrom: 1}, "paused at 32s after a run of 30s"},
		"right early, and then computing": {script{fetches: quick, compute: []span{{1, 8}}, changes: first, rightFrom: 1}, "paused at 10s after a run of 8s"},
		"a flap after a short pause":      {script{fetches: quick, changes: []float64{1, 2.5, 4}, rightFrom: 1}, "paused at 6s after a run of 4s"},
		"wrong while it computes":         {script{fetches: quick, compute: []span{{1, 40}}, changes: []float64{40}, rightFrom: 40}, "paused at 42s after a run of 40s"},
		"wrong, and told late":            {script{fetches: quick, changes: []float64{9}, rightFrom: 9}, "paused at 11s after a run of 9s"},
		"wrong for good":                  {script{fetches: quick}, "paused at 11s after a run of 1s"},
		"nothing to deliver":              {script{fetches: quick, rightFrom: 0.01}, "paused at 11s after a run of 1s"},
		"a late timer":                    {script{fetches: []span{{7, 8}}, compute: []span{{8, 9}}, changes: []float64{9}, rightFrom: 9}, "paused at 11s after a run of 9s"},
		"a sign":                          {script{wantsSign: true, fetches: quick, changes: first, rightFrom: 1, sign: 7}, "paused at 7.2s after a run of 7s"},
		"a sign ahead of the change":      {script{wantsSign: true, fetches: quick, changes: []float64{3}, rightFrom: 3, sign: 1}, "paused at 3.2s after a run of 3s"},
		"a sign that never comes":         {script{wantsSign: true, fetches: quick, changes: first, rightFrom: 1}, "paused at 11s after a run of 1s"},
		"a timer shorter than the wait":   {script{fetches: quick, refetches: []span{{2, 3}, {4, 5}}, changes: first, rightFrom: 1}, "paused at 3.2s after a run of 1s"},
		"runs back to back":               {script{fetches: quick, refetches: []span{{1, 999}}, changes: first, rightFrom: 1}, "never paused at 13s after a run of 1s"},
		"right, and spinning":             {script{fetches: quick, compute: []span{{0, 999}}, changes: first, rightFrom: 1}, "never paused at 13s after a run of 13s"},
		"a point that hangs":              {script{fetches: []span{{0, 999}}}, "over the limit at 1m0s after a run of 1m0s"},
		"a crash":                         {script{fetches: quick, exit: 2}, "exited at 2s after a run of 1s"},
	} {
		if got := c.play(); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}
