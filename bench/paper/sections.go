package main

import (
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// section is one figure or table of the paper. The numbers in its claims are from the paper's text.
type section struct {
	Title, Note string
	// Source says whose figures the claims have, if not the paper's. Ours must then agree.
	Source string
	Claims []claim
	charts []namedChart
}

type namedChart struct {
	name string // name is that of its files.
	chart.Chart
}

var (
	latencyAxis  = chart.Axis{Name: "Mean latency", Unit: "seconds at the paper's speed", Scale: chart.Linear}
	latencyParts = []string{"compute", "blocking"}
)

// latencyBars draws some validators' latency, split where the validator tells when it knew of an update.
func (o *outcome) latencyBars(title string, validators ...string) chart.Bars {
	g := o.last()
	bars := chart.Bars{Title: title, Axis: latencyAxis, Parts: latencyParts}
	for _, name := range validators {
		bar := chart.Bar{Name: name, Value: o.labTime(g, name, latency).Estimate()}
		if computed := o.labTime(g, name, compute).Estimate(); computed.N > 0 {
			bar.Parts = []float64{computed.Mean, bar.Value.Mean - computed.Mean}
		}
		bars.Bars = append(bars.Bars, bar)
	}
	return bars
}

func costBars(g *result.Group, title string, axis chart.Axis, m result.Metric, factor float64) chart.Bars {
	bars := chart.Bars{Title: title, Axis: axis}
	for _, name := range g.Validators() {
		bars.Bars = append(bars.Bars, chart.Bar{Name: name, Value: times(factor, g.Sample(name, m)).Estimate()})
	}
	return bars
}

func baselineSections(o *outcome) []section {
	g := o.last()
	blockingShare := func(name string) result.Sample { return times(100, g.Sample(name, "blocking_share")) }
	less := func(m result.Metric, name, than string) result.Sample {
		return percentLess(g.Sample(name, m), g.Sample(than, m))
	}
	over := func(m result.Metric, name, than string) result.Sample {
		return g.Sample(name, m).Over(g.Sample(than, m))
	}
	return []section{{
		Title: "Figure 4: latency of the three models",
		Note: "The paper replays a year of the real RPKI, slow points included. Here delays are log-normal, with no " +
			"slow point. The shares of conflicting updates are inputs, and so are no claim.",
		Claims: []claim{
			{"Blocking, as a share of monolithic Routinator's latency", share, 84.0, blockingShare(routinatorLike)},
			{"The same for FORT", share, 50.1, blockingShare(fortLike)},
			{"Latency that the conflict-aware pipeline saves", gain, 86.9, less(latency, routinatorPipelined, routinatorLike)},
			{"Blocking that it saves", gain, 99.8, less(blocking, routinatorPipelined, routinatorLike)},
		},
		charts: []namedChart{{"figure-4-latency-by-model",
			o.latencyBars("Mean latency by update model", routinatorLike, routinatorNaive, routinatorPipelined)}},
	}, {
		Title: "Figure 8: latency of validators",
		Note: "The paper has a month on the real RPKI. With its optimized traversal FORT walks as Routinator does, " +
			"so routinator-like-pipelined stands for cc-FORT too. Do not quote rpki-client's bar from a scaled run: " +
			"after 64 publication points it waits 10 s for idle connections to expire, which the time scale does not shorten.",
		Claims: []claim{
			{"Latency that cc-Routinator saves", gain, 73.3, less(latency, routinatorPipelined, routinatorLike)},
			{"Blocking that it saves", gain, 82, less(blocking, routinatorPipelined, routinatorLike)},
			{"Latency that pipelining saves a depth-first FORT", gain, 7.29, less(latency, fortPipelined, fortLike)},
			{"Latency that cc-FORT saves", gain, 41.9, less(latency, routinatorPipelined, fortLike)},
		},
		charts: []namedChart{{"figure-8-latency-by-validator", o.latencyBars("Mean latency by validator", g.Validators()...)}},
	}, {
		Title: "Table 1: what pipelining costs",
		Note:  "Our modes share all their code but the moment of a commit. The paper adds a module to each validator.",
		Claims: []claim{
			{"CPU, cc-Routinator over Routinator", ratio, 1.02, over(cpu, routinatorPipelined, routinatorLike)},
			{"Peak memory, the same", ratio, 1.64, over(memory, routinatorPipelined, routinatorLike)},
			{"CPU, cc-FORT over FORT", ratio, 1.08, over(cpu, routinatorPipelined, fortLike)},
			{"Peak memory, the same", ratio, 1.8, over(memory, routinatorPipelined, fortLike)},
		},
		charts: []namedChart{
			{"table-1-cpu-by-validator", costBars(g, "CPU of a warm run", chart.Axis{Name: "CPU", Unit: "seconds"}, cpu, 1)},
			{"table-1-peak-memory-by-validator", costBars(g, "Peak memory", chart.Axis{Name: "Memory", Unit: "MB"}, memory, 1e-6)},
		},
	}}
}

// intervals are the aggregation intervals of figure 6. Each has a validator named after it.
var intervals = []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, 500 * time.Millisecond, time.Second}

