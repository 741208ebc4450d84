package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/rpkilab/rpkilab/result"
)

// Lines is a chart of curves.
type Lines struct {
	Title, Subtitle string
	X, Y            Axis
	Curves          []Curve
	// Steps draws each curve as a staircase, with markers along it and not at its points.
	Steps bool
}

// Curve is one line. Its points are in the order of X.
type Curve struct {
	Name string
	// Style is by default that of the curve's index.
	Style  Style
	Points []Point
}

// Point is a point of a curve. Low and High, if they differ, draw a whisker.
type Point struct {
	X, Y, Low, High float64
	// N counts the repeats behind Y, where that is a mean over repeats.
	N int
}

// At returns the point for an estimate, whose whisker is its interval.
func At(x float64, y result.Estimate) Point {
	p := Point{X: x, Y: y.Mean, N: y.N}
	p.Low, p.High = interval(y)
	return p
}

// These are the pixels that a marker takes up, and the most that markers side by side may.
const (
	markerRoom = 8.0
	crowdRoom  = 4 * markerRoom
)

// pixel is a place on the canvas.
type pixel struct{ x, y float64 }

// placed is a point on the canvas, with the ends of its whisker.
type placed struct {
	pixel
	top, bottom float64
}

func styled(curves []Curve) []Curve {
	curves = slices.Clone(curves)
	for i := range curves {
		curves[i].Style = cmp.Or(curves[i].Style, Series(i))
	}
	return curves
}

// SVG draws the chart.
func (l Lines) SVG() SVG {
	c := newCanvas(l.Title, l.Subtitle)
	curves := styled(l.Curves)
	var entries []legendEntry
	var xs, ys, ends []float64
	for _, curve := range curves {
		name := curve.Name
		if len(curve.Points) == 0 {
			name += " (no data)"
		}
		entries = append(entries, c.curveEntry(name, curve.Style))
		for _, p := range curve.Points {
			xs = append(xs, p.X)
			ys = append(ys, p.Y)
			if p.Low != p.High {
				ends = append(ends, p.Low, p.High)
			}
		}
	}
	c.legend(entries)
	c.top += 4
	bottom := c.top + plotHeight
	y := l.Y.fit(ys, ends, bottom, c.top)
	left := c.yAxis(y, l.Y, tickLabel)
	c.yGrid(y, left)
	inset := min(markerRoom*float64(len(curves)), crowdRoom)/2 + 2 // has room for markers that stand side by side
	x := l.X.fit(xs, nil, left+inset, min(right, width-margin-inset))
	if len(l.X.Ticks) > 0 {
		x.ticks = slices.Sorted(slices.Values(l.X.Ticks))
	}
	height := c.xAxis(x, bottom, l.X)
	c.line(left, bottom, right, bottom, grey, 1)
	if l.Steps {
		c.staircases(curves, x, y)
	} else {
		c.curves(curves, x, y)
	}
	return c.svg(height)
}

// curves draws all lines before any marker, so that no line covers one.
func (c *canvas) curves(curves []Curve, x, y scale) {
	places := place(curves, x, y)
	for i, curve := range curves {
		var path []byte
		command := 'M'
		for _, p := range places[i] {
			path = fmt.Appendf(path, "%c%.1f %.1f", command, p.x, p.y)
			command = 'L'
			if p.top != p.bottom {
				c.whisker(p.x, p.top, p.x, p.bottom, curve.Style.colour)
			}
		}
		c.stroke(path, curve.Style)
	}
	for i, curve := range curves {
		for _, p := range places[i] {
			c.mark(p.x, p.y, curve.Style)
		}
	}
}

