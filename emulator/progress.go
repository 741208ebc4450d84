package emulator

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/result"
)

// progressFunc is the type of Options.Progress.
type progressFunc = func(text string, finished bool)

// announce tells that pending[i] starts, in a run of several labs. So that the lines are few, there is one for each
// repeat, or without repeats for each sweep point. It returns the function for the lab's own progress, which
// passes on all but warnings as what is under way.
func (e *Experiment) announce(tell progressFunc, finished []*result.Point, pending []repeat, i int) progressFunc {
	next := pending[i]
	left := e.timeLeft(finished, pending[i:])
	where := fmt.Sprintf("sweep point %d of %d", slices.Index(e.points, next.of)+1, len(e.points))
	if e.repeatCount() == 1 {
		tell(fmt.Sprintf("%s: %s; about %s left", where, next.of.sweepLabel(), left), true)
	} else {
		which := fmt.Sprintf("repeat %d of %d", next.number+1, e.repeatCount())
		if i == 0 || pending[i-1].number != next.number {
			tell(fmt.Sprintf("%s; about %s left", which, left), true)
		}
		if len(e.points) > 1 {
			which += ", " + where
		}
		where = which
	}
	return func(text string, isFinished bool) {
		if isFinished && strings.HasPrefix(text, "warning: ") {
			tell(text, true)
		} else {
			tell(where+": "+text, false)
		}
	}
}

// timeLeft scales the estimates by how the finished labs compared with theirs.
func (e *Experiment) timeLeft(finished []*result.Point, pending []repeat) time.Duration {
	took := 1.0
	expected := 1.0
	for p, points := range e.matchPoints(finished) {
		for _, point := range points {
			took += float64(point.Emulator.Total)
			expected += p.outline.Time.Seconds()
		}
	}
	left := 0.0
	for _, r := range pending {
		left += r.of.outline.Time.Seconds()
	}
	return time.Duration(left*took/expected) * time.Second
}
