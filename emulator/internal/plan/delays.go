package plan

import (
	"math"
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
)

const (
	// z99 is the 99th percentile of the standard normal distribution.
	z99 = 2.326347874
	// liveMaxZ cuts off the delays of a live lab, which has too many to find the longest by drawing them.
	liveMaxZ = 4
	// delaySlot is the lab time for which a point's delay holds.
	delaySlot = time.Minute
)

// Delays are those of the network, in lab time. They follow from the seed.
type Delays struct {
	Seed uint64
	// Median and P99 describe a log-normal distribution. With no P99 it is a constant.
	Median, P99 time.Duration
	// ByTier has the points whose tier has a distribution of its own.
	ByTier map[generator.PointName]Distribution
	// WarmOnly says that round 0 has none of those delays.
	WarmOnly bool
	// Measured has real delays for each round, which go before those.
	Measured []map[generator.PointName]time.Duration
}

// Distribution is that of a point's delays. With a Max it is uniform, with a P99 log-normal, and else a constant.
type Distribution struct{ Median, P99, Min, Max time.Duration }

func (d *Delays) addTiers(delay scenario.Delay, points []generator.Pubpoint) {
	d.ByTier = map[generator.PointName]Distribution{}
	for _, point := range points {
		if own := delay.Of(point.Tier); own != nil {
			d.ByTier[point.Name] = Distribution{
				Median: time.Duration(own.Median),
				P99:    time.Duration(own.P99),
				Min:    time.Duration(own.Min),
				Max:    time.Duration(own.Max),
			}
		}
	}
}

// of returns the distribution of a point's delays.
func (d Delays) of(point generator.PointName) Distribution {
	if own, ok := d.ByTier[point]; ok {
		return own
	}
	return Distribution{Median: d.Median, P99: d.P99}
}

func (d Delays) inRound(point generator.PointName, round int) time.Duration {
	if len(d.Measured) > 0 {
		if delay, ok := d.Measured[min(round, len(d.Measured)-1)][point]; ok {
			return delay
		}
	}
	if round == 0 && d.WarmOnly {
		return 0
	}
	drawn := d.of(point)
	if drawn.P99 == 0 && drawn.Max == 0 {
		return drawn.Median
	}
	return drawn.at(seed.Seed(d.Seed).Rand("delay", string(point), strconv.Itoa(round)).NormFloat64())
}

// at returns the delay at the quantile that z has in the standard normal distribution.
func (d Distribution) at(z float64) time.Duration {
	if d.Max > 0 {
		quantile := (1 + math.Erf(z/math.Sqrt2)) / 2
		return d.Min + time.Duration(quantile*float64(d.Max-d.Min)).Round(time.Microsecond)
	}
	if d.P99 == 0 {
		return d.Median
	}
	sigma := math.Log(float64(d.P99)/float64(d.Median)) / z99
	return time.Duration(min(float64(d.Median)*math.Exp(sigma*z), float64(24*time.Hour))).Round(time.Microsecond)
}

// longestLive is no less than any delay of a live lab.
func (d Delays) longestLive() time.Duration {
	longest := max(Distribution{Median: d.Median, P99: d.P99}.at(liveMaxZ), d.longestMeasured())
	for _, own := range d.ByTier {
		longest = max(longest, own.at(liveMaxZ))
	}
	return longest
}

func (d Delays) longestMeasured() (longest time.Duration) {
	for _, round := range d.Measured {
		for _, delay := range round {
			longest = max(longest, delay)
		}
	}
	return longest
}

// Live returns the real delay of a sync that starts at a real time, so that every validator meets the same ones.
func (d Delays) Live(scale float64) func(generator.PointName, time.Duration) time.Duration {
	measured := d.longestMeasured()
	return func(point generator.PointName, at time.Duration) time.Duration {
		longest := max(measured, d.of(point).at(liveMaxZ))
		slot := int(float64(max(0, at)) / scale / float64(delaySlot))
		return time.Duration(float64(min(d.inRound(point, 1+slot), longest)) * scale)
	}
}
