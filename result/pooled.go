package result

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// PooledCheck is an expectation on all the repeats of one combination.
type PooledCheck struct {
	Sweep map[string]json.RawMessage `json:"sweep"`
	Check
}

// Label returns the swept values of the check's combination, as [Point.Label] does.
func (c PooledCheck) Label() string { return label(c.Sweep) }

// Repeated reports whether any combination has been run more than once.
func (r *Result) Repeated() bool {
	return slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Repeat > 0 })
}

// NameOf returns what tells some repeats of one combination from the result's other points: their swept values and,
// if the result has repeats, their seeds. It is empty for the only point of a run.
func (r *Result) NameOf(first *Point, more ...*Point) string {
	if !r.Repeated() {
		return first.Label()
	}
	seeds := seedsText(append([]*Point{first}, more...))
	if first.Label() == "" {
		return seeds
	}
	return first.Label() + ", " + seeds
}

// seedsText returns a phrase such as "seed 3" or "seeds 1, 4".
func seedsText(points []*Point) string {
	var seeds []string
	for _, p := range points {
		if p.Seed == nil {
			seeds = append(seeds, "unrecorded")
		} else {
			seeds = append(seeds, strconv.FormatUint(*p.Seed, 10))
		}
	}
	if len(seeds) == 1 {
		return "seed " + seeds[0]
	}
	return "seeds " + strings.Join(seeds, ", ")
}

// PooledFindings returns the checks to show for a result with repeats, combination by combination. An expectation
// that every repeat met is given once, and each failure by itself. Measured starts with the repeats in question.
func (r *Result) PooledFindings() (checks []Check) {
	for _, g := range r.Groups() {
		for _, c := range g.Points[0].Checks {
			isFailure := func(other Check) bool { return other.Expression == c.Expression && !other.Passed }
			failed := func(p *Point) bool { return slices.ContainsFunc(p.Checks, isFailure) }
			if !c.Implicit && !slices.ContainsFunc(g.Points, failed) {
				c.Measured = at(g.Points[0].Label(), fmt.Sprintf("met in %d of %[1]d repeats", len(g.Points)))
				checks = append(checks, c)
			}
		}
		for _, p := range g.Points {
			for _, c := range p.Checks {
				if !c.Passed {
					c.Measured = at(r.NameOf(p), c.Measured)
					checks = append(checks, c)
				}
			}
		}
	}
	return checks
}

// Labelled returns the check, with its combination at the start of Measured.
func (c PooledCheck) Labelled() Check {
	c.Measured = at(c.Label(), c.Measured)
	return c.Check
}

// at puts the name of some points before a text, if they have one.
func at(name, text string) string {
	if name == "" {
		return text
	}
	return fmt.Sprintf("at %s: %s", name, text)
}
