package result

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/duration"
)

// terminalWidth is the number of columns that tables try to fit.
const terminalWidth = 80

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
				name, plural(figures.Overdue, "update")))
		}
		if figures.Expired > 0 {
			t.Notes = append(t.Notes, fmt.Sprintf("%s: %s expired with a stale manifest, and not timed.",
				name, plural(figures.Expired, "VRP")))
		}
	}
	return t
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (p *Point) writeLiveFigures(b *strings.Builder) {
	for i, t := range p.LiveTables() {
		if i > 0 {
			b.WriteString("\n")
		}
		t.write(b)
	}
}

// write lays the table out for a terminal.
func (t *Table) write(b *strings.Builder) {
	t.dropStatusIfOK()
	b.WriteString(t.Title + "\n")
	text := t.aligned(2)
	if tight := t.aligned(1); !fitsTerminal(text) && fitsTerminal(tight) {
		text = tight
	}
	b.WriteString(text)
	for _, note := range t.Notes {
		fmt.Fprintf(b, "  %s\n", note)
	}
}

// aligned returns the header and the rows, with a gap of some spaces between columns.
func (t *Table) aligned(gap int) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, gap, ' ', 0) // a Builder never fails
	_, _ = fmt.Fprintln(table, strings.ToUpper(strings.Join(t.Columns, "\t")))
	for _, row := range t.Rows {
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	_ = table.Flush()
	return b.String()
}

func fitsTerminal(text string) bool {
	return !slices.ContainsFunc(strings.Split(text, "\n"), func(line string) bool { return len(line) > terminalWidth })
}

// dropStatusIfOK removes a status column that says only "ok", so that the rest fits a terminal.
func (t *Table) dropStatusIfOK() {
	column := slices.Index(t.Columns, "Status")
	if column < 0 || slices.ContainsFunc(t.Rows, func(row []string) bool { return row[column] != string(OK) }) {
		return
	}
	t.Columns = slices.Delete(t.Columns, column, column+1)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, column, column+1)
	}
}
