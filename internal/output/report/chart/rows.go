package chart

// Rows is a chart of named rows on one axis: bars, dots or a timeline.
type Rows struct {
	Title, Axis string
	Legend      []Key
	Rows        []Row
	// Rules are lines across all rows, in RuleColour.
	Rules      []float64
	RuleColour Colour
}

// Row is one row.
type Row struct {
	Name  string
	Spans []Span
	Dots  []float64
	// Colour is the colour of the dots.
	Colour Colour
	// Note is written after the row.
	Note string
}

// Span is a bar from one value to another.
type Span struct {
	From, To float64
	Colour   Colour
}

// end returns the largest value in the row.
func (r Row) end() (end float64) {
	for _, s := range r.Spans {
		end = max(end, s.To)
	}
	for _, d := range r.Dots {
		end = max(end, d)
	}
	return end
}

// SVG draws the chart.
func (r Rows) SVG() SVG {
	var c canvas
	c.legend(r.Legend)
	var left, notes, high float64
	for _, row := range r.Rows {
		left = max(left, textWidth(shorten(row.Name, longestName)))
		notes = max(notes, textWidth(row.Note))
		high = max(high, row.end())
	}
	for _, rule := range r.Rules {
		high = max(high, rule)
	}
	x := linear(high, left+12, min(right, width-notes-12))
	bottom := c.top + rowHeight*float64(len(r.Rows))
	height := c.xAxis(x, bottom, r.Axis)
	for i, row := range r.Rows {
		y := c.top + rowHeight*float64(i)
		c.text(left+6, y+14, "end", shorten(row.Name, longestName))
		for _, s := range row.Spans {
			c.rect(x.at(s.From), y+4, max(1, x.at(s.To)-x.at(s.From)), rowHeight-8, s.Colour)
		}
		for _, d := range row.Dots {
			c.dot(x.at(d), y+rowHeight/2, row.Colour)
		}
		if row.Note != "" {
			c.text(width-2, y+14, "end", row.Note)
		}
	}
	drawn := map[int]bool{}
	for _, rule := range r.Rules {
		if pixel := int(x.at(rule)); !drawn[pixel] {
			drawn[pixel] = true
			c.line(x.at(rule), c.top-2, x.at(rule), bottom+2, r.RuleColour, 1.2)
		}
	}
	return c.svg(r.Title, height)
}
