package fetch

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
)

// Resolver returns the addresses at which to try a host's port.
type Resolver func(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error)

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
			a = a.Unmap()
			if allowPrivate || isPublic(a) {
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
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"),
	netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"),
	netip.MustParsePrefix("64:ff9b:1::/48"),
	netip.MustParsePrefix("2002::/16"),
	netip.MustParsePrefix("fec0::/10"),
}

var nat64 = netip.MustParsePrefix("64:ff9b::/96")

func isPublic(a netip.Addr) bool {
	a = a.WithZone("")
	if nat64.Contains(a) {
		a = netip.AddrFrom4([4]byte(a.AsSlice()[12:]))
	}
	special := slices.ContainsFunc(notOnTheInternet, func(p netip.Prefix) bool { return p.Contains(a) })
	return a.IsGlobalUnicast() && !a.IsPrivate() && !special
}

// addresses resolves HOST or HOST:PORT.
func (f *Fetcher) addresses(ctx context.Context, authority string, port uint16) ([]netip.AddrPort, error) {
	if host, text, err := net.SplitHostPort(authority); err == nil {
		n, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return nil, fmt.Errorf("%q is not a port", text)
		}
		authority = host
		port = uint16(n)
	}
	return f.Resolve(ctx, authority, port)
}
