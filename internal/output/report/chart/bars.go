package chart

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/rpkilab/rpkilab/result"
)

// Bars is a chart of estimates as horizontal bars, each with its interval.
type Bars struct {
	Title, Subtitle string
	Axis            Axis
	// Parts names what the bars are stacked from. Stacked bars always have a linear scale.
	Parts []string
	Bars  []Bar
	Mark  *Mark
}

// Bar is one bar.
type Bar struct {
	// Group is a heading over consecutive bars. Bars of one name look alike in every group.
	Group, Name string
	// Value is the whole bar. With no repeats there is no bar, only its name and note.
	Value result.Estimate
	// Parts has a length for each of the chart's parts, or is nil for a bar that is not split.
	Parts []float64
	// Note is written after the bar, and is by default its value.
	Note string
}

// Mark is a value that is drawn as a line across all bars.
type Mark struct {
	Name string
	At   float64
}

// SVG draws the chart.
func (b Bars) SVG() SVG {
	r := Rows{Title: b.Title, Subtitle: b.Subtitle, Axis: b.Axis}
	stacked := slices.ContainsFunc(b.Bars, func(bar Bar) bool { return len(bar.Parts) > 0 })
	if stacked {
		r.Axis.Scale = Linear
		for i, part := range b.Parts {
			r.Legend = append(r.Legend, Key{part, Series(i)})
		}
	}
	unsplit := Key{"not split", Reference}
	var names []string
	for i, bar := range b.Bars {
		row := Row{Name: bar.Name, Note: cmp.Or(bar.Note, Format(bar.Value))}
		row.low, row.high = interval(bar.Value)
		if i == 0 || bar.Group != b.Bars[i-1].Group {
			row.heading = bar.Group
		}
		if !slices.Contains(names, bar.Name) {
			names = append(names, bar.Name)
		}
		whole := Span{To: bar.Value.Mean, Key: Key{Style: Series(0)}}
		switch {
		case bar.Value.N == 0:
		case len(bar.Parts) > 0:
			row.Spans = stack(bar.Parts)
		case stacked:
			whole.Key = unsplit
			row.Spans = []Span{whole}
			if !slices.Contains(r.Legend, unsplit) {
				r.Legend = append(r.Legend, unsplit)
			}
		case bar.Group != "":
			whole.Style = Series(slices.Index(names, bar.Name))
			row.Spans = []Span{whole}
		default:
			row.Spans = []Span{whole}
		}
		r.Rows = append(r.Rows, row)
	}
	if b.Mark != nil {
		r.Rules = []float64{b.Mark.At}
		r.RuleName = b.Mark.Name
	}
	return r.SVG()
}

func stack(parts []float64) (spans []Span) {
	from := 0.0
	for i, length := range parts {
		if length != 0 {
			spans = append(spans, Span{From: from, To: from + length, Key: Key{Style: Series(i)}})
		}
		from += length
	}
	return spans
}

// CSV returns a row for each bar, with half the width of its interval and its parts, and one for the mark.
func (b Bars) CSV() CSV {
	header := []string{"group", "name", b.Axis.column(), "ci95", "n"}
	for _, part := range b.Parts {
		header = append(header, csvText(part))
	}
	records := [][]string{header}
	add := func(cells ...string) {
		record := make([]string, len(header))
		copy(record, cells)
		records = append(records, record)
	}
	for _, bar := range b.Bars {
		var mean, ci95 string
		if bar.Value.N > 0 {
			mean = csvNumber(bar.Value.Mean)
		}
		if bar.Value.CI95 != nil {
			ci95 = csvNumber(*bar.Value.CI95)
		}
		cells := []string{csvText(bar.Group), csvText(bar.Name), mean, ci95, strconv.Itoa(bar.Value.N)}
		for _, part := range bar.Parts {
			cells = append(cells, csvNumber(part))
		}
		add(cells...)
	}
	if b.Mark != nil {
		add("", csvText(b.Mark.Name), csvNumber(b.Mark.At))
	}
	return csvOf(records)
}
