package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/deredit"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// maxRehearsedBytes bounds what faults on single objects add to a lab, since one entry can hit many CAs.
const maxRehearsedBytes = 512 << 20

// talEdit returns the edit of a trust anchor's TAL, or nil.
func (p *Plan) talEdit(anchor generator.CAName) *generator.Edit {
	var edits generator.Edits
	for _, f := range p.Faults {
		if f.CA == anchor {
			edits = append(edits, f.Content.Edit.List()...)
		}
	}
	return edits.Of(generator.TALObject)
}

// NewTruth returns the truth before round 0, for a validator that has the plan's TALs.
func (p *Plan) NewTruth() *generator.Truth {
	truth := generator.NewTruth()
	for _, f := range p.Faults {
		if f.Content.Edit == "" {
			continue
		}
		if e := p.talEdit(f.CA); e != nil && !e.Valid {
			truth.Distrust(f.CA)
		}
	}
	return truth
}

// checkEditedCA refuses an edit of an object that its target cannot have.
func checkEditedCA(s *scenario.Scenario, index int, ca generator.Stay) error {
	for i, e := range s.Faults[index].Edit.List() {
		path := s.ItemPath(fmt.Sprintf("faults.%d.edit", index), i) + ".object"
		switch {
		case ca.Parent == "" && e.Object == generator.CertificateObject:
			return s.Errorf(path, "%s is a trust anchor, whose own certificate is the object anchor", ca.Name)
		case ca.Parent != "" && (e.Object == generator.AnchorObject || e.Object == generator.TALObject):
			return s.Errorf(path, "%s is not a trust anchor, and so has no %s", ca.Name, e.Object)
		}
	}
	return nil
}

func (f Fault) hitsSingleObjects() bool {
	return f.Content.Edit != "" || f.Content.Publish != "" || bool(f.Content.Replay)
}

// rehearsal signs what faults on single objects hit before a lab starts, since only the objects show
// whether an edit fits them.
type rehearsal struct {
	plan     *Plan
	scenario *scenario.Scenario
	// first is the index in the plan's faults of the scenario's first.
	first  int
	signer *pubpoint.Signer
	// signs holds the CAs that the faults may hit, and their parents.
	signs map[generator.CAName]bool
	// applied holds each edit that has met its object, and replayed each CA that has replayed.
	applied  map[appliedEdit]bool
	replayed map[generator.CAName]bool
}

// appliedEdit is an edit of a CA. The empty name stands for any CA.
type appliedEdit struct {
	ca   generator.CAName
	edit generator.Packed[generator.Edit]
}

// rehearse refuses faults on single objects that cannot be carried out. The scenario's faults are the
// plan's last.
func (p *Plan) rehearse(s *scenario.Scenario) error {
	first := len(p.Faults) - len(s.Faults)
	if !slices.ContainsFunc(p.Faults[first:], Fault.hitsSingleObjects) {
		return nil
	}
	r := &rehearsal{
		plan:     p,
		scenario: s,
		first:    first,
		signs:    map[generator.CAName]bool{},
		applied:  map[appliedEdit]bool{},
		replayed: map[generator.CAName]bool{},
	}
	if err := r.pickCAs(); err != nil {
		return err
	}
	// The times of these faults are not rounds of the plan, so each is tried by itself.
	if p.Live != nil || p.Faults[first].AtOnce {
		for i, f := range p.Faults[first:] {
			if !f.hitsSingleObjects() {
				continue
			}
			f.Rounds = nil
			f.AtOnce = true
			f.Probability = 1
			if err := r.play([]Fault{f}); err != nil {
				return err
			}
			if err := r.checkApplied(i); err != nil && !p.mayGainObjects(f.CA) {
				return err
			}
		}
		return nil
	}
	if err := r.play(p.Faults); err != nil {
		return err
	}
	for i := range s.Faults {
		if err := r.checkApplied(i); err != nil {
			return err
		}
	}
	return nil
}

// mayGainObjects reports whether a timed change, which a rehearsal does not play, may give a CA a ROA or an ASPA.
// The empty name stands for any CA.
func (p *Plan) mayGainObjects(ca generator.CAName) bool {
	return slices.ContainsFunc(p.Topology.Timed, func(c generator.Change) bool {
		return c.AddCA != nil || ((c.AddROA != nil || c.AddASPA != nil) && (ca == "" || c.CA == ca))
	})
}

