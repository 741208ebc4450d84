package judge

import (
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// Timeline follows a moving truth beside a [Judge], which sees the validator's side as one
// long round. What it keeps grows with the changes alone. Its times are real ones, from the epoch.
type Timeline struct {
	judge   *Judge
	truth   changeLog
	updates []*timedUpdate // in the order of their times
	byVRP   map[rov.VRP][]*timedUpdate
	// unfetched has each point's updates that no sync is known to have fetched.
	unfetched map[generator.PointName][]*timedUpdate
	// These are the sizes of the two sets at the start.
	truthSize, heldSize int
}

// timedUpdate is an update's row while it is being filled in.
type timedUpdate struct {
	resultdir.Update
	expiry bool
	// sync is the first that started after the update was served, and succeeded.
	sync *pubpoint.Sync
}

// Follow starts the timeline after the cold load.
func (j *Judge) Follow(attested rov.Payloads) *Timeline {
	j.Begin(nil, attested)
	return &Timeline{
		judge:     j,
		truth:     changeLog{toggles: map[rov.VRP][]int{}},
		byVRP:     map[rov.VRP][]*timedUpdate{},
		unfetched: map[generator.PointName][]*timedUpdate{},
		truthSize: j.truth.Len(),
		heldSize:  j.held.Len(),
	}
}

// Changed takes the ground truth's updates of one moment. Served has the points that published or
// came into reach then, with the time at which each did. An update that none of them explains is an expiry.
func (t *Timeline) Changed(at time.Duration, updates []generator.Update, served map[generator.PointName]time.Duration) {
	if len(updates) == 0 {
		return
	}
	for _, u := range updates {
		t.judge.suspects[u.VRP] = true
		t.truth.toggles[u.VRP] = append(t.truth.toggles[u.VRP], len(t.truth.commits))
		timed := &timedUpdate{expiry: true}
		timed.Update = resultdir.Update{
			Round: t.judge.round, VRP: u.VRP, Withdraw: u.Withdraw, Live: &resultdir.LiveUpdate{Served: at},
		}
		chains := slices.Concat(u.Causes...)
		if len(chains) > 0 {
			timed.Cause = chains[0]
		}
		for _, place := range chains {
			if when, ok := served[place.Pubpoint]; ok {
				timed.expiry = false
				timed.Cause = place
				timed.Slowest = place.Pubpoint
				timed.Live.Served = when
				t.unfetched[place.Pubpoint] = append(t.unfetched[place.Pubpoint], timed)
				break
			}
		}
		t.updates = append(t.updates, timed)
		t.byVRP[u.VRP] = append(t.byVRP[u.VRP], timed)
	}
	t.truth.commits = append(t.truth.commits, at)
}

// Synced takes a sync that is over. The truth must have reached the time of its start.
func (t *Timeline) Synced(s pubpoint.Sync) {
	if s.AnchorOnly || s.Outcome == pubpoint.Failed {
		return
	}
	t.unfetched[s.Point] = slices.DeleteFunc(t.unfetched[s.Point], func(u *timedUpdate) bool {
		if u.Live.Served <= s.Start {
			u.sync = &s
		}
		return u.sync != nil
	})
}

// Allowances say what is not held against a validator.
type Allowances struct {
	// CatchUp is the longest that it can fairly take to pass a change on.
	CatchUp     time.Duration
	Disruptions []plan.Disruption
}

// TimelineVerdict is a validator's whole timeline.
type TimelineVerdict struct {
	// Verdict has what was wrong at the end, and the transient routes of all the time.
	Verdict
	Updates []resultdir.Update
	// Held and Published are the histories of the VRPs at the probe and in the ground truth.
	Held, Published History
}

// End returns the verdict. The judge's clock must have started at the epoch.
func (t *Timeline) End(a Allowances) TimelineVerdict {
	j := t.judge
	v := TimelineVerdict{Verdict: j.compare()}
	// A ledger knows only the first truth and the last, and so no latency.
	j.ASPAs.latency = nil
	j.RouterKeys.latency = nil
	final := &finalTruth{judge: j}
	for _, vrp := range v.Missing {
		final.missing.Add(vrp)
	}
	v.Held = History{j.replay(), t.heldSize}
	v.Published = History{j.replayOf(final, t.truth), t.truthSize}
	excuses := newExcuses(a)
	v.Effects = v.Held.effects()
	v.Transients = v.Held.unpublishedStates(v.Published.replay, excuses)
	for vrp, updates := range t.byVRP {
		t.decideFates(vrp, updates, excuses)
	}
	for _, u := range t.updates {
		v.Updates = append(v.Updates, u.Update)
	}
	return v
}
