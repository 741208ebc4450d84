package plan

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/agenda"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// Timeline says what happens in a live lab, in real time from the end of the cold
// load. It follows from the seed, so every validator meets the same one. It has
// no end: after the last change and the last fault, CAs go on reissuing.
type Timeline struct {
	plan   *Plan
	world  *generator.World
	agenda agenda.Agenda[func()]
	points map[generator.PointName]*timedPoint
	// faultPoints has the points that each of the plan's faults hits, and inForce whether it does now.
	faultPoints []map[generator.PointName]bool
	inForce     []bool
	settled     time.Duration
	paces       paces

	now  time.Duration
	step *Step // what has happened at now
}

// Step is all that happens at one moment.
type Step struct {
	At           time.Duration
	Publications []*generator.Publication
	// Changes is false for a step that only renews manifests and CRLs.
	Changes bool
	// Wiped says that the validator loses its cache.
	Wiped bool
	// Conditions and Reach have only the points whose faults change.
	Conditions map[generator.PointName]pubpoint.Conditions
	Reach      map[generator.PointName]generator.Reach
}

// timedPoint is a publication point, which collects its CAs' changes into deltas.
type timedPoint struct {
	cas       []generator.CAName // all that are ever there
	pending   map[generator.CAName]bool
	changed   bool          // something besides a reissue is pending
	nextDelta time.Duration // the earliest time for one
	random    *rand.Rand
}

// Timeline must follow round 0, and takes the schedule's world over.
func (s *Schedule) Timeline() *Timeline {
	p := s.plan
	t := &Timeline{plan: p, world: s.world, points: map[generator.PointName]*timedPoint{}, settled: -1}
	if !p.Live.OnePace {
		t.paces = pacesOf(p.Topology)
	}
	for _, point := range p.Topology.Pubpoints {
		t.points[point.Name] = &timedPoint{pending: map[generator.CAName]bool{}}
	}
	for _, ca := range s.stays() {
		t.points[ca.Pubpoint].cas = append(t.points[ca.Pubpoint].cas, ca.Name)
	}
	for _, ca := range p.Topology.CAs {
		t.planReissue(ca.Name, t.firstReissue(ca.Name))
	}
	for i := range p.Faults {
		t.planFault(i, false)
	}
	t.planChanges(p.Topology.Timed)
	return t
}

// firstReissue is a CA's phase.
func (t *Timeline) firstReissue(ca generator.CAName) time.Duration {
	share := seed.Seed(t.plan.Topology.Seed).Rand("reissue", string(ca)).Float64()
	return time.Duration(share * float64(t.reissueInterval(ca)))
}

func (t *Timeline) reissueInterval(ca generator.CAName) time.Duration {
	return t.paces.stretch(ca, t.plan.Real(t.plan.Live.Reissue))
}

func (t *Timeline) planReissue(ca generator.CAName, at time.Duration) {
	t.agenda.Add(at, func() {
		for _, place := range t.world.Places(ca) {
			t.queue(place)
		}
		t.planReissue(ca, at+t.reissueInterval(ca))
	})
}

// planChanges puts the first change on the agenda, which then puts on the next.
func (t *Timeline) planChanges(changes []generator.Change) {
	if len(changes) == 0 {
		t.agenda.Add(t.plan.Real(t.plan.Live.Duration), t.noteEnd)
		return
	}
	at := timeOf(changes[0])
	t.agenda.Add(t.plan.Real(time.Duration(at)), func() {
		for ; len(changes) > 0 && timeOf(changes[0]) == at; changes = changes[1:] {
			c := changes[0]
			c.At = &at // The world takes a change with no time for one of a round.
			t.apply(c)
		}
		t.planChanges(changes)
	})
}

// timeOf returns the time of a change. One at time zero reaches the conductor with none, as gob leaves out zeros.
func timeOf(c generator.Change) generator.LabTime {
	if c.At == nil {
		return 0
	}
	return *c.At
}

// apply makes a change, and plans what follows from one to the hierarchy.
func (t *Timeline) apply(c generator.Change) {
	t.queueChanged(t.world.Apply(c))
	if c.AddCA != nil {
		t.welcome(*c.AddCA)
	}
	if !c.Rollover && c.Pubpoint == "" {
		return
	}
	t.updateFlaws(c.CA)
	key, _, _ := t.world.Newest(c.CA)
	for phase := range 2 { // one that the duration cuts short stays as it is, with all products certified
		at := t.now + time.Duration(1+phase)*t.plan.Real(t.plan.Live.Staging)
		if at < t.plan.Real(t.plan.Live.Duration) {
			t.agenda.Add(at, func() { t.queueChanged(t.world.Continue(c.CA, key)) })
		}
	}
}

