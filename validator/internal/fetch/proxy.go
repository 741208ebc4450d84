package fetch

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/http/httpproxy"
)

// Proxies says which fetches go through a proxy. With nil, none does.
type Proxies struct {
	https, rsync  func(*url.URL) (*url.URL, error)
	rsyncIsChosen bool // and not borrowed from HTTPS
	allowPrivate  bool
	lookup        func(ctx context.Context, network, host string) ([]netip.Addr, error)
}

// ProxiesFromEnvironment reads https_proxy, all_proxy, RSYNC_PROXY and no_proxy.
func ProxiesFromEnvironment(allowPrivate bool) (*Proxies, error) {
	https := httpproxy.FromEnvironment()
	https.HTTPSProxy = cmp.Or(https.HTTPSProxy, os.Getenv("ALL_PROXY"), os.Getenv("all_proxy"))
	if rest, ok := strings.CutPrefix(https.HTTPSProxy, "socks://"); ok { // as desktops write it
		https.HTTPSProxy = "socks5://" + rest
	}
	rsync := *https
	rsync.HTTPSProxy = os.Getenv("RSYNC_PROXY")
	if err := cmp.Or(checkProxy("https_proxy or all_proxy", https.HTTPSProxy, "http", "https", "socks5", "socks5h"),
		checkProxy("RSYNC_PROXY", rsync.HTTPSProxy, "http")); err != nil {
		return nil, err
	}
	p := &Proxies{https: https.ProxyFunc(), rsyncIsChosen: rsync.HTTPSProxy != "", allowPrivate: allowPrivate, lookup: net.DefaultResolver.LookupNetIP}
	p.rsync = p.https
	if p.rsyncIsChosen {
		p.rsync = rsync.ProxyFunc()
	}
	return p, nil
}

// checkProxy refuses what would otherwise be passed over in silence. Its
// error leaves the value out, which may hold a password.
func checkProxy(variable, value string, schemes ...string) error {
	if value == "" {
		return nil
	}
	if !strings.Contains(value, "://") {
		value = "http://" + value
	}
	if u, err := url.Parse(value); err != nil || u.Hostname() == "" || !slices.Contains(schemes, u.Scheme) {
		return fmt.Errorf("%s is neither HOST:PORT nor a URL with one of the schemes %s", variable, strings.Join(schemes, ", "))
	}
	return nil
}

// forHTTPS gives the proxy for an origin, or nil.
func (p *Proxies) forHTTPS(ctx context.Context, origin *url.URL) (*url.URL, error) {
	if p == nil {
		return nil, nil
	}
	proxy, err := p.https(origin)
	if proxy == nil {
		return nil, err
	}
	return proxy, p.admit(ctx, origin.Hostname())
}

// forRsync gives the value of RSYNC_PROXY for HOST or HOST:PORT, or nothing.
// The rsync program can only ask a plain HTTP proxy to connect it.
func (p *Proxies) forRsync(ctx context.Context, authority string) (string, error) {
	if p == nil {
		return "", nil
	}
	target := &url.URL{Scheme: "https", Host: authority}
	proxy, err := p.rsync(target)
	if proxy == nil || proxy.Scheme != "http" {
		return "", err
	}
	value := net.JoinHostPort(proxy.Hostname(), cmp.Or(proxy.Port(), "80"))
	if proxy.User != nil {
		password, _ := proxy.User.Password()
		value = proxy.User.Username() + ":" + password + "@" + value
	}
	return value, p.admit(ctx, target.Hostname())
}

// lookupPatience bounds the wait for a resolver, as a host behind a proxy may have none.
const lookupPatience = 2 * time.Second

// admit keeps a certificate from steering the proxy to a private address, as far as can be
// told from here. A name that does not resolve here is left to the proxy's own rules.
func (p *Proxies) admit(ctx context.Context, host string) error {
	if p.allowPrivate {
		return nil
	}
	var addrs []netip.Addr
	if literal, err := netip.ParseAddr(host); err == nil {
		addrs = append(addrs, literal)
	} else if isLocalName(host) {
		return fmt.Errorf("%s is no name on the Internet, and is refused unless private addresses are allowed", host)
	} else {
		ctx, cancel := context.WithTimeout(ctx, lookupPatience)
		defer cancel()
		addrs, _ = p.lookup(ctx, "ip", host)
	}
	if slices.ContainsFunc(addrs, func(a netip.Addr) bool { return !public(a.Unmap()) }) {
		return fmt.Errorf("%s has a private or loopback address, which is refused unless allowed", host)
	}
	return nil
}

// isLocalName also holds for numbers such as 0x7f.1, which a proxy may read as an address.
func isLocalName(host string) bool {
	labels := strings.Split(strings.ToLower(strings.TrimSuffix(host, ".")), ".")
	top := labels[len(labels)-1]
	isNumber := top == "" || ('0' <= top[0] && top[0] <= '9')
	return len(labels) == 1 || isNumber || slices.Contains([]string{"localhost", "localdomain", "local", "internal", "arpa"}, top)
}
