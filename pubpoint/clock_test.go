package pubpoint

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestNoRoundIsDatedAheadOfTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		s := NewSigner(Config{Start: start})
		for _, c := range []struct {
			round  int
			waited time.Duration
		}{{3600, 0}, {3602, 2 * time.Second}} {
			if err := s.awaitClock(t.Context(), c.round); err != nil || time.Since(start) != c.waited || s.issuedAt(c.round).After(time.Now()) {
				t.Errorf("round %d: %v after %v", c.round, err, time.Since(start))
			}
		}
	})
}
