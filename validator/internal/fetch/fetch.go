// Package fetch brings repositories into the store, over RRDP, over rsync or
// from a directory. A sync makes a new listing, and so one that fails changes nothing.
package fetch

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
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

// Sync gives an RRDP repository or an rsync module as it is now. Old is what was
// last fetched of it, or nil. It calls connected when the costly part of
// connecting is behind it.
func (f *Fetcher) Sync(ctx context.Context, uri string, old *store.Repository, connected func()) (updated *store.Repository, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, limit.SyncTime+f.Silence, fmt.Errorf("the sync took more than %s", limit.SyncTime+f.Silence))
	defer cancel()
	if strings.HasPrefix(uri, "https://") {
		updated, err = f.syncRRDP(ctx, uri, old, connected)
	} else {
		updated, err = f.syncModule(ctx, uri, old, connected)
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return updated, err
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

// notOnTheInternet is the special-purpose space that netip calls global unicast and not private.
var notOnTheInternet = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("100.64.0.0/10"), netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"), netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"), netip.MustParsePrefix("64:ff9b:1::/48"), netip.MustParsePrefix("2002::/16"), netip.MustParsePrefix("fec0::/10"),
}

var nat64 = netip.MustParsePrefix("64:ff9b::/96")

func public(a netip.Addr) bool {
	if a = a.WithZone(""); nat64.Contains(a) {
		a = netip.AddrFrom4([4]byte(a.AsSlice()[12:]))
	}
	return a.IsGlobalUnicast() && !a.IsPrivate() && !slices.ContainsFunc(notOnTheInternet, func(p netip.Prefix) bool { return p.Contains(a) })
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