func routerLoadSections(o *outcome) []section {
	at := func(interval time.Duration, m result.Metric) result.Sample {
		return o.last().Sample("every-"+interval.String(), m)
	}
	curve := func(name string, m result.Metric, factor float64) chart.Curve {
		c := chart.Curve{Name: name}
		for _, interval := range intervals {
			if e := times(factor, at(interval, m)).Estimate(); e.N > 0 {
				c.Points = append(c.Points, chart.At(float64(interval.Milliseconds()), e))
			}
		}
		return c
	}
	lines := func(title string, y chart.Axis, curves ...chart.Curve) chart.Lines {
		x := chart.Axis{Name: "Aggregation interval", Unit: "ms", Scale: chart.Log}
		return chart.Lines{Title: title, Subtitle: "At about 1,000 updates a second", X: x, Y: y, Curves: curves}
	}
	saved := func(m result.Metric) result.Sample { return percentLess(at(time.Second, m), at(intervals[0], m)) }
	return []section{{
		Title: "Figure 6: the aggregation interval and routers",
		Note:  "This is a live lab in real time. A router's CPU includes revalidating its routes and passing the changes on.",
		Claims: []claim{
			{"Updates a second at FRR, which is the setting", kind{isLevel: true}, 1000, at(intervals[0], "routers.frr.updates_per_s")},
			{"Notifies saved by 1 s against 10 ms", gain, 99, saved("routers.frr.notifies")},
			{"FRR's CPU saved by the same", gain, 62, saved("routers.frr.cpu_s")},
		},
		charts: []namedChart{
			{"figure-6-router-cpu-by-interval", lines("Router CPU", chart.Axis{Name: "CPU", Unit: "ms"},
				curve("FRR", "routers.frr.cpu_s", 1000), curve("BIRD", "routers.bird.cpu_s", 1000))},
			{"figure-6-notifies-by-interval", lines("Serial Notifies", chart.Axis{Name: "Notifies", Unit: "count"},
				curve("FRR", "routers.frr.notifies", 1), curve("BIRD", "routers.bird.notifies", 1))},
			{"figure-6-blocking-by-interval", lines("Mean blocking", chart.Axis{Name: "Mean blocking", Unit: "seconds"},
				curve("from the validator's result to the probe", blocking, 1))},
		},
	}}
}

func scaleSections(o *outcome) []section {
	largest := o.last()
	inLargest := func(name string) result.Sample { return largest.Sample(name, latency) }
	s := section{
		Title: "Figures 9 and 10: growth",
		Note: fmt.Sprintf("The largest world here has %d points, and the paper's 10,000. The paper's growth is from a "+
			"scale that it calls moderate, and ours from today's. Stock validators are left out, for their time.",
			largest.Points[0].Topology.Pubpoints),
		Claims: []claim{
			{"Routinator's latency, largest world over smallest", ratio, 5.78,
				inLargest(routinatorLike).Over(o.groups[0].Sample(routinatorLike, latency))},
			{"FORT's latency over Routinator's, in the largest", ratio, 4, inLargest(fortLike).Over(inLargest(routinatorLike))},
			{"Latency that cc-FORT saves there", gain, 87.7, percentLess(inLargest(routinatorPipelined), inLargest(fortLike))},
		},
	}
	add := func(figure, what string, m result.Metric, deployed float64) {
		y := latencyAxis
		y.Name = "Mean " + what
		s.charts = append(s.charts, namedChart{
			fmt.Sprintf("figure-%s-%s-by-points-at-%.0f-percent", figure, what, 100*deployed),
			chart.Lines{
				Title:    y.Name + " by publication points",
				Subtitle: fmt.Sprintf("ROAs cover %.0f%% of routes", 100*deployed),
				X:        chart.Axis{Name: "Publication points", Unit: "count"},
				Y:        y,
				Curves:   o.curves(o.where(deployment, deployed), pubpoints, m),
			},
		})
	}
	for _, g := range o.where(pubpoints, swept(o.groups[0], pubpoints)) {
		add("9", "latency", latency, swept(g, deployment))
	}
	add("10", "blocking", blocking, swept(largest, deployment))
	add("10", "compute", compute, swept(largest, deployment))
	return []section{s}
}

