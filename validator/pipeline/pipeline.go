// Package pipeline is cc-pipe as a library: it takes a validator's results one
// CA at a time and hands VRP updates to routers before the run has ended,
// without ever showing them a route state that is neither the old nor the new.
// It knows nothing of X.509 or HTTP.
//
// A [Pipeline] remembers the CA tree between runs. In a [Run], every [CA] that
// is known but not yet resolved locks its address space, and an update is
// committed to the [Cache] once no lock overlaps it or any update that it
// conflicts with. A CA that is resolved from data older than the run keeps a
// hold on its space, and newer updates there wait for a later run; see
// [Run.ResolveStale]. Section numbers
// are those of the cc-pipe paper.
package pipeline

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/rov"
)

// Mode says when updates are committed (section 3.1).
type Mode uint8

const (
	// Pipelined commits an update once nothing unresolved can conflict with it.
	Pipelined Mode = iota
	// Monolithic commits everything at the end of the run.
	Monolithic
	// Naive commits each CA's updates at once. Routes may flap.
	Naive
)

var modeNames = []string{"pipelined", "monolithic", "naive"}

func (m Mode) String() string { return modeNames[m] }

// MarshalText returns the mode's name.
func (m Mode) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a mode's name.
func (m *Mode) UnmarshalText(text []byte) error {
	i := slices.Index(modeNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%q is not a mode; use pipelined, monolithic or naive", text)
	}
	*m = Mode(i)
	return nil
}

// Defaults for [Options].
const (
	DefaultInterval   = 500 * time.Millisecond
	DefaultHistory    = 10
	DefaultHoldLimit  = 30 * time.Minute
	DefaultGraphLimit = limit.Graph
)

// Options configure a [Pipeline].
type Options struct {
	Mode Mode
	// Interval is the time for which a pipelined run gathers updates after a commit
	// (section 4.3.1). Each interval that passes with no commit, up to four, lets
	// a later commit go at once. The end of a run does not wait either.
	Interval time.Duration
	// LockDeadline, if set, is how long a CA's whole space stays locked in a
	// pipelined run. Then the lock narrows to the prefixes that the CA's subtree
	// used in the last run, and to withdrawals that it may be about to undo. This
	// goes beyond the paper and gives up one case: if the late CA announces
	// outside those prefixes, and over an update already committed, a route can
	// pass through a third state until that CA is resolved.
	LockDeadline time.Duration
	// HoldLimit is how long an update may wait for stale CAs in pipelined runs.
	// Then a run commits it, with all that it conflicts with, once no lock
	// overlaps them. Zero means DefaultHoldLimit, and a negative value no holding.
	HoldLimit time.Duration
	// History is the number of runs whose deltas the cache keeps
	// (section 4.3.2). Zero means DefaultHistory.
	History int
	// HistoryDeltas, if above zero, is the number of deltas that the cache keeps, and History is
	// ignored. That is the policy of stock validators, whose reach a pipelined run's many commits shorten.
	HistoryDeltas int
	// GraphLimit bounds the updates and locked prefixes in the conflict graph.
	// Past it, the subtree that brought most of them falls back to one batch at
	// the end of the run (section 8.2). Zero means DefaultGraphLimit.
	GraphLimit int
	// FirstSerial is the cache's serial after the first run.
	FirstSerial uint32
	// OnCommit, if set, is given each commit's net changes, in order. It must
	// not call the pipeline or keep the slice. The first run is not reported.
	OnCommit func([]Update)
}

// Update is the announcement or the withdrawal of a VRP.
type Update struct {
	VRP      rov.VRP
	Withdraw bool
	// Obtained is how long after the start of its run the update was known. A
	// run that takes updates over from an abandoned one counts from that one's
	// start. It is negative for an update that an earlier run held.
	Obtained time.Duration
}

// Pipeline turns validation runs into commits. It has one run at a time.
type Pipeline struct {
	options Options
	cache   *Cache

	mu       sync.Mutex // mu guards the fields below, and every Run and CA.
	root     CA         // root is the parent of the trust anchors.
	reshaped []*CA      // reshaped lists the CAs that have a former space.
	// carried and leftover hold the updates left for the next run to commit, from
	// outside the conflict graph and from within it.
	carried  []Update
	leftover leftover
	// carriedFrom is the start of the run that those updates count from.
	carriedFrom time.Time
	// resume says that they include updates of an abandoned run.
	resume bool
	began  time.Time // began is the beginning of the latest run.
}

// New makes a pipeline with an empty cache.
func New(o Options) *Pipeline {
	if o.History == 0 {
		o.History = DefaultHistory
	}
	if o.HoldLimit == 0 {
		o.HoldLimit = DefaultHoldLimit
	}
	if o.GraphLimit <= 0 {
		o.GraphLimit = DefaultGraphLimit
	}
	return &Pipeline{options: o, cache: newCache(o), root: CA{space: everything}}
}

// Cache returns the committed VRP set.
func (p *Pipeline) Cache() *Cache { return p.cache }

// VRPs yields what the CAs under a trust anchor authorize, a VRP once for each
// CA that does, whatever the exceptions and holds. The loop must not call the pipeline.
func (p *Pipeline) VRPs(anchor string) iter.Seq[rov.VRP] {
	return func(yield func(rov.VRP) bool) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if i := slices.IndexFunc(p.root.children, func(c *CA) bool { return c.id == anchor }); i >= 0 {
			p.root.children[i].subtree(yield)
		}
	}
}

// Child is a CA that its parent certifies.
type Child struct {
	// ID tells the child from its siblings, and is the same from run to run.
	// A CA under a new ID or a new parent counts as removed and added, which
	// routers do not see if its VRPs stay the same.
	ID string
	// Space covers every VRP that the child and its subtree may have, and lies
	// within the parent's. The pipeline keeps the slice.
	Space []netip.Prefix
}

// CA is a place in the hierarchy, with the VRPs that it last had (section 4.2).
type CA struct {
	id       string
	vrps     []rov.VRP // vrps is sorted and has no duplicates.
	children []*CA
	// space is the latest Child.Space. former adds those from before, until a
	// complete run has withdrawn all that lay in them.
	space, former []netip.Prefix
	lock          *lock // lock is nil unless the CA waits to be resolved.
	seen          bool  // seen says that the CA was last resolved with data as new as its addresses.
	freshness

	// updates counts the CA's updates in the current run, and batched says whether it is in a part
	// that has fallen back to one batch.
	updates int
	batched bool
}

// subtree yields the VRPs of c and of all below it, and reports whether it
// reached the end.
func (c *CA) subtree(yield func(rov.VRP) bool) bool {
	for _, v := range c.vrps {
		if !yield(v) {
			return false
		}
	}
	for _, child := range c.children {
		if !child.subtree(yield) {
			return false
		}
	}
	return true
}

// same reports whether two slices are equal, at no cost if they are one slice.
func same[T comparable](a, b []T) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}
