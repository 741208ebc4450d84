package hijack

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
)

// Group is some ASes: "all", "adopting" or "non-adopting", the last two also with
// a tier, as in "adopting-edge".
type Group string

// Everyone is all ASes but the attacker and the victim.
const Everyone Group = "all"

// Shares holds fractions of a group's ASes. Hidden is a part of Hijacked, and the other three add up to 1.
type Shares struct {
	Hijacked     float64 `json:"hijacked"`
	Hidden       float64 `json:"hidden"`
	Disconnected float64 `json:"disconnected"`
	Delivered    float64 `json:"delivered"`
}

// Row is one group under one setting.
type Row struct {
	Setting
	Group Group `json:"group"`
	// Shares are means over the trials.
	Shares
	// Margin is half the width of each one's 95% confidence interval.
	Margin Shares `json:"ci95"`
}

// Study is the trials to run for any setting.
type Study struct {
	Graph  *asgraph.Graph
	Among  Among
	Trials int
	Seed   uint64
}

// tally counts one trial's ASes by whether they adopt, their tier, and their fate.
// In place of the unknown fate it counts the hidden hijacks.
type tally [2][asgraph.Tiers][disconnected + 1]int

// Run returns a row for each setting and each group that has ASes. Trial i has the same
// victim and attacker under every setting, and its adopters at a share are among those
// at any higher one. The rows do not depend on the number of cores.
func (s Study) Run(ctx context.Context, settings []Setting) (rows []Row, err error) {
	var tiers [asgraph.Tiers][]asgraph.AS
	for a, tier := range s.Graph.Tiers {
		tiers[tier] = append(tiers[tier], asgraph.AS(a))
	}
	if len(tiers[asgraph.Edge]) < 2 {
		return nil, errors.New("the graph needs two edge ASes, with no customers or peers, " +
			"to be the victim and the attacker")
	}
	tallies := make([][]tally, len(settings))
	cores := runtime.GOMAXPROCS(0)
	for i := range tallies {
		tallies[i] = make([]tally, s.Trials)
	}
	var workers sync.WaitGroup
	for core := range cores {
		workers.Go(func() {
			n := newNetwork(s.Graph)
			for trial := core; trial < s.Trials; trial += cores {
				queues := n.pickRoles(tiers, rand.New(rand.NewPCG(s.Seed, uint64(trial))))
				for i := 0; i < len(settings) && ctx.Err() == nil; i++ {
					n.chooseAdopters(queues, s.Among, settings[i].Adoption)
					n.propagate(settings[i].Attack, settings[i].Policy)
					n.forward()
					tallies[i][trial] = n.count()
				}
				if ctx.Err() != nil {
					return
				}
			}
		})
	}
	workers.Wait()
	for i, setting := range settings {
		rows = append(rows, summarize(setting, tallies[i])...)
	}
	return rows, ctx.Err()
}

// pickRoles picks the victim and the attacker, and returns the order in which each tier's others adopt.
func (n *network) pickRoles(tiers [asgraph.Tiers][]asgraph.AS, random *rand.Rand) [asgraph.Tiers][]asgraph.AS {
	for tier, members := range tiers {
		queue := make([]asgraph.AS, len(members))
		for i, a := range members {
			j := random.IntN(i + 1)
			queue[i] = queue[j]
			queue[j] = a
		}
		tiers[tier] = queue
	}
	edge := tiers[asgraph.Edge]
	n.victim = edge[0]
	n.attacker = edge[1]
	tiers[asgraph.Edge] = edge[2:]
	return tiers
}

// chooseAdopters makes the first ASes of each eligible tier's queue the adopters.
func (n *network) chooseAdopters(queues [asgraph.Tiers][]asgraph.AS, among Among, share float64) {
	clear(n.adopts)
	for tier, queue := range queues {
		if among == All || string(among) == asgraph.Tier(tier).String() {
			for _, a := range queue[:int(math.Round(share*float64(len(queue))))] {
				n.adopts[a] = true
			}
		}
	}
}

func (n *network) count() (t tally) {
	for a := range asgraph.AS(len(n.fates)) {
		if a == n.victim || a == n.attacker {
			continue
		}
		counts := &t[0][n.Tiers[a]]
		if n.adopts[a] {
			counts = &t[1][n.Tiers[a]]
		}
		counts[n.fates[a]]++
		if n.hidden(a) {
			counts[unknown]++
		}
	}
	return t
}

func summarize(setting Setting, trials []tally) (rows []Row) {
	add := func(group Group, includes func(adopts int, tier asgraph.Tier) bool) {
		var shares [disconnected + 1][]float64
		for _, t := range trials {
			var sums [disconnected + 1]int
			for adopts := range t {
				for tier, counts := range t[adopts] {
					for f := 0; f < len(counts) && includes(adopts, asgraph.Tier(tier)); f++ {
						sums[f] += counts[f]
					}
				}
			}
			size := sums[hijacked] + sums[delivered] + sums[disconnected]
			if size == 0 { // in every trial alike
				return
			}
			for f, sum := range sums {
				shares[f] = append(shares[f], float64(sum)/float64(size))
			}
		}
		r := Row{Setting: setting, Group: group}
		r.Hijacked, r.Margin.Hijacked = meanAndMargin(shares[hijacked])
		r.Hidden, r.Margin.Hidden = meanAndMargin(shares[unknown])
		r.Disconnected, r.Margin.Disconnected = meanAndMargin(shares[disconnected])
		r.Delivered, r.Margin.Delivered = meanAndMargin(shares[delivered])
		rows = append(rows, r)
	}
	add(Everyone, func(int, asgraph.Tier) bool { return true })
	for side, name := range []Group{"non-adopting", "adopting"} {
		add(name, func(adopts int, _ asgraph.Tier) bool { return adopts == side })
		for t := range asgraph.Tier(asgraph.Tiers) {
			add(name+Group("-"+t.String()), func(adopts int, tier asgraph.Tier) bool { return adopts == side && tier == t })
		}
	}
	return rows
}

// FewestTrials is the number of trials that the margin's approximation needs.
const FewestTrials = 10

// meanAndMargin returns the mean and half the width of its 95% confidence interval.
// It uses Student's t, by the first terms of its expansion around the normal.
func meanAndMargin(values []float64) (mean, margin float64) {
	n := float64(len(values))
	squares := 0.0
	for _, v := range values {
		mean += v
	}
	mean /= n
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	t := 1.96 + 2.372/(n-1) + 2.823/((n-1)*(n-1))
	return mean, t * math.Sqrt(squares/(n-1)/n)
}
