package conductor

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

// peakWindow is the time over which a peak of CPU use is taken. The kernel counts
// an ended process's time in steps of 10 ms.
const peakWindow = 250 * time.Millisecond

// between returns the fewest samples that span two times, counted from the first time.
func between(samples []usage.Sample, from, to time.Duration) (span []usage.Sample) {
	for i, s := range samples {
		if i+1 < len(samples) && samples[i+1].At <= from {
			continue
		}
		s.At -= from
		span = append(span, s)
		if s.At >= to-from && len(span) > 1 {
			break
		}
	}
	return span
}

// endAt moves the last sample of a program to the moment at which it exited.
func endAt(samples []usage.Sample, exit time.Duration) []usage.Sample {
	if len(samples) < 2 {
		return samples
	}
	last := samples[len(samples)-1]
	samples = slices.DeleteFunc(samples[:len(samples)-1], func(s usage.Sample) bool { return s.At >= exit })
	last.At = exit
	if len(samples) > 0 {
		last.RSS = samples[len(samples)-1].RSS
	}
	return append(samples, last)
}

func footprintOf(t *turn) result.Footprint {
	f := result.Footprint{Disk: t.Disk}
	if len(t.Samples) < 2 {
		return f
	}
	cores := func(a, b usage.Sample) float64 {
		return math.Round(1000*float64(b.CPU-a.CPU)/float64(max(1, b.At-a.At))) / 1000
	}
	first := t.Samples[0]
	last := t.Samples[len(t.Samples)-1]
	f.MeanCores = cores(first, last)
	f.PeakCores = f.MeanCores
	f.PeakRSS = first.Peak
	byteTime := 0.0
	back := 0
	for i := 1; i < len(t.Samples); i++ {
		s := t.Samples[i]
		byteTime += float64(s.RSS) * float64(s.At-t.Samples[i-1].At)
		f.PeakRSS = max(f.PeakRSS, s.Peak)
		for s.At-t.Samples[back+1].At >= peakWindow {
			back++
		}
		if s.At-t.Samples[back].At >= peakWindow {
			f.PeakCores = max(f.PeakCores, cores(t.Samples[back], s))
		}
	}
	f.MeanRSS = min(f.PeakRSS, int64(byteTime/float64(max(1, last.At-first.At))))
	return f
}

// withoutPauses splits each sync in which the validator paused into the parts before and after that.
func withoutPauses(syncs []resultdir.Sync) (parts []resultdir.Sync) {
	for _, s := range syncs {
		if s.Pause > 0 {
			before := s
			before.Duration = s.PauseAfter
			parts = append(parts, before)
			s.Start += s.PauseAfter + s.Pause
			s.Duration -= s.PauseAfter + s.Pause
		}
		parts = append(parts, s)
	}
	return parts
}

// idleTime returns the part of a run in which the validator waited for no publication point, less
// the CPU time that it used then. Share is the part of a core that it can use.
func idleTime(t *turn, syncs []resultdir.Sync, share float64) (idle time.Duration) {
	syncs = slices.SortedFunc(
		slices.Values(withoutPauses(syncs)),
		func(a, b resultdir.Sync) int { return cmp.Compare(a.Start, b.Start) },
	)
	var synced time.Duration // the end of the syncs that have begun
	for i := 1; i < len(t.Samples); i++ {
		before := t.Samples[i-1]
		s := t.Samples[i]
		at := max(0, before.At, synced)
		end := min(s.At, t.Elapsed)
		var free time.Duration
		for ; len(syncs) > 0 && syncs[0].Start < end; syncs = syncs[1:] {
			free += max(0, syncs[0].Start-at)
			synced = max(synced, syncs[0].Start+syncs[0].Duration)
			at = max(at, synced)
		}
		free += max(0, end-at)
		idle += max(0, free-time.Duration(float64(s.CPU-before.CPU)/share))
	}
	return idle
}
