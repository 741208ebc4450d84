package bench

import (
	"fmt"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/swarmrig"
)

// BenchmarkSwarm gives what a service costs, from one lab with its points in a
// shared service and one with a service for each. It has no target.
func BenchmarkSwarm(b *testing.B) {
	manager, worker := swarmrig.Start(b)
	b.Setenv("DOCKER_HOST", manager.Host)
	lab := func(runtime string, perService int) (seconds, bytes, nodes float64) {
		p, seconds := run(b, runtime, "quickstart", "topology={routes: 10000, pubpoints: 105}", fmt.Sprint("topology.pubpoints_per_container=", perService),
			"rounds=1", "faults=[]", "expect=[]", "validators=[{mode: pipelined}]")
		if p.Machines == nil {
			return 0, 0, 0
		}
		b.Logf("%d nodes: %.0f s, %d MB, %+v", len(p.Machines.Nodes), seconds, p.Emulator.PeakRSS/1e6, p.Machines.Paths)
		return seconds, float64(p.Emulator.PeakRSS), float64(len(p.Machines.Nodes))
	}
	lab("docker", 100) // which builds the image
	manager.CopyImages(worker)
	fewSeconds, fewBytes, few := lab("swarm", 100)
	seconds, bytes, many := lab("swarm", 1)
	b.Logf("each further service: %.2f s and %.1f MB", (seconds-fewSeconds)/(many-few), (bytes-fewBytes)/(many-few)/1e6)
}
