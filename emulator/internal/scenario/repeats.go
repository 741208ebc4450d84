package scenario

import (
	"math"
	"slices"
)

const maxRepeats = 100

// RepeatCount returns how many times each combination of the sweep is run.
func (s *Scenario) RepeatCount() int { return max(1, s.Repeats) }

// Repeat returns the scenario of one repeat, counted from 0. It differs from s only in its seed.
func (s *Scenario) Repeat(n int) *Scenario {
	repeat := *s
	repeat.Seed += uint64(n)
	return &repeat
}

func (s *Scenario) checkRepeats() error {
	switch {
	case !s.source.Has("repeats"):
		return nil
	case s.Repeats < 1 || s.Repeats > maxRepeats:
		return s.Errorf("repeats", "%d is not from 1 to %d", s.Repeats, maxRepeats)
	case s.Seed > math.MaxUint64-uint64(s.Repeats-1):
		return s.Errorf("seed", "%d repeats from this seed would pass the largest seed, %d; lower it",
			s.Repeats, uint64(math.MaxUint64))
	case s.Repeats > 1 && s.Rover != nil:
		return s.Errorf("repeats", "rover's cases compare the states of routes, which no seed changes; leave this out")
	}
	return nil
}

// checkRepeatedPoints checks what concerns the repeats of all points together.
func (f *File) checkRepeatedPoints() error {
	repeats := f.Base.RepeatCount()
	if labs := len(f.Points) * repeats; labs > maxSweepPoints {
		return f.Base.Errorf("repeats", "%d repeats of %d sweep points are %d labs, and the limit is %d",
			repeats, len(f.Points), labs, maxSweepPoints)
	}
	var seeds []uint64
	for _, p := range f.Points {
		seeds = append(seeds, p.Scenario.Seed)
	}
	slices.Sort(seeds)
	seeds = slices.Compact(seeds)
	for i := 1; i < len(seeds); i++ {
		if seeds[i]-seeds[i-1] < uint64(repeats) {
			return f.Base.Errorf("repeats",
				"the repeats of the swept seeds %d and %d would run the same worlds; "+
					"take seed out of the sweep, or keep its values %d apart", seeds[i-1], seeds[i], repeats)
		}
	}
	return nil
}