func (o *outcome) slowChart(name, what string) []namedChart {
	return []namedChart{{name, chart.Lines{
		Title:    "Mean latency by slow " + what,
		Subtitle: "Each takes 130 s, and the others 815 ms",
		X:        chart.Axis{Name: "Slow " + what, Unit: "count"},
		Y:        latencyAxis,
		Curves:   o.curves(o.groups, slowCount, latency),
	}}}
}

// routinatorAdds is what 20 slow points added to the mean latency of Routinator 0.15.2 in this lab, in seconds at the
// paper's speed. It had 8 threads, 20,000 routes, 200 points, a time scale of 0.05 and one seed.
const routinatorAdds = 771

func slowPointSections(o *outcome) []section {
	return []section{{
		Title: "Figure 11: slow points below the RIRs",
		Claims: []claim{
			{"What 20 add to Routinator", addedSeconds, 633.5, o.added(routinatorLike, 20)},
			{"What they add to FORT, here the real program", addedSeconds, 1863.6, o.added(fort, 20)},
			{"What they add to cc-Routinator", addedSeconds, 40.1, o.added(routinatorPipelined, 20)},
		},
		charts: o.slowChart("figure-11-latency-by-slow-points", "publication points"),
	}, {
		Title:  "The imitations beside the real programs",
		Note:   "FORT's figure is from the same labs. Routinator's is from one earlier lab, with one seed.",
		Source: "Real",
		Claims: []claim{
			{"What 20 slow points add to routinator-like", addedSeconds, routinatorAdds, o.added(routinatorLike, 20)},
			{"What they add to fort-like, over FORT's", kind{isLevel: true}, 1, o.added(fortLike, 20).Over(o.added(fort, 20))},
		},
	}}
}

func slowRIRSections(o *outcome) []section {
	return []section{{
		Title: "Figure 12: slow RIRs",
		Note:  "A trust anchor locks all addresses, so one slow RIR holds back every pipelined update.",
		Claims: []claim{
			{"What 5 add to Routinator", addedSeconds, 129.5, o.added(routinatorLike, 5)},
			{"What they add to cc-Routinator", addedSeconds, 134.1, o.added(routinatorPipelined, 5)},
		},
		charts: o.slowChart("figure-12-latency-by-slow-rirs", "RIRs"),
	}}
}

func hijackSections(o *outcome) []section {
	mitigation := func(name string) result.Sample { return o.labTime(o.last(), name, "routers.frr.mitigation_s.max") }
	axis := latencyAxis
	axis.Name = "Time to mitigation"
	bars := chart.Bars{Title: "Time until FRR drops the hijack", Subtitle: "From the start of the run", Axis: axis}
	for _, name := range o.last().Validators() {
		bars.Bars = append(bars.Bars, chart.Bar{Name: name, Value: mitigation(name).Estimate()})
	}
	return []section{{
		Title: "Section 6.5: ending a hijack",
		Note:  "The paper's times include validating the whole table, which the imitations do in a moment.",
		Claims: []claim{
			{"Time to mitigation behind Routinator", seconds, 253.2, mitigation(routinatorLike)},
			{"The same behind cc-Routinator", seconds, 46.3, mitigation(routinatorPipelined)},
			{"Time that it saves", gain, 81.7, percentLess(mitigation(routinatorPipelined), mitigation(routinatorLike))},
		},
		charts: []namedChart{{"section-6.5-time-to-mitigation", bars}},
	}}
}