// pickCAs finds the CAs to sign for, and refuses files that are too large for so many.
func (r *rehearsal) pickCAs() error {
	stays := r.plan.Topology.Stays()
	total := 0
	for i, f := range r.plan.Faults[r.first:] {
		if !f.hitsSingleObjects() {
			continue
		}
		points := map[generator.PointName]bool{}
		for _, point := range f.Points {
			points[point] = true
		}
		size := len(f.Content.Edit) + len(f.Content.Publish)
		for _, ca := range stays {
			if points[ca.Pubpoint] && (f.CA == "" || f.CA == ca.Name) {
				r.signs[ca.Name] = true
				total += size
			}
		}
		if total > maxRehearsedBytes {
			return r.tooLarge(i)
		}
	}
	return nil
}

func (r *rehearsal) tooLarge(index int) error {
	return r.scenario.Errorf(fmt.Sprintf("faults.%d.target", index),
		"over all the CAs that they hit, edited and published files pass the limit of %d MiB", maxRehearsedBytes>>20)
}

// play signs the plan's rounds under some faults.
func (r *rehearsal) play(faults []Fault) error {
	p := *r.plan
	p.Faults = faults
	config := p.Signing(time.Now())
	config.Keys = pubpoint.LabKeys
	// A start in the future keeps the signer from waiting for the clock.
	config.Start = config.Start.Add(time.Hour)
	r.signer = pubpoint.NewSigner(config)
	schedule := p.Schedule()
	for round := range p.Topology.Rounds + 1 {
		schedule.next = round + 1
		for _, publication := range schedule.world.Next(schedule.flaws(round, map[generator.PointName]pubpoint.Conditions{})) {
			if err := r.sign(publication); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rehearsal) sign(p *generator.Publication) error {
	isParent := slices.ContainsFunc(p.Children, func(c generator.Certificate) bool { return r.signs[c.CA] })
	if !r.signs[p.CA] && !isParent {
		return nil
	}
	if p.Flaws.Replay {
		r.replayed[p.CA] = true
	}
	for _, e := range p.Flaws.AllEdits() {
		if p.Hits(e) {
			r.applied[appliedEdit{p.CA, generator.Pack(e)}] = true
			r.applied[appliedEdit{"", generator.Pack(e)}] = true
		}
	}
	err := r.signer.Sign(context.Background(), []*generator.Publication{p})
	if failure, ok := errors.AsType[*pubpoint.EditError](err); ok {
		return r.locate(failure)
	}
	if err == nil && r.signer.FaultyBytes() > maxRehearsedBytes {
		return r.tooLarge(slices.IndexFunc(r.plan.Faults[r.first:], Fault.hitsSingleObjects))
	}
	return err
}

// locate gives an error the file and line of its edit or published file.
func (r *rehearsal) locate(failure *pubpoint.EditError) error {
	s := r.scenario
	for index, f := range s.Faults {
		if f.Target.CA != "" && f.Target.CA != failure.CA {
			continue
		}
		for i, e := range f.Edit.List() {
			if failure.Edit == nil || generator.Pack(e) != generator.Pack(*failure.Edit) {
				continue
			}
			path := s.ItemPath(fmt.Sprintf("faults.%d.edit", index), i)
			if change, ok := errors.AsType[*deredit.Error](failure); ok {
				return s.Errorf(path+".set."+change.Path, "in the %s of %s, %v", e.Object, failure.CA, change.Cause)
			}
			return s.Errorf(path, "%v", failure.Cause)
		}
		for i, x := range f.Publish.List() {
			if failure.Extra != nil && x.Name == failure.Extra.Name {
				return s.Errorf(s.ItemPath(fmt.Sprintf("faults.%d.publish", index), i), "%v", failure.Cause)
			}
		}
	}
	return failure
}

// checkApplied refuses an entry that is certain to strike, and that has found nothing to edit or replay.
func (r *rehearsal) checkApplied(index int) error {
	s := r.scenario
	f := r.plan.Faults[r.first+index]
	neverStrikes := f.Rounds == nil && !f.AtOnce && r.plan.Topology.Rounds == 0 && r.plan.Live == nil
	if f.Probability < 1 || len(f.Points) == 0 || neverStrikes {
		return nil
	}
	if bool(f.Content.Replay) && f.CA != "" && !f.AtOnce && !r.replayed[f.CA] {
		return s.Errorf(fmt.Sprintf("faults.%d.replay", index),
			"%s has published only once by then; give it a change in an earlier round", f.CA)
	}
	for i, e := range f.Content.Edit.List() {
		isProduct := e.Object == generator.ROAObject || e.Object == generator.ASPAObject ||
			e.Object == generator.RouterObject
		if isProduct && !r.applied[appliedEdit{f.CA, generator.Pack(e)}] {
			return s.Errorf(s.ItemPath(fmt.Sprintf("faults.%d.edit", index), i),
				"the target publishes no such %s while the fault lasts", e.Object)
		}
	}
	return nil
}
