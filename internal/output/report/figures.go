package report

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// These limits say how much of a long list a chart shows.
const (
	timelineRows = 12
	loadRows     = 12
	curvePoints  = 150
)

// figure is a chart with its title and caption.
type figure struct {
	name           string // of its SVG file
	Title, Caption string
	svg            chart.SVG
}

// Picture returns the SVG. It is safe to embed, since package chart escapes all text.
func (f figure) Picture() template.HTML { return template.HTML(f.svg) }

// Tall reports whether two other figures fit beside this one.
func (f figure) Tall() bool { return f.name == "distribution" }

func rowsFigure(name, caption string, c chart.Rows) figure {
	return figure{name, c.Title, caption, c.SVG()}
}

// entry is a validator's figures under the name that a chart gives them.
type entry struct {
	Name string
	*result.Validator
	// Live is nil for a point with rounds.
	Live   *result.Live
	detail *detail // nil for a point without details
}

func (s *saved) entries(point int, prefix string) (list []entry) {
	p := s.Points[point]
	for _, name := range p.Order {
		list = append(list, entry{prefix + name, p.Validators[name], p.Live, s.details[series{point, name}]})
	}
	return list
}

func (e entry) isLive() bool { return e.Live != nil }

// latencyFigures returns the charts of latency for entries with rounds, or nil if no update was measured.
func latencyFigures(entries []entry, floor *result.Stats) []figure {
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.Latency != nil }) {
		return nil
	}
	return []figure{splitFigure(entries, floor), distributionFigure(entries, floor != nil), spreadFigure(entries)}
}

// splitFigure draws each validator's mean latency, split into compute and blocking.
func splitFigure(entries []entry, floor *result.Stats) figure {
	const compute = chart.Colour("#33415c")
	const blocking = chart.Colour("#f2a541")
	c := chart.Rows{
		Title:  "Mean latency",
		Axis:   "seconds",
		Legend: []chart.Key{{Name: "compute", Colour: compute}, {Name: "blocking", Colour: blocking}},
	}
	unsplit := chart.Key{Name: "not split", Colour: chart.Pale}
	for _, e := range entries {
		row := chart.Row{Name: e.Name, Note: string(e.Status)}
		if e.Latency != nil {
			mean := float64(e.Latency.Mean)
			row.Note = e.Latency.Mean.String()
			row.Spans = []chart.Span{{To: mean, Colour: unsplit.Colour}}
			if e.Compute != nil {
				row.Spans = []chart.Span{
					{To: float64(e.Compute.Mean), Colour: compute},
					{From: float64(e.Compute.Mean), To: mean, Colour: blocking},
				}
			} else if !slices.Contains(c.Legend, unsplit) {
				c.Legend = append(c.Legend, unsplit)
			}
		}
		c.Rows = append(c.Rows, row)
	}
	caption := "Compute lasts until the validator knows of an update, and blocking from then until the router has it."
	if floor != nil {
		c.Rules = []float64{float64(floor.Mean)}
		c.RuleColour = chart.Alarm
		c.Legend = append(c.Legend, chart.Key{Name: "floor, " + floor.Mean.String(), Colour: chart.Alarm})
		caption += " The floor is the injected delay, which no validator can beat."
	}
	return rowsFigure("latency", caption, c)
}

// cumulative returns the cumulative distribution of times, thinned to about curvePoints points.
func cumulative(name string, colour chart.Colour, times []float64) chart.Curve {
	sorted := slices.Sorted(slices.Values(times))
	curve := chart.Curve{Key: chart.Key{Name: name, Colour: colour}}
	for i, t := range sorted {
		if i == 0 {
			curve.Points = append(curve.Points, chart.Point{X: t})
		}
		if (i+1)*curvePoints/len(sorted) > i*curvePoints/len(sorted) {
			curve.Points = append(curve.Points, chart.Point{X: t, Y: 100 * float64(i+1) / float64(len(sorted))})
		}
	}
	return curve
}

