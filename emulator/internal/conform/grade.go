package conform

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/dialogue"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// logLines is the most lines of a validator's log that a case quotes.
const logLines = 12

// Observation is what a validator did in a lab.
type Observation struct {
	// Rounds has what it held after each round that it finished.
	Rounds []control.Holdings
	// Dialogues has what came of each script that [Batch.Dialogues] gave.
	Dialogues []dialogue.Result
	// Failure says how it crashed or timed out, if it did. Refused says that it exited by itself in round 0.
	Failure string
	Refused bool
	Log     []string
}

// Graded is the outcome of a case in one lab.
type Graded struct {
	result.CaseOutcome
	// Disturbed says that the validator crashed, hung, lost a sound CA or invented a payload. In a shared lab
	// another case may be the cause.
	Disturbed bool
}

// Grade returns the outcome of each case, in order. The lab must be that of the last call to Plan.
func (b *Batch) Grade(o Observation) []Graded {
	held := make([][][]scenario.Payload, len(b.members)) // by member and round
	for i := range held {
		held[i] = make([][]scenario.Payload, len(o.Rounds))
	}
	var stray string
	for round, holdings := range o.Rounds {
		for _, p := range payloadsOf(holdings) {
			if i := b.ownerOf(p); i >= 0 {
				held[i][round] = append(held[i][round], p)
			} else if stray == "" {
				stray = fmt.Sprintf("round %d has %s, which no CA published", round, p)
			}
		}
	}
	graded := make([]Graded, len(b.members))
	for i, m := range b.members {
		g := m.grade(o, held[i], stray, len(b.members) == 1)
		g.Case = b.Cases[i].Case
		g.Expected = b.Cases[i].Expected()
		g.Seen = m.asWritten(g.Seen)
		g.Log = m.ownLines(o.Log)
		graded[i] = m.withDialogue(g, o.Dialogues)
	}
	return graded
}

