package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/analysis/rover"
	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// simulation is the part of the page that shows simulated figures, as opposed to measured ones.
type simulation struct {
	*impact.Impact
	Spread, OverTime, Cases []figure
}

func simulationOf(m *impact.Impact) *simulation {
	if m == nil {
		return nil
	}
	s := &simulation{Impact: m, Spread: spreadFigures(m.Shown())}
	if m.Exposure != nil {
		s.OverTime = []figure{exposureFigure(m.Exposure)}
	}
	if m.Rover != nil {
		s.Cases = []figure{casesFigure(m.Rover)}
	}
	return s
}

func (s *simulation) figures() []figure {
	if s == nil {
		return nil
	}
	return slices.Concat(s.Spread, s.OverTime, s.Cases)
}

// spreadFigures returns a chart for each attack and group, with a curve for each policy.
func spreadFigures(rows []hijack.Row) (figures []figure) {
	slices.SortStableFunc(rows, func(a, b hijack.Row) int {
		return cmp.Or(
			slices.Index(hijack.Attacks, a.Attack)-slices.Index(hijack.Attacks, b.Attack),
			cmp.Compare(a.Group, b.Group),
			cmp.Compare(a.Adoption, b.Adoption),
		)
	})
	for len(rows) > 0 {
		first := rows[0]
		c := chart.Lines{
			Title:    fmt.Sprintf("ASes hijacked in a simulated %s attack", first.Attack),
			Subtitle: fmt.Sprintf("Among %s ASes, by the data plane, with 95%% intervals.", first.Group),
			X:        chart.Axis{Name: "Adoption", Unit: "%", Scale: chart.Linear},
			Y:        chart.Axis{Name: "ASes hijacked", Unit: "%", Scale: chart.Linear},
		}
		for ; len(rows) > 0 && rows[0].Attack == first.Attack && rows[0].Group == first.Group; rows = rows[1:] {
			r := rows[0]
			curve := curveNamed(&c, string(r.Policy))
			curve.Points = append(curve.Points, chart.Point{
				X:    100 * r.Adoption,
				Y:    100 * r.Hijacked,
				Low:  100 * max(0, r.Hijacked-r.Margin.Hijacked),
				High: 100 * min(1, r.Hijacked+r.Margin.Hijacked),
			})
		}
		name := fmt.Sprintf("simulated %s %s", first.Attack, first.Group)
		figures = append(figures, figure{name: name, chart: c})
	}
	return figures
}

func exposureFigure(e *impact.Exposure) figure {
	c := chart.Lines{
		Title:    "Simulated exposure over time",
		Subtitle: fmt.Sprintf("The latencies are measured, and the shares simulated: %s.", e),
		X:        chart.Axis{Name: "Time into the validators’ runs", Unit: "seconds"},
		Y:        chart.Axis{Name: "ASes hijacked", Unit: "%", Scale: chart.Linear},
		Steps:    true,
	}
	for _, curve := range e.Curves {
		line := chart.Curve{Name: curve.Validator}
		for _, s := range curve.Steps {
			line.Points = append(line.Points, chart.Point{X: float64(s.At), Y: 100 * s.Hijacked})
		}
		c.Curves = append(c.Curves, line)
	}
	return figure{name: "simulated exposure", chart: c}
}

func casesFigure(comparison *impact.Comparison) figure {
	c := chart.Bars{
		Title:    "Routes harmed, with ROVER simulated",
		Subtitle: "The RPKI’s validator has no cache.",
		Axis:     chart.Axis{Name: "Rightful routes", Unit: "count"},
		Parts:    []string{"offline", "open to hijack"},
	}
	for i, one := range comparison.Cases {
		harm := [2]map[rover.Effect]float64{{}, {}}
		for _, r := range one.Routes {
			harm[0][r.RPKI.Effect]++
			harm[1][r.ROVER.Effect]++
		}
		for system, name := range []string{"RPKI", "ROVER"} {
			lost := harm[system][rover.Offline]
			open := harm[system][rover.Open]
			c.Bars = append(c.Bars, chart.Bar{
				Group: fmt.Sprintf("%d. %s", i+1, one.Name),
				Name:  name,
				Value: result.Estimate{N: 1, Mean: lost + open},
				Parts: []float64{lost, open},
			})
		}
	}
	return figure{name: "simulated rover", chart: c}
}

// Latencies reads a saved result, and returns the latencies of each validator that had
// updates, over all repeats. It covers only the first detailedPoints combinations of a sweep.
// Those of a live lab are in lab time.
func Latencies(directory string) (list []impact.Latencies, err error) {
	s, err := load(directory)
	if err != nil {
		return nil, err
	}
	for _, c := range s.combinations("") {
		for _, e := range c.entries {
			pooled := impact.Latencies{Name: e.Name}
			if len(s.groups) > 1 {
				pooled.Name += " at " + e.group.Points[0].Label()
			}
			for _, d := range e.details {
				pooled.Delivered = append(pooled.Delivered, d.latencies...)
				pooled.Missing += d.missing
			}
			if len(pooled.Delivered)+pooled.Missing > 0 {
				list = append(list, pooled)
			}
		}
	}
	if list == nil {
		return nil, fmt.Errorf("the run in %s measured no update", directory)
	}
	return list, nil
}
