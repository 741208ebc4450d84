package conductor

import (
	"slices"
	"strings"
	"testing"
)

func TestAGraphPastItsLimitFallsBackAndStaysRight(t *testing.T) {
	const lab = `
topology: {routes: 1000, pubpoints: 12}
network: {delay: 0s}
validators: [{name: roomy}, {name: cramped, graph_limit: 1}]
`
	// Five trust anchors alone overfill the graph, so the whole hierarchy falls back in each run.
	for name, text := range map[string]string{
		"rounds": lab + "rounds: 2",
		"live":   lab + "live: {duration: 1s, updates_per_hour: 100000, refresh: 300ms, publish_interval: 100ms}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, p := play(t, text)
			roomy := p.Validators["roomy"]
			cramped := p.Validators["cramped"]
			if roomy.BatchedParts != 0 || cramped.BatchedParts == 0 || cramped.Updates == 0 {
				t.Errorf("%d and %d parts fell back, with %d updates", roomy.BatchedParts, cramped.BatchedParts, cramped.Updates)
			}
			for _, round := range cramped.Rounds {
				if len(round.Commits) != 1 {
					t.Errorf("round %d has the commits %v", round.Round, round.Commits)
				}
			}
			if !slices.ContainsFunc(p.Warnings, func(w string) bool { return strings.HasPrefix(w, "cramped overfilled") }) {
				t.Errorf("the warnings are %q", p.Warnings)
			}
		})
	}
}
