package judge

import (
	"time"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/rov"
)

// decideFates matches the changes of one VRP at the probe with its updates, in order.
func (t *Timeline) decideFates(vrp rov.VRP, updates []*timedUpdate, excuses excuses) {
	j := t.judge
	toggles := j.toggles[vrp]
	atStart := j.held.Has(vrp) != (len(toggles)%2 == 1)
	held := atStart
	unmatched := updates
	for _, commit := range toggles {
		held = !held
		at := j.commits[commit]
		if i := explains(unmatched, !held, at); i >= 0 {
			unmatched[i].deliver(at)
			unmatched = unmatched[i+1:]
		}
	}
	held = atStart
	for i, u := range updates {
		for ; len(toggles) > 0 && j.commits[toggles[0]] < u.Live.Served; toggles = toggles[1:] {
			held = !held
		}
		needed := held == u.Withdraw || (i > 0 && updates[i-1].arrivedAfter(u.Live.Served))
		isLast := i == len(updates)-1
		hindered := !u.expiry && excuses.hinder(vrp.Prefix, u.Live.Served) // to see an expiry takes no fetch
		switch {
		case u.Fate != "":
		case isLast && j.held.Has(vrp) == u.Withdraw:
			u.Fate = resultdir.Lost
		case isLast || !needed:
			u.Fate = resultdir.Already
		case updates[i+1].Live.Served-u.Live.Served > excuses.catchUp && !hindered:
			u.Fate = resultdir.Overdue
		default:
			u.Fate = resultdir.Superseded
		}
		if u.expiry && u.Fate != resultdir.Lost && u.Fate != resultdir.Overdue {
			u.Fate = resultdir.Expired
			u.Latency = 0
		}
	}
}

// explains returns the index of the update that a change at the probe passes on, or -1. That is the last
// of its kind that had been fetched by then or, if none is known to have been, the last that had been served.
func explains(updates []*timedUpdate, withdraw bool, at time.Duration) int {
	served := -1
	fetched := -1
	for i, u := range updates {
		if u.Live.Served > at {
			break
		}
		if u.Withdraw != withdraw {
			continue
		}
		served = i
		if u.expiry || (u.sync != nil && u.sync.Start+u.sync.Delay <= at) {
			fetched = i
		}
	}
	if fetched >= 0 {
		return fetched
	}
	return served
}

func (u *timedUpdate) arrivedAfter(at time.Duration) bool {
	return u.Fate == resultdir.Delivered && u.Live.Served+u.Latency >= at
}

// deliver sets the latency, and splits it at the start and the end of the sync.
func (u *timedUpdate) deliver(at time.Duration) {
	u.Fate = resultdir.Delivered
	u.Latency = at - u.Live.Served
	if u.sync == nil || u.sync.Start > at {
		return
	}
	u.Floor = u.sync.Delay
	u.Live.Split = true
	u.Live.Waiting = u.sync.Start - u.Live.Served
	u.Live.Fetching = min(u.sync.Duration, at-u.sync.Start) // a point notes the end after the client has acted
}
