package result

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// Bytes formats a number of bytes in decimal units.
func Bytes(n int64) string {
	if n >= 1e9 {
		return fmt.Sprintf("%.2f GB", float64(n)/1e9)
	}
	return fmt.Sprintf("%.0f MB", float64(n)/1e6)
}

func (s Seconds) String() string {
	if s < 1 {
		return fmt.Sprintf("%.3fs", float64(s))
	}
	return fmt.Sprintf("%.2fs", float64(s))
}

// MeanText returns the mean as text, or a dash if s is nil.
func (s *Stats) MeanText() string {
	if s == nil {
		return "-"
	}
	return s.Mean.String()
}

// WriteTable writes the result for a terminal.
func (r *Result) WriteTable(w io.Writer) error {
	var b strings.Builder
	for i, warning := range r.Warnings() {
		if i == 0 {
			b.WriteString("\n")
		}
		fmt.Fprintf(&b, "warning: %s\n", warning)
	}
	if r.Repeated() {
		r.writePooled(&b)
	} else {
		for _, p := range r.Points {
			p.write(&b, r.Scenario)
		}
	}
	for _, c := range r.PooledChecks {
		c.Labelled().write(&b)
	}
	fmt.Fprintf(&b, "%s%s\n", strings.ToUpper(r.Verdict()), r.Reservation())
	_, err := io.WriteString(w, cell.Terminal(b.String()))
	return err
}

func (p *Point) write(b *strings.Builder, scenario string) {
	fmt.Fprintf(b, "\n%s: %d publication points, %d CAs, %d VRPs",
		strings.TrimSpace(scenario+" "+p.Label()), p.Topology.Pubpoints, p.Topology.CAs, p.Topology.VRPs)
	if p.Floor != nil {
		fmt.Fprintf(b, "; mean floor %s", p.Floor.Mean)
	}
	if p.Bound != nil {
		fmt.Fprintf(b, ", bound %s", p.Bound.Mean)
	}
	if p.Live != nil {
		fmt.Fprintf(b, "; live for %s", p.Live.Duration.LabText())
	}
	b.WriteString("\n\n")
	p.writeWatched(b)
	if p.Live != nil {
		p.writeLiveFigures(b)
	} else {
		p.writeFigures(b)
	}
	p.writeRouters(b)
	b.WriteString("\n")
	p.writeFindings(b)
}

func (p *Point) writeFigures(b *strings.Builder) {
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0) // a Builder never fails
	_, _ = fmt.Fprintln(table, "VALIDATOR\tSTATUS\tUPDATES\tMEAN\tP50\tP99\tCOMPUTE\tBLOCKING\t"+
		"MISSING\tUNEXPECTED\tTRANSIENT\tCOLD\tCPU\tMEMORY")
	for _, name := range p.Order {
		v := p.Validators[name]
		latency := "-\t-\t-"
		if l := v.Latency; l != nil {
			latency = fmt.Sprintf("%s\t%s\t%s", l.Mean, l.P50, l.P99)
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\t%s\t%d\t%d\t%d\t%s\t%s\t%s\n",
			name, v.StatusText(), v.Updates, latency,
			v.Compute.MeanText(), v.Blocking.MeanText(), v.Missing, v.Unexpected, v.TransientRoutes, v.Cold, v.CPU,
			Bytes(v.PeakRSS))
	}
	_ = table.Flush()
}

func (p *Point) writeFindings(b *strings.Builder) {
	for _, name := range p.Order {
		v := p.Validators[name]
		for _, line := range slices.Concat(v.AttestedSummary(), v.Diagnosis()) {
			fmt.Fprintf(b, "  %s, %s\n", name, strings.ReplaceAll(line, "\n", "\n    "))
		}
	}
	if analysis := p.Analysis(); analysis != "" && len(p.Data) > 0 {
		fmt.Fprintf(b, "  %s\n", analysis)
	}
	for _, c := range p.Checks {
		if !c.Passed || !c.Implicit {
			c.write(b)
		}
	}
}

func (c Check) write(b *strings.Builder) {
	mark := "FAIL"
	if c.Passed {
		mark = "ok"
	}
	fmt.Fprintf(b, "  %-5s %s\n", mark, c.Expression)
	if c.Measured != "" {
		fmt.Fprintf(b, "        %s\n", c.Measured)
	}
}

func (d Difference) String() string {
	text := fmt.Sprintf("unexpected %s", d.VRP)
	if d.Missing {
		text = fmt.Sprintf("missing %s", d.VRP)
	}
	for _, issuer := range d.Issuers {
		text += fmt.Sprintf(", from %s at %s", issuer.CA, issuer.Pubpoint)
	}
	return text
}

func (t Transient) String() string { return t.text(Seconds.String) }

func (t Transient) text(format func(Seconds) string) string {
	steps := make([]string, len(t.Steps))
	for i, step := range t.Steps {
		steps[i] = step.State
		if i > 0 {
			steps[i] += " at " + format(step.At)
		}
	}
	return fmt.Sprintf("%s was %s", t.Route, strings.Join(steps, ", then "))
}
