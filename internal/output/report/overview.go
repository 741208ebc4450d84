package report

import (
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// table is a table of figures that pools repeats.
type table struct {
	Header []tableCell
	// Bodies has the rows of each combination.
	Bodies [][][]tableCell
}

// tableCell is a cell's text with its CSS classes.
type tableCell struct{ Text, Class string }

// column is a metric under a short heading.
type column struct {
	heading string
	metric
}

var wrongColumns = []column{
	{"Missing", metricOf("missing")},
	{"Unexpected", metricOf("unexpected")},
	{"Transient", metricOf("transient_routes")},
}

// withChosen returns the chosen metrics that have no column yet, and then the columns.
func withChosen(chosen []metric, columns ...column) (all []column) {
	for _, m := range chosen {
		if !slices.ContainsFunc(columns, func(c column) bool { return c.metric == m }) {
			all = append(all, column{m.name, m})
		}
	}
	return append(all, columns...)
}

// entryHeader returns the headings for [entry.cells].
func entryHeader(ratio string, columns []column) []tableCell {
	header := []tableCell{{"Validator", "text"}, {"Status", "text"}, {Text: "Mean latency"}, {Text: ratio}}
	for _, c := range columns {
		header = append(header, tableCell{Text: c.heading})
	}
	return header
}

// cells returns the entry's name, status and mean latency, then how that compares with another, and then the columns.
func (e entry) cells(ratio string, columns []column) []tableCell {
	status := e.status()
	cells := []tableCell{
		{e.Name, "text"}, {status, cellClass("Status", status)}, {Text: meanLatency.text(e)}, {Text: ratio},
	}
	for _, c := range columns {
		text := c.text(e)
		cells = append(cells, tableCell{text, cellClass(c.heading, text)})
	}
	return cells
}

// overviewOf returns the table that opens the page of a sweep, or of a run with repeats.
func overviewOf(combinations []combination, chosen []metric) (t table) {
	chosen = slices.DeleteFunc(slices.Clone(chosen), func(m metric) bool { return m == meanLatency })
	columns := withChosen(chosen, column{"p99", p99Latency}, column{"CPU", cpuTime}, column{"Memory", peakMemory})
	// A count of wrong VRPs or routes takes a column only if there is something to count.
	for _, wrong := range wrongColumns {
		if !slices.Contains(chosen, wrong.metric) && anyAboveZero(combinations, wrong.metric) {
			columns = append(columns, wrong)
		}
	}
	paths := pathsOf(combinations)
	for _, path := range paths {
		t.Header = append(t.Header, tableCell{path.name, "text"})
	}
	t.Header = append(t.Header, entryHeader("Ratio to the first", columns)...)
	t.Header = append(t.Header, tableCell{"Checks", "text"})
	for _, c := range combinations {
		var rows [][]tableCell
		for i, e := range c.entries {
			row := make([]tableCell, len(paths))
			if i > 0 {
				rows = append(rows, slices.Concat(row, e.cells(e.ratioTo(c.entries[0]), columns), []tableCell{{}}))
				continue
			}
			for j, path := range paths {
				v, _ := c.setting.value(path.path)
				row[j] = tableCell{v.text(), "text swept"}
			}
			rows = append(rows, slices.Concat(row, e.cells("", columns), []tableCell{c.verdict}))
		}
		t.Bodies = append(t.Bodies, rows)
	}
	// What is well everywhere takes no room from the figures.
	t.dropIfOnly(len(t.Header)-1, "passed")
	t.dropIfOnly(len(paths)+1, string(result.OK))
	return t
}

// dropIfOnly removes a column in which each cell is empty or has one text.
func (t *table) dropIfOnly(column int, text string) {
	saysMore := func(row []tableCell) bool { return row[column].Text != "" && row[column].Text != text }
	if slices.ContainsFunc(slices.Concat(t.Bodies...), saysMore) {
		return
	}
	t.Header = slices.Delete(t.Header, column, column+1)
	for _, rows := range t.Bodies {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], column, column+1)
		}
	}
}

func anyAboveZero(combinations []combination, m metric) bool {
	return slices.ContainsFunc(combinations, func(c combination) bool {
		return slices.ContainsFunc(c.entries, func(e entry) bool { return e.sample(m).Estimate().Mean > 0 })
	})
}

// ratioTo returns the entry's mean latency over that of another at the same combination, paired by seed.
func (e entry) ratioTo(other entry) string {
	ratio := e.sample(meanLatency).Over(other.sample(meanLatency)).Estimate()
	if ratio.N == 0 {
		return chart.Format(ratio)
	}
	return chart.Format(ratio) + "×" + fewerRepeats(ratio, e)
}

var failedCell = tableCell{"failed", "text bad"}

// verdictOf sums up the checks of some points.
func verdictOf(points ...*result.Point) tableCell {
	switch {
	case slices.ContainsFunc(points, func(p *result.Point) bool { return !p.Passed }):
		return failedCell
	case slices.ContainsFunc(points, func(p *result.Point) bool { return len(p.Unchecked) > 0 }):
		return tableCell{"passed, unchecked", "text bad"}
	}
	return tableCell{"passed", "text fine"}
}
