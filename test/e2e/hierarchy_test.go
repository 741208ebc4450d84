package e2e

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const livingWorld = `
strict: true
rounds: 5
time_scale: 0
topology: {profile: real, routes: 400, pubpoints: 10}
churn: {updates: 10, new_cas: 0.2, rollovers: 0.2, moves: 0.2}
changes:
  - {round: 1, ca: apnic-online, rollover: true}
  - {round: 2, ca: arin-group-1, pubpoint: elsewhere}
  - {round: 3, ca: ripe-members, add_ca: {name: newcomer, pubpoint: newcomer, resources: [192.0.2.0/24], roas: ["192.0.2.0/24 => AS64500"]}}
restarts:
  - {round: 4, cache: kept}
  - {round: 5, cache: wiped}
validators: [{kind: rpki-client}, {kind: fort}, {name: serve, adapter: %q}]
`

func TestStockValidatorsFollowAHierarchyThatLives(t *testing.T) {
	parallelWithStockValidators(t)
	serve, err := filepath.Abs("../../docs/examples/serve.yaml")
	rig.Must(t, err)
	r, _ := run(t, 0, "docker", write(t, "s.yaml", fmt.Sprintf(livingWorld, serve)))
	for name, v := range r.Points[0].Validators {
		// Each point gives a snapshot after the wipe, and each new one when it is first asked.
		if v.Updates < 50 || v.Syncs["rrdp"].Snapshot < 14 || v.Syncs["rrdp"].Delta == 0 || v.Syncs["rrdp"].Failed > 0 {
			t.Errorf("%s: %+v, %+v", name, v.Counts, v.Syncs)
		}
	}
}
