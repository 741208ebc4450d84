package plan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// Fault is an entry of a scenario's faults, with its target picked.
type Fault struct {
	Points []generator.PointName
	// CA, if set, is the only one at the point whose objects are hit.
	CA               generator.CAName
	OnPoint, Content fault.Set
	Rounds           []int // nil for all but 0
	AtOnce           bool  // with no Rounds, round 0 too
	// From and Until stand in for Rounds in a live lab, in lab time. Until is zero for never.
	From, Until time.Duration
	// Lifted marks one that an operator has ended. It stays, so that the others keep their numbers.
	Lifted      bool
	Probability float64
	Transport   scenario.Transport // empty for both
}

// AddFault adds an entry in a scenario's YAML to the plan of a running lab.
func (p *Plan) AddFault(text string) error {
	s, err := scenario.ParseFault(text, p.Topology.Seed, p.RRDP, p.Rsync, p.Live != nil)
	if err != nil {
		return err
	}
	f, err := p.aim(s, 0)
	if err != nil {
		return err
	}
	if f.Content.Edit.List().Of(generator.TALObject) != nil {
		return s.Errorf("faults.0.edit", "the validators already have their TALs; put this edit in the scenario")
	}
	f.AtOnce = true
	p.Faults = append(p.Faults, f)
	if err := p.rehearse(s); err != nil {
		p.Faults = p.Faults[:len(p.Faults)-1]
		return err
	}
	return nil
}

func (p *Plan) aim(s *scenario.Scenario, index int) (Fault, error) {
	entry := s.Faults[index]
	path := fmt.Sprintf("faults.%d.target", index)
	t := entry.Target
	f := Fault{CA: t.CA, Rounds: entry.Rounds, Probability: 1, Transport: entry.Transport}
	f.OnPoint, f.Content = entry.Split()
	f.From = time.Duration(entry.From)
	if entry.Until != nil {
		f.Until = time.Duration(*entry.Until)
	}
	if entry.Probability != nil {
		f.Probability = *entry.Probability
	}
	for _, point := range p.Topology.Pubpoints {
		if t.Tier.Includes(point.Tier) {
			f.Points = append(f.Points, point.Name)
		}
	}
	switch {
	case t.CA != "":
		var names []generator.CAName
		stays := p.Topology.Stays()
		for _, ca := range stays {
			names = append(names, ca.Name)
		}
		at := slices.Index(names, t.CA)
		if at < 0 {
			return f, s.Errorf(path+".ca", "no CA is named %q%s", t.CA, suggest.Nearest(t.CA, slices.Values(names)))
		}
		ca := stays[at]
		if flaws := f.Content.Effect().Flaws; ca.Parent == "" &&
			(flaws.Overclaim || flaws.Revoked || (flaws.Expired|flaws.WrongKey)&generator.OwnCertificate != 0) {
			return f, s.Errorf(path+".ca", "%s is a trust anchor, and this fault needs a certificate from a parent", t.CA)
		}
		if err := checkEditedCA(s, index, ca); err != nil {
			return f, err
		}
		f.Points = nil
		for _, stay := range stays { // every point that it is ever at
			if stay.Name == t.CA && !slices.Contains(f.Points, stay.Pubpoint) {
				f.Points = append(f.Points, stay.Pubpoint)
			}
		}
	case t.Pubpoint != "":
		name := generator.PointName(strings.ReplaceAll(strings.ToLower(string(t.Pubpoint)), "_", "-"))
		if !slices.Contains(f.Points, name) {
			return f, s.Errorf(
				path+".pubpoint",
				"no publication point is named %q%s",
				t.Pubpoint,
				suggest.Nearest(name, slices.Values(f.Points)),
			)
		}
		f.Points = []generator.PointName{name}
	default:
		n := len(f.Points)
		if t.Count != nil {
			n = *t.Count
		} else if t.Share != nil {
			n = int(math.Round(*t.Share * float64(n)))
		}
		if n > len(f.Points) {
			return f, s.Errorf(
				path+".count",
				"%d is more than the %d publication points there are to pick from",
				n,
				len(f.Points),
			)
		}
		if len(f.Points) == 0 && t.Count == nil {
			return f, s.Errorf(path+".tier", "the topology has no %s publication point", t.Tier)
		}
		// The order does not depend on the count, so a sweep over it only adds points.
		random := seed.Seed(s.Seed).Rand("target", strconv.Itoa(index))
		random.Shuffle(len(f.Points), func(i, j int) { f.Points[i], f.Points[j] = f.Points[j], f.Points[i] })
		f.Points = f.Points[:n]
	}
	return f, nil
}

// Describe says what goes wrong, and where.
func (f Fault) Describe() string {
	names := strings.Join(slices.Concat(f.OnPoint.Names(), f.Content.Names()), ", ")
	if names == "" || len(f.Points) == 0 {
		return "none"
	}
	const shown = 6
	where := strings.Trim(fmt.Sprint(f.Points[:min(len(f.Points), shown)]), "[]")
	if len(f.Points) > shown {
		where += fmt.Sprintf(" and %d more", len(f.Points)-shown)
	}
	if f.CA != "" {
		where = fmt.Sprintf("the CA %s, on %s", f.CA, where)
	}
	return names + " at " + where
}

// String also says when.
func (f Fault) String() string {
	text := f.Describe()
	switch {
	case text == "none":
		return text
	case f.Until > 0:
		text += fmt.Sprintf(", from %s until %s", duration.Format(f.From), duration.Format(f.Until))
	case f.From > 0:
		text += fmt.Sprintf(", from %s", duration.Format(f.From))
	case f.Rounds != nil:
		text += fmt.Sprintf(", in rounds %v", f.Rounds)
	case !f.AtOnce:
		text += ", in every round but 0"
	}
	if f.Transport != "" {
		text += fmt.Sprintf(", over %s", f.Transport)
	}
	if f.Probability < 1 {
		text += fmt.Sprintf(", with probability %v", f.Probability)
	}
	return text
}
