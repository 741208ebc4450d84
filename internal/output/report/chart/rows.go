package chart

import (
	"fmt"
	"slices"
)

// Rows is a chart of named rows on one axis, each with spans or dots.
type Rows struct {
	Title, Subtitle string
	Axis            Axis
	Legend          []Key
	Rows            []Row
	// Rules are lines across all rows, and RuleName says what they are.
	Rules    []float64
	RuleName string
}

// Row is one row.
type Row struct {
	Name  string
	Spans []Span
	Dots  []float64
	// Note is written after the row.
	Note string

	heading   string  // is written above the row
	low, high float64 // draw a whisker if they differ
}

// Span is a bar from one value to another.
type Span struct {
	From, To float64
	Key
}

// longestName is the most characters of a name beside its row. If any has more, all stand above their rows.
const longestName = 20

// SVG draws the chart.
func (r Rows) SVG() SVG {
	c := newCanvas(r.Title, r.Subtitle)
	c.legend(r.legend(c))
	var names, notes, height float64
	above := slices.ContainsFunc(r.Rows, func(row Row) bool { return letters(row.Name) > longestName })
	bars := make([]float64, len(r.Rows)) // how far below the legend each bar's row starts
	for i, row := range r.Rows {
		if row.heading != "" {
			height += rowHeight
		}
		if above {
			height += lineHeight
		} else {
			names = max(names, textWidth(row.Name))
		}
		notes = max(notes, textWidth(row.Note))
		bars[i] = height
		height += rowHeight
	}
	x := r.scale(names+2*margin+4, min(right, width-notes-3*margin))
	bottom := c.top + height + 2
	height = c.xAxis(x, bottom, r.Axis)
	for i, row := range r.Rows {
		y := c.top + bars[i]
		c.row(row, x, y)
		if above {
			y -= lineHeight
			c.text(x.from+3, y+14, "start", shorten(row.Name, lineLetters-2))
		} else {
			c.text(x.from-margin, y+14, "end", row.Name)
		}
		if row.heading != "" {
			c.styled(margin, y-4, `font-weight="bold"`, shorten(row.heading, titleLetters))
		}
	}
	drawn := map[int]bool{}
	for _, rule := range r.Rules {
		if at := x.at(rule); !drawn[int(at)] {
			drawn[int(at)] = true
			c.rule(at, c.top-2, bottom)
		}
	}
	return c.svg(height)
}

func (r Rows) legend(c *canvas) (entries []legendEntry) {
	for _, key := range r.Legend {
		entries = append(entries, legendEntry{key.Name, func(x, y float64) { c.bar(x+6, y-6, 24, 12, key.Style) }})
	}
	if r.RuleName != "" {
		entries = append(entries, legendEntry{r.RuleName, func(x, y float64) { c.rule(x+24, y-7, y+7) }})
	}
	return entries
}

func (r Rows) scale(from, to float64) scale {
	var values []float64
	ends := slices.Clone(r.Rules)
	for _, row := range r.Rows {
		values = append(values, row.Dots...)
		for _, s := range row.Spans {
			values = append(values, s.To)
			if s.To > 0 {
				ends = append(ends, s.To*0.9) // On a logarithmic scale, this leaves the shortest bar some length.
			}
		}
		if row.low != row.high {
			ends = append(ends, row.low, row.high)
		}
	}
	return r.Axis.fit(values, ends, from, to)
}

func (c *canvas) row(row Row, x scale, y float64) {
	for _, s := range row.Spans {
		from := x.at(min(s.From, s.To))
		if s.To != 0 || s.From != 0 {
			c.bar(from, y+4, max(1, x.at(max(s.From, s.To))-from), rowHeight-8, s.Style)
		}
	}
	for _, dot := range row.Dots {
		c.mark(x.at(dot), y+rowHeight/2, Style{colour: ink, marker: circle})
	}
	if row.low != row.high {
		c.whisker(x.at(row.low), y+rowHeight/2, x.at(row.high), y+rowHeight/2, "#000")
	}
	if row.Note != "" {
		c.text(width-margin, y+14, "end", row.Note)
	}
}

func (c *canvas) rule(x, top, bottom float64) {
	c.stroke(fmt.Appendf(nil, "M%.1f %.1fV%.1f", x, top, bottom), Style{colour: ink, dashes: "4 2"})
}

// CSV returns a row for each span, dot and rule. The last two have no end.
func (r Rows) CSV() CSV {
	records := [][]string{{"name", "kind", r.Axis.column(), "until"}}
	for _, row := range r.Rows {
		for _, s := range row.Spans {
			records = append(records, []string{csvText(row.Name), csvText(s.Name), csvNumber(s.From), csvNumber(s.To)})
		}
		for _, dot := range row.Dots {
			records = append(records, []string{csvText(row.Name), "dot", csvNumber(dot), ""})
		}
	}
	for _, rule := range r.Rules {
		records = append(records, []string{"", csvText(r.RuleName), csvNumber(rule), ""})
	}
	return csvOf(records)
}
