package validator_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// bench is a validator in front of a rig.
type bench struct {
	*testing.T
	*rig.Rig
	world     *generator.World
	options   validator.Options
	validator *validator.Validator
}

func newBench(t *testing.T, topology *generator.Topology, serving rig.Options, o validator.Options) *bench {
	b := &bench{T: t, Rig: rig.Start(t, topology, serving), world: generator.NewWorld(topology)}
	o.TLSRoots = b.Roots
	o.Resolve = b.Resolve
	o.NoRsync = !serving.Rsync
	for name, text := range b.TALs {
		anchor, err := validator.ParseAnchor(name, text)
		rig.Must(t, err)
		o.Anchors = append(o.Anchors, anchor)
	}
	b.options = o
	b.restart()
	t.Cleanup(func() { rig.Must(t, b.validator.Close()) })
	return b
}

func (b *bench) restart() {
	if b.validator != nil {
		rig.Must(b, b.validator.Close())
	}
	var err error
	b.validator, err = validator.New(b.options)
	rig.Must(b, err)
}

type conditions = map[generator.PointName]pubpoint.Conditions

func atISP(faults fault.Set) conditions { return conditions{"isp": {RRDP: faults}} }

func (b *bench) publish(c conditions) { rig.Must(b, b.Publish(b.Context(), b.world.Next(nil), c)) }

// run wants so many VRPs, and such syncs at the ISP.
func (b *bench) run(vrps int, syncs string) validator.Report {
	b.Helper()
	b.Record()
	report, err := b.validator.Run(b.Context())
	rig.Must(b, err)
	var got []string
	for _, s := range b.Syncs() {
		if s.Point == "isp" {
			got = append(got, fmt.Sprint(s.Transport, " ", s.Outcome))
		}
	}
	if _, held := b.validator.Cache().Snapshot(); len(held) != vrps || (syncs != "" && strings.Join(got, ", ") != syncs) {
		b.Errorf("got %d VRPs after %q, want %d after %q; problems: %v", len(held), got, vrps, syncs, report.Problems)
	}
	return report
}

func TestSnapshotThenDeltasThenNothing(t *testing.T) {
	for _, noGzip := range []bool{false, true} {
		b := newBench(t, rig.Family(t, 1), rig.Options{NoGzip: noGzip}, validator.Options{})
		b.publish(nil)
		cold := b.run(1, "rrdp snapshot")
		b.publish(nil)
		warm := b.run(2, "rrdp delta")
		b.publish(nil)
		idle := b.run(2, "rrdp not-modified")
		if got := fmt.Sprint(cold.Verified, warm.Verified, idle.Verified, idle.CAs, idle.Repositories, idle.Problems); got != "2 1 0 2 2 []" {
			t.Errorf("got %s", got)
		}
	}
}

func TestNewSessionAfterFiftySerials(t *testing.T) {
	b := newBench(t, rig.Family(t, 52), rig.Options{}, validator.Options{})
	b.publish(nil)
	b.publish(atISP(fault.Set{NewSession: true}))
	for range 47 {
		b.publish(nil)
	}
	b.run(49, "rrdp snapshot")
	b.publish(nil)
	b.publish(nil)
	b.run(51, "rrdp delta") // serial 50, by two deltas
	b.publish(atISP(fault.Set{NewSession: true}))
	b.run(52, "rrdp snapshot")
	b.publish(nil)
	b.run(53, "rrdp delta")
}

func TestCutBodyAppliesNothingAndTheRetryConverges(t *testing.T) {
	b := newBench(t, rig.Family(t, 1), rig.Options{}, validator.Options{})
	b.publish(nil)
	b.run(1, "")
	b.publish(atISP(fault.Set{Cut: true}))
	if problems := b.run(1, "rrdp failed").Problems; len(problems) != 1 || !strings.Contains(problems[0].String(), "unexpected EOF") {
		t.Errorf("got %v", problems)
	}
	b.publish(nil)
	b.run(2, "rrdp delta")
}

func TestTransportsDownWithAColdAndAWarmCache(t *testing.T) {
	down := fault.Set{Down: true}
	for _, c := range []struct {
		faults     pubpoint.Conditions
		cold, warm int
		syncs      string
	}{
		{pubpoint.Conditions{RRDP: down}, 2, 2, "rrdp failed, rsync files"},
		{pubpoint.Conditions{Rsync: down}, 2, 2, ""},
		{pubpoint.Conditions{RRDP: down, Rsync: down}, 0, 1, "rrdp failed, rsync failed"},
	} {
		for _, warm := range []bool{false, true} {
			b := newBench(t, rig.Family(t, 1), rig.Options{Rsync: true}, validator.Options{Cache: t.TempDir()})
			want := c.cold
			b.publish(nil)
			if warm {
				b.run(1, "")
				b.restart() // only the cache on disk is warm
				want = c.warm
			}
			b.publish(conditions{"isp": c.faults, "rir": c.faults})
			if want == 0 { // with no trust anchor, nothing leads to the ISP
				b.run(0, "")
				continue
			}
			b.run(want, c.syncs)
		}
	}
}

