package main

import (
	"math"
	"strconv"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/result"
)

// tolerance is how far our effect may be from the other, as a share of that, and still agree with it.
const tolerance = 0.3

// kind says what a figure is, and so which value of it would mean no effect.
type kind struct {
	unit    string
	neutral float64
	// isLevel says that the figure is no effect, and so has no direction.
	isLevel bool
}

var (
	seconds      = kind{unit: " s", isLevel: true}
	share        = kind{unit: "%", isLevel: true}
	addedSeconds = kind{unit: " s"}
	gain         = kind{unit: "%"}
	ratio        = kind{neutral: 1}
)

// claim is a figure of the paper, or of a real validator, with ours for the same.
type claim struct {
	Text   string
	kind   kind
	theirs float64
	ours   result.Sample
}

// verdict says how our figure compares.
type verdict string

const (
	agrees        verdict = "agrees"
	sameDirection verdict = "same direction"
	opposite      verdict = "opposite"
	noEffect      verdict = "no clear effect"
	differs       verdict = "differs"
	notMeasured   verdict = "not measured"
)

// Theirs returns the figure that is claimed.
func (c claim) Theirs() string { return strconv.FormatFloat(c.theirs, 'f', -1, 64) + c.kind.unit }

// Ours returns our mean and its interval.
func (c claim) Ours() string {
	if len(c.ours) == 0 {
		return "none"
	}
	return chart.Format(c.ours.Estimate()) + c.kind.unit
}

// Seeds returns the number of repeats that have our figure.
func (c claim) Seeds() int { return len(c.ours) }

// Verdict compares the two. An effect whose interval includes none agrees with nothing.
func (c claim) Verdict() verdict {
	e := c.ours.Estimate()
	effect := e.Mean - c.kind.neutral
	claimed := c.theirs - c.kind.neutral
	switch {
	case e.N == 0:
		return notMeasured
	case !c.kind.isLevel && (e.CI95 == nil || math.Abs(effect) <= *e.CI95):
		return noEffect
	case math.Abs(effect-claimed) <= tolerance*math.Abs(claimed):
		return agrees
	case c.kind.isLevel:
		return differs
	case effect*claimed > 0:
		return sameDirection
	}
	return opposite
}
