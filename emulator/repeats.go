package emulator

import (
	"slices"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/result"
)

// repeat is one run of a sweep point, and so one point of the result.
type repeat struct {
	of     *sweepPoint
	number int
}

func (e *Experiment) repeatCount() int { return e.file.Base.RepeatCount() }

// matchPoints returns the finished points of each sweep point, in the order of their repeats.
func (e *Experiment) matchPoints(finished []*result.Point) map[*sweepPoint][]*result.Point {
	byLabel := map[string][]*sweepPoint{}
	for _, p := range e.points {
		byLabel[p.resultLabel()] = append(byLabel[p.resultLabel()], p)
	}
	matched := map[*sweepPoint][]*result.Point{}
	for _, point := range finished {
		// A value that is listed twice gives two sweep points one label. They run in order.
		twins := byLabel[point.Label()]
		if at := slices.IndexFunc(twins, func(p *sweepPoint) bool { return len(matched[p]) == point.Repeat }); at >= 0 {
			matched[twins[at]] = append(matched[twins[at]], point)
		}
	}
	return matched
}

// pending returns what is still to run. Every sweep point has one repeat before any has the next, so that a run
// that is stopped is balanced.
func (e *Experiment) pending(finished []*result.Point) (list []repeat) {
	matched := e.matchPoints(finished)
	for number := range e.repeatCount() {
		for _, p := range e.points {
			if number >= len(matched[p]) {
				list = append(list, repeat{p, number})
			}
		}
	}
	return list
}

// point returns the sweep point with the repeat's seed.
func (r repeat) point() *sweepPoint {
	if r.number == 0 {
		return r.of
	}
	p := *r.of
	p.Scenario = p.Scenario.Repeat(r.number)
	p.plan = nil
	return &p
}

// conclude judges each sweep point that has all its repeats, and gives the result its verdict. Points that an
// earlier run left count too, even if this one did not ask for them, and its pooled checks stand until judged anew.
func (e *Experiment) conclude(r *Result) {
	matched := e.matchPoints(r.Points)
	judged := map[string]bool{}
	var checks []result.PooledCheck
	r.Complete = true
	for _, p := range e.points {
		if len(matched[p]) < e.repeatCount() {
			r.Complete = false
			continue
		}
		judged[p.resultLabel()] = true
		for _, expectation := range p.pooled {
			checks = append(checks, result.PooledCheck{Sweep: p.swept(), Check: expectation.Check(matched[p])})
		}
	}
	kept := slices.DeleteFunc(r.PooledChecks, func(c result.PooledCheck) bool { return judged[c.Label()] })
	r.PooledChecks = slices.Concat(checks, kept)
	r.Passed = r.Complete &&
		!slices.ContainsFunc(r.Points, func(p *result.Point) bool { return !p.Passed }) &&
		!slices.ContainsFunc(r.PooledChecks, func(c result.PooledCheck) bool { return !c.Passed })
}

// axesOf returns the swept paths of a scenario with their values.
func axesOf(f *scenario.File) []result.Axis {
	var axes []result.Axis
	for i, swept := range f.Points[0].Sweep {
		axis := result.Axis{Path: swept.Path}
		seen := map[string]bool{}
		for _, p := range f.Points {
			if value := p.Sweep[i].Value; !seen[string(value)] {
				seen[string(value)] = true
				axis.Values = append(axis.Values, value)
			}
		}
		axes = append(axes, axis)
	}
	return axes
}
