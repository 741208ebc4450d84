package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// Restart comes before a round or, in a live lab, at a real time.
type Restart struct {
	Round int
	At    time.Duration
	Cache scenario.CacheFate
}

// RestartsIn returns those of a validator before a round.
func (v Validator) RestartsIn(round int) []Restart {
	return slices.DeleteFunc(slices.Clone(v.Restarts), func(r Restart) bool { return r.Round != round || round == 0 })
}

// addRestarts gives each validator its restarts, in order.
func (p *Plan) addRestarts(s *scenario.Scenario) error {
	for i, entry := range s.Restarts {
		r := Restart{Round: entry.Round, Cache: entry.Cache}
		if entry.At != nil {
			r.At = p.Real(time.Duration(*entry.At))
		}
		if f := p.disruptionAt(r); f != nil && r.Cache == scenario.Damaged {
			return s.Errorf(fmt.Sprintf("restarts.%d.cache", i),
				"nobody can say which objects a damaged cache still has, and a fault (%s) then keeps them from being fetched; "+
					"use wiped, or another time", f.Describe())
		}
		for j := range p.Validators {
			if v := &p.Validators[j]; entry.Validator == "" || entry.Validator == v.Name {
				v.Restarts = append(v.Restarts, r)
			}
		}
	}
	for _, v := range p.Validators {
		slices.SortStableFunc(v.Restarts, func(a, b Restart) int { return cmp.Compare(a.At, b.At) })
	}
	return nil
}

// disrupts reports whether the fault keeps a point's objects from a validator, and whether it spoils a CA's.
func (f Fault) disrupts() (point, content bool) {
	e := f.OnPoint.Effect()
	return e.MayHoldBack() || e.Lost.Anchor, f.Content != fault.Set{}
}

// disruptionAt returns a fault under which a validator needs its cache at a restart, or nil.
func (p *Plan) disruptionAt(r Restart) *Fault {
	for i, f := range p.Faults {
		inForce := len(p.struck(i, r.Round)) > 0
		if p.Live != nil {
			inForce = len(p.struck(i, 1)) > 0 && p.Real(f.From) <= r.At && r.At < p.Real(f.Until)
		}
		if point, content := f.disrupts(); inForce && (point || content) {
			return &f
		}
	}
	return nil
}

func wipes(r Restart) bool { return r.Cache == scenario.Wiped }

// TruthOf returns the ground truth for a validator. One whose cache is wiped in some round has its own,
// since what it cannot fetch is lost to it alone.
func (s *Schedule) TruthOf(validator string) *generator.Truth {
	return cmp.Or(s.ownTruths[validator], s.Truth)
}

// For returns the round with the updates of a validator's own ground truth.
func (r *Round) For(validator string) *Round {
	updates, hasOwn := r.ownUpdates[validator]
	if !hasOwn {
		return r
	}
	own := *r
	own.Updates = updates
	return &own
}

func (s *Schedule) advanceOwnTruths(r *Round) {
	r.ownUpdates = map[string][]generator.Update{}
	for _, v := range s.plan.Validators {
		truth := s.ownTruths[v.Name]
		if truth == nil {
			continue
		}
		if slices.ContainsFunc(v.RestartsIn(r.Number), wipes) {
			truth.Forget()
			delete(s.held, truth)
		}
		r.ownUpdates[v.Name], _ = s.advanceTruth(truth, r)
	}
}
