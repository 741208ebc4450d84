package chart

import (
	"fmt"
	"math"
)

// Lines is a chart of curves.
type Lines struct {
	Title, XAxis, YAxis string
	Curves              []Curve
	// Steps draws each curve as a staircase, with no dots.
	Steps bool
	// XLabels, if set, replace the round numbers of the horizontal axis.
	XLabels map[float64]string
}

// Curve is one line. Its points are in the order of X.
type Curve struct {
	Key
	Points []Point
}

// Point is a point of a curve. Low and High, if they differ, draw a whisker.
type Point struct{ X, Y, Low, High float64 }

// logFrom is the ratio of the largest X to the smallest at which the axis turns logarithmic.
const logFrom = 30

// SVG draws the chart.
func (l Lines) SVG() SVG {
	const left = 52
	const plotHeight = 190
	var c canvas
	var keys []Key
	lowX := math.Inf(1)
	highX := 0.0
	highY := 0.0
	for _, curve := range l.Curves {
		keys = append(keys, curve.Key)
		for _, p := range curve.Points {
			lowX = min(lowX, p.X)
			highX = max(highX, p.X)
			highY = max(highY, p.Y, p.High)
		}
	}
	c.legend(keys)
	c.top += 4
	bottom := c.top + plotHeight
	x := linear(highX, left, right)
	y := linear(highY, bottom, c.top)
	if lowX > 0 && highX/lowX > logFrom {
		x = logarithmic(lowX, highX, left, right)
		l.XAxis += " (log)"
	}
	if len(l.XLabels) > 0 {
		x = x.labelled(l.XLabels)
	}
	height := c.xAxis(x, bottom, l.XAxis)
	c.yAxis(y, left, l.YAxis, tickLabel)
	for _, curve := range l.Curves {
		var path []byte
		for i, p := range curve.Points {
			switch {
			case i == 0:
				path = fmt.Appendf(path, "M%.1f %.1f", x.at(p.X), y.at(p.Y))
			case l.Steps:
				path = fmt.Appendf(path, "H%.1fV%.1f", x.at(p.X), y.at(p.Y))
			default:
				path = fmt.Appendf(path, "L%.1f %.1f", x.at(p.X), y.at(p.Y))
			}
			if !l.Steps {
				c.dot(x.at(p.X), y.at(p.Y), curve.Colour)
			}
			if p.Low != p.High {
				c.line(x.at(p.X), y.at(p.Low), x.at(p.X), y.at(p.High), curve.Colour, 1.2)
			}
		}
		fmt.Fprintf(&c.body, `<path d="%s" fill="none" stroke="%s" stroke-width="2"/>`, path, curve.Colour)
	}
	return c.svg(l.Title, height)
}
