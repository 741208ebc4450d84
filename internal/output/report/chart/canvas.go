package chart

import (
	"fmt"
	"html"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// These sizes are in pixels. A chart is narrow enough to be read on a phone, or in one column of a paper.
const (
	width       = 440.0
	margin      = 6.0
	right       = width - 20
	plotHeight  = 200.0
	rowHeight   = 20.0
	lineHeight  = 15.0
	letterWidth = 6.9 // a generous mean
)

// These are the most characters that fit on a line.
const (
	titleLetters = 50
	lineLetters  = 60
	xAxisLetters = 46
	yAxisLetters = 31
)

// opening starts every chart of every release, which is how [Clear] knows them.
const opening = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 440 `

// canvas collects the SVG elements of one chart.
type canvas struct {
	title string
	body  strings.Builder
	top   float64 // where the heading and the legend end
}

// newCanvas returns a canvas with its heading drawn.
func newCanvas(title, subtitle string) *canvas {
	c := &canvas{title: title, top: 4}
	for _, line := range wrap(title, titleLetters, 3) {
		c.top += lineHeight + 2
		c.styled(margin, c.top, `font-size="13" font-weight="bold"`, line)
	}
	for _, line := range wrap(subtitle, lineLetters, 6) {
		c.top += lineHeight
		c.styled(margin, c.top, `fill="`+string(grey)+`"`, line)
	}
	c.top += 10
	return c
}

func escape(text string) string {
	const notXML = "\ufffe\uffff"
	text = strings.Map(func(r rune) rune {
		if strings.ContainsRune(notXML, r) {
			return utf8.RuneError
		}
		return r
	}, text)
	return html.EscapeString(cell.Terminal(text))
}

func letters(text string) int { return utf8.RuneCountInString(text) }

func textWidth(text string) float64 { return float64(letters(text)) * letterWidth }

func shorten(text string, most int) string {
	if letters(text) > most {
		return fmt.Sprintf("%.*s…", most-1, text)
	}
	return text
}

// wrap breaks text into lines, at spaces where it can. It shortens the last line if there would be too many.
func wrap(text string, perLine, most int) (lines []string) {
	rest := []rune(strings.Join(strings.Fields(text), " "))
	for len(rest) > perLine && len(lines) < most-1 {
		end := perLine
		for i, r := range rest[:perLine+1] {
			if r == ' ' && i > 0 {
				end = i
			}
		}
		lines = append(lines, string(rest[:end]))
		rest = []rune(strings.TrimSpace(string(rest[end:])))
	}
	if len(rest) > 0 {
		lines = append(lines, shorten(string(rest), perLine))
	}
	return lines
}

func (c *canvas) styled(x, y float64, attributes, text string) {
	fmt.Fprintf(&c.body, `<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, escape(text))
}

func (c *canvas) text(x, y float64, anchor, text string) {
	c.styled(x, y, `text-anchor="`+anchor+`"`, text)
}

func (c *canvas) rect(x, y, w, h float64, fill colour) {
	fmt.Fprintf(&c.body, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`, x, y, w, h, fill)
}

func (c *canvas) line(x1, y1, x2, y2 float64, stroke colour, thickness float64) {
	fmt.Fprintf(&c.body, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-width="%g"/>`,
		x1, y1, x2, y2, stroke, thickness)
}

// whisker draws an upright or level interval, with a cap at each end.
func (c *canvas) whisker(x1, y1, x2, y2 float64, stroke colour) {
	ending := "m0-3v6"
	if x1 == x2 {
		ending = "m-3 0h6"
	}
	fmt.Fprintf(&c.body, `<path class="whisker" d="M%.1f %.1f%sM%.1f %.1fL%.1f %.1f%s" `+
		`fill="none" stroke="%s" stroke-width="1.2"/>`, x1, y1, ending, x1, y1, x2, y2, ending, stroke)
}

