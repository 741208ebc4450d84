package conform

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"time"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	// casesPerLab stays well under the 1,000 repositories that rpki-client fetches under one trust anchor.
	casesPerLab = 200
	// ownAnchorsPerLab and the shared trust anchor make the eight TALs that rpki-client takes.
	ownAnchorsPerLab = 7
	// parts is how many batches [Split] makes.
	parts = 4
)

// A case is written with a block of AS numbers. In a shared lab that block is moved.
const (
	writtenBlock    rov.ASN = 64500
	firstMovedBlock rov.ASN = 1_000_000
	blockSize       rov.ASN = 100
)

var (
	writtenAS = regexp.MustCompile(`\bAS645\d\d\b`)
	anyAS     = regexp.MustCompile(`\bAS\d+\b`)
)

// Batch is some cases that share a lab.
type Batch struct {
	Cases []*Case

	members []*member // members is filled in by Plan.
}

// member is a case as it is in a lab.
type member struct {
	*scenario.Scenario
	neighbour []scenario.Payload
	block     rov.ASN
	// prefix starts the names of its CAs and points. It is empty for a case alone, which is as written.
	prefix string
}

// sharing returns a text that is the same for cases that can share a lab.
func (c *Case) sharing() string {
	s := *c.File.Base
	if s.Case.Alone {
		return c.Name
	}
	// A round must fit in a frozen CA's lifetime, and the lab then waits for it to pass.
	var lifetime time.Duration
	for _, f := range s.Faults {
		lifetime = max(lifetime, f.Frozen.Lifetime)
	}
	rtr := s.Case.NeedsRTR()
	s.Name = ""
	s.Description = ""
	s.Case = nil
	s.Topology.CAs = nil
	s.Changes = nil
	s.Faults = nil
	text, _ := yaml.Marshal(s) // The scenario has been encoded before.
	return fmt.Sprintln(string(text), lifetime, rtr)
}

// ownAnchors returns the number of trust anchors that the case cannot share.
func (c *Case) ownAnchors() (n int) {
	for _, anchor := range c.File.Base.Topology.CAs {
		if !isShared(c.File.Base, anchor) {
			n++
		}
	}
	return n
}

// isShared reports whether a trust anchor of a case is the one that its whole lab shares.
func isShared(s *scenario.Scenario, anchor generator.WrittenCA) bool {
	hasNeighbour := slices.ContainsFunc(anchor.Children, func(ca generator.WrittenCA) bool {
		return ca.Name == scenario.Neighbour
	})
	return hasNeighbour && (anchor.Name != scenario.CaseAnchor || !s.Case.OwnsAnchor())
}

// Pack deals cases out to as few labs as will hold them, the largest first. Cases about a trust anchor go
// apart from the others, since some validators give no output at all if one anchor fails.
func Pack(cases []*Case) (batches []*Batch) {
	type kind struct {
		sharing    string
		ownAnchors bool
	}
	filling := map[kind]*Batch{}
	anchors := map[*Batch]int{}
	for _, c := range cases {
		own := c.ownAnchors()
		k := kind{c.sharing(), own > 0}
		b := filling[k]
		if b == nil || len(b.Cases) == casesPerLab || anchors[b]+own > ownAnchorsPerLab {
			b = &Batch{}
			filling[k] = b
			batches = append(batches, b)
		}
		b.Cases = append(b.Cases, c)
		anchors[b] += own
	}
	slices.SortStableFunc(batches, func(a, b *Batch) int { return len(b.Cases) - len(a.Cases) })
	return batches
}

// Split deals some cases of one batch out to smaller batches.
func Split(cases []*Case) (batches []*Batch) {
	for chunk := range slices.Chunk(cases, max(1, (len(cases)+parts-1)/parts)) {
		batches = append(batches, &Batch{Cases: chunk})
	}
	return batches
}

