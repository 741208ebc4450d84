package judge

import (
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/bgp"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// RouterTurn is what a router did in its validator's turn.
type RouterTurn struct {
	Round int
	Start time.Time
	// Changes are the changes that the router made by itself, after which Stale routes were wrong.
	// Reloaded are those that a reload then brought, after which Wrong routes were still wrong.
	Changes, Reloaded []bgp.Change
	Stale, Wrong      int
	// Published is nil unless the turn is a timeline. A route's times then count
	// from the change of its published state.
	Published func(rov.Route) []Change

	result.Queries
	Flow    rtr.Flow
	CPU     time.Duration
	PeakRSS int64
}

// RouterRecord adds up a router's turns.
type RouterRecord struct {
	result.Router
	hijacks map[rov.Route]*result.Hijack
	timed   map[rov.Route]bool // the hijacks that are announced after the cold load
	latency []time.Duration
	inSpans int // the updates that came within the spans that Updating adds up
	rows    []resultdir.RouteChange
}

// NewRouterRecord starts a record with no turns.
func NewRouterRecord(hijacks []plan.Hijack) *RouterRecord {
	r := &RouterRecord{hijacks: map[rov.Route]*result.Hijack{}, timed: map[rov.Route]bool{}}
	r.Hijacks = make([]result.Hijack, len(hijacks))
	r.Reloads = []int{}
	for i, h := range hijacks {
		r.Hijacks[i] = result.Hijack{Route: h.Route, Round: h.Round, Outcome: result.Blocked}
		r.hijacks[h.Route] = &r.Hijacks[i]
		r.timed[h.Route] = h.Round > 0
	}
	return r
}

// Fed records what the router announced when it was fed new routes. Refused is the number of routes
// that it should have announced and did not.
func (r *RouterRecord) Fed(changes []bgp.Change, refused int) {
	r.Refused += refused
	for _, c := range changes {
		if h := r.hijacks[c.Route]; h != nil && !c.Withdrawn {
			h.Outcome = result.Accepted
		}
	}
}

// Add records a turn.
func (r *RouterRecord) Add(t RouterTurn) {
	r.PeakRSS = max(r.PeakRSS, t.PeakRSS)
	r.Wrong += t.Wrong
	if t.Stale > t.Wrong {
		r.Reloads = append(r.Reloads, t.Round)
	}
	r.note(t, t.Changes, false)
	r.note(t, t.Reloaded, true)
	if t.Round == 0 {
		r.ColdCPU = result.SecondsOf(t.CPU)
		return
	}
	r.CPU += result.SecondsOf(t.CPU)
	r.Notifies += t.Notifies
	r.SerialQueries += t.SerialQueries
	r.ResetQueries += t.ResetQueries
	r.addFlow(t.Flow)
	histories := map[rov.Route][]bgp.Change{}
	for _, c := range t.Changes {
		histories[c.Route] = append(histories[c.Route], c)
	}
	for route, history := range histories {
		if t.Published != nil {
			r.timeFromPublication(t, route, history)
			continue
		}
		r.Flaps += len(history) / 2
		if len(history)%2 == 0 {
			continue
		}
		last := history[len(history)-1]
		r.latency = append(r.latency, last.At.Sub(t.Start))
		if last.Withdrawn {
			r.Withdrawn++
		} else {
			r.Restored++
		}
	}
}

func (r *RouterRecord) addFlow(f rtr.Flow) {
	r.Updates += f.Updates
	r.Updating += result.SecondsOf(f.Span)
	r.inSpans += f.InSpan
	if r.Updating > 0 {
		r.UpdateRate = new(float64(r.inSpans) / float64(r.Updating))
	}
}

// timeFromPublication matches a route's changes at the router with those of its published state, in order.
func (r *RouterRecord) timeFromPublication(t RouterTurn, route rov.Route, history []bgp.Change) {
	published := t.Published(route)
	hijack := r.hijacks[route]
	if r.timed[route] && !history[0].Withdrawn {
		history = history[1:] // that was its announcement
	}
	unexplained := 0
	for _, c := range history {
		at := c.At.Sub(t.Start)
		cause := 0
		for i := 1; i < len(published) && published[i].At <= at; i++ {
			isInvalid := published[i].State == rov.Invalid
			if isInvalid == c.Withdrawn && isInvalid != (published[i-1].State == rov.Invalid) {
				cause = i
			}
		}
		if hijack != nil {
			hijack.Dropped = nil
		}
		if cause == 0 {
			unexplained++
			continue
		}
		latency := at - published[cause].At
		published = published[cause:]
		r.latency = append(r.latency, latency)
		if !c.Withdrawn {
			r.Restored++
			continue
		}
		r.Withdrawn++
		if hijack != nil && hijack.Outcome == result.Dropped {
			hijack.Dropped = new(result.SecondsOf(latency))
		}
	}
	r.Flaps += unexplained / 2
}

func (r *RouterRecord) note(t RouterTurn, changes []bgp.Change, reloaded bool) {
	for _, c := range changes {
		at := c.At.Sub(t.Start)
		r.rows = append(r.rows, resultdir.RouteChange{
			Round:     t.Round,
			Route:     c.Route,
			Withdrawn: c.Withdrawn,
			At:        at,
			Reloaded:  reloaded,
		})
		h := r.hijacks[c.Route]
		switch {
		case h == nil:
		case !c.Withdrawn:
			h.Outcome = result.Accepted
			h.Round = t.Round
			h.Dropped = nil
		case reloaded:
			h.Outcome = result.DroppedOnReload
			h.Round = t.Round
		default:
			h.Outcome = result.Dropped
			h.Round = t.Round
			h.Dropped = new(result.SecondsOf(at))
		}
	}
}

// TakeRows returns the changes since the last call.
func (r *RouterRecord) TakeRows(validator, router string) (rows []resultdir.RouteChange) {
	for i := range r.rows {
		r.rows[i].Validator = validator
		r.rows[i].Router = router
	}
	rows = r.rows
	r.rows = nil
	return rows
}

// Result returns the figures. Times are left out unless the validator was right, and
// the router followed it by itself in every measured round.
func (r *RouterRecord) Result(validator result.Status) *result.Router {
	r.Revalidates = len(r.Reloads) == 0
	if validator != result.OK || r.Wrong > 0 || (!r.Revalidates && r.Reloads[len(r.Reloads)-1] > 0) {
		return &r.Router
	}
	var times []time.Duration
	for _, h := range r.Hijacks {
		if h.Dropped != nil && h.Round > 0 {
			times = append(times, time.Duration(float64(*h.Dropped)*float64(time.Second)))
		}
	}
	r.Latency = result.Describe(r.latency)
	r.Mitigation = result.Describe(times)
	return &r.Router
}
