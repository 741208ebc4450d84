// Package fetch brings repositories into the store, over RRDP, over rsync or from a directory. A
// [Fetcher] finds servers through a [Resolver] and optional [Proxies]. Each sync returns a [Result]
// with a new listing of the repository, so a sync that fails changes nothing.
package fetch

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// Options configure a [Fetcher].
type Options struct {
	Resolve Resolver
	Proxies *Proxies
	// Roots are trusted for HTTPS. Nil means the system's.
	Roots *x509.CertPool
	// Silence is how long a server may send nothing.
	Silence time.Duration
	// Mirror is where rsync keeps its files. Empty turns rsync off.
	Mirror string
	// Offline, if set, is a tree of HOST/PATH that stands in for the network.
	Offline string
	// KeptConnections is how many connections may stay open between syncs.
	KeptConnections int
}

// Fetcher is safe for concurrent use, on different repositories.
type Fetcher struct {
	Options
	store     *store.Store
	tls       *tls.Config
	processes chan struct{}
	kept      keptConnections
}

// New makes a fetcher.
func New(s *store.Store, o Options) *Fetcher {
	config := &tls.Config{
		RootCAs:            o.Roots,
		MinVersion:         tls.VersionTLS12,
		ClientSessionCache: &sessionCache{byHost: map[string]encodedSession{}},
		// Every TLS 1.3 server has P-256 (RFC 8446 section 9.1). Go's default adds a
		// post-quantum exchange at twice the cost, to hide data that is public.
		CurvePreferences: []tls.CurveID{tls.CurveP256, tls.CurveP384},
	}
	return &Fetcher{
		Options:   o,
		store:     s,
		processes: make(chan struct{}, limit.RsyncProcesses),
		tls:       config,
		kept:      keptConnections{room: o.KeptConnections, byOrigin: map[string]keptConnection{}},
	}
}

// Close closes the connections that were kept. It is called once no sync is under way.
func (f *Fetcher) Close() { f.kept.closeAll() }

// Method is how a sync brought a repository up to date.
type Method string

// The methods.
const (
	Unchanged Method = "unchanged"
	Deltas    Method = "deltas"
	Snapshot  Method = "snapshot"
	Files     Method = "files" // over rsync, or from the offline tree
)

// Result is a sync that succeeded.
type Result struct {
	Repository *store.Repository
	Method     Method
	// Warnings say what went wrong during the sync, and what was done instead.
	Warnings []error
}

// Sync returns an RRDP repository or an rsync module as it is now. Old is what was last fetched of it,
// or nil. Sync calls connected once the costly part of connecting is done.
func (f *Fetcher) Sync(ctx context.Context, uri string, old *store.Repository, connected func()) (r Result, err error) {
	ctx, cancel := f.withSyncTime(ctx)
	defer cancel()
	if strings.HasPrefix(uri, "https://") {
		r, err = f.syncRRDP(ctx, uri, old, connected)
	} else {
		r, err = f.syncModule(ctx, uri, old, connected)
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return r, err
}

// Get fetches one object, over HTTPS or rsync.
func (f *Fetcher) Get(ctx context.Context, uri string) ([]byte, error) {
	ctx, cancel := f.withSyncTime(ctx)
	defer cancel()
	if strings.HasPrefix(uri, "https://") {
		return f.getOverHTTPS(ctx, uri)
	}
	return f.getOverRsync(ctx, uri)
}

func (f *Fetcher) withSyncTime(ctx context.Context) (context.Context, context.CancelFunc) {
	most := limit.SyncTime + f.Silence
	return context.WithTimeoutCause(ctx, most, fmt.Errorf("the sync took more than %s", most))
}
