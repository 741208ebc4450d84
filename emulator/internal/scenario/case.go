package scenario

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/rpkilab/rpkilab/conformance"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/result"
)

// These are the names that mean something in a case.
const (
	// CaseAnchor is the trust anchor, and its publication point.
	CaseAnchor = "ta"
	// Neighbour is the sound CA that every case has.
	Neighbour generator.CAName = "neighbour"
	// subject is the CA that faults hit by default.
	subject generator.CAName = "subject"
	// neighbourAnchor certifies the neighbour when the case is about the trust anchor.
	neighbourAnchor generator.CAName = "other-ta"
)

// Case makes a scenario a case of the conformance suite.
type Case struct {
	Rule       string           `yaml:"rule"`
	Level      result.RuleLevel `yaml:"level"`
	SecondHand bool             `yaml:"second_hand,omitempty"`
	Needs      Ability          `yaml:"needs,omitempty"`
	// Outcomes lists the ways to pass.
	Outcomes []Outcome `yaml:"outcomes,omitempty"`
	// RTR is a conversation with the validator's RTR server, which must go as written too.
	RTR *dialogue.Script `yaml:"rtr,omitempty"`
	// MayRefuse says that a validator also passes by exiting with no output.
	MayRefuse bool `yaml:"may_refuse,omitempty"`
	// Alone says that the case shares its lab with no other.
	Alone bool `yaml:"alone,omitempty"`

	ownAnchor bool
}

// OwnsAnchor reports whether the case needs the trust anchor [CaseAnchor] to itself.
func (c *Case) OwnsAnchor() bool { return c.ownAnchor }

// NeedsRTR reports whether the case is only for validators that have an RTR server.
func (c *Case) NeedsRTR() bool { return c.Needs == RTR || c.RTR != nil }

// Ability is something that not every validator has.
type Ability string

// The abilities that a case can need.
const (
	ASPAs      Ability = "aspas"
	RouterKeys Ability = "router_keys"
	RTR        Ability = "rtr"
)

// UnmarshalText reads an ability's name.
func (a *Ability) UnmarshalText(text []byte) error {
	return suggest.Choose(text, a, ASPAs, RouterKeys, RTR)
}

// caseParts is what all cases share.
type caseParts struct {
	Anchor    generator.WrittenCA `yaml:"anchor"`
	Neighbour generator.WrittenCA `yaml:"neighbour"`
	Outcomes  []Outcome           `yaml:"outcomes"`
}

// readCaseParts reads the bundled parts, after rewriting their text unless rewrite is nil.
func readCaseParts(rewrite func([]byte) []byte) (parts caseParts, err error) {
	for _, name := range []string{"hierarchy.yaml", "outcomes.yaml"} {
		text, err := fs.ReadFile(conformance.Files, name)
		if err != nil {
			return parts, err
		}
		if rewrite != nil {
			text = rewrite(text)
		}
		doc, err := yamldoc.Parse(name, text)
		if err != nil {
			return parts, err
		}
		if err := doc.Decode(&parts); err != nil {
			return parts, err
		}
	}
	return parts, nil
}

// ParseCase reads a case after rewriting its text, and that of the standard hierarchy and outcomes.
func ParseCase(path string, text []byte, rewrite func([]byte) []byte) (*Scenario, error) {
	doc, err := yamldoc.Parse(path, rewrite(text))
	if err != nil {
		return nil, err
	}
	return decodeRewritten(doc, path, filepath.Dir(path), rewrite)
}

// applyCase fills in the defaults of a case, and checks its section.
func (s *Scenario) applyCase(rewrite func([]byte) []byte) error {
	c := s.Case
	if c == nil {
		return nil
	}
	for _, field := range []string{"live", "sweep", "repeats", "routers", "rover", "topology.data", "topology.routes"} {
		if s.source.Has(field) {
			return s.Errorf(field, "a case cannot have this field")
		}
	}
	switch {
	case c.Rule == "":
		return s.Errorf("case", "a case needs a rule, such as RFC 6487 section 4.1")
	case !slices.Contains([]result.RuleLevel{result.Must, result.Should, result.Open}, c.Level):
		return s.Errorf("case.level", "%q is not must, should or open", c.Level)
	case len(c.Outcomes) == 0 && c.RTR == nil:
		return s.Errorf("case", "a case needs outcomes, or a conversation under rtr")
	}
	parts, err := readCaseParts(rewrite)
	if err != nil {
		return err
	}
	s.defaultCaseRounds()
	if c.RTR != nil {
		if err := c.RTR.Check(s.source, "case.rtr", s.Rounds); err != nil {
			return err
		}
	}
	if err := s.buildCaseHierarchy(parts); err != nil {
		return err
	}
	for i := range c.Outcomes {
		if err := s.resolveOutcome(fmt.Sprintf("case.outcomes.%d", i), &c.Outcomes[i], parts.Outcomes); err != nil {
			return err
		}
	}
	return nil
}

