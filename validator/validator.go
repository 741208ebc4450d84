// Package validator is an RPKI relying party.
//
// A [Validator] is long-lived. It is made from [Options], which list each trust [Anchor], and every
// call of [Validator.Run] makes one run and returns its [Report]. A run fetches repositories
// concurrently, validates each CA as one batch as soon as its repository has arrived, and hands the
// result to [pipeline], which decides when routers see it in [Validator.Cache]. Fetching and storage
// are in the internal packages.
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
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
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
	// NoPrefetch has a repository fetched only once a run has reached one of its CAs.
	NoPrefetch bool
	// Traversal says how a run walks the hierarchy. Workers is for those that have workers which a
	// fetch blocks, and is [DefaultWorkers] by default.
	Traversal Traversal
	Workers   int
	// Timeout is how long a server may be silent.
	Timeout time.Duration
	// Patience is how long a run waits for repositories. After that it validates what is stored of
	// them, while their syncs continue for a later run. The default is half an hour. As long as
	// routers have no data, a run waits at least that long. In pipelined mode, updates that overlap
	// a late CA go on waiting for it, up to Pipeline.HoldLimit.
	Patience time.Duration
	// WithholdEmpty gives routers no data, and not an empty set, until some trust
	// anchor has had a good publication, so that they can turn to another cache.
	WithholdEmpty bool

	// TLSRoots are trusted for HTTPS in place of the system's.
	TLSRoots *x509.CertPool
	// AllowPrivate lets host names resolve to private and loopback addresses.
	AllowPrivate bool
	// Resolve replaces DNS, and with it the proxies that the environment names.
	// The addresses that it returns are always allowed.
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
	scratch  string // scratch is a directory to remove on Close.

	anchors    atomic.Pointer[[]Anchor]
	exceptions atomic.Pointer[pipeline.Exceptions]

	running sync.Mutex
	syncs   *syncs
	// scrubbed says that the cache has been read whole since it was opened.
	scrubbed bool
	// wastefulSince is when the store began to wait for compaction.
	wastefulSince time.Time
	results       map[identity]*publication // results holds the last run's publications.
	// stable is the time in which nothing that routers have expires.
	stable period
	// prefetch lists the last run's repositories, those that unlock the most first.
	prefetch []prefetchTarget
}

// New opens the cache and makes a validator, which must be closed.
func New(o Options) (*Validator, error) {
	if o.Now == nil {
		o.Now = time.Now
	}
	var proxies *fetch.Proxies
	if o.Resolve == nil && o.Offline == "" {
		var err error
		if proxies, err = fetch.ProxiesFromEnvironment(o.AllowPrivate); err != nil {
			return nil, err
		}
		o.Resolve = fetch.DNS(o.AllowPrivate)
	}
	if o.Traversal != "" {
		if err := o.Traversal.UnmarshalText([]byte(o.Traversal)); err != nil {
			return nil, fmt.Errorf("the traversal: %w", err)
		}
	}
	o.Workers = max(o.Workers, 0)
	if o.Timeout <= 0 {
		o.Timeout = limit.Silence
	}
	if o.Concurrency <= 0 {
		o.Concurrency = limit.Concurrency
	}
	var files syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) == nil {
		o.Concurrency = int(min(uint64(o.Concurrency), max(1, files.Cur/2)))
	}
	s, err := store.Open(o.Cache)
	if err != nil {
		return nil, err
	}
	v := &Validator{options: o, store: s, pipeline: pipeline.New(o.Pipeline), stable: always}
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
	v.fetcher = fetch.New(s, fetch.Options{
		Resolve:         o.Resolve,
		Proxies:         proxies,
		Roots:           o.TLSRoots,
		Silence:         o.Timeout,
		Mirror:          mirror,
		Offline:         o.Offline,
		KeptConnections: min(limit.KeptConnections, o.Concurrency/2),
	})
	v.syncs = newSyncs(v.fetcher, s, o.Concurrency)
	v.SetAnchors(o.Anchors)
	v.exceptions.Store(&pipeline.Exceptions{})
	return v, nil
}

// Close releases the cache.
func (v *Validator) Close() error {
	v.running.Lock()
	defer v.running.Unlock()
	v.syncs.close()
	v.fetcher.Close()
	return errors.Join(v.store.Close(), os.RemoveAll(v.scratch))
}

// Cache returns the payloads for routers.
func (v *Validator) Cache() *pipeline.Cache { return v.pipeline.Cache() }

// Except replaces the local exceptions in one commit, between runs.
func (v *Validator) Except(e pipeline.Exceptions) {
	v.running.Lock()
	defer v.running.Unlock()
	v.exceptions.Store(&e)
	v.pipeline.Except(e)
}

// SetAnchors replaces the trust anchors, between runs. The next run withdraws
// what came from one that is gone.
func (v *Validator) SetAnchors(anchors []Anchor) {
	v.running.Lock()
	defer v.running.Unlock()
	v.anchors.Store(new(slices.Clone(anchors)))
}

// assertedAnchor stands for the trust anchor of a VRP that an exception asserts.
const assertedAnchor = "slurm"

// VRPs yields the last run's VRPs with the names of their trust anchors, a VRP
// once for each CA that has it. Asserted ones have the name "slurm". It includes
// the effect of held updates, which [Validator.Cache] does not.
func (v *Validator) VRPs() iter.Seq2[rov.VRP, string] {
	return func(yield func(rov.VRP, string) bool) {
		e := v.exceptions.Load()
		for _, anchor := range *v.anchors.Load() {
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

// Run fetches and validates everything once, and saves the cache. Bad objects, failed fetches and
// damage to the cache are in the report. An error comes from ctx or from the disk. After a disk error,
// routers keep what they have, except for what has expired.
func (v *Validator) Run(ctx context.Context) (Report, error) {
	v.running.Lock()
	defer v.running.Unlock()
	foundDamage := v.scrubOnce(ctx)
	report, err := v.attempt(ctx, network)
	if (foundDamage() || errors.Is(err, store.ErrDamaged)) && ctx.Err() == nil {
		v.syncs.cancelAll()
		v.store.Mend()
		report, err = v.attempt(ctx, network)
	}
	if err != nil {
		v.withdrawExpired(ctx)
		return report, err
	}
	if err := v.save(time.Now()); err != nil {
		return report, err
	}
	v.reportDamage(&report)
	return report, nil
}

// ErrCold is returned by [Validator.Restore] when the cache cannot stand in for a run.
var ErrCold = errors.New("the cache lacks a trust anchor, is damaged, or is over two hours old")

// Restore validates what the cache holds and fetches nothing, so that routers
// have data soon after a restart. It is for a validator that has made no run.
func (v *Validator) Restore(ctx context.Context) (Report, error) {
	v.running.Lock()
	defer v.running.Unlock()
	if !v.isWarm(time.Now()) {
		return Report{}, ErrCold
	}
	report, err := v.attempt(ctx, cacheOnly)
	if errors.Is(err, store.ErrDamaged) && ctx.Err() == nil {
		v.store.Mend()
		return Report{}, ErrCold
	}
	return report, err
}

// attempt makes a run. If the run is abandoned, attempt returns the reason and frees the space that
// unfinished syncs took, which may be what filled the disk.
func (v *Validator) attempt(ctx context.Context, from source) (Report, error) {
	report := newRun(ctx, v, from).run()
	if ctx.Err() == nil && !v.store.Failed() {
		return report, nil
	}
	v.syncs.cancelAll()
	return report, errors.Join(ctx.Err(), v.store.Failure(), v.store.Trim())
}
