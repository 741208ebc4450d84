package dataset

import (
	"cmp"
	"fmt"
	"slices"
)

// hopelessRows is how many bad rows end the reading of a file that has had no good one.
const hopelessRows = 10_000

// tally counts the rows that were understood, and those that were not.
type tally struct{ good, bad int }

// count records a row, which is bad if there is a cause. It fails once the file is hopeless.
func (s *source) count(cause Cause, where func() string) error {
	if cause == "" {
		s.good++
		return nil
	}
	s.bad++
	s.skip(cause, where)
	if s.good == 0 && s.bad >= hopelessRows {
		return s.misunderstood()
	}
	return nil
}

// understood refuses a file with more bad rows than good ones, as that is more
// likely a misunderstanding than data.
func (s *source) understood() error {
	if s.bad > s.good {
		return s.misunderstood()
	}
	return nil
}

func (s *source) misunderstood() error {
	worst := slices.MaxFunc(s.Skipped, func(a, b Skip) int { return cmp.Compare(a.Count, b.Count) })
	return fmt.Errorf("%s: %s; %d of %d rows cannot be read; %s", worst.First, worst.Cause, s.bad, s.good+s.bad, advice[s.kind])
}

// cautionIfUnended warns of a last line whose last value may have lost its end.
func (s *source) cautionIfUnended(ended bool) {
	if !ended {
		s.caution("its last line has no line end, so it may be cut short")
	}
}