// defaultCaseRounds has a case end with the last round that it names, and aims its faults.
func (s *Scenario) defaultCaseRounds() {
	if !s.source.Has("rounds") {
		named := []int{0}
		for _, change := range s.Changes {
			named = append(named, change.Round)
		}
		for _, f := range s.Faults {
			named = append(named, f.Rounds...)
		}
		for _, r := range s.Restarts {
			named = append(named, r.Round)
		}
		s.Rounds = slices.Max(named)
	}
	for i := range s.Faults {
		f := &s.Faults[i]
		if f.Target == (Target{}) {
			f.Target.CA = subject
		}
		if f.Rounds == nil && s.Rounds == 0 {
			f.Rounds = []int{0}
		}
	}
}

// buildCaseHierarchy gives a case the standard hierarchy unless it has its own, and adds the neighbour.
func (s *Scenario) buildCaseHierarchy(parts caseParts) error {
	if !s.source.Has("topology.cas") {
		s.Case.trim(&parts.Anchor)
		s.Topology.CAs = []generator.WrittenCA{parts.Anchor}
	}
	if len(s.Topology.CAs) == 0 || s.Topology.CAs[0].Name != CaseAnchor {
		return s.Errorf("topology.cas", "the first trust anchor of a case must be named %s", CaseAnchor)
	}
	for i, f := range s.Faults {
		if f.Target.CA == "" && f.Target.Pubpoint == "" {
			return s.Errorf(fmt.Sprintf("faults.%d.target", i), "a case's fault needs a ca or a pubpoint")
		}
	}
	s.Case.ownAnchor = s.touchesAnchor(parts.Anchor)
	if _, found := s.Neighbour(); found {
		return nil
	}
	s.Case.trim(&parts.Neighbour)
	if s.Case.ownAnchor {
		s.Topology.CAs = append(s.Topology.CAs, generator.WrittenCA{
			Name:      neighbourAnchor,
			Resources: parts.Anchor.Resources,
			Children:  []generator.WrittenCA{parts.Neighbour},
		})
	} else {
		s.Topology.CAs[0].Children = append(s.Topology.CAs[0].Children, parts.Neighbour)
	}
	return nil
}

// trim removes the ASPAs and router keys that the case does not need.
func (c *Case) trim(ca *generator.WrittenCA) {
	if c.Needs != ASPAs {
		ca.ASPAs = nil
	}
	if c.Needs != RouterKeys {
		ca.RouterKeys = nil
	}
	for i := range ca.Children {
		c.trim(&ca.Children[i])
	}
}

// Neighbour returns the sound CA of a case.
func (s *Scenario) Neighbour() (ca generator.WrittenCA, found bool) {
	for _, anchor := range s.Topology.CAs {
		for _, child := range anchor.Children {
			if child.Name == Neighbour {
				return child, true
			}
		}
	}
	return ca, false
}

// touchesAnchor reports whether a case needs a trust anchor to itself: it has a fault or a change
// there, or gives the anchor other resources or products than the standard one has.
func (s *Scenario) touchesAnchor(standard generator.WrittenCA) bool {
	anchor := s.Topology.CAs[0]
	if !anchor.Resources.Equal(standard.Resources) || anchor.Pubpoint != "" ||
		len(anchor.ROAs)+len(anchor.ASPAs)+len(anchor.RouterKeys) > 0 {
		return true
	}
	for _, f := range s.Faults {
		onPoint, _ := f.Split()
		hitsItsPoint := len(onPoint.Names()) > 0 && atAnchorPoint(anchor, f.Target.CA)
		if f.Target.CA == CaseAnchor || f.Target.Pubpoint == CaseAnchor || hitsItsPoint {
			return true
		}
	}
	return slices.ContainsFunc(s.Changes, func(c generator.Change) bool { return c.CA == CaseAnchor })
}

// atAnchorPoint reports whether a CA in the subtree publishes where the trust anchor does.
func atAnchorPoint(ca generator.WrittenCA, name generator.CAName) bool {
	if ca.Pubpoint != "" && ca.Pubpoint != CaseAnchor {
		return false
	}
	return ca.Name == name ||
		slices.ContainsFunc(ca.Children, func(child generator.WrittenCA) bool { return atAnchorPoint(child, name) })
}

// resolveOutcome looks up an outcome that is only a name, and gives each check its round.
func (s *Scenario) resolveOutcome(path string, o *Outcome, standard []Outcome) error {
	var names []string
	for _, candidate := range standard {
		names = append(names, candidate.Name)
		if o.Checks == nil && candidate.Name == o.Name {
			o.Checks = candidate.Checks
		}
	}
	switch {
	case o.Name == "":
		return s.Errorf(path, "an outcome needs a name")
	case len(o.Checks) == 0:
		return s.Errorf(path, "%q is no standard outcome, and has no checks%s",
			o.Name, suggest.Nearest(o.Name, slices.Values(names)))
	}
	for i := range o.Checks {
		check := &o.Checks[i]
		if check.Round == nil {
			check.Round = new(s.Rounds)
		}
		switch {
		case *check.Round < 0 || *check.Round > s.Rounds:
			return s.Errorf(fmt.Sprintf("%s.checks.%d.round", path, i),
				"round %d is not from 0 to the scenario's rounds, %d", *check.Round, s.Rounds)
		case len(check.Has)+len(check.Lacks) == 0:
			return s.Errorf(fmt.Sprintf("%s.checks.%d", path, i), "a check needs has or lacks")
		}
	}
	return nil
}