func TestAnOldManifestNeverReplacesANewOne(t *testing.T) {
	b := newBench(t, rig.Family(t, 1), rig.Options{Rsync: true}, validator.Options{})
	b.publish(nil)
	b.run(1, "")
	b.publish(atISP(fault.Set{Down: true, StaleNotification: true}))
	b.run(2, "rrdp failed, rsync files")
	b.publish(atISP(fault.Set{StaleNotification: true}))
	if problems := b.run(2, "rrdp not-modified").Problems; len(problems) != 1 || !strings.Contains(problems[0].String(), "RFC 9286 section 4.2.1") {
		t.Errorf("got %v", problems)
	}
}

func TestReusedResultsStillExpire(t *testing.T) {
	now := time.Now()
	b := newBench(t, rig.Family(t, 0), rig.Options{}, validator.Options{Now: func() time.Time { return now }})
	b.publish(nil)
	for _, step := range []struct{ days, vrps int }{{0, 1}, {6, 1}, {2, 0}, {-8, 1}, {-1, 0}} {
		now = now.AddDate(0, 0, step.days)
		b.run(step.vrps, "")
	}
}

// One of 50 points accepts and goes silent. The run is ended by hand, so the
// others' updates must have come before any time-out.
func TestAHungPointHoldsBackOnlyItsOwnSpace(t *testing.T) {
	topology, err := generator.Generate(generator.Settings{Seed: 1, Rounds: 1, Routes: 3000, Deployment: 0.8, Pubpoints: 50, Churn: generator.Churn{Updates: 100}})
	rig.Must(t, err)
	free := len(topology.Changes)
	for _, c := range topology.Changes {
		v := c.AddROA
		if v == nil {
			v = c.RemoveROA
		}
		if slices.ContainsFunc(topology.CAs, func(ca generator.CA) bool {
			return ca.Pubpoint == "pp-7" && slices.ContainsFunc(ca.Resources.Prefixes(), v.Prefix.Overlaps)
		}) {
			free--
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	committed := 0
	b := newBench(t, topology, rig.Options{}, validator.Options{Timeout: time.Hour, Pipeline: pipeline.Options{OnCommit: func(changes []pipeline.Update) {
		committed += len(changes)
		if committed >= free {
			cancel()
		}
	}}})
	b.publish(nil)
	b.run(2400, "")
	b.publish(conditions{"pp-7": {RRDP: fault.Set{Hang: true}}})
	if _, err := b.validator.Run(ctx); err == nil || committed != free || free < 90 {
		t.Errorf("%d of %d free updates came, and the run ended with %v", committed, free, err)
	}
}

func TestConcurrencyOfOneSyncsInTurn(t *testing.T) {
	b := newBench(t, rig.Family(t, 0), rig.Options{}, validator.Options{Concurrency: 1})
	b.publish(nil)
	b.run(1, "")
	slow := pubpoint.Conditions{RRDP: fault.Set{Delay: fault.Delay(50 * time.Millisecond)}}
	b.publish(conditions{"isp": slow, "rir": slow})
	b.run(1, "")
	syncs := slices.DeleteFunc(b.Syncs(), func(s pubpoint.Sync) bool { return s.Transport != pubpoint.RRDP })
	if syncs[0].Point != "rir" || syncs[1].Start < syncs[0].Start+syncs[0].Delay {
		t.Errorf("the widest lock must go first, and alone: %+v", syncs)
	}
}

func TestCacheGuards(t *testing.T) {
	cache := t.TempDir()
	b := newBench(t, rig.Family(t, 0), rig.Options{}, validator.Options{Cache: cache})
	b.publish(nil)
	b.run(1, "")
	if _, err := validator.New(b.options); err == nil || !strings.Contains(err.Error(), "another process") {
		t.Errorf("a second user: %v", err)
	}
	index, _ := os.ReadFile(filepath.Join(cache, "rpkilab.index"))
	other := t.TempDir()
	rig.Must(t, os.WriteFile(filepath.Join(other, "rpkilab.index"), []byte(strings.Replace(string(index), "cache 1", "cache 2", 1)), 0o644))
	if _, err := validator.New(validator.Options{Cache: other}); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("a newer format: %v", err)
	}
}
