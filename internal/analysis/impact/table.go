package impact

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/text/cell"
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

// WriteTable writes the findings for a terminal.
func (m *Impact) WriteTable(w io.Writer) error {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) } // a Builder never fails
	if m.Study != nil {
		line("\nSIMULATED, not measured: %s\n\n"+
			"ATTACK\tPOLICY\tADOPTION\tGROUP\tHIJACKED\t±95%%\tHIDDEN\tDISCONNECTED\tDELIVERED", m.Study)
	}
	for _, r := range m.Shown() {
		line("%s\t%s\t%.4g%%\t%s\t%s\t%.1f\t%s\t%s\t%s",
			r.Attack, r.Policy, 100*r.Adoption, r.Group, Percent(r.Hijacked), 100*r.Margin.Hijacked,
			Percent(r.Hidden), Percent(r.Disconnected), Percent(r.Delivered))
	}
	if e := m.Exposure; e != nil {
		line("\nSIMULATED from measured latencies: %s\n\nVALIDATOR\tMEAN EXPOSURE\tLAST STEP\tHIJACKED THEN", e)
		for _, c := range e.Curves {
			mean := "-"
			last := c.Steps[len(c.Steps)-1]
			if c.Mean != nil {
				mean = c.Mean.String()
			}
			line("%s\t%s\t%s\t%s", c.Validator, mean, last.At, Percent(last.Hijacked))
		}
	}
	if m.Rover != nil {
		m.Rover.write(line)
	}
	_ = table.Flush()
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

func (e *Exposure) String() string {
	return fmt.Sprintf("a ROA takes the %s attack from %s of ASes to %s, with %s at %.4g%%",
		e.Attack, Percent(e.Before), Percent(e.After), e.Policy, 100*e.Adoption)
}

func (c *Comparison) write(line func(string, ...any)) {
	line("\nROVER is SIMULATED, on these zones. The RPKI's states are from the validator %s in a lab.\n\n"+
		"ZONE\tOF\tRECORDS", c.Validator)
	for _, z := range c.Zones {
		rloc := "no RLOC"
		if z.RLOC {
			rloc = "RLOC"
		}
		line("%s\t%s\t%s", strings.Join(z.Names, " "), z.CA, rloc)
		for _, s := range z.SROs {
			line("\t\t%s SRO %s", s.Name, s.ROA.ASN)
		}
	}
	for _, one := range c.Cases {
		line("\n%s\nROUTE\tRPKI, NO CACHE\tRPKI, CACHED\tROVER", one.Name)
		for _, r := range one.Routes {
			mark := ""
			if r.Hijack {
				mark = " (hijack)"
			}
			line("%s%s\t%s\t%s\t%s", r.Route, mark, r.RPKI, r.Cached, r.ROVER)
		}
	}
}
