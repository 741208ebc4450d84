package report

import (
	"fmt"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// routerFigures returns the charts of routers, or nil for a lab with no routers.
func routerFigures(p *result.Point) (figures []figure) {
	mitigation := chart.Rows{Title: "Time to mitigation", Axis: "seconds"}
	cpu := chart.Rows{Title: "Router CPU", Axis: "milliseconds"}
	for name, r := range p.Routers() {
		name = strings.Replace(name, " behind", ",", 1) // a chart's names are short
		if len(r.Hijacks) > 0 {
			row := chart.Row{Name: name, Note: "not timed"}
			if m := r.Mitigation; m != nil {
				row.Note = m.Mean.String()
				row.Spans = []chart.Span{{To: float64(m.Mean), Colour: chart.Alarm}}
			}
			mitigation.Rows = append(mitigation.Rows, row)
		}
		cpu.Rows = append(cpu.Rows, chart.Row{
			Name:  name,
			Note:  fmt.Sprintf("queries: %d", r.SerialQueries+r.ResetQueries),
			Spans: []chart.Span{{To: 1000 * float64(r.CPU), Colour: chart.Ink}},
		})
	}
	if mitigation.Rows != nil {
		caption := "From the start of the validator’s run until the router’s neighbour sees the hijack withdrawn."
		figures = append(figures, rowsFigure("mitigation", caption, mitigation))
	}
	if cpu.Rows != nil {
		figures = append(figures, rowsFigure("router-cpu", "User and system time in the measured rounds.", cpu))
	}
	return figures
}
