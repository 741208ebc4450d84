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
	mitigationCaption := "From the start of the validator’s run until the router’s neighbour sees the hijack withdrawn."
	cpuCaption := "User and system time in the measured rounds."
	if p.Live != nil {
		mitigation.Axis = "seconds of lab time"
		mitigationCaption = "Until the router’s neighbour sees the hijack withdrawn."
		cpuCaption = "User and system time after the cold load."
	}
	for name, r := range p.Routers() {
		name = strings.Replace(name, " behind", ",", 1) // a chart's names are short
		if len(r.Hijacks) > 0 {
			row := chart.Row{Name: name, Note: "not timed"}
			if m := r.Mitigation; m != nil {
				row.Note = p.Live.MeanText(m)
				row.Spans = []chart.Span{{To: float64(p.Live.LabTime(m.Mean)), Colour: chart.Alarm}}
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
		figures = append(figures, rowsFigure("mitigation", mitigationCaption, mitigation))
	}
	if cpu.Rows != nil {
		figures = append(figures, rowsFigure("router-cpu", cpuCaption, cpu))
	}
	return figures
}
