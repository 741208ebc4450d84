package pipeline

import (
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// Staleness describes a CA's data that was not fetched for the current run.
type Staleness struct {
	// AsOf is [Run.Began] of the run that started the fetch, so the data has every change made before
	// then. It is zero if the CA has never answered.
	AsOf time.Time
	// NewData says that newly fetched data is the only cause of the CA's changes since it was last
	// resolved. Other changes, such as an expiry, are as of the current run.
	NewData bool
}

// Began returns when the run began. It is later than that of every earlier run.
func (r *Run) Began() time.Time { return r.began }

// ResolveStale is [Run.Resolve] for a CA whose data may be older than the run. In a pipelined run the
// CA's lock gives way to a hold: overlapping updates that are newer than the data wait, from run to
// run, until the CA has caught up with them or [Options].HoldLimit has passed.
func (r *Run) ResolveStale(ca *CA, vrps []rov.VRP, children []Child, s Staleness) []*CA {
	return r.resolve(ca, vrps, children, s)
}

// Held returns the number of updates that the run left waiting for stale CAs when it ended. It counts
// an update once for each CA that made it.
func (r *Run) Held() int {
	r.p.mu.Lock()
	defer r.p.mu.Unlock()
	return r.held
}

// freshness is what is known of the age of a CA's data. Its times are beginnings of runs.
type freshness struct {
	// asOf is the time up to which all of the CA's changes are known.
	asOf time.Time
	// changesAfter is the earliest time at which the CA's next updates can have been caused.
	changesAfter time.Time
	// certified is when the CA was added or last got other addresses.
	certified time.Time
	// staleSince is zero unless the CA was stale when it was last resolved.
	staleSince time.Time
	// covered is the time of the oldest hold that an ancestor has on its whole space in this run. It is
	// nil if there is none.
	covered *time.Time
}

// stamp dates the updates of one resolution of a CA.
type stamp struct {
	// The changes were made between after and run, which is the beginning of the run that found them.
	// A slow fetch does not tell at what moment the server read its data.
	after, run time.Time
	// asOf is how new the data of an overlapping CA must be for the updates to be committed.
	asOf     time.Time
	obtained time.Time
}

// stamped is an update in the conflict graph.
type stamped struct {
	Update
	*stamp
}

// date records the age of a CA's data, and stamps the updates that are about to come from it.
func (r *Run) date(ca *CA, s Staleness) {
	ca.asOf = later(ca.asOf, earlier(s.AsOf, r.began))
	r.stamp = stamp{after: ca.changesAfter, run: r.began, asOf: r.began, obtained: time.Now()}
	if s.NewData {
		r.stamp.asOf = later(ca.asOf, ca.certified)
	}
	ca.changesAfter = ca.asOf
	ca.seen = !ca.asOf.Before(ca.certified)
	switch {
	case !ca.asOf.Before(r.began):
		ca.staleSince = time.Time{}
	case ca.staleSince.IsZero():
		ca.staleSince = r.began
	}
}

// recertify notes that a CA is new or has other addresses. Its next updates may then be caused by its
// parent's change, which can be older than its own data.
func (r *Run) recertify(ca *CA) {
	if ca.certified.IsZero() || r.stamp.after.Before(ca.changesAfter) {
		ca.changesAfter = r.stamp.after
	}
	ca.certified = r.began
}

// oldestData returns the earliest of t and the times after which the subtree's changes are unknown.
func (c *CA) oldestData(t time.Time) time.Time {
	t = earlier(t, c.changesAfter)
	for _, child := range c.children {
		t = child.oldestData(t)
	}
	return t
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
