package report

import (
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// routerFigures returns the charts of routers, or nil for a lab with no routers.
func (c combination) routerFigures() (figures []figure) {
	mitigation := chart.Bars{Title: "Time to mitigation", Axis: chart.Axis{Name: "Mean time", Unit: "seconds"}}
	mitigationCaption := "From the start of the validator’s run until the router’s neighbour sees the hijack withdrawn."
	if c.entries[0].isLive() {
		mitigation.Axis.Unit = "seconds of lab time"
		mitigationCaption = "Until the router’s neighbour sees the hijack withdrawn."
	}
	milliseconds := unit{"milliseconds", 1e-3}
	cpu := chart.Bars{Title: "Router CPU time", Axis: milliseconds.axis("CPU time after the cold load")}
	for _, e := range c.entries {
		for _, name := range slices.Sorted(maps.Keys(e.Routers)) {
			router := e
			router.Name = name + " behind " + e.Name
			sample := func(field string) result.Sample {
				return e.sample(metricOf(result.Metric("routers." + name + "." + field)))
			}
			if r := e.Routers[name]; r != nil && len(r.Hijacks) > 0 {
				mitigation.Bars = append(mitigation.Bars, router.bar(sample("mitigation_s.mean").Estimate()))
			}
			cpu.Bars = append(cpu.Bars, router.bar(milliseconds.estimate(sample("cpu_s"))))
		}
	}
	if mitigation.Bars != nil {
		figures = append(figures, c.setting.barsFigure(mitigation.Title, mitigationCaption, mitigation))
	}
	if cpu.Bars != nil {
		figures = append(figures, c.setting.barsFigure(cpu.Title, "User and system time.", cpu))
	}
	return figures
}
