package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// These limits keep the charts of a large sweep readable.
const (
	// chartsPerPath is how many settings of the other paths get a chart of one metric along a path.
	chartsPerPath = 12
	// barsPerChart is about the most bars in a chart of a sweep over words.
	barsPerChart = 120
)

// slice is the combinations that differ only in one path.
type slice struct {
	along  sweptPath
	others setting
	// combinations are all live, or all have rounds.
	combinations []combination
}

// sweepCharts is the part of a page that draws metrics along the swept paths.
type sweepCharts struct {
	Figures []figure
	// Omitted counts the slices that have no chart.
	Omitted int
}

// sweepChartsOf draws the chosen metrics and mean latency along each swept path, for the last few settings of the
// other paths. It draws the costs for the very last. If nothing is swept, it draws only the chosen metrics, as bars.
func sweepChartsOf(combinations []combination, chosen []metric) (charts sweepCharts) {
	metrics := slices.Clone(chosen)
	for _, m := range []metric{meanLatency, cpuTime, peakMemory} {
		if !slices.Contains(metrics, m) {
			metrics = append(metrics, m)
		}
	}
	for _, live := range []bool{false, true} {
		var alike []combination
		for _, c := range combinations {
			if c = c.only(live); len(c.entries) > 0 {
				alike = append(alike, c)
			}
		}
		drawn := len(charts.Figures)
		for _, path := range pathsOf(alike) {
			all := slicesAlong(path, alike)
			shown := all[max(0, len(all)-chartsPerPath):]
			charts.Omitted += len(all) - len(shown)
			for _, m := range metrics {
				for i, s := range shown {
					if m == meanLatency || slices.Contains(chosen, m) || i == len(shown)-1 {
						charts.Figures = append(charts.Figures, s.figure(m))
					}
				}
			}
		}
		if len(charts.Figures) > drawn {
			continue
		}
		for _, c := range alike[:min(len(alike), chartsPerPath)] {
			for _, m := range chosen {
				charts.Figures = append(charts.Figures, c.metricFigure(m, ""))
			}
		}
	}
	return charts
}

// pathsOf returns the swept paths in order.
func pathsOf(combinations []combination) (paths []sweptPath) {
	for _, c := range combinations {
		for _, v := range c.setting {
			paths = append(paths, v.sweptPath)
		}
	}
	slices.SortStableFunc(paths, func(a, b sweptPath) int { return cmp.Compare(a.path, b.path) })
	return slices.CompactFunc(paths, func(a, b sweptPath) bool { return a.path == b.path })
}

// slicesAlong returns the slices that have several values of a path.
func slicesAlong(path sweptPath, combinations []combination) (list []*slice) {
	byOthers := map[string]*slice{}
	for _, c := range combinations {
		if _, ok := c.setting.value(path.path); !ok {
			continue
		}
		others := c.setting.without(path.path)
		s := byOthers[others.key()]
		if s == nil {
			s = &slice{along: path, others: others}
			byOthers[others.key()] = s
		}
		s.combinations = append(s.combinations, c)
		if len(s.combinations) == 2 {
			list = append(list, s)
		}
	}
	return list
}

func (s *slice) valueAt(c combination) sweptValue {
	v, _ := c.setting.value(s.along.path)
	return v
}

func (s *slice) entries() (all []entry) {
	for _, c := range s.combinations {
		all = append(all, c.entries...)
	}
	return all
}

// sweptSample returns what a sweep's chart shows of an entry. Like its latency, the costs of a
// validator count only where it was ok, so that dropping data never looks cheap.
func sweptSample(e entry, m metric) result.Sample {
	if m == cpuTime || m == peakMemory {
		return e.okSample(m)
	}
	return e.sample(m)
}

// figure draws a metric as curves if all values of the path are numbers or times, and otherwise as bars.
func (s *slice) figure(m metric) figure {
	title := m.name + " by " + midSentence(s.along.name)
	caption := ""
	if slices.ContainsFunc(s.entries(), func(e entry) bool { return len(sweptSample(e, m)) < len(e.group.Points) }) {
		caption = "A validator is left out where it has no such figure."
		if m == cpuTime || m == peakMemory || m.quantity == latencyTime {
			caption = "A validator is left out where it was not ok, or has no such figure."
		}
	}
	x, positions := s.xAxis()
	if positions == nil {
		return s.barsFigure(m, title, caption)
	}
	u := m.unit(s.entries())
	lines := chart.Lines{Title: title, X: x, Y: u.axis(m.name)}
	acrossRounds := m == meanLatency &&
		!slices.ContainsFunc(s.entries(), func(e entry) bool { return e.isLive() || e.isRepeated() })
	note := ""
	var counts []int
	for i, c := range s.combinations {
		for _, e := range c.entries {
			curve := curveNamed(&lines, e.Name)
			point := chart.At(positions[i], u.estimate(sweptSample(e, m)))
			if point.N == 0 {
				continue
			}
			if means := roundMeans(e.Validator); acrossRounds && len(means) > 1 {
				point.Low = slices.Min(means)
				point.High = slices.Max(means)
				note = "One seed; whiskers span the rounds’ means"
			}
			curve.Points = append(curve.Points, point)
			counts = append(counts, point.N)
		}
	}
	for _, curve := range lines.Curves {
		slices.SortStableFunc(curve.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	}
	lines.Subtitle = s.others.subtitle(note, repeatsNote(counts))
	return s.others.figure(title, caption, lines)
}

// curveNamed returns the chart's curve of a name, which it adds if there is none.
func curveNamed(lines *chart.Lines, name string) *chart.Curve {
	i := slices.IndexFunc(lines.Curves, func(curve chart.Curve) bool { return curve.Name == name })
	if i < 0 {
		i = len(lines.Curves)
		lines.Curves = append(lines.Curves, chart.Curve{Name: name})
	}
	return &lines.Curves[i]
}

// xAxis returns the axis of the path, and each combination's place on it. The places are nil if a value is a word.
func (s *slice) xAxis() (axis chart.Axis, positions []float64) {
	const mostTicks = 8
	axis.Name = s.along.name
	shortest := 0.0
	hasTimes := false
	for _, c := range s.combinations {
		x, isTime, ok := s.valueAt(c).number()
		if !ok {
			return axis, nil
		}
		positions = append(positions, x)
		hasTimes = hasTimes || isTime
		if x > 0 && (shortest == 0 || x < shortest) {
			shortest = x
		}
	}
	switch {
	case hasTimes:
		u := timeUnit(shortest)
		axis.Unit = u.name
		if strings.HasPrefix(s.along.path, "live.") {
			axis.Unit += " of lab time"
		}
		for i := range positions {
			positions[i] /= u.size
		}
	case s.along.isShare:
		axis.Unit = "%"
	}
	if len(positions) <= mostTicks {
		axis.Ticks = positions
	}
	return axis, positions
}

func (s *slice) barsFigure(m metric, title, caption string) figure {
	u := m.unit(s.entries())
	bars := chart.Bars{Title: title, Axis: u.axis(m.name)}
	for _, c := range s.combinations {
		if len(bars.Bars) >= barsPerChart {
			caption += " These are the first values of the sweep."
			break
		}
		for _, e := range c.entries {
			bar := e.bar(u.estimate(sweptSample(e, m)))
			bar.Group = s.valueAt(c).text()
			bars.Bars = append(bars.Bars, bar)
		}
	}
	return s.others.barsFigure(title, caption, bars)
}
