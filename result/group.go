package result

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
)

// Metric names a figure of a validator by its path in result.json, as in "latency_s.mean".
type Metric string

// Metrics returns each number that the validator has outside a list. A figure that is null is left out.
func (v *Validator) Metrics() map[Metric]float64 {
	metrics := map[Metric]float64{}
	text, _ := json.Marshal(v) // A validator always encodes.
	addNumbers(metrics, "", text)
	return metrics
}

func addNumbers(metrics map[Metric]float64, prefix Metric, object json.RawMessage) {
	var fields map[Metric]json.RawMessage
	if json.Unmarshal(object, &fields) != nil {
		return
	}
	for name, value := range fields {
		var number *float64
		if json.Unmarshal(value, &number) == nil && number != nil {
			metrics[prefix+name] = *number
		} else {
			addNumbers(metrics, prefix+name+".", value)
		}
	}
}

// Group is the repeats of one sweep point.
type Group struct {
	// Points is in the order of the repeats, and is never empty.
	Points []*Point

	metrics  []map[string]map[Metric]float64 // by point and validator
	position []int                           // on each axis of the sweep
}

// Groups returns the result's points by sweep point, in the order of the scenario's sweep.
func (r *Result) Groups() (groups []*Group) {
	byLabel := map[string][]*Group{}
	for _, p := range r.Points {
		// A value that is listed twice gives two sweep points one label, and each has its own repeats.
		label := p.Label()
		isSameRepeat := func(other *Point) bool { return other.Repeat == p.Repeat }
		lacksRepeat := func(g *Group) bool { return !slices.ContainsFunc(g.Points, isSameRepeat) }
		at := slices.IndexFunc(byLabel[label], lacksRepeat)
		if at < 0 {
			at = len(byLabel[label])
			groups = append(groups, &Group{position: r.position(p)})
			byLabel[label] = append(byLabel[label], groups[len(groups)-1])
		}
		g := byLabel[label][at]
		g.Points = append(g.Points, p)
	}
	slices.SortStableFunc(groups, func(a, b *Group) int { return slices.Compare(a.position, b.position) })
	for _, g := range groups {
		slices.SortStableFunc(g.Points, func(a, b *Point) int { return cmp.Compare(a.Repeat, b.Repeat) })
		for _, p := range g.Points {
			byValidator := map[string]map[Metric]float64{}
			for name, v := range p.Validators {
				byValidator[name] = v.Metrics()
			}
			g.metrics = append(g.metrics, byValidator)
		}
	}
	return groups
}

// Validators returns the names in the order of the first repeat's turns, which is the scenario's.
func (g *Group) Validators() []string { return g.Points[0].Order }

// Metrics returns, in order, the metrics that a validator has in any repeat.
func (g *Group) Metrics(validator string) (metrics []Metric) {
	for _, byValidator := range g.metrics {
		for m := range byValidator[validator] {
			metrics = append(metrics, m)
		}
	}
	slices.Sort(metrics)
	return slices.Compact(metrics)
}

// Sample is one figure in each repeat that has it, by the number of the repeat.
type Sample map[int]float64

// Sample returns a validator's values of a metric.
func (g *Group) Sample(validator string, m Metric) Sample {
	s := Sample{}
	for i, p := range g.Points {
		if value, ok := g.metrics[i][validator][m]; ok {
			s[p.Repeat] = value
		}
	}
	return s
}

// Estimate returns the sample's mean and interval.
func (s Sample) Estimate() Estimate {
	var values []float64
	for _, repeat := range slices.Sorted(maps.Keys(s)) {
		values = append(values, s[repeat])
	}
	return EstimateOf(values)
}

// Over returns the ratios of two samples, paired by repeat and so by seed. It leaves out a repeat that only one
// has, or in which the divisor is zero.
func (s Sample) Over(divisor Sample) Sample {
	ratios := Sample{}
	for repeat, value := range s {
		if divisor[repeat] != 0 {
			ratios[repeat] = value / divisor[repeat]
		}
	}
	return ratios
}

// Minus returns the differences of two samples, paired in the same way.
func (s Sample) Minus(other Sample) Sample {
	differences := Sample{}
	for repeat, value := range s {
		if subtrahend, ok := other[repeat]; ok {
			differences[repeat] = value - subtrahend
		}
	}
	return differences
}
