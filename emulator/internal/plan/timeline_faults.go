package plan

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// planFault puts the start and the end of one of the plan's faults on the agenda.
func (t *Timeline) planFault(i int, atOnce bool) {
	f := t.plan.Faults[i]
	t.faultPoints = append(t.faultPoints, t.plan.struck(i, 1))
	t.inForce = append(t.inForce, false)
	t.agenda.Add(max(t.now, t.plan.Real(f.From)), func() { t.setFault(i, !t.plan.Faults[i].Lifted, atOnce) })
	if f.Until > 0 {
		t.agenda.Add(max(t.now, t.plan.Real(f.Until)), func() { t.setFault(i, false, atOnce) })
	}
}

// AddFault takes on the plan's last fault, which an operator has added. Its times count from now,
// which must not be before a step that has been returned.
func (t *Timeline) AddFault(now time.Duration) {
	i := len(t.plan.Faults) - 1
	f := &t.plan.Faults[i]
	start := t.plan.Lab(now).Truncate(time.Second)
	f.From += start
	if f.Until > 0 {
		f.Until += start
	}
	t.now = now
	t.planFault(i, true)
}

// Lift ends a fault at once, for an operator.
func (t *Timeline) Lift(i int, now time.Duration) {
	t.agenda.Add(now, func() { t.setFault(i, false, true) })
}

// setFault starts or ends a fault. With atOnce, what CAs then publish does not wait for the publish interval.
func (t *Timeline) setFault(i int, on, atOnce bool) {
	if t.inForce[i] == on {
		return
	}
	t.inForce[i] = on
	t.step.Changes = true
	f := t.plan.Faults[i]
	for _, name := range slices.Sorted(maps.Keys(t.faultPoints[i])) {
		if f.OnPoint != (fault.Set{}) {
			t.setConditions(name)
		}
		if f.Content == (fault.Set{}) {
			continue
		}
		for _, ca := range t.points[name].cas {
			if f.CA != "" && f.CA != ca {
				continue
			}
			for _, place := range t.updateFlaws(ca) {
				if atOnce {
					t.agenda.Add(t.now, func() { t.flush(place.Pubpoint) })
				}
			}
		}
	}
}

// faultsAt yields the faults in force at a point, in the scenario's order.
func (t *Timeline) faultsAt(point generator.PointName) iter.Seq[Fault] {
	return func(yield func(Fault) bool) {
		for i, on := range t.inForce {
			if on && t.faultPoints[i][point] && !yield(t.plan.Faults[i]) {
				return
			}
		}
	}
}

// updateFlaws gives a CA those of the faults at its present point, and returns the CAs that will publish.
func (t *Timeline) updateFlaws(name generator.CAName) []generator.Place {
	_, ca, exists := t.world.Newest(name)
	if !exists {
		return nil
	}
	var content fault.Set
	for f := range t.faultsAt(ca.Pubpoint) {
		if f.CA == "" || f.CA == name {
			content = content.With(f.Content)
		}
	}
	affected := t.world.SetFlaws(name, content.Effect().Flaws)
	t.queueChanged(affected)
	return affected
}

func (t *Timeline) setConditions(point generator.PointName) {
	var c pubpoint.Conditions
	for f := range t.faultsAt(point) {
		c = f.addTo(c)
	}
	if t.step.Conditions == nil {
		t.step.Conditions = map[generator.PointName]pubpoint.Conditions{}
		t.step.Reach = map[generator.PointName]generator.Reach{}
	}
	t.step.Conditions[point] = pubpoint.Conditions{RRDP: t.plan.compressed(c.RRDP), Rsync: t.plan.compressed(c.Rsync)}
	// The validator of a live ground truth never stops fetching.
	at := followsDeltas
	if e := c.RRDP.Effect(); e.Stale {
		at = upToDate
	} else if e.SpoilsNewDeltas() {
		at = meetsBadDelta
	}
	t.step.Reach[point], _ = t.plan.reach(c, at)
}

// compressed returns faults in real time. A transfer's time is lab time too, so bandwidth rises.
func (p *Plan) compressed(faults fault.Set) fault.Set {
	scaled := faults.Scaled(p.TimeScale)
	if faults.Delay > 0 {
		scaled.Delay = max(1, scaled.Delay) // it still takes the place of the network's
	}
	if faults.Bandwidth > 0 {
		scaled.Bandwidth = max(1, fault.Bandwidth(min(float64(faults.Bandwidth)/p.TimeScale, 1e15)))
	}
	return scaled
}

// Disruption is a fault that keeps objects from a validator or spoils them, as a delay does not.
type Disruption struct {
	From, Until time.Duration
	// Space is the addresses of the CAs that it hits.
	Space []netip.Prefix
}

// Disruptions returns those among the plan's faults.
func (t *Timeline) Disruptions() (list []Disruption) {
	for i, f := range t.plan.Faults {
		hitsPoint, hitsContent := f.disrupts()
		if !hitsPoint && !hitsContent {
			continue
		}
		d := Disruption{From: t.plan.Real(f.From), Until: t.plan.Real(f.Until)}
		for _, ca := range t.plan.Topology.Stays() {
			if t.faultPoints[i][ca.Pubpoint] && (hitsPoint || f.CA == "" || f.CA == ca.Name) {
				d.Space = append(d.Space, ca.Resources.Prefixes()...)
			}
		}
		list = append(list, d)
	}
	return list
}
