package bench

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

type figure interface{ ~float64 | ~int64 | ~int }

// within prints a figure, and fails the benchmark if it misses its target.
func within[F figure](b *testing.B, what string, value F, least, most float64) {
	b.Helper()
	b.Logf("%s: %.4g", what, float64(value))
	if float64(value) < least || float64(value) > most {
		b.Errorf("%s misses its target of %v to %v", what, least, most)
	}
}

func atMost[F figure](b *testing.B, what string, value F, most float64) {
	b.Helper()
	within(b, what, value, 0, most)
}

// run runs a scenario, which must pass, and gives its first point and the seconds in all.
func run(b *testing.B, runtime, scenario string, overrides ...string) (*result.Point, float64) {
	b.Helper()
	out := b.TempDir()
	start := time.Now()
	args := []string{"run", scenario, "--runtime", runtime, "--out", out}
	for _, override := range overrides {
		args = append(args, "--set", override)
	}
	cmd := exec.CommandContext(b.Context(), "../bin/rpkilab", args...)
	bin, _ := filepath.Abs("../bin")
	cmd.Env = append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH")) // for adapters
	cmd.Stdout = b.Output()
	cmd.Stderr = b.Output()
	rig.Must(b, cmd.Run())
	r, err := resultdir.Read(out)
	rig.Must(b, err)
	return r.Points[0], time.Since(start).Seconds()
}

// sign gives the objects of a world at full deployment, and the seconds to sign
// them. A ROA or a manifest counts once, with its two signatures and its new key.
func sign(b *testing.B, routes, cores int) (objects int, seconds float64) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	topology, err := generator.Generate(generator.Settings{Seed: 1, Routes: routes, Deployment: 1})
	rig.Must(b, err)
	publications := generator.NewWorld(topology).Next(nil)
	start := time.Now()
	rig.Must(b, pubpoint.NewSigner(pubpoint.Config{Seed: 1, Start: start}).Sign(b.Context(), publications))
	seconds = time.Since(start).Seconds()
	return topology.Size().Objects(), seconds
}

func BenchmarkSigning(b *testing.B) {
	objects, seconds := sign(b, 100_000, 1)
	within(b, "objects a second on one core", float64(objects)/seconds, 25_000, math.Inf(1))
	objects, seconds = sign(b, generator.FullTable, 2)
	atMost(b, fmt.Sprintf("seconds for all %d objects on two cores", objects), seconds, 60)
}

func BenchmarkQuickstart(b *testing.B) {
	for _, runtime := range []string{"local", "docker"} {
		_, seconds := run(b, runtime, "quickstart")
		atMost(b, "seconds on "+runtime, seconds, 60)
	}
}

func BenchmarkSlow(b *testing.B) {
	p, _ := run(b, "docker", "slow-pubpoints", "faults.0.target.count=20")
	atMost(b, "20 slow points, pipelined mean over monolithic's", p.Validators["pipelined"].Latency.Mean/p.Validators["monolithic"].Latency.Mean, 0.2)
	p, _ = run(b, "docker", "slow-rir", "faults.0.target.count=1")
	atMost(b, "one slow RIR, median with a deadline over monolithic's", p.Validators["deadline"].Latency.P50/p.Validators["monolithic"].Latency.P50, 0.2)
	b.Logf("one slow RIR, mean with a deadline over monolithic's: %.4g", float64(p.Validators["deadline"].Latency.Mean/p.Validators["monolithic"].Latency.Mean))
}

// example gives the path of an adapter in the manual.
func example(name string) string {
	path, _ := filepath.Abs(filepath.Join("../docs/examples", name))
	return path
}

// BenchmarkBehindAnAdapter holds the lab to timing the same code alike, built in and as a daemon.
func BenchmarkBehindAnAdapter(b *testing.B) {
	modes := []string{"pipelined", "monolithic", "naive"}
	validators := ""
	for _, mode := range modes {
		validators += fmt.Sprintf("{mode: %s}, {name: %[1]s-daemon, adapter: %s, args: [--mode=%[1]s]}, ", mode, example("serve.yaml"))
	}
	for seed := 1; seed <= 3; seed++ {
		p, _ := run(b, "docker", "quickstart", fmt.Sprint("seed=", seed), "strict=true", "expect=[]", "validators=["+validators+"]")
		for _, mode := range modes {
			builtin := p.Validators[mode].Latency.Mean
			daemon := p.Validators[mode+"-daemon"].Latency.Mean
			what := fmt.Sprintf("seed %d, %s: milliseconds between the mean built in, %v, and as a daemon, %v", seed, mode, builtin, daemon)
			atMost(b, what, 1000*math.Abs(float64(daemon-builtin)), 1000*max(0.05, 0.1*float64(builtin)))
		}
	}
}

func BenchmarkScaling(b *testing.B) {
	at := func(routes, pubpoints int) *result.Point {
		p, _ := run(b, "docker", "internet", fmt.Sprintf("topology={routes: %d, deployment: 1, pubpoints: %d}", routes, pubpoints),
			"rounds=1", "validators=[{mode: pipelined}]", "expect=[]")
		return p
	}
	compare := func(what string, small, large *result.Point) {
		s := small.Validators["pipelined"]
		l := large.Validators["pipelined"]
		atMost(b, what+", the whole run's time", large.Emulator.Total/small.Emulator.Total, 12)
		atMost(b, what+", cold CPU", l.ColdCPU/s.ColdCPU, 12)
		atMost(b, what+", warm CPU", l.CPU/s.CPU, 12)
		atMost(b, what+", the validator's memory", float64(l.PeakRSS)/float64(s.PeakRSS), 12)
		atMost(b, what+", all nodes' memory", float64(large.Emulator.PeakRSS)/float64(small.Emulator.PeakRSS), 12)
	}
	middle := at(480_000, 1000)
	atMost(b, "milliseconds late at the 99th percentile, 1,000 points", 1000*middle.Emulator.Late.P99, 50)
	compare("ten times the routes", at(48_000, 1000), middle)
	compare("ten times the points", middle, at(480_000, 10_000))
}

func BenchmarkLabKeysCostAVerifierTheSame(b *testing.B) {
	cpu := func(keys string) result.Seconds {
		p, _ := run(b, "docker", "shootout", "keys="+keys, "topology={routes: 1500, deployment: 1, pubpoints: 5}", "churn.updates=2", "time_scale=0",
			"rounds=12", "validators=[{kind: rpki-client}]")
		// The two labs run minutes apart, and a shared machine only ever adds time.
		least := slices.MinFunc(p.Validators["rpki-client"].Rounds[1:], func(a, b result.Round) int { return cmp.Compare(a.CPU, b.CPU) }).CPU
		b.Logf("%s keys: %v of CPU in the least disturbed round, and %v in all", keys, least, p.Validators["rpki-client"].CPU)
		return least
	}
	within(b, "rpki-client's CPU with lab keys over standard keys", cpu("lab")/cpu("standard"), 0.9, 1.1)
}

// BenchmarkRealData needs the collection that RPKILAB_CORPUS names.
func BenchmarkRealData(b *testing.B) {
	dump := need.Corpus(b, "vrps/rpki-client-20250720T093135Z.json.bz2")
	p, seconds := run(b, "docker", "quickstart", fmt.Sprintf("topology={data: {vrps: %q}}", dump), "rounds=0", "faults=[]", "expect=[]", "validators=[{mode: pipelined}]")
	within(b, "VRPs at the probe", p.Validators["pipelined"].Rounds[0].VRPs, 723_521, 723_521)
	b.Logf("%.0f s in all, with a cold load of %v", seconds, p.Validators["pipelined"].Cold)
}
