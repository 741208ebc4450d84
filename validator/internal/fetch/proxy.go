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
	https, rsync func(*url.URL) (*url.URL, error)
	// rsyncIsChosen says that RSYNC_PROXY is set, so rsync does not borrow the HTTPS proxy.
	rsyncIsChosen bool
	allowPrivate  bool
	lookup        func(ctx context.Context, network, host string) ([]netip.Addr, error)
}

// ProxiesFromEnvironment reads https_proxy, all_proxy, RSYNC_PROXY and no_proxy.
func ProxiesFromEnvironment(allowPrivate bool) (*Proxies, error) {
	https := httpproxy.FromEnvironment()
	https.HTTPSProxy = cmp.Or(https.HTTPSProxy, os.Getenv("ALL_PROXY"), os.Getenv("all_proxy"))
	// Desktops write it this way.
	if afterScheme, ok := strings.CutPrefix(https.HTTPSProxy, "socks://"); ok {
		https.HTTPSProxy = "socks5://" + afterScheme
	}
	rsync := *https
	rsync.HTTPSProxy = os.Getenv("RSYNC_PROXY")
	if err := cmp.Or(checkProxy("https_proxy or all_proxy", https.HTTPSProxy, "http", "https", "socks5", "socks5h"),
		checkProxy("RSYNC_PROXY", rsync.HTTPSProxy, "http")); err != nil {
		return nil, err
	}
	p := &Proxies{
		https:         https.ProxyFunc(),
		rsyncIsChosen: rsync.HTTPSProxy != "",
		allowPrivate:  allowPrivate,
		lookup:        net.DefaultResolver.LookupNetIP,
	}
	p.rsync = p.https
	if p.rsyncIsChosen {
		p.rsync = rsync.ProxyFunc()
	}
	return p, nil
}

// checkProxy refuses a proxy setting that would otherwise be silently ignored. Its error leaves out
// the value, which may hold a password.
func checkProxy(variable, value string, schemes ...string) error {
	if value == "" {
		return nil
	}
	if !strings.Contains(value, "://") {
		value = "http://" + value
	}
	if u, err := url.Parse(value); err != nil || u.Hostname() == "" || !slices.Contains(schemes, u.Scheme) {
		return fmt.Errorf("%s is neither HOST:PORT nor a URL with one of the schemes %s",
			variable, strings.Join(schemes, ", "))
	}
	return nil
}

// forHTTPS returns the proxy for an origin, or nil.
func (p *Proxies) forHTTPS(ctx context.Context, origin *url.URL) (*url.URL, error) {
	if p == nil {
		return nil, nil
	}
	proxy, err := p.https(origin)
	if proxy == nil {
		return nil, err
	}
	return proxy, p.checkPublic(ctx, origin.Hostname())
}

// forRsync returns the value of RSYNC_PROXY for HOST or HOST:PORT, or nothing.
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
	return value, p.checkPublic(ctx, target.Hostname())
}

// lookupTimeout bounds the wait for a resolver, as a host behind a proxy may have none.
const lookupTimeout = 2 * time.Second

// checkPublic keeps a certificate from steering the proxy to a private address, as far as that can be
// told locally. A name that does not resolve locally is left to the proxy's own rules.
func (p *Proxies) checkPublic(ctx context.Context, host string) error {
	if p.allowPrivate {
		return nil
	}
	var addrs []netip.Addr
	if literal, err := netip.ParseAddr(host); err == nil {
		addrs = append(addrs, literal)
	} else if isLocalName(host) {
		return fmt.Errorf("%s is no name on the Internet, and is refused unless private addresses are allowed", host)
	} else {
		ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
		defer cancel()
		addrs, _ = p.lookup(ctx, "ip", host)
	}
	if slices.ContainsFunc(addrs, func(a netip.Addr) bool { return !isPublic(a.Unmap()) }) {
		return fmt.Errorf("%s has a private or loopback address, which is refused unless allowed", host)
	}
	return nil
}

// isLocalName reports whether a host name is not one on the Internet. That includes numbers such as
// 0x7f.1, which a proxy may read as an address.
func isLocalName(host string) bool {
	labels := strings.Split(strings.ToLower(strings.TrimSuffix(host, ".")), ".")
	top := labels[len(labels)-1]
	isNumber := top == "" || ('0' <= top[0] && top[0] <= '9')
	isReserved := slices.Contains([]string{"localhost", "localdomain", "local", "internal", "arpa"}, top)
	return len(labels) == 1 || isNumber || isReserved
}
