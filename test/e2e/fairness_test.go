package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

const randomCAs, randomRounds = 6, 2

// randomScenario draws a small hierarchy in which most changes conflict. CA number
// n has the point "pn", and its parent always has a lower number.
func randomScenario(t *testing.T, rng *rand.Rand, delayOf func(ca int) string) string {
	name := func(n int) generator.CAName { return generator.CAName(fmt.Sprint("ca", n)) }
	prefix := func() netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(rng.IntN(256))}), 8+rng.IntN(4)).Masked()
	}
	holding := func(p netip.Prefix) generator.Resources {
		set, err := resources.Parse(p.String(), "AS1-AS2")
		rig.Must(t, err)
		return set
	}
	var issued []generator.Change
	roa := func(ca int) *rov.VRP {
		p := prefix()
		v := &rov.VRP{Prefix: p, MaxLength: uint8(p.Bits() + rng.IntN(3)), ASN: rov.ASN(1 + rng.IntN(2))}
		issued = append(issued, generator.Change{CA: name(ca), RemoveROA: v})
		return v
	}
	cas := make([]generator.WrittenCA, randomCAs)
	parents := make([]int, randomCAs)
	faults := ""
	for n := range cas {
		cas[n] = generator.WrittenCA{Name: name(n), Pubpoint: generator.PointName(fmt.Sprint("p", n)), Resources: holding(netip.MustParsePrefix("10.0.0.0/8"))}
		if n > 0 {
			parents[n] = rng.IntN(n)
			cas[n].ROAs = []rov.VRP{*roa(n)}
			cas[n].RouterKeys = []generator.Router{1}
		}
		faults += fmt.Sprintf("  - {target: {ca: %s}, delay: %s}\n", name(n), delayOf(n))
	}
	for n := randomCAs - 1; n > 0; n-- {
		cas[parents[n]].Children = append(cas[parents[n]].Children, cas[n])
	}

	settings := generator.Settings{Rounds: randomRounds, CAs: cas[:1]}
	for i := range 8 * randomRounds {
		n := 1 + rng.IntN(randomCAs-1)
		change := generator.Change{CA: name(n)}
		switch rng.IntN(10) {
		case 0, 1:
			change.Parent = name(rng.IntN(n))
		case 2:
			change.Resources = new(holding(prefix()))
		case 3:
			change.AddASPA = &rov.ASPA{Customer: 1, Providers: []rov.ASN{rov.ASN(10 + i)}}
		case 4, 5, 6:
			change = issued[rng.IntN(len(issued))]
		default:
			change.AddROA = roa(n)
		}
		change.Round = 1 + i/8
		settings.Changes = append(settings.Changes, change)
		if _, err := generator.Generate(settings); err != nil { // the change is impossible
			settings.Changes = settings.Changes[:len(settings.Changes)-1]
		}
	}
	var document struct {
		Topology struct{ CAs []generator.WrittenCA }
		Changes  []generator.Change
	}
	document.Topology.CAs = settings.CAs
	document.Changes = settings.Changes
	text, err := yaml.Marshal(document)
	rig.Must(t, err)
	return fmt.Sprintf("%srounds: %d\nfaults:\n%s", text, randomRounds, faults)
}

// outcome is all of a validator's result that does not depend on the clock.
func outcome(v *result.Validator) string {
	text := fmt.Sprintf("%s %+v %+v %+v; under floor %d, skipped %d\n", v.Status, v.Counts, v.Effects, v.Syncs["rrdp"], v.UnderFloor, v.SkippedSyncs)
	for _, a := range []*result.Attestations{v.ASPAs, v.RouterKeys} {
		text += fmt.Sprintln(a.Status, a.Held, a.Updates)
	}
	for _, transient := range v.Transients {
		text += fmt.Sprint("round ", transient.Round, ": ", transient.Route)
		for _, step := range transient.Steps {
			text += " " + step.State
		}
		text += "\n"
	}
	return text
}

