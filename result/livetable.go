package result

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/internal/text/noun"
)

// LiveTables returns the latencies of a live lab's validators, and their counts and costs.
// It returns nil for a lab with rounds.
func (p *Point) LiveTables() []Table {
	if p.Live == nil {
		return nil
	}
	return []Table{p.latencyTable(), p.countTable()}
}

// liveFigures returns the live figures, which are empty for a validator that has none.
func (v *Validator) liveFigures() *LiveFigures { return cmp.Or(v.LiveFigures, &LiveFigures{}) }

func (p *Point) latencyTable() Table {
	live := p.Live
	hour := Seconds(time.Hour.Seconds() * live.TimeScale)
	t := Table{
		Title: fmt.Sprintf("Latency in lab time (time_scale %g: 1h takes %s)", live.TimeScale, hour.LabText()),
		Columns: []string{
			"Validator", "Status", "Refresh", "Updates", "Mean", "p50", "p99", "Waiting", "Fetching", "Blocking",
		},
	}
	for _, name := range p.Order {
		v := p.Validators[name]
		figures := v.liveFigures()
		refresh := "-"
		if figures.Refresh > 0 {
			refresh = duration.Format(figures.Refresh.duration().Round(time.Millisecond))
		}
		p50 := "-"
		p99 := "-"
		if v.Latency != nil {
			p50 = live.TimeText(v.Latency.P50)
			p99 = live.TimeText(v.Latency.P99)
		}
		t.Rows = append(t.Rows, []string{
			name, v.StatusText(), refresh, strconv.Itoa(v.Updates), live.MeanText(v.Latency), p50, p99,
			live.MeanText(figures.Waiting), live.MeanText(figures.Fetching), live.MeanText(v.Blocking),
		})
	}
	return t
}

func (p *Point) countTable() Table {
	t := Table{
		Title:   "Counts, and costs in measured time",
		Columns: []string{"Validator", "Superseded", "Missing", "Unexpected", "Transient", "Cold", "CPU", "Memory"},
	}
	for _, name := range p.Order {
		v := p.Validators[name]
		figures := v.liveFigures()
		t.Rows = append(t.Rows, []string{
			name, strconv.Itoa(figures.Superseded), strconv.Itoa(v.Missing), strconv.Itoa(v.Unexpected),
			strconv.Itoa(v.TransientRoutes), v.Cold.String(), v.CPU.String(), Bytes(v.PeakRSS),
		})
		if figures.Overdue > 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("%s: %s overdue, and undone before it passed them on.",
				name, noun.Count(figures.Overdue, "update")))
		}
		if figures.Expired > 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("%s: %s expired with a stale manifest, and not timed.",
				name, noun.Count(figures.Expired, "VRP")))
		}
	}
	return t
}