func distributionFigure(entries []entry, withFloor bool) figure {
	c := chart.Lines{Title: "Latency distribution", XAxis: "seconds", YAxis: "% of updates delivered", Steps: true}
	for i, e := range entries {
		if e.Latency != nil && e.detail != nil {
			c.Curves = append(c.Curves, cumulative(e.Name, chart.Series(i), e.detail.latencies))
		}
	}
	if withFloor && entries[0].detail != nil {
		c.Curves = append(c.Curves, cumulative("floor", chart.Grey, entries[0].detail.floors))
	}
	caption := "Over all measured rounds. Further left is sooner. A validator that lost data is left out."
	return figure{"distribution", c.Title, caption, c.SVG()}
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

func spreadFigure(entries []entry) figure {
	c := chart.Rows{Title: "Spread across rounds", Axis: "mean latency of a round, seconds"}
	for i, e := range entries {
		row := chart.Row{Name: e.Name, Dots: roundMeans(e.Validator), Colour: chart.Series(i), Note: string(e.Status)}
		if len(row.Dots) > 0 {
			low := slices.Min(row.Dots)
			high := slices.Max(row.Dots)
			row.Spans = []chart.Span{{From: low, To: high, Colour: chart.Pale}}
			row.Note = fmt.Sprintf("%.3g–%.3gs", low, high)
			row.Dots = row.Dots[:min(len(row.Dots), curvePoints)]
		}
		c.Rows = append(c.Rows, row)
	}
	return rowsFigure("rounds", "A dot for each measured round.", c)
}

func costFigures(entries []entry) []figure {
	const cold = chart.Colour("#33415c")
	const warm = chart.Colour("#7fb7be")
	cpu := chart.Rows{
		Title:  "CPU",
		Axis:   "seconds",
		Legend: []chart.Key{{Name: "cold load", Colour: cold}, {Name: "all measured rounds", Colour: warm}},
	}
	if slices.ContainsFunc(entries, entry.isLive) {
		cpu.Axis = "measured seconds"
		cpu.Legend[1].Name = "after the cold load"
	}
	memory := chart.Rows{Title: "Peak memory", Axis: "MB"}
	for _, e := range entries {
		cpu.Rows = append(cpu.Rows, chart.Row{
			Name: e.Name,
			Note: fmt.Sprintf("%.3g + %.3gs", e.ColdCPU, e.CPU),
			Spans: []chart.Span{
				{To: float64(e.ColdCPU), Colour: cold},
				{From: float64(e.ColdCPU), To: float64(e.ColdCPU + e.CPU), Colour: warm},
			},
		})
		memory.Rows = append(memory.Rows, chart.Row{
			Name:  e.Name,
			Note:  result.Bytes(e.PeakRSS),
			Spans: []chart.Span{{To: float64(e.PeakRSS) / 1e6, Colour: cold}},
		})
	}
	return []figure{
		rowsFigure("cpu", "User and system time.", cpu),
		rowsFigure("memory", "Resident, over the whole run.", memory),
	}
}

// timelineFigures shows each validator's syncs and commits in one round.
func timelineFigures(entries []entry) (figures []figure) {
	const synced = chart.Colour("#7fb7be")
	const commit = chart.Colour("#1c2330")
	for i, e := range entries {
		if e.detail == nil || len(e.detail.syncs) == 0 {
			continue
		}
		round := e.Rounds[timelineRound(e.Validator)]
		c := chart.Rows{
			Title:      fmt.Sprintf("%s, round %d", e.Name, round.Round),
			Axis:       "seconds into the turn",
			RuleColour: commit,
		}
		c.Legend = []chart.Key{
			{Name: "sync", Colour: synced},
			{Name: "last to end", Colour: "#f2a541"},
			{Name: "failed", Colour: chart.Alarm},
			{Name: "commit", Colour: commit},
		}
		syncs := slices.SortedFunc(slices.Values(e.detail.syncs), func(a, b sync) int { return cmp.Compare(b.end, a.end) })
		for j, s := range syncs[:min(len(syncs), timelineRows)] {
			span := chart.Span{From: s.start, To: s.end, Colour: synced}
			if s.failed {
				span.Colour = chart.Alarm
			} else if j == 0 {
				span.Colour = c.Legend[1].Colour
			}
			if s.transport != "rrdp" {
				s.pubpoint += ", " + s.transport
			}
			note := result.Seconds(s.end).String()
			c.Rows = append(c.Rows, chart.Row{Name: s.pubpoint, Spans: []chart.Span{span}, Note: note})
		}
		if rest := syncs[len(c.Rows):]; len(rest) > 0 {
			c.Rows = append(c.Rows, chart.Row{
				Name:  fmt.Sprintf("%d others", len(rest)),
				Spans: []chart.Span{{To: rest[0].end, Colour: chart.Pale}},
			})
		}
		for _, at := range round.Commits {
			c.Rules = append(c.Rules, float64(at))
		}
		caption := fmt.Sprintf("%s was the last to end, at %s. Commits that reached the router: %d.",
			syncs[0].pubpoint, result.Seconds(syncs[0].end), len(round.Commits))
		figures = append(figures, rowsFigure(fmt.Sprintf("timeline-%d", i+1), caption, c))
	}
	return figures
}

func loadFigure(p *result.Point) figure {
	c := chart.Rows{Title: "Load per publication point", Axis: "signed objects"}
	rest := p.Topology.Objects()
	for _, load := range p.Shape.Busiest[:min(len(p.Shape.Busiest), loadRows)] {
		rest -= load.Objects
		c.Rows = append(c.Rows, chart.Row{
			Name:  string(load.Pubpoint),
			Note:  fmt.Sprintf("%d CAs", load.CAs),
			Spans: []chart.Span{{To: float64(load.Objects), Colour: "#33415c"}},
		})
	}
	if others := p.Topology.Pubpoints - len(c.Rows); others > 0 {
		c.Rows = append(c.Rows, chart.Row{
			Name:  fmt.Sprintf("%d others", others),
			Spans: []chart.Span{{To: float64(rest), Colour: chart.Pale}},
		})
	}
	if p.Live != nil {
		return rowsFigure("load", "At the cold load.", c)
	}
	return rowsFigure("load", "At round 0.", c)
}
