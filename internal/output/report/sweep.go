package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/result"
)

// chartsPerAxis is how many combinations of the other axes get curves.
const chartsPerAxis = 4

// metric is a measurement that is drawn against the axes of a sweep.
type metric struct {
	name, title, axis string
	of                func(*result.Point, *result.Validator) (chart.Point, bool)
}

var metrics = []metric{
	{"latency", "Mean latency", "seconds", meanLatency},
	{"cpu", "CPU in measured rounds", "seconds", cpuTime},
	{"memory", "Peak memory", "MB", peakMemory},
}

var liveMetrics = []metric{
	{"latency", "Mean latency", "seconds", meanLabLatency},
	{"cpu", "CPU after the cold load", "measured seconds", cpuTime},
	{"memory", "Peak memory", "MB", peakMemory},
}

func meanLatency(_ *result.Point, v *result.Validator) (chart.Point, bool) {
	means := roundMeans(v)
	if len(means) == 0 {
		return chart.Point{}, false
	}
	return chart.Point{Y: float64(v.Latency.Mean), Low: slices.Min(means), High: slices.Max(means)}, true
}

func meanLabLatency(p *result.Point, v *result.Validator) (chart.Point, bool) {
	if p.Live == nil || v.Latency == nil {
		return chart.Point{}, false
	}
	return chart.Point{Y: float64(p.Live.LabTime(v.Latency.Mean))}, true
}

func cpuTime(_ *result.Point, v *result.Validator) (chart.Point, bool) {
	return chart.Point{Y: float64(v.CPU)}, v.Status == result.OK
}

func peakMemory(_ *result.Point, v *result.Validator) (chart.Point, bool) {
	return chart.Point{Y: float64(v.PeakRSS) / 1e6}, v.Status == result.OK
}

func sweptText(p *result.Point, path string) string { return strings.Trim(string(p.Sweep[path]), `"`) }

// position reads a swept value as a number: a time is in seconds.
func position(p *result.Point, path string) (float64, bool) {
	text := sweptText(p, path)
	if d, err := duration.Parse(text, math.MaxInt64); err == nil {
		return d.Seconds(), true
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && x >= 0 && x < 1e15
}

// sweptLabels maps the points' positions to their swept values, as the scenario wrote them.
func sweptLabels(points []*result.Point, path string) map[float64]string {
	labels := map[float64]string{}
	for _, p := range points {
		x, _ := position(p, path)
		labels[x] = sweptText(p, path)
	}
	return labels
}

// sweepFigures draws each metric along each numeric axis. Latency is drawn for
// several settings of the other axes, and the costs for the last of them.
func sweepFigures(points []*result.Point) (figures []figure) {
	if len(points) < 2 {
		return nil
	}
	drawn := metrics
	if points[0].Live != nil {
		drawn = liveMetrics
	}
	for axis, path := range slices.Sorted(maps.Keys(points[0].Sweep)) {
		groups := map[string][]*result.Point{}
		labels := []string{}
		for _, p := range points {
			others := result.Point{Sweep: maps.Clone(p.Sweep)}
			delete(others.Sweep, path)
			if _, ok := position(p, path); ok {
				groups[others.Label()] = append(groups[others.Label()], p)
				if len(groups[others.Label()]) == 2 {
					labels = append(labels, others.Label())
				}
			}
		}
		labels = labels[max(0, len(labels)-chartsPerAxis):]
		for m, metric := range drawn {
			for i, label := range labels {
				if m == 0 || i == len(labels)-1 {
					name := fmt.Sprintf("sweep-%d-%s-%d", axis+1, metric.name, i+1)
					figures = append(figures, sweepFigure(name, metric, path, label, groups[label]))
				}
			}
		}
	}
	return figures
}

func sweepFigure(name string, m metric, path, others string, points []*result.Point) figure {
	c := chart.Lines{Title: m.title + " by " + path, XAxis: path, YAxis: m.axis}
	for i, validator := range points[0].Order {
		curve := chart.Curve{Key: chart.Key{Name: validator, Colour: chart.Series(i)}}
		for _, p := range points {
			if v := p.Validators[validator]; v != nil {
				if point, ok := m.of(p, v); ok {
					point.X, _ = position(p, path)
					curve.Points = append(curve.Points, point)
				}
			}
		}
		slices.SortFunc(curve.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		c.Curves = append(c.Curves, curve)
	}
	var caption []string
	if others != "" {
		caption = append(caption, "At "+others+".")
	}
	live := points[0].Live != nil
	if live {
		c.XLabels = sweptLabels(points, path)
	}
	if m.name == "latency" && live {
		c.YAxis = convertAxis(c.Curves, func(p *chart.Point) *float64 { return &p.Y }).axis()
	} else if m.name == "latency" {
		caption = append(caption, "Whiskers span the rounds' means.")
	}
	return figure{name, c.Title, strings.Join(caption, " "), c.SVG()}
}
