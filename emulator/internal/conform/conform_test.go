package conform

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

func load(t *testing.T, directory string) []*Case {
	t.Helper()
	suite, err := Open(directory)
	rig.Must(t, err)
	cases, err := suite.Load(nil)
	rig.Must(t, err)
	return cases
}

// writeSuite makes a suite with one group, "g".
func writeSuite(t *testing.T, cases map[string]string) string {
	t.Helper()
	directory := t.TempDir()
	rig.Must(t, os.Mkdir(filepath.Join(directory, "g"), 0o755))
	for name, text := range cases {
		rig.Must(t, os.WriteFile(filepath.Join(directory, "g", name+".yaml"), []byte(text), 0o644))
	}
	return directory
}

func planOf(t *testing.T, b *Batch) *plan.Plan {
	t.Helper()
	p, err := b.Plan(b.Cases[0].File.Base.Validators[0])
	rig.Must(t, err)
	return p
}

// observeTruth returns what a validator would give if it held the lab's ground truth in every round.
func observeTruth(p *plan.Plan) (o Observation) {
	schedule := p.Schedule()
	for range p.Topology.Rounds + 1 {
		schedule.Next()
		truth := schedule.TruthOf(p.Validators[0].Name)
		h := control.Holdings{GivesASPAs: true, GivesRouterKeys: true}
		for v := range truth.All() {
			h.VRPs = append(h.VRPs, control.HeldVRP(v))
		}
		attested := p.Attested(truth)
		for _, a := range attested.ASPAs {
			h.ASPAs = append(h.ASPAs, control.HeldASPA(a))
		}
		for _, key := range attested.RouterKeys {
			h.RouterKeys = append(h.RouterKeys, key.ASN)
		}
		o.Rounds = append(o.Rounds, h)
	}
	return o
}

func withoutDialogues(cases []*Case) []*Case {
	return slices.DeleteFunc(cases, func(c *Case) bool { return c.File.Base.Case.NeedsRTR() })
}

// A case states its outcomes by hand, and the ground truth works them out. The two must agree.
func TestLongTheGroundTruthPassesEveryCaseAloneAndInASharedLab(t *testing.T) {
	cases := withoutDialogues(load(t, ""))
	batches := Pack(cases)
	for _, c := range cases {
		batches = append(batches, &Batch{Cases: []*Case{c}})
	}
	for _, b := range batches {
		for _, g := range b.Grade(observeTruth(planOf(t, b))) {
			if g.Outcome != result.Pass {
				t.Errorf("%s among %d: expected %s, and the truth's %s", g.Name, len(b.Cases), g.Expected, g.Seen)
			}
		}
	}
}

func TestLongAValidatorThatDropsEverythingFailsEveryCase(t *testing.T) {
	for _, b := range Pack(load(t, "")) {
		o := observeTruth(planOf(t, b))
		for i := range o.Rounds {
			o.Rounds[i] = control.Holdings{GivesASPAs: true, GivesRouterKeys: true}
		}
		for i, g := range b.Grade(o) {
			if g.Outcome != result.Fail && !b.Cases[i].File.Base.Case.MayRefuse {
				t.Errorf("%s: %s", g.Name, g.Outcome)
			}
		}
	}
}

func TestLongTheBundledCasesAreManyAndCiteTheirRules(t *testing.T) {
	cases := load(t, "")
	if len(cases) < 300 {
		t.Errorf("there are only %d cases", len(cases))
	}
	name := regexp.MustCompile(`^[a-z]+/[a-z0-9]+(-[a-z0-9]+)*$`)
	rule := regexp.MustCompile(`^(RFC \d+|draft-[a-z0-9-]+) (section|appendix) [0-9A-Z][0-9.]*$`)
	sameAs := map[string]string{}
	for _, c := range cases {
		if !name.MatchString(c.Name) || !rule.MatchString(c.Rule) || !strings.HasSuffix(c.Description, ".") {
			t.Errorf("%s: %q, %q", c.Name, c.Rule, c.Description)
		}
		_, world, _ := strings.Cut(string(c.File.Resolved), "\nseed:")
		if other := sameAs[world]; other != "" && !c.File.Base.Case.NeedsRTR() {
			t.Errorf("%s has the same scenario as %s", c.Name, other)
		}
		if !c.File.Base.Case.NeedsRTR() {
			sameAs[world] = c.Name
		}
	}
}

const expiredROAs = "case: {rule: R, level: must, outcomes: [roa-rejected]}\nfaults: [{expired: roa}]\n"