// place returns where each curve's points go. Those of one X whose markers or whiskers would
// cover each other stand side by side, in the order of their curves. Their heights stay true.
func place(curves []Curve, x, y scale) [][]*placed {
	places := make([][]*placed, len(curves))
	columns := map[float64][]*placed{}
	for i, curve := range curves {
		for _, p := range curve.Points {
			at := &placed{pixel{x.at(p.X), y.at(p.Y)}, y.at(p.Y), y.at(p.Y)}
			if p.Low != p.High {
				at.top = y.at(p.High)
				at.bottom = y.at(p.Low)
			}
			places[i] = append(places[i], at)
			columns[p.X] = append(columns[p.X], at)
		}
	}
	for _, column := range columns {
		rest := slices.SortedFunc(slices.Values(column), func(a, b *placed) int { return cmp.Compare(a.top, b.top) })
		for len(rest) > 0 {
			n := 1
			for reach := rest[0].bottom; n < len(rest) && rest[n].top < reach+markerRoom; n++ {
				reach = max(reach, rest[n].bottom)
			}
			crowd := rest[:n]
			slices.SortFunc(crowd, func(a, b *placed) int { return slices.Index(column, a) - slices.Index(column, b) })
			step := min(markerRoom, crowdRoom/float64(n))
			for i, p := range crowd {
				p.x += step * (float64(i) - float64(n-1)/2)
			}
			rest = rest[n:]
		}
	}
	return places
}

func (c *canvas) staircases(curves []Curve, x, y scale) {
	corners := make([][]pixel, len(curves))
	for i, curve := range curves {
		corners[i] = staircase(curve.Points, x, y)
		c.stroke(pathThrough(corners[i]), curve.Style)
	}
	for i, curve := range curves {
		c.markAlong(corners[i], curve.Style, i, len(curves))
	}
}

// staircase returns the corners of a curve that keeps each value until the next. The steps within one pixel
// become one stroke through their extremes, which bounds the chart's size and keeps every dip in sight.
func staircase(points []Point, x, y scale) (corners []pixel) {
	if len(points) == 0 {
		return nil
	}
	last := points[0].Y
	for len(points) > 0 {
		at := x.at(points[0].X)
		low := points[0].Y
		high := low
		n := 1
		for ; n < len(points) && x.at(points[n].X) < at+1; n++ {
			low = min(low, points[n].Y)
			high = max(high, points[n].Y)
		}
		for _, value := range slices.Compact([]float64{last, low, high, points[n-1].Y}) {
			corners = append(corners, pixel{at, y.at(value)})
		}
		last = points[n-1].Y
		points = points[n:]
	}
	return corners
}

func pathThrough(corners []pixel) (path []byte) {
	for i, p := range corners {
		switch {
		case i == 0:
			path = fmt.Appendf(path, "M%.1f %.1f", p.x, p.y)
		case p.x == corners[i-1].x:
			path = fmt.Appendf(path, "V%.1f", p.y)
		default:
			path = fmt.Appendf(path, "H%.1f", p.x)
		}
	}
	return path
}

// markAlong spaces a few markers along one of several curves. The curves take turns, so that
// the markers of equal ones alternate.
func (c *canvas) markAlong(corners []pixel, s Style, index, curves int) {
	distance := func(i int) float64 { return math.Hypot(corners[i].x-corners[i-1].x, corners[i].y-corners[i-1].y) }
	length := 0.0
	for i := 1; i < len(corners); i++ {
		length += distance(i)
	}
	if length == 0 && len(corners) > 0 {
		c.mark(corners[0].x, corners[0].y, s)
	}
	count := min(max(1, math.Floor(length/max(70, 2*markerRoom*float64(curves)))), 6)
	gap := length / count
	next := gap * (float64(index) + 0.5) / float64(curves)
	for i := 1; i < len(corners); i++ {
		from := corners[i-1]
		for ; next < distance(i); next += gap {
			share := next / distance(i)
			c.mark(from.x+share*(corners[i].x-from.x), from.y+share*(corners[i].y-from.y), s)
		}
		next -= distance(i)
	}
}

// CSV returns a row for each point, with the ends of its whisker and its count of repeats if it has them.
func (l Lines) CSV() CSV {
	records := [][]string{{"series", l.X.column(), l.Y.column(), "low", "high", "n"}}
	for _, curve := range l.Curves {
		for _, p := range curve.Points {
			var low, high, n string
			if p.Low != p.High || p.N > 1 {
				low = csvNumber(p.Low)
				high = csvNumber(p.High)
			}
			if p.N > 0 {
				n = strconv.Itoa(p.N)
			}
			records = append(records, []string{csvText(curve.Name), csvNumber(p.X), csvNumber(p.Y), low, high, n})
		}
	}
	return csvOf(records)
}
