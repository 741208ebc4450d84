package wrap

import (
	"slices"
	"strings"
)

const (
	// These are the spaces between columns, where there is room and where there is not.
	wideGap   = 2
	narrowGap = 1
	// longestName is the widest name that keeps its figures beside it in a table that is too wide.
	longestName = 30
	// rowIndent sets rows off from their headings.
	rowIndent = "  "
)

// Table is a header and rows of the same length. The first column names the rows.
type Table struct {
	Header []string
	Rows   [][]string
	// Headings is nil, or has a text for each row. A run of rows with the same text stands under it.
	Headings []string
	// Paired names the columns that must stay beside the one before them.
	Paired []string
}

// Fits reports whether the table fits [Width] with each row on one line.
func (t Table) Fits() bool { return fits(t.widths(), narrowGap) }

// IsRoomy reports whether the table fits even with the usual gap between its columns.
func (t Table) IsRoomy() bool { return fits(t.widths(), wideGap) }

// Without returns the table with no column of that name, other than the first.
func (t Table) Without(name string) Table {
	var kept []int
	for i, column := range t.Header {
		if i == 0 || column != name {
			kept = append(kept, i)
		}
	}
	return t.only(kept)
}

func (t Table) only(columns []int) Table {
	pick := func(row []string) (cells []string) {
		for _, i := range columns {
			cells = append(cells, row[i])
		}
		return cells
	}
	part := Table{Header: pick(t.Header), Headings: t.Headings, Paired: t.Paired}
	for _, row := range t.Rows {
		part.Rows = append(part.Rows, pick(row))
	}
	return part
}

// String returns the table's lines. In a table that is too wide, a very long name gets a line to itself, and the
// columns that still do not fit follow in a further table with the same names.
func (t Table) String() string {
	widths := t.widths()
	if t.Fits() {
		return t.aligned(widths)
	}
	widths[0] = Columns(t.Header[0])
	for _, row := range t.Rows {
		if n := Columns(t.indent() + row[0]); n <= longestName {
			widths[0] = max(widths[0], n)
		}
	}
	if fits(widths, narrowGap) {
		return t.aligned(widths)
	}
	var parts []string
	for _, columns := range t.split(widths) {
		var own []int
		for _, i := range columns {
			own = append(own, widths[i])
		}
		parts = append(parts, t.only(columns).aligned(own))
	}
	return strings.Join(parts, "\n")
}

// split divides the columns into parts that fit, each of which starts with the first column.
func (t Table) split(widths []int) (parts [][]int) {
	part := []int{0}
	used := widths[0]
	for i := 1; i < len(widths); i++ {
		need := wideGap + widths[i]
		for j := i + 1; j < len(widths) && slices.Contains(t.Paired, t.Header[j]); j++ {
			need += wideGap + widths[j]
		}
		if len(part) > 1 && used+need > Width && !slices.Contains(t.Paired, t.Header[i]) {
			parts = append(parts, part)
			part = []int{0}
			used = widths[0]
		}
		part = append(part, i)
		used += wideGap + widths[i]
	}
	return append(parts, part)
}

func (t Table) indent() string {
	if t.Headings == nil {
		return ""
	}
	return rowIndent
}

func (t Table) widths() []int {
	widths := make([]int, len(t.Header))
	for i, name := range t.Header {
		widths[i] = Columns(name)
		for _, row := range t.Rows {
			n := Columns(row[i])
			if i == 0 {
				n += len(t.indent())
			}
			widths[i] = max(widths[i], n)
		}
	}
	return widths
}

func fits(widths []int, gap int) bool {
	total := -gap
	for _, n := range widths {
		total += gap + n
	}
	return total <= Width
}

func (t Table) aligned(widths []int) string {
	gap := wideGap
	if !fits(widths, wideGap) && fits(widths, narrowGap) {
		gap = narrowGap
	}
	var b strings.Builder
	writeRow(&b, t.Header, widths, gap)
	for i, row := range t.Rows {
		if t.Headings != nil && (i == 0 || t.Headings[i] != t.Headings[i-1]) {
			b.WriteString(Indented("", "", t.Headings[i]))
		}
		writeRow(&b, append([]string{t.indent() + row[0]}, row[1:]...), widths, gap)
	}
	return b.String()
}

func writeRow(b *strings.Builder, cells []string, widths []int, gap int) {
	var line strings.Builder
	for i, text := range cells {
		if Columns(text) > widths[i] { // Only a name can be.
			b.WriteString(Indented("", rowIndent, text))
			text = ""
		}
		line.WriteString(text + strings.Repeat(" ", widths[i]-Columns(text)+gap))
	}
	hanging := strings.Repeat(" ", min(widths[0], longestName)+gap)
	b.WriteString(Indented("", hanging, strings.TrimRight(line.String(), " ")))
}
