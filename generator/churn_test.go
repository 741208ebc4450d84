package generator

import (
	"math"
	"testing"
)

// sharesByTier returns where the updates of some seeds are published.
func sharesByTier(t *testing.T, routes, scaledFrom int) map[Tier]float64 {
	const seeds, updates = 6, 400
	shares := map[Tier]float64{}
	for seed := range uint64(seeds) {
		topology, err := Generate(Settings{
			Seed: seed, Rounds: 1, Routes: routes, Deployment: 0.8, Pubpoints: 60,
			Churn: Churn{Updates: updates, SameCA: DefaultSameCA, ScaledFrom: scaledFrom},
		})
		if err != nil {
			t.Fatal(err)
		}
		tiers := map[PointName]Tier{}
		for _, p := range topology.Pubpoints {
			tiers[p.Name] = p.Tier
		}
		points := map[CAName]PointName{}
		for _, ca := range topology.CAs {
			points[ca.Name] = ca.Pubpoint
		}
		for _, change := range topology.Changes {
			shares[tiers[points[change.CA]]] += 1.0 / (seeds * updates)
		}
	}
	return shares
}

func TestLongAScaledDownTableKeepsTheShareOfUpdatesAtRIRs(t *testing.T) {
	const small, large = 5000, 100_000
	want := sharesByTier(t, large, 0)
	plain := sharesByTier(t, small, 0)
	scaled := sharesByTier(t, small, large)
	if math.Abs(scaled[RIR]-want[RIR]) > 0.06 || math.Abs(scaled[Delegated]-want[Delegated]) > 0.02 {
		t.Errorf("scaled down: %v, at full size: %v", scaled, want)
	}
	if plain[Delegated] < 5*want[Delegated] {
		t.Errorf("there is nothing to correct: %v, at full size: %v", plain, want)
	}
}
