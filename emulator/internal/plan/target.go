package plan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/fault"
	"github.com/rpkilab/rpkilab/internal/seed"
	"github.com/rpkilab/rpkilab/internal/suggest"
)

// Fault is an entry of a scenario's faults, with its target picked.
type Fault struct {
	Points []generator.PointName
	// CA, if set, is the only one at the point whose objects are hit.
	CA               generator.CAName
	OnPoint, Content fault.Set
	Rounds           []int // nil for all but 0
	Probability      float64
	Transport        scenario.Transport // empty for both
}

func (p *Plan) aim(s *scenario.Scenario, index int) (Fault, error) {
	entry, path := s.Faults[index], fmt.Sprintf("faults.%d.target", index)
	t := entry.Target
	f := Fault{CA: t.CA, Rounds: entry.Rounds, Probability: 1, Transport: entry.Transport}
	if f.OnPoint, f.Content = entry.Split(); entry.Probability != nil {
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
		for _, ca := range p.Topology.CAs {
			names = append(names, ca.Name)
		}
		at := slices.Index(names, t.CA)
		if at < 0 {
			return f, s.Errorf(path+".ca", "no CA is named %q%s", t.CA, suggest.Nearest(t.CA, slices.Values(names)))
		}
		ca := p.Topology.CAs[at]
		if flaws := f.Content.Effect().Flaws; ca.Parent == "" && (flaws.Overclaim || flaws.Revoked || (flaws.Expired|flaws.WrongKey)&generator.OwnCertificate != 0) {
			return f, s.Errorf(path+".ca", "%s is a trust anchor, and this fault needs a certificate from a parent", t.CA)
		}
		f.Points = []generator.PointName{ca.Pubpoint}
	case t.Pubpoint != "":
		name := generator.PointName(strings.ReplaceAll(strings.ToLower(string(t.Pubpoint)), "_", "-"))
		if !slices.Contains(f.Points, name) {
			return f, s.Errorf(path+".pubpoint", "no publication point is named %q%s", t.Pubpoint, suggest.Nearest(name, slices.Values(f.Points)))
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
			return f, s.Errorf(path+".count", "%d is more than the %d publication points there are to pick from", n, len(f.Points))
		}
		if len(f.Points) == 0 && t.Count == nil {
			return f, s.Errorf(path+".tier", "the topology has no %s publication point", t.Tier)
		}
		// The order does not depend on the count, so a sweep over it only adds points.
		seed.Seed(s.Seed).Rand("target", strconv.Itoa(index)).Shuffle(len(f.Points), func(i, j int) { f.Points[i], f.Points[j] = f.Points[j], f.Points[i] })
		f.Points = f.Points[:n]
	}
	return f, nil
}
