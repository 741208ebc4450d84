package conductor

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/pubpoint"
)

const (
	// liveTick is how often the conductor looks up. No measured time depends on it.
	liveTick = 20 * time.Millisecond
	// pollInterval is how often it asks the points for their syncs, and a daemon whether it still runs.
	pollInterval = 500 * time.Millisecond
	// leadAttempts bounds the tries at getting the first manifests to a validator before the epoch.
	leadAttempts = 4
	// settleSlack is added to the time that a validator has by default to reach the final truth.
	settleSlack = 20 * time.Second
)

// liveTurn is one validator's time on the timeline.
type liveTurn struct {
	*player
	v       *validatorUnderTest
	judge   *judge.Timeline
	hijacks []plan.Hijack // still to be announced

	runs chan liveRun
	// restartsLeft counts those that the validator has yet to be back from.
	restartsLeft atomic.Int32
	longestRun   time.Duration
	cpu          time.Duration
	last         control.RunReply // of the last run, or of the failure

	syncs       []pubpoint.Sync // those that started after the time that the truth has reached
	pointsCPU   time.Duration
	memory      memoryTrend
	tenthsShown int
	settling    time.Time // when the validator's time to reach the final truth began

	// latestStart is that of the latest run, if any, and latestNoted the start of the latest that has been added up.
	// awaitedStart is what latestStart was when the validator first had the final truth.
	latestStart  atomic.Pointer[time.Time]
	latestNoted  time.Time
	awaitedStart *time.Time
}

// playTimeline follows the cold load.
func (c *conductor) playTimeline(ctx context.Context, v *validatorUnderTest, signing time.Duration) error {
	playing, stop := context.WithCancel(ctx)
	defer stop()
	t := &liveTurn{
		player:      c.newPlayer(playing, plan.LookAhead(signing)),
		v:           v,
		judge:       v.judge.Follow(c.plan.Attested(c.schedule.Truth)),
		hijacks:     hijacksInOrder(c.plan),
		runs:        make(chan liveRun),
		tenthsShown: -1,
		longestRun:  time.Duration(float64(v.score.Cold) * float64(time.Second)),
	}
	t.timeline.PlanWipes(v.Validator)
	c.doing("%s: starting the timeline", v.Name)
	if err := t.lead(ctx, signing); err != nil {
		return err
	}
	if err := v.readyRouters(ctx); err != nil {
		return err
	}
	driving, stopDriving := context.WithCancel(ctx)
	defer stopDriving()
	t.restartsLeft.Store(int32(len(v.Restarts)))
	if !t.failed() {
		go t.drive(driving)
	}
	stopWatching := c.meter.watch(1)
	err := t.follow(ctx)
	stopWatching()
	stopDriving()
	if err != nil {
		return err
	}
	return t.end(ctx)
}

func (t *liveTurn) failed() bool { return t.last.Status != "" }

// lead sets the epoch. If manifests can expire, those of the cold load are replaced, and the
// validator must have the new ones by then. Where it was too slow, it gets a longer lead.
func (t *liveTurn) lead(ctx context.Context, signing time.Duration) error {
	v := t.v
	lead := t.plan.Lead(v.Validator, signing, t.longestRun)
	backdate := t.plan.Live.CanExpire()
	for range leadAttempts {
		if err := t.start(ctx, lead, backdate); err != nil {
			return err
		}
		v.startClock(t.epoch)
		if v.traits.Lifecycle == implementation.Daemon {
			return t.resumeDaemon(ctx)
		}
		for again := backdate; again; again = t.last.Late > 0 && !t.failed() && t.now() < 0 {
			sleepUntil(ctx, v.nextTurn)
			if err := t.noteRun(ctx, t.run(ctx)); err != nil {
				return err
			}
		}
		t.cpu = 0
		v.score.BatchedParts = 0
		if t.failed() || !backdate || (t.now() < -t.lookAhead/2 && t.last.Late == 0) {
			return nil
		}
		lead *= 2
	}
	return fmt.Errorf("%s could not fetch the first manifests of the timeline in %s", v.Name, lead/2)
}

// follow plays the timeline until the validator has the final truth, has run out of time or has failed.
func (t *liveTurn) follow(ctx context.Context) error {
	ticker := time.NewTicker(liveTick)
	defer ticker.Stop()
	polls := time.NewTicker(pollInterval)
	defer polls.Stop()
	for {
		reached, err := t.advance(ctx, t.noteChange)
		if err == nil {
			err = t.announceHijacks(ctx)
		}
		if err != nil {
			return err
		}
		t.readProbe()
		t.judgeSyncs(reached)
		if t.isOver(reached) {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		case run := <-t.runs:
			err = t.noteRun(ctx, run)
		case <-polls.C:
			t.showProgress()
			err = t.collectSyncs(ctx, false)
		}
		if err != nil {
			return err
		}
	}
}

func (t *liveTurn) noteChange(c truthChange) {
	t.judge.Changed(c.at, c.updates, c.served)
	for _, served := range c.served {
		t.live.noteLateness(served - c.at)
	}
}

func (t *liveTurn) readProbe() {
	for len(t.v.events) > 0 {
		t.v.observe(<-t.v.events)
	}
}

