package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/analysis/rover"
	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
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
			Title: fmt.Sprintf("Simulated %s attack: %s ASes", first.Attack, first.Group),
			XAxis: "% adoption",
			YAxis: "% hijacked",
		}
		for ; len(rows) > 0 && rows[0].Attack == first.Attack && rows[0].Group == first.Group; rows = rows[1:] {
			r := rows[0]
			i := slices.IndexFunc(c.Curves, func(curve chart.Curve) bool { return curve.Name == string(r.Policy) })
			if i < 0 {
				i = len(c.Curves)
				c.Curves = append(c.Curves, chart.Curve{Key: chart.Key{Name: string(r.Policy), Colour: chart.Series(i)}})
			}
			c.Curves[i].Points = append(c.Curves[i].Points, chart.Point{
				X:    100 * r.Adoption,
				Y:    100 * r.Hijacked,
				Low:  100 * max(0, r.Hijacked-r.Margin.Hijacked),
				High: 100 * min(1, r.Hijacked+r.Margin.Hijacked),
			})
		}
		name := resultdir.Slug(string(first.Attack)) + "-" + resultdir.Slug(string(first.Group))
		caption := "By the data plane, with 95% confidence intervals. Equal curves hide each other."
		figures = append(figures, figure{"simulated-" + name, c.Title, caption, c.SVG()})
	}
	return figures
}

func exposureFigure(e *impact.Exposure) figure {
	c := chart.Lines{
		Title: "Simulated exposure over time",
		XAxis: "seconds into the validators’ runs",
		YAxis: "% of ASes hijacked",
		Steps: true,
	}
	for i, curve := range e.Curves {
		line := chart.Curve{Key: chart.Key{Name: curve.Validator, Colour: chart.Series(i)}}
		for _, s := range curve.Steps {
			line.Points = append(line.Points, chart.Point{X: float64(s.At), Y: 100 * s.Hijacked})
		}
		c.Curves = append(c.Curves, line)
	}
	caption := fmt.Sprintf("The latencies are measured, and the shares simulated: %s.", e)
	return figure{"simulated-exposure", c.Title, caption, c.SVG()}
}

func casesFigure(comparison *impact.Comparison) figure {
	const open = chart.Colour("#f2a541")
	c := chart.Rows{
		Title:  "Routes harmed, with ROVER simulated",
		Axis:   "rightful routes",
		Legend: []chart.Key{{Name: "offline", Colour: chart.Alarm}, {Name: "open to hijack", Colour: open}},
	}
	for i, one := range comparison.Cases {
		harm := [2]map[rover.Effect]float64{{}, {}}
		for _, r := range one.Routes {
			harm[0][r.RPKI.Effect]++
			harm[1][r.ROVER.Effect]++
		}
		for system, name := range []string{"RPKI", "ROVER"} {
			lost := harm[system][rover.Offline]
			c.Rows = append(c.Rows, chart.Row{
				Name: fmt.Sprintf("case %d, %s", i+1, name),
				Spans: []chart.Span{
					{To: lost, Colour: chart.Alarm},
					{From: lost, To: lost + harm[system][rover.Open], Colour: open},
				},
			})
		}
	}
	return rowsFigure("simulated-rover", "The RPKI’s validator has no cache.", c)
}

// Latencies reads a saved result, and returns the latencies of each validator that had
// updates. It covers only the first detailedPoints points of a sweep. Those of a live lab
// are in lab time.
func Latencies(directory string) (list []impact.Latencies, err error) {
	s, err := load(directory)
	if err != nil {
		return nil, err
	}
	for i, p := range s.Points[:min(len(s.Points), detailedPoints)] {
		for _, e := range s.entries(i, "") {
			if len(s.Points) > 1 {
				e.Name += " at " + p.Label()
			}
			if len(e.detail.latencies)+e.detail.missing > 0 {
				list = append(list, impact.Latencies{Name: e.Name, Delivered: e.detail.latencies, Missing: e.detail.missing})
			}
		}
	}
	if list == nil {
		return nil, fmt.Errorf("the run in %s measured no update", directory)
	}
	return list, nil
}
