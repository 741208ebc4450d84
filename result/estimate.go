package result

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Estimate is the mean of a figure over repeats.
type Estimate struct {
	// N counts the repeats that have the figure. With none, Mean is zero and means nothing.
	N    int     `json:"n"`
	Mean float64 `json:"mean"`
	// CI95 is half the width of Student's 95% interval. It is nil for fewer than two repeats.
	CI95 *float64 `json:"ci95"`
}

// EstimateOf returns the estimate from one value for each repeat.
func EstimateOf(values []float64) Estimate {
	e := Estimate{N: len(values)}
	n := float64(e.N)
	for _, value := range values {
		e.Mean += value
	}
	e.Mean /= max(n, 1)
	if e.N < 2 {
		return e
	}
	var squares float64
	for _, value := range values {
		squares += (value - e.Mean) * (value - e.Mean)
	}
	e.CI95 = new(student95(n-1) * math.Sqrt(squares/(n-1)/n))
	return e
}

// student95 returns the value that Student's t stays within, on both sides, with a probability of 95%.
func student95(freedom float64) float64 {
	x := mathext.InvRegIncBeta(freedom/2, 0.5, 0.05)
	return math.Sqrt(freedom * (1 - x) / x)
}
