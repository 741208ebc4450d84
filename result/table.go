package result

import (
	"fmt"
	"strconv"
	"strings"
)

// Table is a table of plain text, for a caller to escape and lay out. It is meant
// for people: its wording and columns may change in any release.
type Table struct {
	Title   string
	Columns []string
	// Rows each start with the name of a validator, or of what else they describe.
	Rows [][]string
	// Notes are sentences to show below the table.
	Notes []string
}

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

// roundTables returns the latencies of the validators of a lab with rounds, and their counts and costs.
func (p *Point) roundTables() []Table {
	latencies := Table{
		Title:   "Latency",
		Columns: []string{"Validator", "Status", "Updates", "Mean", "p50", "p99", "Compute", "Blocking"},
	}
	if p.Floor != nil && p.Bound != nil {
		latencies.Title += fmt.Sprintf(" (mean floor %s, bound %s)", p.Floor.Mean, p.Bound.Mean)
	} else if p.Floor != nil {
		latencies.Title += fmt.Sprintf(" (mean floor %s)", p.Floor.Mean)
	}
	counts := Table{
		Title:   "Counts and costs",
		Columns: []string{"Validator", "Missing", "Unexpected", "Transient", "Cold", "CPU", "Memory"},
	}
	for _, name := range p.Order {
		v := p.Validators[name]
		p50 := "-"
		p99 := "-"
		if v.Latency != nil {
			p50 = v.Latency.P50.String()
			p99 = v.Latency.P99.String()
		}
		latencies.Rows = append(latencies.Rows, []string{
			name, v.StatusText(), strconv.Itoa(v.Updates), v.Latency.MeanText(), p50, p99,
			v.Compute.MeanText(), v.Blocking.MeanText(),
		})
		counts.Rows = append(counts.Rows, []string{
			name, strconv.Itoa(v.Missing), strconv.Itoa(v.Unexpected), strconv.Itoa(v.TransientRoutes),
			v.Cold.String(), v.CPU.String(), Bytes(v.PeakRSS),
		})
	}
	return []Table{latencies, counts}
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
