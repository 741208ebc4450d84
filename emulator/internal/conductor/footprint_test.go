package conductor

import (
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

// sampled is a run of four seconds. In the second one it uses two cores and 300
// bytes, and otherwise no CPU and 100 bytes.
func sampled() *turn {
	t := &turn{RunReply: control.RunReply{Elapsed: 4 * time.Second, Disk: 7}}
	for at := time.Duration(0); at <= t.Elapsed; at += 50 * time.Millisecond {
		s := usage.Sample{At: at, CPU: 2 * min(max(at-time.Second, 0), time.Second), RSS: 100, Peak: 100}
		if at > time.Second {
			s.Peak = 350
		}
		if at > time.Second && at <= 2*time.Second {
			s.RSS = 300
		}
		t.Samples = append(t.Samples, s)
	}
	return t
}

func TestFootprint(t *testing.T) {
	run := sampled()
	if got, want := footprintOf(run), (result.Footprint{MeanCores: 0.5, PeakCores: 2, MeanRSS: 150, PeakRSS: 350, Disk: 7}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	run.Samples = between(run.Samples, time.Second, 3*time.Second)
	if got := footprintOf(run); got.MeanCores != 1 || got.MeanRSS != 200 {
		t.Errorf("from the first second to the third: %+v", got)
	}
	run.Samples = endAt(sampled().Samples, 2*time.Second)
	if got := footprintOf(run); got.MeanCores != 1 {
		t.Errorf("with an exit after two seconds: %+v", got)
	}
}

func TestIdleTime(t *testing.T) {
	for want, spans := range map[float64][]span{
		3:    nil,
		0:    {{0, 1.5}, {1.9, 4}},
		1.27: {{0.01, 0.5}, {0.2, 0.3}, {2.76, 9}, {1, 2}},
	} {
		var syncs []resultdir.Sync
		for _, s := range spans {
			syncs = append(syncs, resultdir.Sync{Sync: pubpoint.Sync{Start: seconds(s.from), Duration: seconds(s.to - s.from)}})
		}
		if got := idleTime(sampled(), syncs, 1); got != seconds(want) {
			t.Errorf("with syncs %v: got %v, want %v s", spans, got, want)
		}
	}
}

func TestAPauseWithinASyncIsIdleUnlessAnotherSyncFillsIt(t *testing.T) {
	paused := resultdir.Sync{Sync: pubpoint.Sync{Duration: seconds(4), PauseAfter: seconds(2.25), Pause: seconds(1.5)}}
	if got := idleTime(sampled(), []resultdir.Sync{paused}, 1); got != seconds(1.5) {
		t.Errorf("alone: got %v", got)
	}
	other := resultdir.Sync{Sync: pubpoint.Sync{Start: seconds(2), Duration: seconds(1.25)}}
	if got := idleTime(sampled(), []resultdir.Sync{paused, other}, 1); got != seconds(0.5) {
		t.Errorf("with another: got %v", got)
	}
}
