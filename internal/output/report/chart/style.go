package chart

import "fmt"

// colour is a CSS colour.
type colour string

const (
	white colour = "#fff"
	grid  colour = "#e3e6eb"
	pale  colour = "#c9ced6"
	grey  colour = "#566070"
	ink   colour = "#1c2330"
)

// Style is how a series looks: as a curve it has dashes and a marker, and as a bar it has a hatching.
type Style struct {
	colour colour
	dashes string
	marker marker
	hatch  hatch
}

// marker is the outline of a mark, as a path that starts from its centre.
type marker string

const (
	circle   marker = "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z"
	square   marker = "m-3.2-3.2h6.4v6.4h-6.4z"
	triangle marker = "m0-4.4l4 7.2h-8z"
	diamond  marker = "m0-4.6l4.2 4.6l-4.2 4.6l-4.2-4.6z"
	cross    marker = "m-3.5-3.5l7 7m0-7l-7 7"
	wedge    marker = "m0 4.4l4-7.2h-8z"
	plus     marker = "m-4.5 0h9m-4.5-4.5v9"
)

// hatch is a set of strokes over a bar, or the lack of them.
type hatch int

const (
	rising hatch = 1 << iota
	falling
	upright
	level
	solid
)

// The lengths of these lists keep the first 42 series apart even in grey. The palette is Okabe and Ito's.
var (
	palette = []colour{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b3f99", ink}
	markers = []marker{circle, square, triangle, diamond, cross, wedge, plus}
	dashes  = []string{"none", "7 4", "2 3", "9 3 2 3", "13 5", "7 3 2 3 2 3"}
	hatches = []hatch{solid, rising, falling, rising | falling, upright, level, upright | level}
)

// Series returns the style of the series with that index.
func Series(i int) Style {
	return Style{palette[i%len(palette)], dashes[i%len(dashes)], markers[i%len(markers)], hatches[i%len(hatches)]}
}

var (
	// Reference is for what is not a series: a plain grey curve with no markers, or a plain pale bar.
	Reference = Style{colour: "#9aa1ac", dashes: "none"}
	// Alarm is for what went wrong.
	Alarm = Style{colour: "#c22b2b", dashes: "none", marker: cross, hatch: rising | falling}
)

// Key is a name with its style, as in a legend.
type Key struct {
	Name  string
	Style Style
}

func (c *canvas) mark(x, y float64, s Style) {
	if s.marker == "" {
		return
	}
	fill := white
	if s.hatch == solid {
		fill = s.colour
	}
	fmt.Fprintf(&c.body, `<path class="mark" d="M%.1f %.1f%s" fill="%s" stroke="%s" stroke-width="1.5"/>`,
		x, y, s.marker, fill, s.colour)
}

func (c *canvas) stroke(path []byte, s Style) {
	fmt.Fprintf(&c.body, `<path d="%s" fill="none" stroke="%s" stroke-width="1.7" stroke-dasharray="%s"/>`,
		path, s.colour, s.dashes)
}

// bar draws a box with its hatching. The strokes are drawn one by one, since a pattern would need an id.
func (c *canvas) bar(x, y, w, h float64, s Style) {
	opacity := 0.25
	if s.hatch == solid {
		opacity = 0.75
	}
	fmt.Fprintf(&c.body, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" `+
		`fill="%s" fill-opacity="%g" stroke="%[5]s"/>`, x, y, w, h, s.colour, opacity)
	const gap = 6
	var path []byte
	for start := gap/2 - h; start < w; start += gap {
		from := max(start, 0)
		length := min(start+h, w) - from
		if s.hatch&rising != 0 {
			path = fmt.Appendf(path, "M%.1f %.1fl%.1f %.1f", x+from, y+h-(from-start), length, -length)
		}
		if s.hatch&falling != 0 {
			path = fmt.Appendf(path, "M%.1f %.1fl%.1f %.1f", x+from, y+(from-start), length, length)
		}
		if s.hatch&upright != 0 && start > 0 {
			path = fmt.Appendf(path, "M%.1f %.1fv%g", x+start, y, h)
		}
	}
	if s.hatch&level != 0 {
		path = fmt.Appendf(path, "M%.1f %.1fh%.1fm0 %.1fH%.1f", x, y+h/3, w, h/3, x)
	}
	if path != nil {
		fmt.Fprintf(&c.body, `<path class="hatch" d="%s" fill="none" stroke="%s"/>`, path, s.colour)
	}
}
