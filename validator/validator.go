// Package validator is an RPKI relying party.
//
// A [Validator] lasts, and makes a run each time it is asked. A run fetches
// repositories concurrently, validates each CA as one batch as soon as its
// repository is there, and hands the result to [pipeline], which decides when
// routers see it. Fetching and the cache are in the internal packages.
package validator

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
	"github.com/rpkilab/rpkilab/validator/internal/store"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Options configure a [Validator]. Only Anchors is needed.
type Options struct {
	Anchors  []Anchor
	Pipeline pipeline.Options

	// Cache is a directory that keeps fetched data from one process to the next.
	Cache string
	// Offline is a tree of HOST/PATH to read in place of the network.
	Offline string
	// NoRsync turns off the fallback to the rsync program.
	NoRsync bool
	// Concurrency is how many repositories are fetched at once.
	Concurrency int
	// Timeout is how long a server may be silent.
	Timeout time.Duration
	// Patience is how long a run waits for repositories. After that it validates
	// what is stored of them, while their syncs go on for a later run. The default
	// is half an hour, which is also the least for a run that routers have no data from.
	Patience time.Duration
	// WithholdEmpty gives routers no data, and not an empty set, until some trust
	// anchor has had a good publication, so that they can turn to another cache.
	WithholdEmpty bool

	// TLSRoots are trusted for HTTPS in place of the system's.
	TLSRoots *x509.CertPool
	// AllowPrivate lets host names resolve to private and loopback addresses.
	AllowPrivate bool
	// Resolve replaces DNS. What it gives is always allowed.
	Resolve func(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error)
	// Now replaces the clock by which objects expire.
	Now func() time.Time
}

// Validator makes one run at a time.
type Validator struct {
	options  Options
	store    *store.Store
	fetcher  *fetch.Fetcher
	pipeline *pipeline.Pipeline
	scratch  string // a directory to remove on Close

	exceptions atomic.Pointer[pipeline.Exceptions]

	running       sync.Mutex
	syncs         *syncs
	wastefulSince time.Time          // when the store began to wait for room to be reclaimed
	results       map[string]*result // of the last run, by authority.identity
	prefetch      []wish             // the repositories of the last run, widest locks first
}

// New opens the cache and makes a validator, which must be closed.
func New(o Options) (*Validator, error) {
	if o.Now == nil {
		o.Now = time.Now
	}
	if o.Resolve == nil {
		o.Resolve = fetch.DNS(o.AllowPrivate)
	}
	if o.Timeout <= 0 {
		o.Timeout = limit.Silence
	}
	if o.Concurrency <= 0 {
		o.Concurrency = limit.Concurrency
	}
	if files := (syscall.Rlimit{}); syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) == nil {
		o.Concurrency = int(min(uint64(o.Concurrency), max(1, files.Cur/2)))
	}
	s, err := store.Open(o.Cache)
	if err != nil {
		return nil, err
	}
	v := &Validator{options: o, store: s, pipeline: pipeline.New(o.Pipeline)}
	var mirror string
	switch {
	case o.NoRsync || o.Offline != "":
	case o.Cache != "":
		mirror, err = filepath.Abs(filepath.Join(o.Cache, "rsync"))
	default:
		v.scratch, err = os.MkdirTemp("", "rpkilab-rsync-")
		mirror = v.scratch
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	v.fetcher = fetch.New(s, fetch.Options{Resolve: o.Resolve, Roots: o.TLSRoots, Silence: o.Timeout, Mirror: mirror, Offline: o.Offline})
	v.syncs = newSyncs(v.fetcher, s, o.Concurrency)
	v.exceptions.Store(&pipeline.Exceptions{})
	return v, nil
}

// Close releases the cache.
func (v *Validator) Close() error {
	v.running.Lock()
	defer v.running.Unlock()
	v.syncs.close()
	return errors.Join(v.store.Close(), os.RemoveAll(v.scratch))
}

// Cache is the payloads for routers.
func (v *Validator) Cache() *pipeline.Cache { return v.pipeline.Cache() }

// Except replaces the local exceptions in one commit, between runs.
func (v *Validator) Except(e pipeline.Exceptions) {
	v.running.Lock()
	defer v.running.Unlock()
	v.exceptions.Store(&e)
	v.pipeline.Except(e)
}

// assertedAnchor stands for the trust anchor of a VRP that an exception asserts.
const assertedAnchor = "slurm"

// VRPs yields the last run's VRPs with the names of their trust anchors, a VRP
// once for each CA that has it. Asserted ones have the name "slurm".
func (v *Validator) VRPs() iter.Seq2[rov.VRP, string] {
	return func(yield func(rov.VRP, string) bool) {
		e := v.exceptions.Load()
		for _, anchor := range v.options.Anchors {
			for vrp := range v.pipeline.VRPs(anchor.Name) {
				if (e.FilterVRP == nil || !e.FilterVRP(vrp)) && !yield(vrp, anchor.Name) {
					return
				}
			}
		}
		for _, vrp := range e.Asserted.VRPs {
			if !yield(vrp, assertedAnchor) {
				return
			}
		}
	}
}

// Report says how a run went.
type Report struct {
	// CAs counts those with a good publication, and Anchors the trust anchors
	// among them.
	CAs, Anchors int
	// Verified counts the listed objects whose signatures were checked,
	// as against those known from the last run.
	Verified int
	// Repositories counts those needed. Of them, Failed could not be fetched and
	// Late were still being fetched when the run's patience ended.
	Repositories, Failed, Late int
	// Batched counts the subtrees that overfilled the conflict graph.
	Batched int
	// Problems has the first ten thousand, and MoreProblems counts the rest.
	Problems     []Problem
	MoreProblems int
	// Ended is when the last update was committed, before the cache was saved.
	Ended time.Time
}

// Problem is an object that was rejected or a repository that could not be fetched.
type Problem struct {
	URI string
	Err error
}

func (p Problem) String() string { return fmt.Sprintf("%s: %v", p.URI, p.Err) }

// Run fetches and validates everything once, and saves the cache. Bad objects
// and failed fetches are in the report. An error is ctx's or the disk's.
func (v *Validator) Run(ctx context.Context) (Report, error) {
	v.running.Lock()
	defer v.running.Unlock()
	report := newRun(ctx, v, false).run()
	if err := v.cutShort(ctx); err != nil {
		return report, err
	}
	return report, v.save(time.Now())
}

// ErrCold is the answer of [Validator.Restore] when the cache cannot stand in for a run.
var ErrCold = errors.New("the cache lacks a trust anchor, or is over two hours old")

// Restore validates what the cache holds and fetches nothing, so that routers
// have data soon after a restart. It is for a validator that has made no run.
func (v *Validator) Restore(ctx context.Context) (Report, error) {
	v.running.Lock()
	defer v.running.Unlock()
	if !v.isWarm(time.Now()) {
		return Report{}, ErrCold
	}
	report := newRun(ctx, v, true).run()
	return report, v.cutShort(ctx)
}

// cutShort gives the reason why a run was abandoned, if it was. It then gives
// back the room that the unfinished syncs took, which may be what filled the disk.
func (v *Validator) cutShort(ctx context.Context) error {
	if ctx.Err() == nil && !v.store.Failed() {
		return nil
	}
	v.syncs.rest()
	return errors.Join(ctx.Err(), v.store.Failure(), v.store.Trim())
}