// ownerOf returns the index of the case that a payload belongs to, or -1.
func (b *Batch) ownerOf(p scenario.Payload) int {
	if i := slices.IndexFunc(b.members, func(m *member) bool { return m.inBlock(p.AS) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(b.members, func(m *member) bool { return m.names(p) })
}

// names reports whether any of the case's checks is about a payload.
func (m *member) names(given scenario.Payload) bool {
	for _, outcome := range m.Case.Outcomes {
		for _, check := range outcome.Checks {
			if slices.ContainsFunc(slices.Concat(check.Has, check.Lacks), func(p scenario.Payload) bool {
				return p.Matches(given)
			}) {
				return true
			}
		}
	}
	return false
}

func graded(grade result.Grade, seen string) Graded {
	return Graded{CaseOutcome: result.CaseOutcome{Outcome: grade, Seen: seen}}
}

func disturbed(seen string) Graded {
	g := graded(result.Fail, seen)
	g.Disturbed = true
	return g
}

// refused returns a pass that would have spoiled a shared lab.
func refused(seen string) Graded {
	g := graded(result.Pass, seen)
	g.Disturbed = true
	return g
}

func (m *member) grade(o Observation, held [][]scenario.Payload, stray string, alone bool) Graded {
	// In a shared lab another case may be what the validator refuses.
	mayRefuse := m.Case.MayRefuse && alone
	switch {
	case o.Refused && mayRefuse:
		return refused("it refused to run: " + o.Failure)
	case o.Failure != "":
		return disturbed(o.Failure)
	case m.Case.Needs == scenario.ASPAs && !o.Rounds[m.Rounds].GivesASPAs:
		return graded(result.NotRun, "the validator gives no ASPAs")
	case m.Case.Needs == scenario.RouterKeys && !o.Rounds[m.Rounds].GivesRouterKeys:
		return graded(result.NotRun, "the validator gives no router keys")
	case mayRefuse && len(o.Rounds[0].VRPs) == 0:
		return refused("it refused to run, and gave no VRPs")
	case stray != "":
		return disturbed(stray)
	}
	for round := range held {
		if broken := breach(scenario.Check{Round: &round, Has: m.neighbour}, held); broken != "" {
			return disturbed("the sound neighbour is lost: " + broken)
		}
	}
	if len(m.Case.Outcomes) == 0 {
		return graded(result.Pass, "")
	}
	var breaches []string
	for _, outcome := range m.Case.Outcomes {
		var broken []string
		for _, check := range outcome.Checks {
			if text := breach(check, held); text != "" {
				broken = append(broken, text)
			}
		}
		if broken == nil {
			return graded(result.Pass, outcome.Name)
		}
		for _, text := range broken {
			if !slices.Contains(breaches, text) {
				breaches = append(breaches, text)
			}
		}
	}
	return graded(result.Fail, strings.Join(breaches, "; "))
}

// breach says how the payloads break a check. It returns the empty string if they do not.
func breach(check scenario.Check, held [][]scenario.Payload) string {
	given := held[*check.Round]
	var wrong scenario.Check
	for _, p := range check.Has {
		if !slices.ContainsFunc(given, p.Matches) {
			wrong.Lacks = append(wrong.Lacks, p)
		}
	}
	for _, p := range given {
		if slices.ContainsFunc(check.Lacks, func(banned scenario.Payload) bool { return banned.Matches(p) }) {
			wrong.Has = append(wrong.Has, p)
		}
	}
	if wrong.Has == nil && wrong.Lacks == nil {
		return ""
	}
	wrong.Round = check.Round
	return describe(wrong)
}

// listedPayloads is the most payloads that a description spells out in one list.
const listedPayloads = 6

func describe(check scenario.Check) string {
	var halves []string
	add := func(verb string, payloads []scenario.Payload) {
		var texts []string
		for _, p := range payloads[:min(len(payloads), listedPayloads)] {
			texts = append(texts, p.String())
		}
		if more := len(payloads) - len(texts); more > 0 {
			texts = append(texts, fmt.Sprintf("%d more", more))
		}
		if texts != nil {
			halves = append(halves, verb+" "+strings.Join(texts, ", "))
		}
	}
	add("has", check.Has)
	add("lacks", check.Lacks)
	return fmt.Sprintf("round %d %s", *check.Round, strings.Join(halves, ", and "))
}

// Expected describes the outcomes that pass.
func (c *Case) Expected() string {
	var outcomes []string
	for _, outcome := range c.File.Base.Case.Outcomes {
		var checks []string
		for _, check := range outcome.Checks {
			checks = append(checks, describe(check))
		}
		outcomes = append(outcomes, fmt.Sprintf("%s (%s)", outcome.Name, strings.Join(checks, "; ")))
	}
	if c.File.Base.Case.MayRefuse {
		outcomes = append(outcomes, "a refusal to run")
	}
	if outcomes == nil {
		return "the answers that its RTR script allows"
	}
	return strings.Join(outcomes, ", or ")
}

// ownLines returns the last lines of a log that name the case's CAs or points. A case alone gets all lines.
func (m *member) ownLines(log []string) (lines []string) {
	for _, line := range log {
		if strings.Contains(line, m.prefix) {
			lines = append(lines, line)
		}
	}
	return lines[max(0, len(lines)-logLines):]
}

// payloadsOf returns a Payload for each that a validator gives, in order.
func payloadsOf(h control.Holdings) (list []scenario.Payload) {
	for _, v := range h.VRPs {
		list = append(list, scenario.Payload{AS: v.ASN, VRP: rov.VRP(v)})
	}
	for _, a := range h.ASPAs {
		list = append(list, scenario.Payload{Kind: scenario.ASPAPayload, AS: a.Customer, Providers: a.Providers})
	}
	for _, as := range h.RouterKeys {
		list = append(list, scenario.Payload{Kind: scenario.RouterKeyPayload, AS: as})
	}
	slices.SortFunc(list, func(a, b scenario.Payload) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.AS, b.AS), a.VRP.Compare(b.VRP))
	})
	return list
}

// payloadsOfCA returns what a sound CA gives, without its children.
func payloadsOfCA(ca generator.WrittenCA) []scenario.Payload {
	var h control.Holdings
	for _, v := range ca.ROAs {
		h.VRPs = append(h.VRPs, control.HeldVRP(v))
	}
	for _, a := range ca.ASPAs {
		h.ASPAs = append(h.ASPAs, control.HeldASPA(a))
	}
	for _, router := range ca.RouterKeys {
		h.RouterKeys = append(h.RouterKeys, rov.ASN(router))
	}
	return payloadsOf(h)
}
