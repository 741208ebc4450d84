package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/result"
)

// addPooledCases adds a case for each expectation on the repeats of a sweep point.
func (suite *junitSuite) addPooledCases(o Outcome) {
	if o.Result == nil {
		return
	}
	for _, check := range o.Result.PooledChecks {
		class := strings.TrimSpace(o.Scenario+" "+check.Label()) + ", pooled"
		c := junitCase{Class: class, Name: check.Expression, Output: check.Measured}
		if !check.Passed {
			suite.Failures++
			c.Failure = &junitProblem{Message: check.Measured, Text: check.Expression + "\n" + check.Measured + "\n"}
		}
		suite.Cases = append(suite.Cases, c)
	}
}

// writePooledMarkdown writes the figures and findings of a result with a sweep or repeats.
func writePooledMarkdown(b *strings.Builder, r *result.Result) {
	for _, g := range r.Groups() {
		if first := g.Points[0]; first.WatchTables() != nil {
			fmt.Fprintf(b, "At %s:\n\n", code(r.NameOf(first)))
			writeWatchedMarkdown(b, first)
		}
	}
	swept := len(r.SweptPaths())
	for _, t := range r.PooledTables() {
		fmt.Fprintf(b, "%s:\n\n", t.Title)
		writeMarkdownRow(b, withCodeCells(t.Columns, swept)...)
		fmt.Fprintf(b, "|%s%s\n", strings.Repeat("---|", swept+1), strings.Repeat("--:|", len(t.Columns)-swept-1))
		for _, row := range t.Rows {
			writeMarkdownRow(b, withCodeCells(row, swept+1)...)
		}
		b.WriteString("\n")
		for _, note := range t.Notes {
			b.WriteString(code(note) + "\n\n")
		}
	}
	for _, p := range r.Points {
		if text := diagnose(p, p.Order...); text != "" {
			fmt.Fprintf(b, "At %s:\n\n%s\n", code(r.NameOf(p)), codeBlock(text))
		}
	}
	for _, c := range r.PooledFindings() {
		writeCheckMarkdown(b, c)
	}
}

// withCodeCells returns a row whose first n cells, which hold the user's text, are code spans.
func withCodeCells(row []string, n int) []string {
	row = slices.Clone(row)
	for i := range n {
		row[i] = codeCell(row[i])
	}
	return row
}
