package result

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
)

// WriteTable writes the result for a terminal of 80 columns. A run of one lab is given in full, and a run with a
// sweep or repeats as one summary.
func (r *Result) WriteTable(w io.Writer) error {
	var b strings.Builder
	switch {
	case len(r.Points) > 1:
		r.writeSummary(&b)
	case len(r.Points) == 1:
		writeWarnings(&b, r.Warnings())
		r.Points[0].write(&b, r.Scenario)
		writeChecks(&b, append(r.Points[0].shownChecks(), r.pooledChecks()...))
	}
	b.WriteString(wrap.Indented("", "  ", strings.ToUpper(r.Verdict())+r.Reservation()))
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

func writeWarnings(b *strings.Builder, warnings []string) {
	if len(warnings) > 0 {
		b.WriteString("\n")
	}
	for _, warning := range warnings {
		b.WriteString(wrap.Indented("warning: ", "  ", warning))
	}
}

// writeTitle writes a sentence that starts at the margin.
func writeTitle(b *strings.Builder, text string) { b.WriteString(wrap.Indented("", "  ", text)) }

// writeNote writes an indented sentence.
func writeNote(b *strings.Builder, text string) { b.WriteString(wrap.Indented("  ", "    ", text)) }

// writeTable writes a table with its title and notes, and then an empty line.
func writeTable(b *strings.Builder, title string, t wrap.Table, notes ...string) {
	writeTitle(b, title)
	b.WriteString(t.String())
	for _, note := range notes {
		writeNote(b, note)
	}
	b.WriteString("\n")
}

// forTerminal returns the table with its header in capitals, and the median kept beside the mean.
func (t Table) forTerminal() wrap.Table {
	laid := wrap.Table{Rows: t.Rows, Paired: []string{"P50"}}
	for _, column := range t.Columns {
		laid.Header = append(laid.Header, strings.ToUpper(column))
	}
	return laid
}

// withoutIfAll returns the table without a column, if that says the same dull thing in every row.
func withoutIfAll(t wrap.Table, column, dull string) wrap.Table {
	i := slices.Index(t.Header, column)
	if i < 0 || slices.ContainsFunc(t.Rows, func(row []string) bool { return row[i] != dull }) {
		return t
	}
	return t.Without(column)
}

// write writes all that one lab measured.
func (p *Point) write(b *strings.Builder, scenario string) {
	b.WriteString("\n")
	writeTitle(b, fmt.Sprintf("%s: %s", strings.TrimSpace(scenario+" "+p.Label()), p.sizeText()))
	b.WriteString("\n")
	p.writeWatched(b)
	tables := p.LiveTables()
	if tables == nil {
		tables = p.roundTables()
	}
	if routers := p.routerTable(); routers.Rows != nil {
		tables = append(tables, routers)
	}
	for _, t := range tables {
		laid := t.forTerminal()
		if !laid.IsRoomy() {
			laid = withoutIfAll(laid, "STATUS", string(OK))
		}
		writeTable(b, t.Title, laid, t.Notes...)
	}
	for _, name := range p.Order {
		v := p.Validators[name]
		for _, line := range slices.Concat(v.AttestedSummary(), v.Diagnosis()) {
			writeNote(b, name+", "+line)
		}
	}
	if analysis := p.Analysis(); analysis != "" && len(p.Data) > 0 {
		writeNote(b, analysis)
	}
}

func (p *Point) sizeText() string {
	text := fmt.Sprintf("%s, %s, %s",
		noun.Count(p.Topology.Pubpoints, "publication point"), noun.Count(p.Topology.CAs, "CA"), noun.Count(p.Topology.VRPs, "VRP"))
	if p.Live != nil {
		text += "; live for " + p.Live.Duration.LabText()
	}
	return text
}

// shownChecks returns the scenario's expectations, and those rules of every run that were broken.
func (p *Point) shownChecks() []Check {
	return slices.DeleteFunc(slices.Clone(p.Checks), func(c Check) bool { return c.Passed && c.Implicit })
}

// writeChecks gives an expression once for a run of checks that share it and its outcome, with what the first few
// of them measured.
func writeChecks(b *strings.Builder, checks []Check) {
	const indent = "        "
	for len(checks) > 0 {
		first := checks[0]
		n := slices.IndexFunc(checks, func(c Check) bool {
			return c.Expression != first.Expression || c.Passed != first.Passed
		})
		if n < 0 {
			n = len(checks)
		}
		mark := "  FAIL  "
		if first.Passed {
			mark = "  ok    "
		}
		b.WriteString(wrap.Indented(mark, indent+"  ", first.Expression))
		for _, c := range checks[:min(n, placesShown)] {
			if c.Measured != "" {
				b.WriteString(wrapValues(indent, c.Measured))
			}
		}
		if n > placesShown {
			fmt.Fprintf(b, "%sand %d more, which result.json has\n", indent, n-placesShown)
		}
		checks = checks[n:]
	}
}

// wrapValues wraps a list such as "a = 1, b = 2", and keeps each name on a line with its value.
func wrapValues(indent, values string) string {
	const unbroken = "\u00a0=\u00a0"
	wrapped := wrap.Indented(indent, indent, strings.ReplaceAll(values, " = ", unbroken))
	return strings.ReplaceAll(wrapped, "\u00a0", " ")
}
