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
type Timeline struct {
	Title, XAxis, YAxis string
	// End is the time up to which each curve keeps its last count.
	End float64
	// Reference is drawn wide, beneath the Curves that follow it.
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
	shade    Colour = "#fbe9e7"
	shadeBar Colour = "#e59a92"
)

// SVG draws the chart.
func (t Timeline) SVG() SVG {
	const plotHeight = 190
	var c canvas
	var keys []Key
	low := math.Inf(1)
	high := 0.0
	for _, curve := range append([]Curve{t.Reference}, t.Curves...) {
		keys = append(keys, curve.Key)
		for _, p := range curve.Points {
			low = min(low, p.Y)
			high = max(high, p.Y)
		}
	}
	c.legend(keys)
	c.top += 4
	bottom := c.top + plotHeight
	y := counts(min(low, high), high, bottom, c.top)
	left := 28 + textWidth(countLabel(y.high))
	x := linear(t.End, left, right)
	var all []Span
	for _, band := range t.Bands {
		all = append(all, band.Spans...)
	}
	c.periods(all, x, c.top, plotHeight, shade)
	height := c.xAxis(x, bottom, t.XAxis)
	c.yAxis(y, left, t.YAxis, countLabel)
	c.staircase(t.Reference, t.End, x, y, 6)
	for _, curve := range t.Curves {
		c.staircase(curve, t.End, x, y, 1.6)
	}
	for _, band := range t.Bands {
		c.text(left, height+13, "start", shorten(band.Name, int((width-left)/letterWidth)))
		c.line(left, height+21, right, height+21, "#e3e6eb", 1)
		c.periods(band.Spans, x, height+18, 6, shadeBar)
		height += 28
	}
	return c.svg(t.Title, height)
}

// counts returns a scale with whole ticks that has room below low and above high.
func counts(low, high, from, to float64) scale {
	low = max(0, low-1)
	step := max(1, linear(high+1-low, from, to).ticks[1])
	s := scale{low: math.Floor(low/step) * step, high: math.Ceil((high+1)/step) * step, from: from, to: to}
	for i := range int(math.Round((s.high-s.low)/step)) + 1 {
		s.ticks = append(s.ticks, s.low+float64(i)*step)
	}
	return s
}

func countLabel(value float64) string { return strconv.FormatFloat(value, 'f', 0, 64) }

// periods fills the spans, with one rectangle for those that touch.
func (c *canvas) periods(spans []Span, x scale, top, height float64, colour Colour) {
	spans = slices.SortedFunc(slices.Values(spans), func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	for len(spans) > 0 {
		from := x.at(spans[0].From)
		to := from + 1
		for ; len(spans) > 0 && !(x.at(spans[0].From) > to); spans = spans[1:] {
			to = max(to, x.at(spans[0].To))
		}
		c.rect(from, top, to-from, height, colour)
	}
}

// staircase draws a curve up to end. The steps within one pixel become one stroke through
// their extremes, which bounds the chart's size and keeps every dip in sight.
func (c *canvas) staircase(curve Curve, end float64, x, y scale, thickness float64) {
	points := curve.Points
	if len(points) == 0 {
		return
	}
	path := fmt.Appendf(nil, "M%.1f %.1f", x.at(points[0].X), y.at(points[0].Y))
	for len(points) > 0 {
		at := x.at(points[0].X)
		low := points[0].Y
		high := low
		n := 1
		for ; n < len(points) && x.at(points[n].X) < at+1; n++ {
			low = min(low, points[n].Y)
			high = max(high, points[n].Y)
		}
		path = fmt.Appendf(path, "H%.1f", at)
		if low < high {
			path = fmt.Appendf(path, "V%.1fV%.1f", y.at(low), y.at(high))
		}
		path = fmt.Appendf(path, "V%.1f", y.at(points[n-1].Y))
		points = points[n:]
	}
	fmt.Fprintf(&c.body, `<path d="%sH%.1f" fill="none" stroke="%s" stroke-width="%g" stroke-linejoin="round"/>`,
		path, x.at(end), curve.Colour, thickness)
}
