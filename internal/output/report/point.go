package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// These limits say how much of a long list a chart shows.
const (
	timelineRows = 12
	loadRows     = 12
)

// firstRepeatNote marks a chart that cannot pool repeats. It is empty with no repeats.
func (c combination) firstRepeatNote() string {
	if c.isRepeated() {
		return "The first repeat"
	}
	return ""
}

// syncFigures shows each validator's syncs and commits in one round.
func (c combination) syncFigures() (figures []figure) {
	synced := chart.Key{Name: "sync", Style: chart.Series(0)}
	last := chart.Key{Name: "last to end", Style: chart.Series(1)}
	failed := chart.Key{Name: "failed", Style: chart.Alarm}
	for _, e := range c.entries {
		if len(e.details) == 0 || len(e.details[0].syncs) == 0 {
			continue
		}
		round := e.Rounds[timelineRound(e.Validator)]
		rows := chart.Rows{
			Title:    fmt.Sprintf("Syncs of %s, round %d", e.Name, round.Round),
			Subtitle: c.setting.subtitle(c.firstRepeatNote()),
			Axis:     chart.Axis{Name: "Time into the turn", Unit: "seconds", Scale: chart.Linear},
			Legend:   []chart.Key{synced, last, failed},
			RuleName: "commit",
		}
		syncs := slices.Clone(e.details[0].syncs)
		slices.SortFunc(syncs, func(a, b sync) int { return cmp.Compare(b.end, a.end) })
		for j, s := range syncs[:min(len(syncs), timelineRows)] {
			span := chart.Span{From: s.start, To: s.end, Key: synced}
			if s.failed {
				span.Key = failed
			} else if j == 0 {
				span.Key = last
			}
			if s.transport != "rrdp" {
				s.pubpoint += ", " + s.transport
			}
			note := result.Seconds(s.end).String()
			rows.Rows = append(rows.Rows, chart.Row{Name: s.pubpoint, Spans: []chart.Span{span}, Note: note})
		}
		if rest := syncs[len(rows.Rows):]; len(rest) > 0 {
			rows.Rows = append(rows.Rows, chart.Row{
				Name:  fmt.Sprintf("%d others", len(rest)),
				Spans: []chart.Span{{To: rest[0].end, Key: chart.Key{Name: "syncs", Style: chart.Reference}}},
			})
		}
		for _, at := range round.Commits {
			rows.Rules = append(rows.Rules, float64(at))
		}
		caption := fmt.Sprintf("%s was the last to end, at %s. Commits that reached the router: %d.",
			syncs[0].pubpoint, result.Seconds(syncs[0].end), len(round.Commits))
		figures = append(figures, c.setting.figure("syncs of "+e.Name, caption, rows))
	}
	return figures
}

func (c combination) loadFigure(p *result.Point) figure {
	bars := chart.Bars{
		Title:    "Load per publication point",
		Subtitle: c.setting.subtitle(c.firstRepeatNote(), "At the cold load"),
		Axis:     chart.Axis{Name: "Signed objects", Unit: "count"},
	}
	add := func(name string, objects int, note string) {
		value := result.Estimate{N: 1, Mean: float64(objects)}
		bars.Bars = append(bars.Bars, chart.Bar{Name: name, Value: value, Note: note})
	}
	rest := p.Topology.Objects()
	for _, load := range p.Shape.Busiest[:min(len(p.Shape.Busiest), loadRows)] {
		rest -= load.Objects
		add(string(load.Pubpoint), load.Objects, fmt.Sprintf("%d CAs", load.CAs))
	}
	if others := p.Topology.Pubpoints - len(bars.Bars); others > 0 {
		add(fmt.Sprintf("%d others", others), rest, "in all")
	}
	return c.setting.figure(bars.Title, "", bars)
}