func (t *liveTurn) isOver(reached time.Duration) bool {
	if t.failed() {
		return true
	}
	if at, known := t.timeline.Settled(); !known || reached <= at {
		return false
	}
	if t.restartsLeft.Load() > 0 {
		return false
	}
	if t.settling.IsZero() {
		t.settling = time.Now()
		t.v.judge.Attest(t.plan.Attested(t.schedule.Truth))
	}
	limit := cmp.Or(t.v.SettleLimit, t.catchUp()+settleSlack)
	return (t.v.judge.Right() && t.hasEndedLastRun()) || time.Since(t.settling) > limit
}

// hasEndedLastRun reports whether the run that brought the final truth has been added up. A pipelined validator
// has that truth in mid-run, and would otherwise be charged a run less than a monolithic one.
func (t *liveTurn) hasEndedLastRun() bool {
	if t.awaitedStart == nil {
		t.awaitedStart = t.latestStart.Load()
	}
	return t.awaitedStart == nil || !t.latestNoted.Before(*t.awaitedStart)
}

// catchUp is the longest that a change can fairly take: it may just miss a sync of
// its own point, and then one of a slower point that it overlaps.
func (t *liveTurn) catchUp() time.Duration {
	refresh := t.v.Refresh
	if t.v.traits.Timer == implementation.Fixed {
		refresh = time.Duration(t.v.Adapter.RTR.Settle)
	}
	return 3*(refresh+t.longestDelay()) + 2*t.longestRun + time.Second
}

// showProgress writes a line for each tenth of the duration.
func (t *liveTurn) showProgress() {
	total := t.plan.Live.Duration
	tenths := min(10, int(10*float64(t.plan.Lab(max(0, t.now())))/float64(total)))
	if tenths == t.tenthsShown {
		return
	}
	t.tenthsShown = tenths
	if tenths == 10 {
		t.doing("%s: catching up with the final truth", t.v.Name)
		return
	}
	t.doing("%s: at %s of %s", t.v.Name, duration.Format(total/10*time.Duration(tenths)), duration.Format(total))
}

func (t *liveTurn) announceHijacks(ctx context.Context) error {
	for ; len(t.hijacks) > 0 && t.plan.Real(t.hijacks[0].At) <= t.now(); t.hijacks = t.hijacks[1:] {
		request := control.AnnounceToRequest{Route: t.hijacks[0].Route}
		for _, r := range t.v.routers {
			request.Routers = append(request.Routers, r.peer.Addr)
		}
		if _, err := control.AnnounceTo.Call(ctx, t.peers[plan.Feed], request); err != nil {
			return err
		}
	}
	return nil
}

// collectSyncs takes the points' syncs and their use of the machine.
func (t *liveTurn) collectSyncs(ctx context.Context, all bool) error {
	replies, err := t.takeSyncs(ctx, all)
	if err != nil {
		return err
	}
	resident := usage.Resident()
	t.pointsCPU = 0
	t.meter.pubpointRSS = 0
	for _, reply := range replies {
		t.syncs = append(t.syncs, reply.Syncs...)
		t.pointsCPU += reply.CPU
		t.meter.pubpointRSS += reply.PeakRSS
		resident += reply.Resident
	}
	t.memory.add(float64(t.now())/float64(t.plan.Real(t.plan.Live.Duration)), resident)
	return nil
}

// judgeSyncs passes on the syncs that started before a time, and drops those from before the epoch.
func (t *liveTurn) judgeSyncs(before time.Duration) {
	var rows []resultdir.Sync
	t.syncs = slices.DeleteFunc(t.syncs, func(s pubpoint.Sync) bool {
		if s.Start >= 0 && s.Start < before {
			rows = append(rows, resultdir.Sync{Round: 1, Validator: t.v.Name, Sync: s})
		}
		return s.Start < max(0, before)
	})
	slices.SortStableFunc(rows, func(a, b resultdir.Sync) int { return cmp.Compare(a.Start, b.Start) })
	for _, row := range rows {
		t.judge.Synced(row.Sync)
		t.meter.noteLateness(row.Sync)
		t.v.score.Syncs[row.Transport] = t.v.score.Syncs[row.Transport].Add(row.Outcome)
	}
	for rows := range slices.Chunk(rows, rowsPerEvent) {
		t.emit(control.Event{Syncs: rows})
	}
}

// end stops the validator, and scores it and its routers.
func (t *liveTurn) end(ctx context.Context) error {
	v := t.v
	ended := t.now()
	isDaemon := v.traits.Lifecycle == implementation.Daemon
	neededByRouters := isDaemon && len(v.routers) > 0
	if !neededByRouters {
		if err := t.stopValidator(ctx); err != nil {
			return err
		}
	}
	if err := cmp.Or(t.finish(ctx), t.collectSyncs(ctx, true)); err != nil {
		return err
	}
	t.judgeSyncs(t.now())
	if t.settling.IsZero() {
		v.judge.Attest(t.plan.Attested(t.schedule.Truth))
	}
	verdict := t.judge.End(judge.Allowances{CatchUp: t.catchUp(), Disruptions: t.timeline.Disruptions()})
	if !t.failed() {
		v.published = verdict.Published.States
		if err := v.followRouters(ctx, 1, nil); err != nil {
			return err
		}
		t.reportRouters(v)
		v.published = nil
	}
	if neededByRouters {
		if err := t.stopValidator(ctx); err != nil {
			return err
		}
	}
	t.meter.pubpointCPU += t.pointsCPU
	t.live.noteTimeline(t, verdict)
	t.did("%s: %s", v.Name, t.mark(verdict, ended))
	return nil
}