// Plan returns the lab in which a validator meets the batch's cases.
func (b *Batch) Plan(v scenario.Validator) (*plan.Plan, error) {
	b.members = nil
	for _, c := range b.Cases {
		m, err := c.place(len(b.Cases) > 1)
		if err != nil {
			return nil, err
		}
		b.members = append(b.members, m)
	}
	s := *b.members[0].Scenario
	if len(b.members) > 1 {
		b.merge(&s)
	}
	s.Validators = []scenario.Validator{v}
	p, err := plan.New(&s)
	if err != nil {
		return nil, err
	}
	// Nothing is timed here, so one node serves all the points.
	all := plan.Server{Node: "pubpoints"}
	for _, server := range p.Servers {
		all.Points = append(all.Points, server.Points...)
	}
	p.Servers = []plan.Server{all}
	return p, nil
}

// place returns the case as written or, for a shared lab, with its AS numbers moved.
func (c *Case) place(shared bool) (*member, error) {
	m := &member{Scenario: c.File.Base, block: writtenBlock}
	if shared {
		m.block = firstMovedBlock + blockSize*rov.ASN(c.number)
		m.prefix = fmt.Sprintf("case%04d-", c.number)
		var err error
		if m.Scenario, err = scenario.ParseCase(c.path, c.text, m.moved); err != nil {
			return nil, err
		}
	}
	neighbour, _ := m.Neighbour()
	m.neighbour = payloadsOfCA(neighbour)
	return m, nil
}

func parseAS(text string) rov.ASN {
	n, _ := strconv.ParseUint(text[len("AS"):], 10, 32) // A number that is too large is in no block.
	return rov.ASN(n)
}

// moved gives the AS numbers in the text of a case the values that they have in the lab.
func (m *member) moved(text []byte) []byte {
	return writtenAS.ReplaceAllFunc(text, func(as []byte) []byte {
		return []byte((parseAS(string(as)) - writtenBlock + m.block).String())
	})
}

// asWritten gives the AS numbers in a text the values that they have in the case's file.
func (m *member) asWritten(text string) string {
	return anyAS.ReplaceAllStringFunc(text, func(as string) string {
		if n := parseAS(as); m.inBlock(n) {
			return (n - m.block + writtenBlock).String()
		}
		return as
	})
}

func (m *member) inBlock(as rov.ASN) bool { return m.block <= as && as < m.block+blockSize }

// merge gives a scenario the CAs, changes and faults of all the members, under their own names.
func (b *Batch) merge(s *scenario.Scenario) {
	shared := generator.WrittenCA{Name: scenario.CaseAnchor}
	s.Topology.CAs = nil
	s.Changes = nil
	s.Faults = nil
	for _, m := range b.members {
		var sharedName generator.CAName
		var own []generator.WrittenCA
		children := len(shared.Children)
		for _, anchor := range m.Topology.CAs {
			if isShared(m.Scenario, anchor) {
				sharedName = anchor.Name
				shared.Resources = anchor.Resources
				shared.Children = append(shared.Children, anchor.Children...)
			} else {
				own = append(own, anchor)
			}
		}
		rename := func(name string) string {
			if name == string(sharedName) {
				return scenario.CaseAnchor
			}
			return m.prefix + name
		}
		renameAll(reflect.ValueOf(shared.Children[children:]), rename)
		renameAll(reflect.ValueOf(own), rename)
		renameAll(reflect.ValueOf(m.Changes), rename)
		renameAll(reflect.ValueOf(m.Faults), rename)
		s.Topology.CAs = append(s.Topology.CAs, own...)
		s.Changes = append(s.Changes, m.Changes...)
		s.Faults = append(s.Faults, m.Faults...)
	}
	s.Topology.CAs = append(s.Topology.CAs, shared)
}

// renameAll replaces every name of a CA or a point inside a value.
func renameAll(v reflect.Value, rename func(string) string) {
	switch {
	case v.Type() == reflect.TypeFor[generator.CAName]() || v.Type() == reflect.TypeFor[generator.PointName]():
		if v.String() != "" {
			v.SetString(rename(v.String()))
		}
	case v.Kind() == reflect.Pointer && !v.IsNil():
		renameAll(v.Elem(), rename)
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			renameAll(v.Index(i), rename)
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				renameAll(v.Field(i), rename)
			}
		}
	}
}
