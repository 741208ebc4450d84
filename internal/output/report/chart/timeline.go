package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Timeline is a chart of counts over time, as staircases, with periods shaded behind them.
// Its vertical axis spans only the counts that occur, so that a small change of a large count shows.
// Both its scales are linear.
type Timeline struct {
	Title, Subtitle string
	X, Y            Axis
	// End is the time up to which each curve keeps its last count.
	End float64
	// Reference is drawn wide and pale, beneath the Curves that follow it.
	Reference Curve
	Curves    []Curve
	Bands     []Band
}

// Band is a set of periods. They are shaded in the plot, and named below it.
type Band struct {
	Name  string
	Spans []Span
}

// These colours are those of a band in the plot and below it.
const (
	shade    colour = "#fbe9e7"
	shadeBar colour = "#c9655a"
)

const referenceWidth = 7

// SVG draws the chart.
func (t Timeline) SVG() SVG {
	c := newCanvas(t.Title, t.Subtitle)
	curves := styled(t.Curves)
	entries := []legendEntry{
		{t.Reference.Name, func(x, y float64) { c.line(x, y, x+sampleWidth, y, pale, referenceWidth) }},
	}
	for i, curve := range curves {
		entries = append(entries, c.curveEntry(curve.Name, curve.Style))
		curves[i].Points = t.toEnd(curve.Points)
	}
	c.legend(entries)
	c.top += 4
	bottom := c.top + plotHeight
	y := t.counts(bottom, c.top)
	left := c.yAxis(y, t.Y, countLabel)
	x := linear(0, t.End, left, right)
	var all []Span
	for _, band := range t.Bands {
		all = append(all, band.Spans...)
	}
	c.periods(all, x, c.top, plotHeight, shade)
	c.yGrid(y, left)
	height := c.xAxis(x, bottom, t.X)
	fmt.Fprintf(&c.body, `<path d="%s" fill="none" stroke="%s" stroke-width="%d" stroke-linejoin="round"/>`,
		pathThrough(staircase(t.toEnd(t.Reference.Points), x, y)), pale, referenceWidth)
	c.staircases(curves, x, y)
	for _, band := range t.Bands {
		c.text(left, height+13, "start", shorten(band.Name, int((width-left)/letterWidth)))
		c.line(left, height+21, right, height+21, grid, 1)
		c.periods(band.Spans, x, height+18, 6, shadeBar)
		height += 28
	}
	return c.svg(height)
}

// toEnd returns the points with one more, which holds the last count until the end.
func (t Timeline) toEnd(points []Point) []Point {
	if len(points) == 0 {
		return nil
	}
	return append(slices.Clip(points), Point{X: t.End, Y: points[len(points)-1].Y})
}

func (t Timeline) allCurves() []Curve { return append([]Curve{t.Reference}, t.Curves...) }

// counts returns a scale with whole ticks that has room below the lowest count and above the highest.
func (t Timeline) counts(from, to float64) scale {
	low := math.Inf(1)
	high := 0.0
	for _, curve := range t.allCurves() {
		for _, p := range curve.Points {
			low = min(low, p.Y)
			high = max(high, p.Y)
		}
	}
	s := linear(max(0, min(low, high)-1), high+1, from, to)
	s.ticks = slices.DeleteFunc(s.ticks, isFraction)
	return s
}

func countLabel(value float64) string { return strconv.FormatFloat(value, 'f', 0, 64) }

// periods fills the spans, with one rectangle for those that touch.
func (c *canvas) periods(spans []Span, x scale, top, height float64, fill colour) {
	spans = slices.SortedFunc(slices.Values(spans), func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	for len(spans) > 0 {
		from := x.at(spans[0].From)
		to := from + 1
		for ; len(spans) > 0 && !(x.at(spans[0].From) > to); spans = spans[1:] {
			to = max(to, x.at(spans[0].To))
		}
		c.rect(from, top, to-from, height, fill)
	}
}

// CSV returns a row for each count, and one for each period, which has an end and no count.
func (t Timeline) CSV() CSV {
	records := [][]string{{"series", t.X.column(), t.Y.column(), "until"}}
	for _, curve := range t.allCurves() {
		for _, p := range curve.Points {
			records = append(records, []string{csvText(curve.Name), csvNumber(p.X), csvNumber(p.Y), ""})
		}
	}
	for _, band := range t.Bands {
		for _, s := range band.Spans {
			records = append(records, []string{csvText(band.Name), csvNumber(s.From), "", csvNumber(s.To)})
		}
	}
	return csvOf(records)
}
