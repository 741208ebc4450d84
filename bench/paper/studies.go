package main

import (
	"fmt"
	"slices"
)

// The validators of the scenarios.
const (
	routinatorLike      = "routinator-like"
	routinatorPipelined = "routinator-like-pipelined"
	routinatorNaive     = "routinator-like-naive"
	fortLike            = "fort-like"
	fortPipelined       = "fort-like-pipelined"
	fort                = "fort"
	ours                = "rpkilab"
)

// The swept paths.
const (
	slowCount  = "faults.0.target.count"
	deployment = "topology.deployment"
	pubpoints  = "topology.pubpoints"
)

// study is a bundled scenario, and what the page makes of it.
type study struct {
	scenario string
	// atPaperSize has the overrides that undo its scaling down.
	atPaperSize []string
	sections    func(*outcome) []section
}

var studies = []study{
	{"paper-baseline", unscaled(routinatorPipelined, fortPipelined, ours), baselineSections},
	{"paper-router-load", []string{}, routerLoadSections},
	{"paper-scale", append(unscaled(routinatorPipelined),
		"sweep."+deployment+"=[0.57, 0.7, 0.85, 1.0]", "sweep."+pubpoints+"=[93, 1000, 5000, 10000]"), scaleSections},
	{"paper-slow-points", append(unscaled(routinatorPipelined), "sweep."+slowCount+"=[0, 5, 10, 15, 20]"),
		slowPointSections},
	{"paper-slow-rirs", append(unscaled(routinatorPipelined), "sweep."+slowCount+"=[0, 1, 2, 3, 4, 5]"),
		slowRIRSections},
	{"paper-hijack", unscaled(routinatorPipelined), hijackSections},
}

// unscaled returns the overrides for the whole table in real time, with some pipelined validators.
func unscaled(pipelined ...string) []string {
	overrides := []string{"topology.routes=full", "time_scale=1", "churn.updates=1000"}
	for _, name := range pipelined {
		overrides = append(overrides, "validators."+name+".aggregation_interval=500ms")
	}
	return overrides
}

func (s study) overrides(o options) (overrides []string) {
	if o.paperSize {
		overrides = slices.Clone(s.atPaperSize)
	}
	if o.repeats != 0 {
		overrides = append(overrides, fmt.Sprint("repeats=", o.repeats))
	}
	return overrides
}
