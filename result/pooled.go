package result

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/noun"
)

// PooledCheck is an expectation on all the repeats of one sweep point.
type PooledCheck struct {
	Sweep map[string]json.RawMessage `json:"sweep"`
	Check
}

// Label returns the swept values of the check's sweep point, as [Point.Label] does.
func (c PooledCheck) Label() string { return label(c.Sweep) }

// Repeated reports whether any sweep point has been run more than once.
func (r *Result) Repeated() bool {
	return slices.ContainsFunc(r.Points, func(p *Point) bool { return p.Repeat > 0 })
}

// NameOf returns what tells some repeats of one sweep point from the result's other points: their swept values and,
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

// placesShown is how many sweep points or seeds a finding names.
const placesShown = 6

// whereText returns a phrase that says which labs these are, such as "at every sweep point" or "at x=1, seed 3".
func whereText(groups []*Group, labs []*Point) string {
	var places []string
	isEverywhere := true
	for _, g := range groups {
		own := slices.DeleteFunc(slices.Clone(g.Points), func(p *Point) bool { return !slices.Contains(labs, p) })
		isEverywhere = isEverywhere && len(own) == len(g.Points)
		if len(own) == len(g.Points) {
			places = append(places, g.Points[0].Label())
		} else if len(own) > 0 {
			places = append(places, strings.TrimPrefix(g.Points[0].Label()+", "+seedsText(own), ", "))
		}
	}
	switch {
	case isEverywhere && len(groups) == 1:
		return "in every repeat"
	case isEverywhere && len(groups[0].Points) == 1:
		return "at every sweep point"
	case isEverywhere:
		return "at every sweep point, in every repeat"
	case len(places) > placesShown:
		more := noun.Count(len(places)-placesShown, "more sweep point")
		places = append(places[:placesShown], "and "+more)
	}
	return "at " + joinPlaces(places)
}

// joinPlaces lists places. It gives a lone swept path once, as in "x=1; 2; 5, seed 3".
func joinPlaces(places []string) string {
	text := strings.Join(places, "; ")
	if path, _, isSwept := strings.Cut(places[0], "="); isSwept && strings.Count(places[0], "=") == 1 {
		return strings.ReplaceAll(text, "; "+path+"=", "; ")
	}
	return text
}

// PooledFindings returns the checks to show for a result with a sweep or repeats, expression by expression. One that
// was never failed is given once, and each failure by itself. Measured starts with the labs in question.
func (r *Result) PooledFindings() (checks []Check) {
	groups := r.Groups()
	var distinct []Check
	labs := map[string][]*Point{}
	failures := map[string][]Check{}
	for _, g := range groups {
		for _, p := range g.Points {
			for _, c := range p.Checks {
				if labs[c.Expression] == nil {
					distinct = append(distinct, c)
				}
				labs[c.Expression] = append(labs[c.Expression], p)
				if !c.Passed {
					c.Measured = at(r.NameOf(p), c.Measured)
					failures[c.Expression] = append(failures[c.Expression], c)
				}
			}
		}
	}
	for _, c := range distinct {
		checks = append(checks, failures[c.Expression]...)
		if failures[c.Expression] == nil && !c.Implicit {
			c.Measured = "met " + whereText(groups, labs[c.Expression])
			checks = append(checks, c)
		}
	}
	return checks
}

// pooledChecks returns the outcomes of expect_pooled, with those of one expression together and its failures first.
func (r *Result) pooledChecks() (checks []Check) {
	var expressions []string
	for _, c := range r.PooledChecks {
		if !slices.Contains(expressions, c.Expression) {
			expressions = append(expressions, c.Expression)
		}
	}
	for _, expression := range expressions {
		for _, passed := range []bool{false, true} {
			for _, c := range r.PooledChecks {
				if c.Expression == expression && c.Passed == passed {
					checks = append(checks, c.Labelled())
				}
			}
		}
	}
	return checks
}

// Labelled returns the check, with its sweep point at the start of Measured.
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
