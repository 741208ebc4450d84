// Package fetch brings repositories into the store, over RRDP, over rsync or
// from a directory. A sync that fails leaves the store as it was.
package fetch

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/validator/internal/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// Resolver gives the addresses at which to try a host's port.
type Resolver func(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error)

// Options configure a [Fetcher].
type Options struct {
	Resolve Resolver
	// Roots are trusted for HTTPS. Nil means the system's.
	Roots   *x509.CertPool
	Silence time.Duration
	// Mirror is where rsync keeps its files. Empty turns rsync off.
	Mirror string
	// Offline, if set, is a tree of HOST/PATH that stands in for the network.
	Offline string
}

// Fetcher is safe for concurrent use, on different repositories.
type Fetcher struct {
	Options
	store     *store.Store
	tls       *tls.Config
	processes chan struct{}
}

// New makes a fetcher.
func New(s *store.Store, o Options) *Fetcher {
	return &Fetcher{Options: o, store: s, processes: make(chan struct{}, limit.RsyncProcesses), tls: &tls.Config{
		RootCAs: o.Roots, MinVersion: tls.VersionTLS12, ClientSessionCache: tls.NewLRUClientSessionCache(limit.Repositories),
		// Every TLS 1.3 server has P-256 (RFC 8446 section 9.1). Go's default adds a
		// post-quantum exchange at twice the cost, to hide data that is public.
		CurvePreferences: []tls.CurveID{tls.CurveP256, tls.CurveP384},
	}}
}

// Sync brings an RRDP notification URI or an rsync module up to date. It calls
// connected when the costly part of connecting is behind it.
func (f *Fetcher) Sync(ctx context.Context, uri string, connected func()) error {
	ctx, cancel := context.WithTimeoutCause(ctx, limit.SyncTime+f.Silence, fmt.Errorf("the sync took more than %s", limit.SyncTime+f.Silence))
	defer cancel()
	old := f.store.Repositories.Get(uri)
	var updated *store.Repository
	var err error
	if strings.HasPrefix(uri, "https://") {
		updated, err = f.syncRRDP(ctx, uri, old, connected)
	} else {
		updated, err = f.syncModule(ctx, uri, old, connected)
	}
	if err == nil {
		f.store.Repositories.Put(uri, updated)
	} else if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return err
}

// DNS resolves names with the system's resolver. A certificate can name any
// host, so unless allowed it refuses addresses that are not on the Internet.
func DNS(allowPrivate bool) Resolver {
	return func(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error) {
		addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		if err != nil {
			return nil, err
		}
		var out []netip.AddrPort
		for _, a := range addrs {
			if a = a.Unmap(); allowPrivate || public(a) {
				out = append(out, netip.AddrPortFrom(a, port))
			}
		}
		if len(out) == 0 {
			return nil, fmt.Errorf("%s has only private or loopback addresses, which are refused unless allowed", host)
		}
		return out, nil
	}
}

var (
	thisNetwork = netip.MustParsePrefix("0.0.0.0/8")
	sharedSpace = netip.MustParsePrefix("100.64.0.0/10")
)

func public(a netip.Addr) bool {
	return a.IsGlobalUnicast() && !a.IsPrivate() && !thisNetwork.Contains(a) && !sharedSpace.Contains(a)
}

// addresses resolves HOST or HOST:PORT.
func (f *Fetcher) addresses(ctx context.Context, authority string, port uint16) ([]netip.AddrPort, error) {
	if host, text, err := net.SplitHostPort(authority); err == nil {
		n, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return nil, fmt.Errorf("%q is not a port", text)
		}
		authority, port = host, uint16(n)
	}
	return f.Resolve(ctx, authority, port)
}
