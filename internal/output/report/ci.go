package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/result"
)

// Outcome is how the run of one scenario ended.
type Outcome struct {
	Scenario string
	// Result is nil if nothing ran. Err is what stopped the run, if anything did.
	Result *result.Result
	Err    error
}

// WriteSummaries writes JUnit XML and Markdown into a directory.
func WriteSummaries(directory string, outcomes []Outcome) error {
	junit, err := xml.MarshalIndent(junitOf(outcomes), "", "  ")
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(directory, resultdir.JUnitFile), []byte(xml.Header+string(junit)+"\n"), 0o644),
		os.WriteFile(filepath.Join(directory, resultdir.SummaryFile), []byte(markdownOf(outcomes)), 0o644))
}

// ErrUnfinished is the outcome of a run that has not ended yet.
var ErrUnfinished = errors.New("the run has not come to its end")

// WriteFailure writes the summaries of a run that has no result, in place of any
// earlier run's. An earlier result that is resumable stays where it is.
func WriteFailure(directory string, resumable bool, outcomes ...Outcome) error {
	return resultdir.Replace(directory, resumable, func() error { return WriteSummaries(directory, outcomes) })
}

func (o Outcome) warnings() []string {
	if o.Result == nil {
		return nil
	}
	return o.Result.Warnings()
}

func (o Outcome) points() []*result.Point {
	if o.Result == nil {
		return nil
	}
	return o.Result.Points
}

type junitSuites struct {
	XMLName xml.Name     `xml:"testsuites"`
	Suites  []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     float64     `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// junitOf returns a suite for each scenario. A suite has a case for each check of each
// lab and each pooled check, a skipped case for each unchecked validator, and a case for the lab itself.
func junitOf(outcomes []Outcome) (all junitSuites) {
	for _, o := range outcomes {
		suite := junitSuite{Name: o.Scenario}
		lab := junitCase{Class: o.Scenario, Name: "the lab runs to its end"}
		if o.Err != nil {
			first, _, _ := strings.Cut(o.Err.Error(), "\n")
			suite.Errors = 1
			lab.Error = &junitProblem{first, o.Err.Error()}
		}
		for _, warning := range o.warnings() {
			lab.Output += "warning: " + warning + "\n"
		}
		suite.Cases = []junitCase{lab}
		for _, p := range o.points() {
			suite.Time += float64(p.Emulator.Total)
			class := strings.TrimSpace(o.Scenario + " " + o.Result.NameOf(p))
			for _, name := range p.Unchecked {
				suite.Skipped++
				message := fmt.Sprintf("%s is %s, and no expectation mentions it", name, p.Validators[name].Status)
				suite.Cases = append(suite.Cases, junitCase{
					Class:   class,
					Name:    name + " is ok",
					Skipped: &junitProblem{message, diagnose(p, name)},
				})
			}
			for i, check := range p.Checks {
				c := junitCase{Class: class, Name: check.Expression, Output: check.Measured}
				if !check.Passed {
					suite.Failures++
					text := check.Expression + "\n" + check.Measured + "\n" + diagnose(p, p.Mentioned(i)...)
					c.Failure = &junitProblem{Message: check.Measured, Text: text}
				}
				suite.Cases = append(suite.Cases, c)
			}
		}
		suite.addPooledCases(o)
		suite.Tests = len(suite.Cases)
		all.Suites = append(all.Suites, suite)
	}
	return all
}

// diagnose describes what went wrong with the named validators.
func diagnose(p *result.Point, validators ...string) string {
	var b strings.Builder
	for _, name := range validators {
		for _, line := range p.Validators[name].Diagnosis() {
			fmt.Fprintf(&b, "%s, %s\n", name, line)
		}
	}
	return b.String()
}

// codeBlock fences lines, so that they are not read as Markdown or HTML.
func codeBlock(text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + "\n" + cell.Terminal(text) + fence + "\n"
}

// code returns text as a one-line code span, so that it is not read as Markdown or HTML.
func code(text string) string {
	text = strings.Join(strings.Fields(cell.Terminal(text)), " ")
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if text == "" {
		return ""
	}
	return fence + " " + text + " " + fence
}

func markdownOf(outcomes []Outcome) string {
	var b strings.Builder
	for _, o := range outcomes {
		switch {
		case o.Err != nil && o.Result == nil:
			fmt.Fprintf(&b, "## %s: failed before any lab started\n\n%s\n", code(o.Scenario), codeBlock(o.Err.Error()+"\n"))
		case o.Err != nil:
			fmt.Fprintf(&b, "## %s: the lab failed\n\n%s\n", code(o.Scenario), codeBlock(o.Err.Error()+"\n"))
		case o.Result.Reservation() != "":
			fmt.Fprintf(&b, "## %s: %s, but wrong and unchecked: %s\n\n",
				code(o.Scenario), o.Result.Verdict(), code(o.Result.Unchecked()))
		default:
			fmt.Fprintf(&b, "## %s: %s\n\n", code(o.Scenario), o.Result.Verdict())
		}
		for _, warning := range o.warnings() {
			fmt.Fprintf(&b, "**Warning:** %s\n\n", code(warning))
		}
		if o.Result != nil {
			writeResultMarkdown(&b, o.Result)
		}
	}
	return b.String()
}

func writeResultMarkdown(b *strings.Builder, r *result.Result) {
	if len(r.Points) > 1 {
		writePooledMarkdown(b, r)
	} else {
		for _, p := range r.Points {
			writePointMarkdown(b, p)
		}
	}
	for _, c := range r.PooledChecks {
		writeCheckMarkdown(b, c.Labelled())
	}
	if len(r.Points) > 1 || len(r.PooledChecks) > 0 {
		b.WriteString("\n")
	}
}

func writePointMarkdown(b *strings.Builder, p *result.Point) {
	if p.Label() != "" {
		fmt.Fprintf(b, "### %s\n\n", code(p.Label()))
	}
	writeWatchedMarkdown(b, p)
	writeFiguresMarkdown(b, p)
	for _, c := range p.Checks {
		if !c.Passed || !c.Implicit {
			writeCheckMarkdown(b, c)
		}
	}
	for _, name := range p.Order {
		for _, line := range p.Validators[name].AttestedSummary() {
			fmt.Fprintf(b, "- %s, %s\n", code(name), line)
		}
	}
	if text := diagnose(p, p.Order...); text != "" {
		b.WriteString("\n" + codeBlock(text))
	}
	b.WriteString("\n")
}

func writeCheckMarkdown(b *strings.Builder, c result.Check) {
	mark := "**failed:**"
	if c.Passed {
		mark = "passed:"
	}
	fmt.Fprintf(b, "- %s %s %s\n", mark, code(c.Expression), code(c.Measured))
}
