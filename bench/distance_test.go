package bench

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
)

const thousandFarPoints = `
topology: {routes: 100000, pubpoints: 1000}
network: {rtt: 200ms}
validators: [{mode: pipelined}]
`

// lastSync has the built-in validator follow rig.Family up to a round, and returns its sync of the ISP.
func lastSync(b *testing.B, o rig.Options, round int) pubpoint.Sync {
	topology := rig.Family(b, 1)
	server := rig.Start(b, topology, o)
	anchor, err := validator.ParseAnchor("rir", server.TALs["rir"])
	rig.Must(b, err)
	v, err := validator.New(validator.Options{
		Anchors:  []validator.Anchor{anchor},
		TLSRoots: server.Roots,
		Resolve:  server.Resolve,
		NoRsync:  true,
	})
	rig.Must(b, err)
	defer func() { rig.Must(b, v.Close()) }()
	world := generator.NewWorld(topology)
	for range round + 1 {
		rig.Must(b, server.Publish(b.Context(), world.Next(nil), nil))
		server.Record()
		_, err := v.Run(b.Context())
		rig.Must(b, err)
	}
	for _, s := range server.Syncs() {
		if s.Point == "isp" {
			return s
		}
	}
	b.Fatal("the ISP was not fetched")
	return pubpoint.Sync{}
}

func BenchmarkDistance(b *testing.B) {
	b.Run("delta", func(b *testing.B) {
		const rtt = 200 * time.Millisecond
		s := lastSync(b, rig.Options{RTT: rtt}, 1)
		// A prefetch starts with the turn, so the end of the sync is its whole time on the wire.
		trips := float64(s.Start+s.Duration) / float64(rtt)
		within(b, "round trips for TCP, TLS 1.3, the notification and a delta", trips, 4, 4.4)
	})
	b.Run("snapshot", func(b *testing.B) {
		const bandwidth = 2000
		s := lastSync(b, rig.Options{Bandwidth: bandwidth}, 0)
		share := s.Duration.Seconds() / (float64(s.Bytes) / bandwidth)
		within(b, "time of a sync by snapshot, over its size over the bandwidth", share, 0.9, 1.1)
	})
	for _, runtime := range []string{"local", "docker"} {
		b.Run(runtime, func(b *testing.B) {
			scenario := filepath.Join(b.TempDir(), "far.yaml")
			rig.Must(b, os.WriteFile(scenario, []byte(thousandFarPoints), 0o644))
			p, _ := run(b, runtime, scenario)
			atMost(b, "milliseconds late at the 99th percentile, 1,000 points", 1000*p.Emulator.Late.P99, 50)
			atMost(b, "updates under their floor", p.Validators["pipelined"].UnderFloor, 0)
		})
	}
}
