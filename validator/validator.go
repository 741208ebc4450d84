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
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
	"github.com/rpkilab/rpkilab/validator/internal/limit"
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

	running  sync.Mutex
	results  map[string]*result // of the last run, by authority.identity
	prefetch []string           // the repositories of the last run, widest locks first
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
	return v, nil
}

// Close releases the cache.
func (v *Validator) Close() error {
	v.running.Lock()
	defer v.running.Unlock()
	return errors.Join(v.store.Close(), os.RemoveAll(v.scratch))
}

// Cache is the VRP set for routers.
func (v *Validator) Cache() *pipeline.Cache { return v.pipeline.Cache() }

// VRPs yields the last run's VRPs with the names of their trust anchors, a VRP
// once for each CA that has it.
func (v *Validator) VRPs() iter.Seq2[rov.VRP, string] {
	return func(yield func(rov.VRP, string) bool) {
		for _, anchor := range v.options.Anchors {
			for vrp := range v.pipeline.VRPs(anchor.Name) {
				if !yield(vrp, anchor.Name) {
					return
				}
			}
		}
	}
}

// Report says how a run went.
type Report struct {
	// CAs counts those with a good publication, and Anchors the trust anchors
	// among them.
	CAs, Anchors int
	// Verified counts the ROAs and certificates whose signatures were checked,
	// as against those known from the last run.
	Verified     int
	Repositories int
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
	report, again := newRun(ctx, v).run()
	if again && ctx.Err() == nil {
		report, _ = newRun(ctx, v).run()
	}
	if err := errors.Join(ctx.Err(), v.store.Failure()); err != nil {
		return report, err
	}
	if err := v.store.Save(time.Now()); err != nil {
		return report, fmt.Errorf("saving the cache: %w", err)
	}
	return report, nil
}