// The points answer one by one, each parent before its children. So the order of a
// naive validator's commits, and with it each flap, follows from the scenario.
func TestOurValidatorScoresTheSameBehindAnAdapter(t *testing.T) {
	engine.Connect(t)
	signed, _ := filepath.Abs("../../docs/examples/serve.yaml")
	unsigned := write(t, "serve.yaml", strings.Replace(string(readFile(t, signed)), "run_ended:", "idle: 1s #", 1))
	modes := []string{"pipelined", "monolithic", "naive"}
	var transients atomic.Int64
	t.Run("seeds", func(t *testing.T) {
		for seed, adapter := range []string{signed, unsigned, signed, signed} {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				text := randomScenario(t, rand.New(rand.NewPCG(uint64(seed), 0)), func(ca int) string { return fmt.Sprint(150+300*ca, "ms") })
				text += "strict: true\nvalidators:\n"
				for _, mode := range modes {
					text += fmt.Sprintf("  - {mode: %s}\n  - {name: %[1]s-daemon, adapter: %s, args: [--mode=%[1]s]}\n", mode, adapter)
				}
				r, _ := run(t, 0, "docker", write(t, "random.yaml", text))
				for _, mode := range modes {
					builtin := r.Points[0].Validators[mode]
					daemon := r.Points[0].Validators[mode+"-daemon"]
					if outcome(builtin) != outcome(daemon) || builtin.Updates == 0 || (builtin.UnderFloor+builtin.SkippedSyncs) > 0 {
						t.Errorf("%s, built in:\n%s\nas a daemon:\n%s", mode, outcome(builtin), outcome(daemon))
					}
					if want := map[string]result.Ending{signed: result.Signed, unsigned: result.Quiet}[adapter]; daemon.Rounds[1].EndedBy != want {
						t.Errorf("%s: the daemon's turn ended by %q", mode, daemon.Rounds[1].EndedBy)
					}
					transients.Add(int64(daemon.TransientRoutes))
				}
			})
		}
	})
	if transients.Load() == 0 {
		t.Error("no scenario made a route flap, so none shows that flaps are seen alike")
	}
}

func TestNoLatencyIsUnderItsFloor(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 1))
		text := randomScenario(t, rng, func(int) string { return fmt.Sprint(60*rng.IntN(4), "ms") })
		text += "  - {down: true, probability: 0.1}\nvalidators: [{mode: naive}, {mode: pipelined}]\n"
		r, _ := run(t, 0, "local", write(t, "random.yaml", text))
		for name, v := range r.Points[0].Validators {
			if v.UnderFloor+v.SkippedSyncs > 0 {
				t.Errorf("seed %d, %s: %q in\n%s", seed, name, r.Points[0].Warnings, text)
			}
		}
	}
}

// Each bundled expectation about pipelining must be one that can fail.
func TestBundledExpectationsFailWithNoPipelining(t *testing.T) {
	t.Parallel()
	const off = "validators.0.mode=monolithic"
	small := []string{"topology={routes: 3000, deployment: 1, pubpoints: 40}", "sweep={}", "churn.updates=100", "rounds=1", "time_scale=0.5", off}
	for name, overrides := range map[string][]string{
		"quickstart":     {off, "rounds=1"},
		"conflict":       {off},
		"scale":          small,
		"internet":       small,
		"slow-pubpoints": {off, "faults.0.target.count=5", "faults.0.delay=60s"},
		"slow-rir":       {off, "validators.1={name: deadline, mode: monolithic}", "faults.0.target.count=1", "faults.0.delay=40s"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			args := []string{name}
			for _, override := range overrides {
				args = append(args, "--set", override)
			}
			r, _ := run(t, 1, "local", args...)
			for _, c := range r.Points[0].Checks {
				if aboutPipelining := !c.Implicit && strings.Contains(c.Expression, "validators.pipelined"); c.Passed == aboutPipelining {
					t.Errorf("%s: passed is %v", c.Expression, c.Passed)
				}
			}
		})
	}
}
