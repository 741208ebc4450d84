package chart

import (
	"math"
	"slices"
	"strings"
)

// Scale says how an axis spaces its values.
type Scale int

// These are the scales. An axis with a negative value, or with no positive one, is always linear.
const (
	// Auto is logarithmic if the largest value is more than 30 times the smallest positive one.
	Auto Scale = iota
	Linear
	// Log gives zero a place of its own, before a break in the axis.
	Log
)

const (
	logFrom = 30
	// zeroGap is the pixels between zero and the start of a logarithmic scale.
	zeroGap = 26.0
)

// Axis is a quantity along one side of a chart.
type Axis struct {
	Name, Unit string
	Scale      Scale
	// Ticks, if set, replace the round numbers of the horizontal axis of [Lines].
	Ticks []float64
}

// label returns the name with its unit, as in "Mean latency (seconds, log scale)".
func (a Axis) label(log bool) string {
	var notes []string
	if a.Unit != "" {
		notes = append(notes, a.Unit)
	}
	if log {
		notes = append(notes, "log scale")
	}
	if notes == nil {
		return a.Name
	}
	return a.Name + " (" + strings.Join(notes, ", ") + ")"
}

// column returns the axis as a heading of CSV.
func (a Axis) column() string { return csvText(a.label(false)) }

// scale maps values to pixels.
type scale struct {
	low, high, from, to float64
	log                 bool
	zero                bool // whether a logarithmic scale has a place for zero
	ticks               []float64
}

// fit returns a scale for the values, which also has room for the ends of their whiskers.
// A whisker never decides the kind of scale, and is cut off where that cannot show it.
func (a Axis) fit(values, ends []float64, from, to float64) scale {
	var low, high float64
	smallest := math.Inf(1)
	for _, value := range values {
		low = min(low, value)
		high = max(high, value)
		if value > 0 {
			smallest = min(smallest, value)
		}
	}
	negative := low < 0
	log := !negative && high > 0 && (a.Scale == Log || a.Scale == Auto && high/smallest > logFrom)
	lowest := smallest
	for _, end := range ends {
		high = max(high, end)
		if negative {
			low = min(low, end)
		}
		if end > smallest/10 {
			lowest = min(lowest, end)
		}
	}
	if log {
		return logarithmic(lowest, high, slices.Contains(values, 0), from, to)
	}
	s := linear(low, high, from, to)
	if high > 1 && !slices.ContainsFunc(values, isFraction) {
		s.ticks = slices.DeleteFunc(s.ticks, isFraction)
	}
	return s
}

func isFraction(value float64) bool { return math.Abs(value-math.Round(value)) > 1e-9 }

// linear returns a scale between round numbers that enclose low and high.
func linear(low, high, from, to float64) scale {
	if !(high > low) {
		high = low + 1
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/5)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 6 {
			step *= factor
		}
	}
	first := int(math.Floor(low/step + 1e-9))
	last := int(math.Ceil(high/step - 1e-9))
	s := scale{low: float64(first) * step, high: float64(last) * step, from: from, to: to}
	for i := first; i <= last; i++ {
		s.ticks = append(s.ticks, float64(i)*step)
	}
	return s
}

// logarithmic returns a scale that encloses low and high, and ends at 1, 2 or 5 times a power of ten.
func logarithmic(low, high float64, zero bool, from, to float64) scale {
	const mostDecades = 9
	low = max(low, high*math.Pow10(-mostDecades))
	s := scale{from: from, to: to, log: true, zero: zero}
	var rounds, powers []float64
	for power := int(math.Floor(math.Log10(low))) - 1; s.high == 0; power++ {
		for _, factor := range []float64{1, 2, 5} {
			round := factor * math.Pow10(power)
			if round <= low {
				s.low = round
				rounds = nil
				powers = nil
			}
			rounds = append(rounds, round)
			if factor == 1 {
				powers = append(powers, round)
			}
			if round >= high && round > low {
				s.high = round
				break
			}
		}
	}
	s.ticks = rounds
	if len(rounds) > 8 {
		s.ticks = powers
	}
	if zero {
		s.ticks = slices.Insert(s.ticks, 0, 0)
	}
	return s
}

// at returns the pixel position of a value, which it clamps to the scale.
func (s scale) at(value float64) float64 {
	from := s.from
	if s.zero {
		if value <= 0 {
			return from
		}
		from += math.Copysign(zeroGap, s.to-s.from)
	}
	value = min(max(value, s.low), s.high)
	share := (value - s.low) / (s.high - s.low)
	if s.log {
		share = math.Log(value/s.low) / math.Log(s.high/s.low)
	}
	return from + share*(s.to-from)
}
