package result

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// examplesShown is how many wrong payloads and transient routes of a validator a diagnosis spells out.
const examplesShown = 3

// Verdict returns "passed", "failed" or "unfinished". Callers must show
// [Result.Reservation] after it.
func (r *Result) Verdict() string {
	switch {
	case !r.Complete:
		return "unfinished"
	case r.Passed:
		return "passed"
	}
	return "failed"
}

// Unchecked names each validator that was not ok and that no check mentions, with its status.
func (r *Result) Unchecked() string {
	var names []string
	for _, p := range r.Points {
		for _, name := range p.Unchecked {
			if text := fmt.Sprintf("%s (%s)", name, p.Validators[name].Status); !slices.Contains(names, text) {
				names = append(names, text)
			}
		}
	}
	return strings.Join(names, ", ")
}

// Reservation returns the text that must follow the verdict wherever it is shown. It is
// empty unless a validator was not ok and no check mentions it.
func (r *Result) Reservation() string {
	if r.Unchecked() == "" {
		return ""
	}
	return ", but wrong and unchecked: " + r.Unchecked()
}

// Clean reports whether the run passed with no reservation.
func (r *Result) Clean() bool { return r.Passed && r.Unchecked() == "" }

// AddCheck adds a check that mentions some of the point's validators.
func (p *Point) AddCheck(c Check, mentioned ...string) {
	for _, name := range mentioned {
		p.Validators[name].CheckedBy = append(p.Validators[name].CheckedBy, len(p.Checks))
	}
	p.Checks = append(p.Checks, c)
}

// Mentioned returns the validators that the check with some index mentions.
func (p *Point) Mentioned(check int) []string {
	return slices.DeleteFunc(slices.Clone(p.Order), func(name string) bool {
		return !slices.Contains(p.Validators[name].CheckedBy, check)
	})
}

// Conclude sets Passed and Unchecked from the checks.
func (p *Point) Conclude() {
	p.Passed = !slices.ContainsFunc(p.Checks, func(c Check) bool { return !c.Passed })
	p.findUnchecked()
}

func (p *Point) findUnchecked() {
	p.Unchecked = []string{}
	for _, name := range p.Order {
		if v := p.Validators[name]; v.Status != OK && len(v.CheckedBy) == 0 {
			p.Unchecked = append(p.Unchecked, name)
		}
	}
}

// inferUnchecked sets CheckedBy and Unchecked from the text of the checks, for a saved
// result that lacks those fields.
func (p *Point) inferUnchecked() {
	for _, name := range p.Order {
		quoted := regexp.QuoteMeta(name)
		for i, c := range p.Checks {
			pattern := `\bvalidators(\s*[,)|]|\.` + quoted + `\.|\[.` + quoted + `.\])`
			if c.Implicit {
				pattern = "^" + quoted + " "
			}
			if mentioned, _ := regexp.MatchString(pattern, c.Expression); mentioned { // a quoted name always compiles
				p.Validators[name].CheckedBy = append(p.Validators[name].CheckedBy, i)
			}
		}
	}
	p.findUnchecked()
}

// StatusText returns the status for a table, followed by any counts that make the
// validator's times look better than they are.
func (v *Validator) StatusText() string {
	text := string(v.Status)
	if v.SkippedSyncs > 0 {
		text += fmt.Sprintf(", %d skipped", v.SkippedSyncs)
	}
	if v.UnderFloor > 0 {
		text += fmt.Sprintf(", %d under floor", v.UnderFloor)
	}
	return text
}

// attested is a validator's figures for one kind of payload.
type attested struct {
	name string
	*Attestations
}

// judged returns the figures for ASPAs and router keys, except a kind that is not judged
// or that the lab never had.
func (v *Validator) judged() []attested {
	return slices.DeleteFunc([]attested{{"ASPAs", v.ASPAs}, {"router keys", v.RouterKeys}}, func(a attested) bool {
		return a.Attestations == nil || a.AttestedCounts == nil || a.Held+a.Updates+a.Missing+a.Unexpected == 0
	})
}

// Tally returns a phrase that counts the missing and unexpected payloads.
func (v *Validator) Tally() string {
	text := fmt.Sprintf("%d missing and %d unexpected VRPs", v.Missing, v.Unexpected)
	if v.ColdMissing+v.ColdUnexpected > 0 {
		text += fmt.Sprintf(", besides %d missing and %d unexpected in the cold load", v.ColdMissing, v.ColdUnexpected)
	}
	for _, a := range v.judged() {
		if a.Status != OK {
			text += fmt.Sprintf("; %d missing and %d unexpected %s", a.Missing, a.Unexpected, a.name)
		}
	}
	return text
}

// AttestedSummary returns a line for the ASPAs and one for the router keys, where they are judged.
func (v *Validator) AttestedSummary() (lines []string) {
	for _, a := range v.judged() {
		line := fmt.Sprintf("%s: %d held, %d updates, %d missing, %d unexpected",
			a.name, a.Held, a.Updates, a.Missing, a.Unexpected)
		if a.Latency != nil {
			line += ", mean latency " + a.Latency.MeanText()
			if v.LiveFigures != nil {
				line += " of measured time"
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// Incidents describes the first wrong payloads and transient routes, up to a limit for each kind.
// Each item starts by saying when it happened.
func (v *Validator) Incidents(limit int) (items []string) {
	for _, d := range v.Differences[:min(len(v.Differences), limit)] {
		items = append(items, fmt.Sprintf("%s: %s", v.when(d.Round), d))
	}
	for _, a := range v.judged() {
		for _, d := range a.Differences[:min(len(a.Differences), limit)] {
			items = append(items, fmt.Sprintf("%s: %s", v.when(d.Round), d))
		}
	}
	for _, t := range v.Transients[:min(len(v.Transients), limit)] {
		if v.LiveFigures != nil && t.Round > 0 {
			items = append(items, "in lab time: "+t.text(Seconds.LabText))
		} else {
			items = append(items, fmt.Sprintf("%s: %s", v.when(t.Round), t))
		}
	}
	return items
}

// when names the moment at which a round was judged. A live lab has only two such moments.
func (v *Validator) when(round int) string {
	switch {
	case v.LiveFigures == nil:
		return fmt.Sprintf("round %d", round)
	case round == 0:
		return "in the cold load"
	}
	return "at the end"
}

// Diagnosis returns what went wrong with a validator, and where to read more. It is empty if
// nothing went wrong. The item that quotes the validator's last output has several lines.
func (v *Validator) Diagnosis() (items []string) {
	if v.Failure != "" {
		items = append(items, v.Failure)
	}
	items = append(items, v.Incidents(examplesShown)...)
	if items != nil && len(v.Stderr) > 0 {
		items = append(items, "the last lines of its output:\n  "+strings.Join(v.Stderr, "\n  "))
	}
	if items != nil && v.Log != "" {
		items = append(items, "its log is "+v.Log)
	}
	return items
}