// welcome starts the timetables of a new CA and of those below it.
func (t *Timeline) welcome(ca generator.WrittenCA) {
	t.planReissue(ca.Name, t.now+t.plan.Real(t.plan.Live.Reissue))
	t.updateFlaws(ca.Name)
	for _, child := range ca.Children {
		t.welcome(child)
	}
}

func (t *Timeline) noteEnd() {
	t.settled = t.now
	for _, point := range t.points {
		if point.changed {
			t.settled = max(t.settled, point.nextDelta)
		}
	}
}

// Settled returns the time of the last step that changes the truth, once [Timeline.Next] has passed the duration.
func (t *Timeline) Settled() (at time.Duration, known bool) { return t.settled, t.settled >= 0 }

// queue has a CA publish in its point's next delta.
func (t *Timeline) queue(ca generator.Place) {
	point := t.points[ca.Pubpoint]
	if len(point.pending) == 0 {
		t.agenda.Add(max(t.now, point.nextDelta), func() { t.flush(ca.Pubpoint) })
	}
	point.pending[ca.CA] = true
}

func (t *Timeline) queueChanged(cas []generator.Place) {
	for _, ca := range cas {
		t.points[ca.Pubpoint].changed = true
		t.queue(ca)
	}
}

// flush makes a point's delta, if it has anything for one.
func (t *Timeline) flush(name generator.PointName) {
	point := t.points[name]
	before := len(t.step.Publications)
	for _, ca := range slices.Sorted(maps.Keys(point.pending)) {
		t.step.Publications = append(t.step.Publications, t.publish(generator.Place{CA: ca, Pubpoint: name}, t.now)...)
	}
	clear(point.pending)
	t.step.Changes = t.step.Changes || point.changed
	point.changed = false
	if len(t.step.Publications) == before {
		return
	}
	if point.random == nil {
		point.random = seed.Seed(t.plan.Topology.Seed).Rand("deltas", string(name))
	}
	// With no jitter, a busy point would stay in step with a validator whose refresh is a multiple of the interval.
	interval := float64(t.plan.Real(t.plan.Live.PublishInterval)) * (1 + point.random.Float64()/2)
	point.nextDelta = t.now + max(1, time.Duration(interval))
}

// publish returns a CA's publications at a point, as if issued at some time.
func (t *Timeline) publish(ca generator.Place, issued time.Duration) []*generator.Publication {
	publications := t.world.Publish(ca)
	for _, p := range publications {
		expires := issued + t.plan.Real(cmp.Or(p.Lifetime, t.paces.stretch(p.CA, t.plan.Live.Lifetime)))
		p.Expires = (expires + time.Second - 1).Truncate(time.Second) // manifests have whole seconds
	}
	return publications
}

// PlanWipes marks the steps at which a validator restarts with no cache.
func (t *Timeline) PlanWipes(v Validator) {
	for _, r := range v.Restarts {
		if wipes(r) {
			t.agenda.Add(r.At, func() { t.step.Wiped = true })
		}
	}
}

// Backdate returns a publication of every CA, dated as if it had always kept its timetable.
// It replaces the long-lived manifests of the cold load, and must come before any step.
func (t *Timeline) Backdate() (all []*generator.Publication) {
	for _, ca := range t.plan.Topology.CAs {
		issued := t.firstReissue(ca.Name) - t.reissueInterval(ca.Name)
		all = append(all, t.publish(generator.Place{CA: ca.Name, Pubpoint: ca.Pubpoint}, issued)...)
	}
	return all
}

// Next returns the next step, or nil if there is none up to a time.
func (t *Timeline) Next(until time.Duration) *Step {
	for {
		at, _ := t.agenda.Peek() // there is always a reissue to come
		if at > until {
			return nil
		}
		t.now = at
		t.step = &Step{At: at}
		for ; at == t.now; at, _ = t.agenda.Peek() {
			t.agenda.Pop()()
		}
		if len(t.step.Publications)+len(t.step.Conditions) > 0 || t.step.Wiped {
			return t.step
		}
	}
}
