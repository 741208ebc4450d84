package duration

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "815ms": 815 * time.Millisecond, "2D": 2 * Day, "1.5d": 36 * time.Hour, "1d3h30m": 27*time.Hour + 30*time.Minute,
	} {
		if got, err := Parse(text, 2*Day); got != want || err != nil {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "5", "d", "1d5", "-1d", "1d-1h", "3h1d", "2d1s", "999999999999d"} {
		if got, err := Parse(text, 2*Day); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]time.Duration{1, time.Second, time.Minute, time.Hour}).Draw(t, "unit")
		d := unit * time.Duration(rapid.IntRange(0, 8000).Draw(t, "n"))
		if got, err := Parse(Format(d), 365*Day); got != d || err != nil {
			t.Fatalf("%s gave %v, %v", Format(d), got, err)
		}
	})
}
