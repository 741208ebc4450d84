package validator_test

import (
	"testing"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator"
)

// BenchmarkRun is for profiling: the points run in the same process, and count.
func BenchmarkRun(b *testing.B) {
	topology, err := generator.Generate(generator.Settings{Seed: 1, Rounds: 100, Routes: 200_000, Deployment: 1, Pubpoints: 2000, Churn: generator.Churn{Updates: 200}})
	rig.Must(b, err)
	server := rig.Start(b, topology, rig.Options{})
	world := generator.NewWorld(topology)
	rig.Must(b, server.Publish(b.Context(), world.Next(nil), nil))
	open := func(b *testing.B) *validator.Validator {
		options := validator.Options{TLSRoots: server.Roots, Resolve: server.Resolve, Cache: b.TempDir()}
		for name, text := range server.TALs {
			anchor, _ := validator.ParseAnchor(name, text)
			options.Anchors = append(options.Anchors, anchor)
		}
		v, err := validator.New(options)
		rig.Must(b, err)
		b.Cleanup(func() { rig.Must(b, v.Close()) })
		return v
	}
	run := func(b *testing.B, v *validator.Validator) {
		if report, err := v.Run(b.Context()); err != nil || report.CAs != len(topology.CAs) {
			b.Fatal(err, report.Problems)
		}
	}
	b.Run("cold", func(b *testing.B) {
		for b.Loop() {
			run(b, open(b))
		}
	})
	b.Run("warm", func(b *testing.B) {
		v := open(b)
		run(b, v)
		for b.Loop() {
			b.StopTimer()
			rig.Must(b, server.Publish(b.Context(), world.Next(nil), nil))
			b.StartTimer()
			run(b, v)
		}
	})
}