// legendEntry is a name with a function that draws its sample, given the left end of that.
type legendEntry struct {
	name   string
	sample func(x, y float64)
}

const sampleWidth = 30

func (c *canvas) curveEntry(name string, s Style) legendEntry {
	return legendEntry{name, func(x, y float64) {
		c.stroke(fmt.Appendf(nil, "M%.1f %.1fh%d", x, y, sampleWidth), s)
		c.mark(x+sampleWidth/2, y, s)
	}}
}

func (c *canvas) legend(entries []legendEntry) {
	if len(entries) == 0 {
		return
	}
	x := margin
	for i, entry := range entries {
		name := shorten(entry.name, lineLetters-6)
		needed := sampleWidth + 5 + textWidth(name)
		if i > 0 && x+needed > width {
			x = margin
			c.top += rowHeight - 2
		}
		entry.sample(x, c.top+6)
		c.text(x+sampleWidth+5, c.top+10, "start", name)
		x += needed + 10
	}
	c.top += rowHeight + 4
}

// xAxis draws the grid from the legend down to bottom, and returns the chart's height.
func (c *canvas) xAxis(s scale, bottom float64, axis Axis) float64 {
	free := 0.0
	for _, tick := range s.ticks {
		at := s.at(tick)
		c.line(at, c.top, at, bottom, grid, 1)
		if half := textWidth(tickLabel(tick)) / 2; at-half >= free && at+half <= width {
			c.text(at, bottom+16, "middle", tickLabel(tick))
			free = at + half + letterWidth
		}
	}
	c.line(s.from, bottom, s.to, bottom, grey, 1)
	if s.zero {
		c.axisBreak(s.from+zeroGap/2, bottom)
	}
	y := bottom + 19
	for _, line := range wrap(axis.label(s.log), xAxisLetters, 3) {
		y += lineHeight
		half := textWidth(line) / 2
		c.text(min(max((s.from+s.to)/2, half+margin), width-half-margin), y, "middle", line)
	}
	return y + 8
}

// yAxis draws the labels of a vertical axis. It returns where the plot can start.
func (c *canvas) yAxis(s scale, axis Axis, format func(float64) string) (left float64) {
	left = 2
	for _, line := range wrap(axis.label(s.log), yAxisLetters, 3) {
		left += lineHeight
		fmt.Fprintf(&c.body, `<text transform="translate(%g %.1f) rotate(-90)" text-anchor="middle">%s</text>`,
			left, (s.from+s.to)/2, escape(line))
	}
	widest := 0.0
	for _, tick := range s.ticks {
		widest = max(widest, textWidth(format(tick)))
	}
	left += widest*1.1 + 16 // Digits are wider than the mean.
	for _, tick := range s.ticks {
		c.text(left-6, s.at(tick)+4, "end", format(tick))
	}
	return left
}

// yGrid draws the lines of a vertical axis.
func (c *canvas) yGrid(s scale, left float64) {
	for _, tick := range s.ticks {
		c.line(left, s.at(tick), right, s.at(tick), grid, 1)
	}
	c.line(left, s.from, left, s.to, grey, 1)
	if s.zero {
		c.axisBreak(left, s.from-zeroGap/2)
	}
}

// axisBreak marks the gap between zero and the rest of a logarithmic axis.
func (c *canvas) axisBreak(x, y float64) {
	c.line(x-4, y+4, x+4, y-4, white, 4)
	c.line(x-5.5, y+2.5, x+2.5, y-5.5, grey, 1)
	c.line(x-2.5, y+5.5, x+5.5, y-2.5, grey, 1)
}

func (c *canvas) svg(height float64) SVG {
	return SVG(fmt.Sprintf(opening+`%.0f" width="%g" height="%.0[1]f" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="12" fill="%[3]s"><title>%s</title>`+
		`<rect width="100%%" height="100%%" fill="#fff"/>%s</svg>`,
		math.Ceil(height), width, ink, escape(c.title), &c.body))
}
