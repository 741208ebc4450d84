package impact

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
)

// Percent formats a share as a percentage.
func Percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// Shown returns the rows that tables have: the edge ASes, or else all, of adopters and of the others.
func (m *Impact) Shown() []hijack.Row {
	adopters := hijack.Group("adopting-edge")
	if !slices.ContainsFunc(m.Hijacks, func(r hijack.Row) bool { return r.Group == adopters }) {
		adopters = "adopting"
	}
	return slices.DeleteFunc(slices.Clone(m.Hijacks), func(r hijack.Row) bool {
		return r.Group != adopters && r.Group != "non-"+adopters
	})
}

// WriteTable writes the findings for a terminal of 80 columns.
func (m *Impact) WriteTable(w io.Writer) error {
	var b strings.Builder
	if m.Study != nil {
		writeParagraph(&b, fmt.Sprintf("SIMULATED, not measured: %s", m.Study))
		b.WriteString("\n" + m.hijackTable().String())
	}
	if m.Exposure != nil {
		writeParagraph(&b, fmt.Sprintf("SIMULATED from measured latencies: %s", m.Exposure))
		b.WriteString("\n" + m.Exposure.table().String())
	}
	if m.Rover != nil {
		m.Rover.write(&b)
	}
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

func writeParagraph(b *strings.Builder, text string) {
	b.WriteString("\n" + wrap.Indented("", "  ", text))
}

// hijackTable has a heading for each attack and group, in the order in which they first appear.
func (m *Impact) hijackTable() wrap.Table {
	t := wrap.Table{Header: []string{"POLICY", "ADOPTION", "HIJACKED", "±95%", "HIDDEN", "DISCONNECTED", "DELIVERED"}}
	var headings []string
	rows := map[string][][]string{}
	for _, r := range m.Shown() {
		heading := fmt.Sprintf("%s attack, at %s ASes", r.Attack, r.Group)
		if rows[heading] == nil {
			headings = append(headings, heading)
		}
		rows[heading] = append(rows[heading], []string{
			string(r.Policy), fmt.Sprintf("%.4g%%", 100*r.Adoption), Percent(r.Hijacked),
			fmt.Sprintf("%.1f", 100*r.Margin.Hijacked), Percent(r.Hidden), Percent(r.Disconnected), Percent(r.Delivered),
		})
	}
	for _, heading := range headings {
		t.Rows = append(t.Rows, rows[heading]...)
		t.Headings = append(t.Headings, slices.Repeat([]string{heading}, len(rows[heading]))...)
	}
	return t
}

func (e *Exposure) table() wrap.Table {
	t := wrap.Table{Header: []string{"VALIDATOR", "MEAN EXPOSURE", "LAST STEP", "HIJACKED THEN"}}
	for _, c := range e.Curves {
		mean := "-"
		if c.Mean != nil {
			mean = c.Mean.String()
		}
		last := c.Steps[len(c.Steps)-1]
		t.Rows = append(t.Rows, []string{c.Validator, mean, last.At.String(), Percent(last.Hijacked)})
	}
	return t
}

func (e *Exposure) String() string {
	return fmt.Sprintf("a ROA takes the %s attack from %s of ASes to %s, with %s at %.4g%%",
		e.Attack, Percent(e.Before), Percent(e.After), e.Policy, 100*e.Adoption)
}

func (c *Comparison) write(b *strings.Builder) {
	writeParagraph(b, fmt.Sprintf(
		"ROVER is SIMULATED, on these zones. The RPKI's states are from the validator %s in a lab, "+
			"with no cache unless a row says so.", c.Validator))
	b.WriteString("\n")
	for _, z := range c.Zones {
		rloc := "no RLOC"
		if z.RLOC {
			rloc = "RLOC"
		}
		b.WriteString(wrap.Indented("", "    ", fmt.Sprintf("%s, of %s: %s", strings.Join(z.Names, " "), z.CA, rloc)))
		for _, s := range z.SROs {
			b.WriteString(wrap.Indented("  ", "    ", fmt.Sprintf("%s SRO %s", s.Name, s.ROA.ASN)))
		}
	}
	for _, one := range c.Cases {
		writeParagraph(b, "Case: "+one.Name)
		b.WriteString(one.table().String())
	}
}

// table has a row for each route, and a further one where a validator's cache changes the RPKI's outcome.
func (c Case) table() wrap.Table {
	t := wrap.Table{Header: []string{"ROUTE", "RPKI", "ROVER"}}
	for _, r := range c.Routes {
		heading := "Rightful routes"
		if r.Hijack {
			heading = "Hijacks"
		}
		t.Rows = append(t.Rows, []string{r.String(), r.RPKI.String(), r.ROVER.String()})
		t.Headings = append(t.Headings, heading)
		if r.Cached != r.RPKI {
			t.Rows = append(t.Rows, []string{"  with a cache", r.Cached.String(), ""})
			t.Headings = append(t.Headings, heading)
		}
	}
	return t
}
