// Package chart draws the report's charts as SVG that stands alone, with its
// text as text, so that it can be searched, scaled and put into a paper.
//
// A caller fills in [Lines] with [Curve]s, [Rows] with bars and dots, or a [Timeline],
// and calls its SVG method. All draw on a canvas, and use a scale to turn values into pixels.
package chart

import (
	"cmp"
	"fmt"
	"html"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// Colour is a CSS colour.
type Colour string

// These colours are for things other than a data series.
const (
	Grey  Colour = "#8a8f98"
	Pale  Colour = "#c9ced6"
	Ink   Colour = "#1c2330"
	Alarm Colour = "#c22b2b"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []Colour{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b3f99", "#1c2330"}

// Series returns the colour of the series with that index.
func Series(i int) Colour { return palette[i%len(palette)] }

// These sizes are in pixels, except longestName, which is in characters.
// A chart is narrow enough to be read on a phone.
const (
	width       = 440.0
	right       = width - 18
	rowHeight   = 20.0
	letterWidth = 6.9 // a generous mean
	longestName = 20
)

// SVG is a whole chart.
type SVG string

// Key is an entry of a legend.
type Key struct {
	Name   string
	Colour Colour
}

// canvas collects the SVG elements of one chart.
type canvas struct {
	body strings.Builder
	top  float64 // where the legend ends
}

func escape(text string) string { return html.EscapeString(cell.Terminal(text)) }

func shorten(text string, most int) string {
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*s…", most-1, text)
	}
	return text
}

func textWidth(text string) float64 { return float64(utf8.RuneCountInString(text)) * letterWidth }

func (c *canvas) text(x, y float64, anchor, text string) {
	fmt.Fprintf(&c.body, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`, x, y, anchor, escape(text))
}

func (c *canvas) rect(x, y, w, h float64, colour Colour) {
	fmt.Fprintf(&c.body, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`, x, y, w, h, colour)
}

func (c *canvas) line(x1, y1, x2, y2 float64, colour Colour, thickness float64) {
	fmt.Fprintf(&c.body, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-width="%g"/>`,
		x1, y1, x2, y2, colour, thickness)
}

func (c *canvas) dot(x, y float64, colour Colour) {
	fmt.Fprintf(&c.body, `<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s" fill-opacity=".75"/>`, x, y, colour)
}

func (c *canvas) legend(keys []Key) {
	x := 0.0
	c.top = 6
	for i, key := range keys {
		name := shorten(key.Name, 56)
		if i > 0 && x+16+textWidth(name) > width {
			x = 0
			c.top += rowHeight
		}
		c.rect(x+2, c.top+1, 10, 10, key.Colour)
		c.text(x+16, c.top+10, "start", name)
		x += 28 + textWidth(name)
	}
	if len(keys) > 0 {
		c.top += rowHeight + 4
	}
}

func (c *canvas) svg(title string, height float64) SVG {
	return SVG(fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %.0f" `+
		`width="%[1]g" height="%.0[2]f" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="12" fill="%s"><title>%s</title>%s</svg>`, width,
		math.Ceil(height), Ink, escape(title), &c.body))
}

// scale maps values to pixels.
type scale struct {
	low, high, from, to float64
	log                 bool
	ticks               []float64
	labels              map[float64]string // of the ticks that are not written as numbers
}

// linear returns a scale from zero to a round number no less than high.
func linear(high, from, to float64) scale {
	if !(high > 0) {
		high = 1
	}
	step := math.Pow(10, math.Floor(math.Log10(high/5)))
	for _, factor := range []float64{2, 2.5, 2} {
		if high/step > 5 {
			step *= factor
		}
	}
	s := scale{high: math.Ceil(high/step-1e-9) * step, from: from, to: to}
	for i := 0.0; i*step <= s.high+step/2; i++ {
		s.ticks = append(s.ticks, i*step)
	}
	return s
}

// logarithmic returns a scale that spans whole powers of ten.
func logarithmic(low, high, from, to float64) scale {
	first := math.Floor(math.Log10(max(low, high*1e-5)))
	last := max(first+1, math.Ceil(math.Log10(high)))
	s := scale{low: math.Pow(10, first), high: math.Pow(10, last), from: from, to: to, log: true}
	for power := first; power <= last; power++ {
		s.ticks = append(s.ticks, math.Pow(10, power))
	}
	return s
}

// labelled returns the scale with ticks at the labels' values, except those that have no room.
func (s scale) labelled(labels map[float64]string) scale {
	s.labels = labels
	s.ticks = nil
	free := 0.0
	for _, value := range slices.Sorted(maps.Keys(labels)) {
		half := textWidth(labels[value]) / 2
		if at := s.at(value); at-half >= free && at+half <= width {
			s.ticks = append(s.ticks, value)
			free = at + half + letterWidth
		}
	}
	return s
}

// at returns the pixel position of a value, which it clamps to the scale.
func (s scale) at(value float64) float64 {
	value = min(max(value, s.low), s.high)
	share := (value - s.low) / (s.high - s.low)
	if s.log {
		share = math.Log(value/s.low) / math.Log(s.high/s.low)
	}
	return s.from + share*(s.to-s.from)
}

func tickLabel(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64)
	switch {
	case rounded >= 1e6:
		return strconv.FormatFloat(rounded/1e6, 'g', 4, 64) + "M"
	case rounded >= 1e4:
		return strconv.FormatFloat(rounded/1e3, 'g', 4, 64) + "k"
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// xAxis draws the grid from the legend down to bottom, and returns the chart's height.
func (c *canvas) xAxis(s scale, bottom float64, label string) float64 {
	for _, tick := range s.ticks {
		c.line(s.at(tick), c.top, s.at(tick), bottom, "#e3e6eb", 1)
		c.text(s.at(tick), bottom+15, "middle", cmp.Or(s.labels[tick], tickLabel(tick)))
	}
	c.text((s.from+s.to)/2, bottom+32, "middle", shorten(label, 42))
	return bottom + 39
}

// yAxis draws the grid to the right of left, and its labels before that.
func (c *canvas) yAxis(s scale, left float64, label string, format func(float64) string) {
	for _, tick := range s.ticks {
		c.line(left, s.at(tick), right, s.at(tick), "#e3e6eb", 1)
		c.text(left-6, s.at(tick)+4, "end", format(tick))
	}
	fmt.Fprintf(&c.body, `<text transform="translate(12 %.1f) rotate(-90)" text-anchor="middle">%s</text>`,
		(s.from+s.to)/2, escape(label))
}
