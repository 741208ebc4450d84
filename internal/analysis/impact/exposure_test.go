package impact

import (
	"fmt"
	"testing"

	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
)

func TestCurves(t *testing.T) {
	levels := []hijack.Row{{Shares: hijack.Shares{Hijacked: 1}}, {Shares: hijack.Shares{Hijacked: 0.75}}, {}}
	// The first step, at 2 s, saves a quarter, and the second the rest.
	if c := curveOf(Latencies{Delivered: []float64{10, 1, 3, 2, 4, 11}}, levels); fmt.Sprint(c.Steps, *c.Mean) != "[{0.000s 1 0} {2.00s 0.75 0} {10.00s 0 0}] 8.00s" {
		t.Error(c.Steps, *c.Mean)
	}
	if c := curveOf(Latencies{Delivered: []float64{1, 3, 4}, Missing: 3}, levels); fmt.Sprint(c.Steps) != "[{0.000s 1 0} {3.00s 0.75 0}]" || c.Mean != nil {
		t.Errorf("a validator that loses updates: %+v", c)
	}
}
