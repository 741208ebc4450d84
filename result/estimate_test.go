package result

import (
	"math"
	"testing"
)

func TestStudentsTMatchesTheTables(t *testing.T) {
	for freedom, want := range map[float64]float64{1: 12.706, 2: 4.303, 4: 2.776, 9: 2.262, 30: 2.042, 99: 1.984} {
		if got := student95(freedom); math.Abs(got-want) > 0.0005 {
			t.Errorf("%v degrees of freedom: got %v, want %v", freedom, got, want)
		}
	}
}

func TestEstimateOf(t *testing.T) {
	if e := EstimateOf(nil); e != (Estimate{}) {
		t.Errorf("no repeat: %+v", e)
	}
	if e := EstimateOf([]float64{7}); e != (Estimate{N: 1, Mean: 7}) {
		t.Errorf("one repeat: %+v", e)
	}
	if e := EstimateOf([]float64{3, 3, 3}); e.CI95 == nil || *e.CI95 != 0 {
		t.Errorf("equal repeats: %+v", e)
	}
	// The standard error is the root of 2.5 / 5, however far the values are from zero.
	for _, offset := range []float64{0, -3, 1e10} {
		e := EstimateOf([]float64{offset + 1, offset + 2, offset + 3, offset + 4, offset + 5})
		if e.N != 5 || e.Mean != offset+3 || math.Abs(*e.CI95-1.9632) > 0.0001 {
			t.Errorf("around %v: %+v with %v", offset, e, *e.CI95)
		}
	}
}
