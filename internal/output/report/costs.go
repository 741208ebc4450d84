package report

import (
	"github.com/rpkilab/rpkilab/internal/output/report/chart"
)

// metricFigure draws any metric as a bar for each validator.
func (c combination) metricFigure(m metric, caption string) figure {
	u := m.unit(c.entries)
	bars := chart.Bars{Title: m.name, Axis: u.axis(m.name)}
	for _, e := range c.entries {
		bars.Bars = append(bars.Bars, e.bar(u.estimate(e.sample(m))))
	}
	return c.setting.barsFigure(m.name, caption, bars)
}

func (c combination) costFigures() []figure {
	u := cpuTime.unit(c.entries)
	cpu := chart.Bars{Title: "CPU time", Axis: u.axis("CPU time")}
	add := func(group string, m metric) {
		for _, e := range c.entries {
			bar := e.bar(u.estimate(e.sample(m)))
			bar.Group = group
			cpu.Bars = append(cpu.Bars, bar)
		}
	}
	add("In the cold load", metricOf("cold_cpu_s"))
	add("After the cold load", cpuTime)
	return []figure{
		c.setting.barsFigure(cpu.Title, "User and system time.", cpu),
		c.metricFigure(peakMemory, "Resident, over the whole run."),
	}
}
