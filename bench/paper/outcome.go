package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

// The metrics that the paper has.
const (
	latency  result.Metric = "latency_s.mean"
	compute  result.Metric = "compute_s.mean"
	blocking result.Metric = "blocking_s.mean"
	cpu      result.Metric = "cpu_s"
	memory   result.Metric = "peak_rss_bytes"
)

// outcome is the result of a study, with at least one point.
type outcome struct {
	*result.Result
	// groups is in the order of the sweep, so the last is the largest.
	groups    []*result.Group
	timeScale float64
}

// readOutcome returns nil if no point has ended.
func readOutcome(directory string) (*outcome, error) {
	r, err := resultdir.Read(directory)
	if err != nil || len(r.Points) == 0 {
		return nil, err
	}
	path := filepath.Join(directory, resultdir.ScenarioFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var scenario struct {
		TimeScale float64 `yaml:"time_scale"`
	}
	if err := yaml.Unmarshal(text, &scenario); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &outcome{r, r.Groups(), cmp.Or(scenario.TimeScale, 1)}, nil
}

func (o *outcome) last() *result.Group { return o.groups[len(o.groups)-1] }

// labTime returns a measured time at the paper's speed.
func (o *outcome) labTime(g *result.Group, validator string, m result.Metric) result.Sample {
	return times(1/o.timeScale, g.Sample(validator, m))
}

// swept returns a group's value of a numeric path.
func swept(g *result.Group, path string) float64 {
	value, _ := strconv.ParseFloat(g.Points[0].SweptText(path), 64) // The scenario has checked it.
	return value
}

// where returns the groups with a value of a swept path.
func (o *outcome) where(path string, value float64) []*result.Group {
	return slices.DeleteFunc(slices.Clone(o.groups), func(g *result.Group) bool { return swept(g, path) != value })
}

// added returns the mean latency that some slow points add to none, seed by seed.
func (o *outcome) added(validator string, slow float64) result.Sample {
	with := o.where(slowCount, slow)
	without := o.where(slowCount, 0)
	if len(with) == 0 || len(without) == 0 {
		return nil
	}
	return o.labTime(with[0], validator, latency).Minus(o.labTime(without[0], validator, latency))
}

// curves returns a time of each validator along a swept path, leaving out a validator that has none.
func (o *outcome) curves(groups []*result.Group, path string, m result.Metric) (curves []chart.Curve) {
	for i, validator := range o.groups[0].Validators() {
		curve := chart.Curve{Name: validator, Style: chart.Series(i)}
		for _, g := range groups {
			if e := o.labTime(g, validator, m).Estimate(); e.N > 0 {
				curve.Points = append(curve.Points, chart.At(swept(g, path), e))
			}
		}
		if curve.Points != nil {
			curves = append(curves, curve)
		}
	}
	return curves
}

func times(factor float64, s result.Sample) result.Sample {
	return apply(s, func(value float64) float64 { return factor * value })
}

// percentLess returns by how much one sample is below another, seed by seed.
func percentLess(s, than result.Sample) result.Sample {
	return apply(s.Over(than), func(ratio float64) float64 { return 100 * (1 - ratio) })
}

func apply(s result.Sample, f func(float64) float64) result.Sample {
	applied := result.Sample{}
	for repeat, value := range s {
		applied[repeat] = f(value)
	}
	return applied
}
