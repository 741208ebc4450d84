package bench

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const fullSizeHour = `
time_scale: 0.1
topology: {profile: basic, routes: full, pubpoints: 93}
live: {duration: 1h}
validators: [{mode: pipelined}]
`

func BenchmarkLiveAtFullSize(b *testing.B) {
	scenario := filepath.Join(b.TempDir(), "hour.yaml")
	rig.Must(b, os.WriteFile(scenario, []byte(fullSizeHour), 0o644))
	p, seconds := run(b, "docker", scenario)
	atMost(b, "seconds by which changes were published late, at the 99th percentile", p.Live.Late.P99, 0.05)
	atMost(b, "memory in the last quarter over that in the second", *p.Live.MemoryGrowth, 1.05)
	b.Logf("%.0f s in all, late by at most %v, %+v", seconds, p.Live.Late.Max, p.Emulator)
}

func BenchmarkLiveSlowPoints(b *testing.B) {
	p, _ := run(b, "docker", "propagation", "live.refresh=1m", "faults.0.target.count=5")
	pipelined := p.Validators["pipelined"].LabLatency
	monolithic := p.Validators["monolithic"].LabLatency
	atMost(b, "lab seconds, pipelined median", pipelined.P50, 45)
	atMost(b, "pipelined median over monolithic's", pipelined.P50/monolithic.P50, 0.5)
	b.Logf("pipelined mean over monolithic's: %.4g", float64(pipelined.Mean/monolithic.Mean))
}

func BenchmarkLiveScenarios(b *testing.B) {
	for _, scenario := range []string{"propagation", "outage"} {
		_, seconds := run(b, "docker", scenario)
		atMost(b, "seconds for "+scenario, seconds, 300)
	}
}
