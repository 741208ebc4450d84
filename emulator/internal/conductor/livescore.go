package conductor

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/result"
)

const (
	// levelsKept is roughly how many sizes of a set of VRPs the result has.
	levelsKept = 500
	// A validator's CPU time is a material part of a compressed timeline from this share on.
	tolerableCPUShare = 0.1
)

// mark adds the timeline to the validator's score, and returns a line about it.
func (t *liveTurn) mark(verdict judge.TimelineVerdict, ended time.Duration) string {
	v := t.v
	s := &v.score
	t.markUpdates(verdict.Updates)
	s.CPU = result.SecondsOf(t.cpu)
	s.Missing = len(verdict.Missing)
	s.Unexpected = len(verdict.Unexpected)
	s.Differences = append(s.Differences, differences(1, verdict.Verdict, t.schedule.Truth)...)
	s.Effects = verdict.Effects
	s.TransientRoutes = len(verdict.Transients)
	for _, transient := range examples(verdict.Transients) {
		for i := range transient.Steps {
			transient.Steps[i].At /= result.Seconds(t.plan.TimeScale)
		}
		s.Transients = append(s.Transients, transient)
	}
	s.Watch = watched(t.plan, verdict.Held)
	s.VRPs = levels(t.plan, verdict.Held.Sizes(), ended)
	if t.plan.TimeScale < 1 && ended > 0 {
		v.remarks.cpuShare = float64(t.cpu) / float64(ended)
	}

	wrong := s.Missing+s.Unexpected > 0
	if t.failed() || (s.Stderr == nil && wrong) {
		s.Stderr = append([]string{}, t.last.Stderr...)
	}
	switch {
	case t.failed():
		s.Status = t.last.Status
		s.Failure = fmt.Sprintf(
			"the timeline, at %s: %s",
			duration.Format(t.plan.Lab(max(0, ended)).Round(time.Second)),
			t.last.Failure,
		)
		return fmt.Sprintf("%s in %s", s.Status, s.Failure)
	case wrong:
		s.Status = result.Incomplete
		return fmt.Sprintf("%d missing and %d unexpected VRPs at the end", s.Missing, s.Unexpected)
	case s.LabLatency == nil:
		return fmt.Sprintf("%d VRPs at the end", verdict.VRPs)
	}
	return fmt.Sprintf("%d updates, mean latency %.1f s of lab time", s.Updates, s.LabLatency.Mean)
}

func (t *liveTurn) markUpdates(rows []resultdir.Update) {
	v := t.v
	s := &v.score
	var lab, waiting, fetching []time.Duration
	for i := range rows {
		row := &rows[i]
		row.Validator = v.Name
		switch row.Fate {
		case resultdir.Expired:
			s.Expired++
			continue
		case resultdir.Superseded:
			s.Superseded++
		case resultdir.Overdue:
			s.Overdue++
		case resultdir.Delivered:
			v.latency = append(v.latency, row.Latency)
			lab = append(lab, t.plan.Lab(row.Latency))
		case resultdir.Lost, resultdir.Already:
		}
		s.Updates++
		if row.Live.Split {
			waiting = append(waiting, row.Live.Waiting)
			fetching = append(fetching, row.Live.Fetching)
			v.blocking = append(v.blocking, row.Blocking())
		} else if row.Fate == resultdir.Delivered {
			v.remarks.unsplit++
		}
	}
	s.LabLatency = result.Describe(lab)
	s.Waiting = result.Describe(waiting)
	s.Fetching = result.Describe(fetching)
	for rows := range slices.Chunk(rows, rowsPerEvent) {
		t.emit(control.Event{Updates: rows})
	}
}

func watched(p *plan.Plan, h judge.History) (list []result.Watched) {
	for _, route := range p.Watch {
		w := result.Watched{Prefix: route.Prefix, Origin: route.Origin}
		for _, c := range h.States(route) {
			w.States = append(w.States, result.StateChange{At: result.SecondsOf(p.Lab(c.At)), State: c.State})
		}
		list = append(list, w)
	}
	return list
}

