package conductor

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
)

const (
	// floorSlack allows for the rounding of times, and for a node's timer.
	floorSlack = time.Millisecond
	// A run warns if it was idle for this long, and for this share of its time.
	tolerableIdleTime, tolerableIdleShare = time.Second, 0.25
	// itemsNamed bounds the lists in a warning.
	itemsNamed = 5
)

// remarks is what a validator's warnings will tell, besides its figures. The
// lists are of rounds.
type remarks struct {
	// The first update that beat its floor, the first skipped syncs, and the idlest run.
	underFloor, skipped, idlest string
	mostIdle                    time.Duration

	unsignalled, unsigned, interrupted, straggled []int
	offVolume                                     []string

	// These are of a timeline: the share of it in which the validator computed, and the updates with no known sync.
	cpuShare float64
	unsplit  int
}

// doubt looks for reasons not to trust a turn's times.
func (v *validatorUnderTest) doubt(
	round *roundFacts,
	t *turn,
	updates []resultdir.Update,
	syncs []resultdir.Sync,
) (d result.Doubts) {
	r := &v.remarks
	number := round.Number
	for _, u := range updates {
		if u.Fate != resultdir.Delivered || u.Latency >= u.Floor-floorSlack {
			continue
		}
		d.UnderFloor++
		if r.underFloor == "" {
			r.underFloor = fmt.Sprintf(
				"%s in round %d, at %s against %s",
				u.VRP,
				number,
				result.SecondsOf(u.Latency),
				result.SecondsOf(u.Floor),
			)
		}
	}
	if len(t.OffVolume) > len(r.offVolume) {
		r.offVolume = t.OffVolume
	}
	if t.endedBy == "" {
		return d
	}
	if skipped := skippedPoints(round.Round, round.reachable, syncs); len(skipped) > 0 {
		d.SkippedSyncs = len(skipped)
		if r.skipped == "" {
			r.skipped = fmt.Sprintf("%s in round %d", some(skipped), number)
		}
	}
	idle := idleTime(t, syncs, v.share())
	d.Idle = result.SecondsOf(idle)
	if idle > max(tolerableIdleTime, r.mostIdle) && float64(idle) > tolerableIdleShare*float64(t.Elapsed) {
		r.mostIdle = idle
		r.idlest = fmt.Sprintf("%s of its run of %s in round %d", d.Idle, result.SecondsOf(t.Elapsed), number)
	}
	if t.Stragglers > 0 {
		r.straggled = append(r.straggled, number)
	}
	if t.endedBy == result.Interrupted {
		r.interrupted = append(r.interrupted, number)
	}
	if t.endedBy == result.Quiet && v.Adapter.RTR.RunEnded != nil {
		r.unsigned = append(r.unsigned, number)
	}
	return d
}

// skippedPoints returns the reachable points from which a validator got nothing,
// and those at which it failed over a transport that worked.
func skippedPoints(
	round *plan.Round,
	reachable map[generator.PointName]bool,
	syncs []resultdir.Sync,
) []generator.PointName {
	skipped := maps.Clone(reachable)
	for _, s := range syncs {
		if s.Transport != pubpoint.HTTPS && s.Outcome != pubpoint.Failed {
			delete(skipped, s.Point)
		}
	}
	for _, s := range syncs {
		if s.Outcome == pubpoint.Failed && reachable[s.Point] && round.Works(s.Point, s.Transport) {
			skipped[s.Point] = true
		}
	}
	return slices.Sorted(maps.Keys(skipped))
}

// some lists the first few items.
func some[Item any](items []Item) string {
	var parts []string
	for _, item := range items[:min(len(items), itemsNamed)] {
		parts = append(parts, fmt.Sprint(item))
	}
	text := strings.Join(parts, ", ")
	if len(items) > itemsNamed {
		text += fmt.Sprintf(" and %d more", len(items)-itemsNamed)
	}
	return text
}

func inRounds(rounds []int) string {
	if len(rounds) == 1 {
		return "in round " + some(rounds)
	}
	return "in rounds " + some(rounds)
}

// warnings tells what a reader of the validator's figures must know.
func (v *validatorUnderTest) warnings() (list []string) {
	s := &v.score
	r := &v.remarks
	warn := func(applies bool, format string, args ...any) {
		if applies {
			list = append(list, v.Name+" "+fmt.Sprintf(format, args...))
		}
	}
	warn(s.Failure != "", "%s in %s", s.Status, s.Failure)
	warn(s.Status == result.Incomplete, "is incomplete: %s", s.Tally())
	warn(!v.traits.MustBeRight && s.TransientRoutes > 0, "had %s", noun.Count(s.TransientRoutes, "transient route"))
	warn(
		s.UnderFloor > 0,
		"had a latency under its floor for %s, first %s; it cannot have waited in that run for the chain's publication points",
		noun.Count(s.UnderFloor, "update"),
		r.underFloor,
	)
	warn(
		s.SkippedSyncs > 0,
		"failed or skipped %s that the ground truth counts as reachable, first %s; its times leave out that wait",
		noun.Count(s.SkippedSyncs, "sync"),
		r.skipped,
	)
	warn(
		r.idlest != "",
		"was idle, neither computing nor fetching, for %s; its times include a timer, a slow disk or a wait for a core",
		r.idlest,
	)
	warn(
		r.straggled != nil,
		"left processes running %s, which the lab ended; work that they did is not in its times",
		inRounds(r.straggled),
	)
	warn(
		r.interrupted != nil,
		"never paused %s, and was suspended at work; give it a refresh signal and a long timer",
		inRounds(r.interrupted),
	)
	warn(r.unsigned != nil, "did not give the sign of rtr.run_ended %s", inRounds(r.unsigned))
	warn(
		r.unsignalled != nil,
		"began to fetch before its refresh signal %s, so its own timer or an unfinished run was measured",
		inRounds(r.unsignalled),
	)
	warn(
		r.offVolume != nil,
		"wrote to %s, on the container's own layer, which can be many times slower than a disk; add that to its adapter's volumes",
		some(r.offVolume),
	)
	warn(
		s.BatchedParts > 0,
		"overfilled its conflict graph, and %s of the hierarchy fell back to one batch at the end of a run",
		noun.Count(s.BatchedParts, "part"),
	)
	warn(v.judge.ASPAs.Overlooked(), "gave no ASPA, so the lab's ASPAs are not judged for it")
	warn(v.judge.RouterKeys.Overlooked(), "gave no router key, so the lab's router keys are not judged for it")
	if f := s.RTR; f != nil && len(f.Examples) > 0 {
		warn(
			true,
			"broke the RTR protocol, with %s, %s and %s; the first in %s",
			noun.Count(f.ProtocolErrors, "protocol error"),
			noun.Count(
				f.DuplicateAnnouncements,
				"duplicate announcement",
			),
			noun.Count(f.UnknownWithdrawals, "unknown withdrawal"),
			f.Examples[0],
		)
	}
	return list
}
