package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// curvePoints is about the most points that a distribution has, or dots that a row has.
const curvePoints = 150

// latencyFigures returns the charts of latency, or nil if no update was measured. The entries must all
// be live, or all have rounds. The floor has a value for each repeat, or none if it is not to be drawn.
func (c combination) latencyFigures(floor result.Sample) []figure {
	if !slices.ContainsFunc(c.entries, entry.hasLatency) {
		return nil
	}
	figures := []figure{c.splitFigure(floor), c.distributionFigure(len(floor) > 0)}
	if c.isRepeated() || !c.entries[0].isLive() {
		figures = append(figures, c.spreadFigure())
	}
	return figures
}

func (c combination) isRepeated() bool { return slices.ContainsFunc(c.entries, entry.isRepeated) }

// floorOf returns the mean floor of each repeat of a lab with rounds.
func floorOf(g *result.Group) result.Sample {
	floor := result.Sample{}
	for _, p := range g.Points {
		if p.Floor != nil && p.Live == nil {
			floor[p.Repeat] = float64(p.Floor.Mean)
		}
	}
	return floor
}

// splitFigure draws each validator's mean latency, split into its parts.
func (c combination) splitFigure(floor result.Sample) figure {
	u := meanLatency.unit(c.entries)
	bars := chart.Bars{Title: "Mean latency", Axis: u.axis("Mean latency"), Parts: []string{"compute", "blocking"}}
	caption := "Compute lasts until the validator knows of an update, and blocking from then until the router has it."
	if c.entries[0].isLive() {
		bars.Parts = []string{"waiting", "fetching", "blocking"}
		caption = "Waiting lasts until the sync that fetches an update starts, fetching is that sync, " +
			"and blocking lasts from then until the router has it."
	}
	for _, e := range c.entries {
		bar := e.bar(u.estimate(e.sample(meanLatency)))
		for _, name := range bars.Parts {
			part := u.estimate(e.sample(metricOf(result.Metric(name + "_s.mean"))))
			if part.N == 0 {
				bar.Parts = nil
				break
			}
			bar.Parts = append(bar.Parts, part.Mean)
		}
		bars.Bars = append(bars.Bars, bar)
	}
	if len(floor) > 0 {
		mean := floor.Estimate().Mean
		bars.Mark = &chart.Mark{Name: "floor, " + result.Seconds(mean).String(), At: mean}
		caption += " The floor is the injected delay, which no validator can beat."
	}
	return c.setting.barsFigure("mean latency", caption, bars)
}

// bar returns the entry's bar for an estimate.
func (e entry) bar(value result.Estimate) chart.Bar {
	bar := chart.Bar{Name: e.Name, Value: value, Note: chart.Format(value) + fewerRepeats(value, e)}
	if value.N == 0 {
		bar.Note = e.absence()
	}
	return bar
}

// cumulative returns the cumulative distribution of times, thinned to about curvePoints points.
func cumulative(times []float64, u unit) (points []chart.Point) {
	sorted := slices.Sorted(slices.Values(times))
	for i, t := range sorted {
		if i == 0 {
			points = append(points, chart.Point{X: t / u.size})
		}
		if (i+1)*curvePoints/len(sorted) > i*curvePoints/len(sorted) {
			points = append(points, chart.Point{X: t / u.size, Y: 100 * float64(i+1) / float64(len(sorted))})
		}
	}
	return points
}

// latencies returns the latency of each update, over the repeats in which the validator lost nothing.
func (e entry) latencies() (times []float64) {
	for _, d := range e.details {
		if d.timed {
			times = append(times, d.latencies...)
		}
	}
	return times
}

func (c combination) distributionFigure(withFloor bool) figure {
	u := unit{"seconds", 1}
	scope := "Over all measured rounds"
	if c.entries[0].isLive() {
		longest := 0.0
		for _, e := range c.entries {
			longest = slices.Max(append(e.latencies(), longest))
		}
		u = labUnit(longest)
		scope = "Over the whole timeline"
	}
	if c.isRepeated() {
		scope += " of all repeats"
	}
	lines := chart.Lines{
		Title:    "Latency distribution",
		Subtitle: c.setting.subtitle(scope),
		X:        u.axis("Latency"),
		Y:        chart.Axis{Name: "Updates delivered", Unit: "%", Scale: chart.Linear},
		Steps:    true,
	}
	for i, e := range c.entries {
		if points := cumulative(e.latencies(), u); points != nil {
			lines.Curves = append(lines.Curves, chart.Curve{Name: e.Name, Style: chart.Series(i), Points: points})
		}
	}
	if withFloor {
		var floors []float64
		for _, d := range c.entries[0].details {
			floors = append(floors, d.floors...)
		}
		floor := chart.Curve{Name: "floor", Style: chart.Reference, Points: cumulative(floors, u)}
		lines.Curves = append(lines.Curves, floor)
	}
	caption := "Further left is sooner. A validator that lost data is left out."
	return c.setting.figure("latency distribution", caption, lines)
}

// roundMeans returns the mean latency of each round that has one.
func roundMeans(v *result.Validator) (means []float64) {
	for _, round := range v.Rounds {
		if round.Latency != nil && v.Latency != nil {
			means = append(means, float64(round.Latency.Mean))
		}
	}
	return means
}

// spreadFigure draws the mean latency of each repeat or, with no repeats, of each round.
func (c combination) spreadFigure() figure {
	dot := "round"
	if c.isRepeated() {
		dot = "repeat"
	}
	u := meanLatency.unit(c.entries)
	rows := chart.Rows{
		Title:    "Spread of mean latency across " + dot + "s",
		Subtitle: c.setting.subtitle("A dot for each " + dot),
		Axis:     u.axis("Mean latency"),
	}
	for _, e := range c.entries {
		means := roundMeans(e.Validator)
		if c.isRepeated() {
			sample := e.sample(meanLatency)
			means = nil
			for _, repeat := range slices.Sorted(maps.Keys(sample)) {
				means = append(means, sample[repeat]/u.size)
			}
		}
		row := chart.Row{Name: e.Name, Dots: means[:min(len(means), curvePoints)], Note: e.absence()}
		if len(means) > 0 {
			low := slices.Min(means)
			high := slices.Max(means)
			row.Spans = []chart.Span{{From: low, To: high, Key: chart.Key{Name: "range", Style: chart.Reference}}}
			row.Note = fmt.Sprintf("%s–%s",
				chart.Format(result.Estimate{N: 1, Mean: low}), chart.Format(result.Estimate{N: 1, Mean: high}))
		}
		rows.Rows = append(rows.Rows, row)
	}
	return c.setting.figure(rows.Title, "", rows)
}