// levels thins sizes out to the least, the greatest and the last of each slice of time.
func levels(p *plan.Plan, sizes []judge.Size, ended time.Duration) (list []result.Level) {
	width := 3 * ended / levelsKept
	bySize := func(a, b judge.Size) int { return a.VRPs - b.VRPs }
	add := func(s judge.Size) {
		list = append(list, result.Level{At: result.SecondsOf(p.Lab(s.At)), VRPs: s.VRPs})
	}
	add(sizes[0])
	for sizes = sizes[1:]; len(sizes) > 0; {
		n := 1
		for n < len(sizes) && sizes[n].At < sizes[0].At+width {
			n++
		}
		kept := []judge.Size{slices.MinFunc(sizes[:n], bySize), slices.MaxFunc(sizes[:n], bySize), sizes[n-1]}
		slices.SortStableFunc(kept, func(a, b judge.Size) int { return cmp.Compare(a.At, b.At) })
		for _, s := range slices.Compact(kept) {
			add(s)
		}
		sizes = sizes[n:]
	}
	return list
}

// liveSummary is what the validators' timelines have in common.
type liveSummary struct {
	late    []time.Duration
	growth  *float64
	longest time.Duration // of the timelines, whose truth is the one kept
	vrps    []result.Level
	watch   []result.Watched
}

func (l *liveSummary) noteLateness(d time.Duration) {
	if len(l.late) < timesKept {
		l.late = append(l.late, max(0, d))
	}
}

func (l *liveSummary) noteTimeline(t *liveTurn, verdict judge.TimelineVerdict) {
	if growth := t.memory.growth(); growth != nil && (l.growth == nil || *growth > *l.growth) {
		l.growth = growth
	}
	if played := min(t.now(), t.plan.Real(t.plan.Live.Duration)); l.vrps == nil || played > l.longest {
		l.longest = played
		l.vrps = levels(t.plan, verdict.Published.Sizes(), played)
		l.watch = watched(t.plan, verdict.Published)
	}
}

func (l *liveSummary) result(p *plan.Plan) *result.Live {
	live := &result.Live{
		TimeScale:    p.TimeScale,
		Duration:     result.SecondsOf(p.Live.Duration),
		Faults:       []result.Span{},
		VRPs:         append([]result.Level{}, l.vrps...),
		Watch:        append([]result.Watched{}, l.watch...),
		Late:         result.Describe(l.late),
		MemoryGrowth: l.growth,
	}
	for _, f := range p.Faults {
		if len(f.Points) > 0 {
			live.Faults = append(
				live.Faults,
				result.Span{Fault: f.Describe(), From: result.SecondsOf(f.From), Until: result.SecondsOf(f.Until)},
			)
		}
	}
	return live
}

// liveWarnings tells what compressed time has distorted, and what only a timeline can show.
func (c *conductor) liveWarnings(live *result.Live) (list []string) {
	for _, v := range c.validatorsUnderTest {
		if share := v.remarks.cpuShare; share > tolerableCPUShare {
			list = append(
				list,
				fmt.Sprintf("%s computed for %.0f%% of the time. CPU does not scale, so its lab times are too long "+
					"by up to that share of its refresh; raise time_scale", v.Name, 100*share),
			)
		}
		if n := v.score.Overdue; n > 0 {
			list = append(
				list,
				fmt.Sprintf(
					"%s never passed on %s that stood for several refreshes before being undone",
					v.Name,
					noun.Count(n, "update"),
				),
			)
		}
		if n := v.remarks.unsplit; n > 0 {
			list = append(
				list,
				fmt.Sprintf(
					"%s had %s that no sync explains, which waiting, fetching and blocking leave out",
					v.Name,
					noun.Count(n, "update"),
				),
			)
		}
	}
	if live.Late != nil && live.Late.P99 > result.SecondsOf(tolerableLateness) {
		list = append(
			list,
			fmt.Sprintf(
				"changes were published %.0f ms late at the 99th percentile; raise time_scale or live.publish_interval",
				1000*live.Late.P99,
			),
		)
	}
	if len(c.plan.Routers) > 0 && c.plan.TimeScale < 1 {
		list = append(
			list,
			"routers' own timers do not scale, so their part of each lab time is too long by 1 / time_scale",
		)
	}
	return list
}

// memoryTrend has the mean memory in each quarter of the duration.
type memoryTrend struct{ sums, counts [4]float64 }

func (m *memoryTrend) add(progress float64, bytes int64) {
	if progress >= 0 && progress < 1 {
		m.sums[int(4*progress)] += float64(bytes)
		m.counts[int(4*progress)]++
	}
}

// growth leaves out the first quarter, in which the points fill with old deltas and snapshots.
func (m *memoryTrend) growth() *float64 {
	if m.sums[1] == 0 || m.sums[3] == 0 {
		return nil
	}
	return new(m.sums[3] / m.counts[3] / (m.sums[1] / m.counts[1]))
}
