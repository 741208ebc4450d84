package dataset

import (
	"cmp"
	"fmt"
	"slices"
)

// maxLeadingBadRows is how many bad rows end the reading of a file that has had no good one.
const maxLeadingBadRows = 10_000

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
	if s.good == 0 && s.bad >= maxLeadingBadRows {
		return s.badRowsError()
	}
	return nil
}

// checkBadRows returns an error if the file has more bad rows than good ones, since its
// format has then probably been misidentified.
func (s *source) checkBadRows() error {
	if s.bad > s.good {
		return s.badRowsError()
	}
	return nil
}

func (s *source) badRowsError() error {
	worst := slices.MaxFunc(s.Skipped, func(a, b Skip) int { return cmp.Compare(a.Count, b.Count) })
	return fmt.Errorf("%s: %s; %d of %d rows cannot be read; %s",
		worst.First, worst.Cause, s.bad, s.good+s.bad, advice[s.kind])
}

// cautionIfUnended warns of a last line whose last value may have lost its end.
func (s *source) cautionIfUnended(ended bool) {
	if !ended {
		s.caution("its last line has no line end, so it may be cut short")
	}
}