func TestGradesBlameOnlyTheCaseThatAPayloadBelongsTo(t *testing.T) {
	b := Pack(load(t, writeSuite(t, map[string]string{"a": expiredROAs, "b": expiredROAs})))[0]
	p := planOf(t, b)
	add := func(o Observation, as rov.ASN) {
		v := rov.VRP{Prefix: netip.MustParsePrefix("10.0.1.0/24"), MaxLength: 24, ASN: as}
		o.Rounds[0].VRPs = append(o.Rounds[0].VRPs, control.HeldVRP(v))
	}
	summary := func(o Observation) (text string) {
		for _, g := range b.Grade(o) {
			text += fmt.Sprintf("[%s %t %s %q]", g.Outcome, g.Disturbed, g.Seen, g.Log)
		}
		return text
	}
	want := func(o Observation, text string) {
		t.Helper()
		if got := summary(o); got != text {
			t.Errorf("got  %s\nwant %s", got, text)
		}
	}

	o := observeTruth(p)
	add(o, b.members[1].block+1)
	o.Log = []string{"case0001-subject.test: bad", "the run ended"}
	want(o, `[pass false roa-rejected []][fail false round 0 has 10.0.1.0/24 => AS64501 ["case0001-subject.test: bad"]]`)

	o = observeTruth(p)
	add(o, 7)
	want(o, strings.Repeat("[fail true round 0 has 10.0.1.0/24 => AS7, which no CA published []]", 2))

	o = observeTruth(p)
	o.Rounds[0].VRPs = slices.DeleteFunc(o.Rounds[0].VRPs, func(v control.HeldVRP) bool {
		return v.ASN == b.members[0].block+99
	})
	want(o, "[fail true the sound neighbour is lost: round 0 lacks 10.1.0.0/24 => AS64599 []][pass false roa-rejected []]")

	want(Observation{Failure: "crashed", Refused: true}, strings.Repeat("[fail true crashed []]", 2))
}

func TestACaseIsNotRunForAValidatorThatLacksItsPayloads(t *testing.T) {
	text := "case: {rule: R, level: must, needs: aspas, outcomes: [aspa-accepted]}"
	b := Pack(load(t, writeSuite(t, map[string]string{"a": text})))[0]
	o := observeTruth(planOf(t, b))
	o.Rounds[0].ASPAs = nil
	if g := b.Grade(o)[0]; g.Outcome != result.Fail {
		t.Errorf("one that gives ASPAs, and lost them: %s", g.Outcome)
	}
	o.Rounds[0].GivesASPAs = false
	if g := b.Grade(o)[0]; g.Outcome != result.NotRun {
		t.Errorf("one that gives none: %s", g.Outcome)
	}
}

func TestLongNoLabHasMoreThanEightAnchorsOrAThousandPoints(t *testing.T) {
	cases := load(t, "")
	packed := 0
	for _, b := range Pack(cases) {
		packed += len(b.Cases)
		if p := planOf(t, b); len(p.TALs()) > 8 || len(p.Topology.Pubpoints) > 1000 {
			t.Errorf("the lab of %s has %d anchors and %d points", b.Cases[0].Name, len(p.TALs()), len(p.Topology.Pubpoints))
		}
	}
	if packed != len(cases) {
		t.Errorf("%d of %d cases are in a lab", packed, len(cases))
	}
}

func TestMistakesInACaseNameTheirLine(t *testing.T) {
	const head = "description: x\ncase:\n  rule: R\n"
	for text, want := range map[string]string{
		"rounds: 1":                                   `a.yaml: a file of a suite needs a section "case"`,
		head + "  level: may":                         `a.yaml:4: case.level: "may" is not must, should or open`,
		head + "  level: must":                        "case: a case needs outcomes",
		head + "  needs: aspa\n":                      "a.yaml:4: case.needs",
		expiredROAs + "live: {}":                      "a.yaml:3: live: a case cannot have this field",
		head + "  level: must\n  outcomes: [acepted]": `a.yaml:5: case.outcomes.0: "acepted" is no standard outcome`,
		head + "  level: must\n  outcomes:\n  - {name: n, checks: [{round: 2, has: [AS1]}]}": "a.yaml:6: case.outcomes.0.checks.0.round",
		head + "  level: must\n  outcomes:\n  - {name: n, checks: [{has: [aspa x]}]}":        "a.yaml:6: case.outcomes.0.checks.0.has.0",
		expiredROAs + "changes: [{round: 1, ca: nobody, revoke: true}]":                      "a.yaml:3: changes.0",
	} {
		suite, err := Open(writeSuite(t, map[string]string{"a": text}))
		rig.Must(t, err)
		if _, err := suite.Load(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestPatternsPickByNameOrGroup(t *testing.T) {
	suite, err := Open(writeSuite(t, map[string]string{"one": expiredROAs, "two": expiredROAs}))
	rig.Must(t, err)
	for pattern, want := range map[string]int{"g": 2, "g/*": 2, "*": 2, "g/one": 1, "t*": 1, "g/on": 0, "[": 0} {
		if cases, err := suite.Load([]string{pattern}); len(cases) != want || (err == nil) != (want > 0) {
			t.Errorf("%q picks %d, with %v", pattern, len(cases), err)
		}
	}
}

func TestKnownFailuresAreForOneValidatorOrAll(t *testing.T) {
	suite := &Suite{Names: []string{"g/one", "g/two"}}
	read := func(text string) (Known, error) {
		path := filepath.Join(t.TempDir(), "known.txt")
		rig.Must(t, os.WriteFile(path, []byte(text), 0o644))
		return suite.ReadKnown(path)
	}
	known, err := read("\uFEFF# ours\r\ng/one\r\n\r\nfort\tg/two # why\r\n")
	rig.Must(t, err)
	if !known.Has("any", "g/one") || !known.Has("fort", "g/two") || known.Has("any", "g/two") {
		t.Errorf("got %v", known)
	}
	for text, want := range map[string]string{
		"g/one\ng/tw": `known.txt:2: no case is named "g/tw"`,
		"a b g/one":   "known.txt:1: a line is",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
