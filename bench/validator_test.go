package bench

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/rsasig"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/validator"
)

func BenchmarkAgainstRPKIClient(b *testing.B) {
	scalar, _ := filepath.Abs("testdata/validate-scalar.yaml")
	p, _ := run(b, "docker", "shootout", "topology={profile: real, routes: 100000, deployment: 1, pubpoints: 93}",
		"churn.updates=1000", "time_scale=1", "rounds=2",
		fmt.Sprintf("validators=[{mode: pipelined}, {name: restarted, adapter: %s}, {name: scalar, adapter: %s}, "+
			"{name: serve, adapter: %s}, {kind: rpki-client}]", example("validate.yaml"), scalar, example("serve.yaml")))
	theirs := p.Validators["rpki-client"]
	compare := func(what string, ours, theirs result.Seconds, most float64) {
		atMost(b, fmt.Sprintf("%s, %v over %v", what, ours, theirs), ours/theirs, most)
	}
	b.Logf("against %s", theirs.Version)
	if rsasig.UsesVectors() {
		compare("cold CPU with IFMA", p.Validators["pipelined"].ColdCPU, theirs.ColdCPU, 0.16)
	}
	compare("cold CPU without IFMA", p.Validators["scalar"].ColdCPU, theirs.ColdCPU, 0.31)
	compare("warm CPU, restarted as rpki-client is", p.Validators["restarted"].CPU, theirs.CPU, 0.10)
	compare("the same without IFMA", p.Validators["scalar"].CPU, theirs.CPU, 0.10)
	compare("warm CPU, resident", p.Validators["pipelined"].CPU, theirs.CPU, 0.04)
	for _, name := range []string{"pipelined", "serve"} {
		atMost(b, "MB at the peak, "+name, float64(p.Validators[name].PeakRSS)/1e6, 100)
	}
}

func BenchmarkInternet(b *testing.B) {
	p, seconds := run(b, "docker", "internet")
	v := p.Validators["pipelined"]
	atMost(b, "seconds, start to finish", seconds, 200)
	atMost(b, "GB, the peaks of all nodes", float64(p.Emulator.PeakRSS)/1e9, 12)
	atMost(b, "GB, the validator's peak", float64(max(v.PeakRSS, p.Validators["monolithic"].PeakRSS))/1e9, 0.7)
	atMost(b, fmt.Sprintf("pipelined mean, %v, over the bound's, %v", v.Latency.Mean, p.Bound.Mean), v.Latency.Mean/p.Bound.Mean, 1.5)
	b.Logf("pipelined mean over the floor's: %.2f; its median: %v", v.Latency.Mean/p.Floor.Mean, v.Latency.P50)
	b.Logf("monolithic mean latency: %v", p.Validators["monolithic"].Latency.Mean)
	b.Logf("%+v, late by %+v", p.Emulator, *p.Emulator.Late)
}

// BenchmarkServeAndDeadline is the scenario "internet" again, for the daemon and for a lock deadline.
func BenchmarkServeAndDeadline(b *testing.B) {
	p, _ := run(b, "docker", "internet", "expect=[]", "strict=true",
		"validators=[{name: deadline, lock_deadline: 500ms}, {name: serve, adapter: "+example("serve.yaml")+"}]")
	atMost(b, "GB, the peak of serve", float64(p.Validators["serve"].PeakRSS)/1e9, 0.7)
	for _, name := range []string{"deadline", "serve"} {
		latency := p.Validators[name].Latency
		b.Logf("%s: a mean of %v, which is %.2f of the bound's and %.2f of the floor's; a median of %v",
			name, latency.Mean, latency.Mean/p.Bound.Mean, latency.Mean/p.Floor.Mean, latency.P50)
	}
}

// fillCache validates the whole table into a cache. It returns the directory of the TALs and the number of VRPs.
func fillCache(b *testing.B, cache string) (tals string, vrps int) {
	topology, err := generator.Generate(generator.Settings{
		Seed: 1, Profile: generator.RealProfile, Routes: generator.FullTable, Deployment: 1, ASPAs: generator.RealASPAs,
	})
	rig.Must(b, err)
	server := rig.Start(b, topology, rig.Options{NoGzip: true})
	rig.Must(b, server.Publish(b.Context(), generator.NewWorld(topology).Next(nil), nil))
	tals = b.TempDir()
	for name, text := range server.TALs {
		rig.Must(b, os.WriteFile(filepath.Join(tals, name+".tal"), text, 0o644))
	}
	anchors, err := validator.LoadAnchors(tals)
	rig.Must(b, err)
	v, err := validator.New(validator.Options{Anchors: anchors, Cache: cache, TLSRoots: server.Roots, Resolve: server.Resolve})
	rig.Must(b, err)
	_, err = v.Run(b.Context())
	rig.Must(b, err)
	vrps, _, _ = v.Cache().Size()
	rig.Must(b, v.Close())
	return tals, vrps
}

// awaitVRPs asks an RTR server for its data until it has some.
func awaitVRPs(b *testing.B, address string) int {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			continue
		}
		rig.Must(b, conn.SetDeadline(start.Add(time.Minute)))
		response, err := rtr.NewClient(conn).Next()
		_ = conn.Close()
		if err == nil {
			return len(response.VRPs)
		}
	}
	b.Fatal("no data came in a minute")
	return 0
}

// BenchmarkWarmStart times "serve" from its start until a router has read the whole table. The cache's files
// are in the kernel's memory, as after a restart of the program and not of the machine. Verdicts hold only within
// a release, so the benchmark must be built with the binary's version, as "make bench" does.
func BenchmarkWarmStart(b *testing.B) {
	cache := b.TempDir()
	tals, vrps := fillCache(b, cache)
	debug.FreeOSMemory()
	// This proxy never answers, which keeps the run that follows the warm start on loopback.
	proxy, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(b, err)
	defer func() { _ = proxy.Close() }()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(b, err)
	rig.Must(b, free.Close())
	serve := exec.CommandContext(b.Context(), "../bin/rpkilab", "serve", "--tal", tals, "--cache", cache,
		"--allow-private", "--no-rsync", "--rtr", free.Addr().String())
	serve.Env = append(os.Environ(), "HTTPS_PROXY="+proxy.Addr().String(), "NO_PROXY=", "no_proxy=")
	serve.Stderr = b.Output()
	start := time.Now()
	rig.Must(b, serve.Start())
	served := awaitVRPs(b, free.Addr().String())
	atMost(b, fmt.Sprintf("seconds until a router has %d VRPs", served), time.Since(start).Seconds(), 5)
	within(b, "VRPs", served, float64(vrps), float64(vrps))
	rig.Must(b, serve.Process.Kill())
	_ = serve.Wait() // It was killed.
	b.Logf("its CPU: %s in user mode and %s in the kernel", serve.ProcessState.UserTime(), serve.ProcessState.SystemTime())
}
