package conductor

import (
	"time"

	"github.com/rpkilab/rpkilab/pubpoint"
)

// lull is how long a daemon must have done nothing before it is suspended, once
// its run is known to be over. It lets the last changes reach the probe.
const lull = 200 * time.Millisecond

// glance is what a daemon and the points are doing at one moment. Its times
// count from the start of the turn.
type glance struct {
	at                           time.Duration
	points                       pubpoint.Activity
	signed                       time.Duration // zero before the sign
	computing, receiving, exited bool
}

// runEnd is why a daemon's turn ends.
type runEnd int

const (
	notYet runEnd = iota
	paused
	neverPaused
	exited
	overLimit
)

// runWatch decides from a series of glances when a daemon's run is over.
type runWatch struct {
	wantsSign           bool
	idle, settle, limit time.Duration

	last    glance
	signed  time.Duration
	changed time.Duration // when the probe last got a change; zero if it has not
	busy    time.Duration // when the daemon last fetched, computed or sent anything
	news    time.Duration // the same, for what repeats nothing: a first request, a change or the sign
	worked  time.Duration // the same as busy, up to the first long pause or the next run
	hurried bool          // the probe has been told of the present pause
}

func (w *runWatch) noteChange(at time.Duration) {
	w.changed = max(1, at)
	w.busy = max(w.busy, at)
	w.news = max(w.news, at)
}

// note takes a glance. It returns true when the daemon has just paused or given
// its sign, and so may have data for a probe that it has been refusing.
func (w *runWatch) note(g glance) (mayBeReady bool) {
	before := w.busy
	if g.points.Requests > 0 {
		w.busy = max(w.busy, g.at-g.points.Idle)
		w.news = max(w.news, g.at-g.points.NothingNew)
	}
	if g.computing || g.receiving {
		w.busy = g.at
	}
	if w.last.at-w.worked < w.idle && !g.points.Again {
		w.worked = w.busy
	}
	w.worked = max(w.worked, w.news)
	mayBeReady = w.busy == before && !w.hurried
	w.hurried = w.busy == before
	if g.signed > 0 && w.signed == 0 {
		w.signed = g.signed
		w.busy = max(w.busy, g.signed)
		w.news = max(w.news, g.signed)
		mayBeReady = true
	}
	w.last = g
	return mayBeReady
}

// end says whether the turn ends now. A daemon that is not right may still be
// about to tell the probe, and so gets the whole settling time.
func (w *runWatch) end(right func() bool) runEnd {
	g := w.last
	pause := g.at - w.busy
	noNews := g.at - w.news
	switch {
	case g.exited:
		return exited
	case pause >= lull && (noNews >= w.settle || (w.runIsOver(pause) && right())):
		return paused
	case noNews >= w.settle+w.idle && (g.points.Again || w.signed > 0 || right()):
		return neverPaused
	case g.at < w.limit:
		return notYet
	case !right():
		return overLimit
	case pause >= lull:
		return paused
	default:
		return neverPaused
	}
}

func (w *runWatch) runIsOver(pause time.Duration) bool {
	if w.wantsSign {
		return w.signed > 0
	}
	// With no sign and no change, nothing shows that the run's outcome has reached the probe.
	return w.last.points.Again || (w.changed > 0 && pause >= w.idle)
}

// runTime is the length of the run, without the lab's wait to be sure of its end.
func (w *runWatch) runTime() time.Duration {
	if w.signed > 0 {
		return max(w.signed, w.changed)
	}
	return max(w.worked, w.changed)
}
