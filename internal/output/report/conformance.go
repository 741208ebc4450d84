package report

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
	"github.com/rpkilab/rpkilab/result"
)

var levels = []result.RuleLevel{result.Must, result.Should, result.Open}

// matrix is the data for the page of a conformance run.
type matrix struct {
	*result.Conformance
	Err    error
	Levels []result.RuleLevel
	// Failing has the rows in which a validator fails, and Groups has every row.
	Failing []matrixRow
	Groups  []matrixGroup
}

type matrixGroup struct {
	Name string
	Rows []matrixRow
}

// matrixRow is one case, with a cell for each validator.
type matrixRow struct {
	result.Case
	Cells []matrixCell
}

type matrixCell struct {
	Validator string
	result.CaseOutcome
}

func (c matrixCell) Failed() bool { return c.Outcome == result.Fail }

func matrixOf(c *result.Conformance, err error) matrix {
	m := matrix{Conformance: c, Err: err, Levels: levels}
	for i, first := range c.Validators[c.Order[0]].Cases {
		row := matrixRow{Case: first.Case}
		for _, name := range c.Order {
			row.Cells = append(row.Cells, matrixCell{name, c.Validators[name].Cases[i]})
		}
		if slices.ContainsFunc(row.Cells, matrixCell.Failed) {
			m.Failing = append(m.Failing, row)
		}
		name, _, _ := strings.Cut(row.Name, "/")
		if len(m.Groups) == 0 || m.Groups[len(m.Groups)-1].Name != name {
			m.Groups = append(m.Groups, matrixGroup{Name: name})
		}
		group := &m.Groups[len(m.Groups)-1]
		group.Rows = append(group.Rows, row)
	}
	return m
}

// Verdict returns the word at the top of every output.
func (m matrix) Verdict() string {
	switch {
	case m.Err != nil:
		return "UNFINISHED"
	case !m.Passed:
		return "FAILED"
	case len(m.Failing) > 0:
		return "PASSED, with failures that are known or not of a must"
	default:
		return "PASSED"
	}
}

// WriteConformance writes conformance.json, the report, JUnit XML and the list of failures into a directory.
// RunErr is what stopped the run, if anything did.
func WriteConformance(directory string, c *result.Conformance, runErr error) error {
	m := matrixOf(c, runErr)
	data, err := json.MarshalIndent(c, "", " ")
	if err != nil {
		return err
	}
	junit, err := xml.MarshalIndent(m.junit(), "", "  ")
	if err != nil {
		return err
	}
	var page, table bytes.Buffer
	if err := errors.Join(templates.ExecuteTemplate(&page, "conformance", m), m.writeTable(&table)); err != nil {
		return err
	}
	write := func(name string, data []byte) error { return os.WriteFile(filepath.Join(directory, name), data, 0o644) }
	return errors.Join(
		write(resultdir.ConformanceFile, append(data, '\n')),
		write(resultdir.JUnitFile, []byte(xml.Header+string(junit)+"\n")),
		write(resultdir.ReportFile, page.Bytes()),
		write(resultdir.SummaryFile, []byte("## Conformance\n\n"+codeBlock(table.String()))),
		write(resultdir.FailuresFile, m.failures()))
}

// failures lists the failing cells in the format of a file of known failures.
func (m matrix) failures() (text []byte) {
	for _, name := range m.Order {
		for _, c := range m.Validators[name].Cases {
			if c.Outcome == result.Fail {
				text = fmt.Appendf(text, "%s %s  # %s, %s\n", name, c.Name, c.Level, strings.Join(strings.Fields(c.Rule), " "))
			}
		}
	}
	return text
}

// explain gives all that is known of a failure.
func explain(c result.CaseOutcome) string { return findings(c) + commands(c) }

func findings(c result.CaseOutcome) string {
	text := fmt.Sprintf("%s\nRule: %s (%s)\nExpected: %s\nSeen: %s\n", c.Description, c.Rule, c.Level, c.Expected, c.Seen)
	for _, line := range c.Log {
		text += "Log: " + line + "\n"
	}
	return text
}

func commands(c result.CaseOutcome) string {
	return fmt.Sprintf("Run it alone: %s\nWrite its files: %s\n", c.RunAlone, c.WriteFiles)
}

// junit returns a suite for each validator. A known failure is a skipped case.
func (m matrix) junit() (all junitSuites) {
	for _, name := range m.Order {
		v := m.Validators[name]
		suite := junitSuite{Name: name, Time: float64(v.Time)}
		for _, c := range v.Cases {
			entry := junitCase{Class: name + "." + string(c.Level), Name: c.Name}
			switch {
			case c.Outcome == result.NotRun:
				suite.Skipped++
				entry.Skipped = &junitProblem{Message: c.Seen}
			case c.Known:
				suite.Skipped++
				entry.Skipped = &junitProblem{"a known failure: " + c.Seen, explain(c)}
			case c.Outcome == result.Fail:
				suite.Failures++
				entry.Failure = &junitProblem{c.Seen, explain(c)}
			}
			suite.Cases = append(suite.Cases, entry)
		}
		if m.Err != nil {
			suite.Errors++
			problem := &junitProblem{"the run was cut short", m.Err.Error()}
			suite.Cases = append(suite.Cases, junitCase{Class: name, Name: "the suite runs to its end", Error: problem})
		}
		suite.Tests = len(suite.Cases)
		all.Suites = append(all.Suites, suite)
	}
	return all
}

// WriteConformanceTable writes the failures, the totals and the verdict for a terminal.
func WriteConformanceTable(w io.Writer, c *result.Conformance, runErr error) error {
	return matrixOf(c, runErr).writeTable(w)
}

func (m matrix) writeTable(w io.Writer) error {
	var b strings.Builder
	for _, row := range m.Failing {
		for _, c := range row.Cells {
			switch {
			case !c.Failed():
			case len(m.Groups) == 1 && len(m.Groups[0].Rows) == 1:
				for line := range strings.Lines(fmt.Sprintf("%s fails %s\n%s", c.Validator, c.Name, findings(c.CaseOutcome))) {
					b.WriteString(wrap.Indented("", "  ", strings.TrimSuffix(line, "\n")))
				}
				b.WriteString(commands(c.CaseOutcome) + "\n") // These stay whole, so that they can be copied.
			case !c.Known:
				b.WriteString(wrap.Indented("", "  ", fmt.Sprintf("%s fails %s (%s, %s)", c.Validator, c.Name, c.Level, c.Rule)))
				b.WriteString(wrap.Indented("    ", "    ", c.Seen))
			}
		}
	}
	if b.Len() > 0 {
		b.WriteString("\n")
	}
	table := wrap.Table{Header: []string{"VALIDATOR", "MUST", "SHOULD", "OPEN", "NOT RUN", "VERSION"}}
	for _, name := range m.Order {
		v := m.Validators[name]
		row := []string{name}
		for _, level := range levels {
			t := v.Tally(level)
			row = append(row, fmt.Sprintf("%d/%d", t.Passed, t.Run()))
		}
		table.Rows = append(table.Rows, append(row, strconv.Itoa(m.NotRun(name)), v.Version))
	}
	b.WriteString(table.String())
	for _, warning := range m.Warnings {
		b.WriteString(wrap.Indented("warning: ", "  ", warning))
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", cell.Terminal(b.String()), m.Verdict())
	return err
}

// NotRun counts the cases that a validator did not meet.
func (m matrix) NotRun(validator string) (n int) {
	for _, level := range levels {
		n += m.Validators[validator].Tally(level).NotRun
	}
	return n
}
