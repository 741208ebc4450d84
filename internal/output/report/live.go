package report

import (
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// faultsNamed is how many faults the timeline names. It shades the others too.
const faultsNamed = 6

// unit is a unit of lab time for a chart's axis.
type unit struct {
	name string
	size result.Seconds
}

// unitFor returns the largest unit of which the longest time on an axis has a few.
func unitFor(longest result.Seconds) unit {
	for _, u := range []unit{{"days", 24 * 3600}, {"hours", 3600}, {"minutes", 60}} {
		if longest >= 3*u.size {
			return u
		}
	}
	return unit{"seconds", 1}
}

func (u unit) axis() string { return u.name + " of lab time" }

func (u unit) of(labTime result.Seconds) float64 { return float64(labTime / u.size) }

// liveLatencyFigures returns the charts of latency for entries of live labs, or nil if no update was measured.
func liveLatencyFigures(entries []entry) []figure {
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.Latency != nil }) {
		return nil
	}
	return []figure{breakdownFigure(entries), liveDistributionFigure(entries)}
}

// breakdownFigure draws each validator's mean latency, split into waiting, fetching and blocking.
func breakdownFigure(entries []entry) figure {
	var longest result.Seconds
	for _, e := range entries {
		if e.Latency != nil {
			longest = max(longest, e.Live.LabTime(e.Latency.Mean))
		}
	}
	u := unitFor(longest)
	parts := []chart.Key{
		{Name: "waiting", Colour: "#7fb7be"},
		{Name: "fetching", Colour: "#33415c"},
		{Name: "blocking", Colour: "#f2a541"},
	}
	unsplit := chart.Key{Name: "not split", Colour: chart.Pale}
	c := chart.Rows{Title: "Mean latency", Axis: u.axis(), Legend: slices.Clone(parts)}
	for _, e := range entries {
		row := chart.Row{Name: e.Name, Note: e.Live.MeanText(e.Latency)}
		switch {
		case e.Latency == nil && e.Status == result.OK:
			row.Note = "not timed"
		case e.Latency == nil:
			row.Note = string(e.Status)
		case e.LiveFigures == nil || e.Waiting == nil || e.Fetching == nil || e.Blocking == nil:
			row.Spans = []chart.Span{{To: u.of(e.Live.LabTime(e.Latency.Mean)), Colour: unsplit.Colour}}
			if !slices.Contains(c.Legend, unsplit) {
				c.Legend = append(c.Legend, unsplit)
			}
		default:
			from := 0.0
			for i, part := range []*result.Stats{e.Waiting, e.Fetching, e.Blocking} {
				to := from + u.of(e.Live.LabTime(part.Mean))
				row.Spans = append(row.Spans, chart.Span{From: from, To: to, Colour: parts[i].Colour})
				from = to
			}
		}
		c.Rows = append(c.Rows, row)
	}
	caption := "Waiting lasts until the sync that fetches an update starts, fetching is that sync, " +
		"and blocking lasts from then until the router has it."
	return rowsFigure("latency", caption, c)
}

func liveDistributionFigure(entries []entry) figure {
	c := chart.Lines{Title: "Latency distribution", YAxis: "% of updates delivered", Steps: true}
	for i, e := range entries {
		if e.Latency != nil && e.detail != nil {
			c.Curves = append(c.Curves, cumulative(e.Name, chart.Series(i), e.detail.latencies))
		}
	}
	c.XAxis = convertAxis(c.Curves, func(p *chart.Point) *float64 { return &p.X }).axis()
	caption := "Over the whole timeline. Further left is sooner. A validator that lost data is left out."
	return figure{"distribution", c.Title, caption, c.SVG()}
}

// convertAxis converts one coordinate of all points from seconds to a unit that suits them, and returns that.
func convertAxis(curves []chart.Curve, coordinate func(*chart.Point) *float64) unit {
	var values []*float64
	longest := 0.0
	for _, curve := range curves {
		for i := range curve.Points {
			value := coordinate(&curve.Points[i])
			values = append(values, value)
			longest = max(longest, *value)
		}
	}
	u := unitFor(result.Seconds(longest))
	for _, value := range values {
		*value = u.of(result.Seconds(*value))
	}
	return u
}

// heldFigure draws the VRPs that each validator held against the ground truth, with the faults shaded.
func heldFigure(live *result.Live, entries []entry) figure {
	u := unitFor(live.Duration)
	c := chart.Timeline{Title: "VRPs held", XAxis: u.axis(), YAxis: "VRPs", End: u.of(live.Duration)}
	curve := func(name string, colour chart.Colour, levels []result.Level) chart.Curve {
		curve := chart.Curve{Key: chart.Key{Name: name, Colour: colour}}
		for _, level := range levels {
			curve.Points = append(curve.Points, chart.Point{X: u.of(level.At), Y: float64(level.VRPs)})
			c.End = max(c.End, u.of(level.At))
		}
		return curve
	}
	c.Reference = curve("ground truth", chart.Pale, live.VRPs)
	for i, e := range entries {
		if e.LiveFigures != nil && len(e.VRPs) > 0 {
			c.Curves = append(c.Curves, curve(e.Name, chart.Series(i), e.VRPs))
		}
	}
	c.Bands = faultBands(live.Faults, u)
	caption := fmt.Sprintf("Publishing stops at %s, and each validator runs on until it has the final truth. "+
		"Equal curves hide each other.", live.Duration.LabText())
	if c.Bands != nil {
		caption += " Faults are shaded, and named below."
	}
	return figure{"vrps", c.Title, caption, c.SVG()}
}

// faultBands returns a band for each of the first few faults, and one for all the others.
func faultBands(faults []result.Span, u unit) (bands []chart.Band) {
	index := map[string]int{}
	for _, f := range faults {
		if _, seen := index[f.Fault]; !seen {
			index[f.Fault] = len(bands)
			bands = append(bands, chart.Band{Name: f.Fault})
		}
		band := &bands[index[f.Fault]]
		band.Spans = append(band.Spans, chart.Span{From: u.of(f.From), To: u.of(f.Until)})
	}
	if len(bands) <= faultsNamed+1 {
		return bands
	}
	others := chart.Band{Name: fmt.Sprintf("%d other faults", len(bands)-faultsNamed)}
	for _, band := range bands[faultsNamed:] {
		others.Spans = append(others.Spans, band.Spans...)
	}
	return append(bands[:faultsNamed], others)
}
