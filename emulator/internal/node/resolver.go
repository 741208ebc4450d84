package node

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// resolver knows the lab's hosts and no others. It remembers the answers of the
// lab's DNS, as a host's own resolver would for their TTL.
type resolver struct {
	dns   *net.Resolver // nil where the hosts are ports on loopback
	hosts map[string]control.Ports

	mu    sync.Mutex
	known map[string]netip.Addr
}

func newResolver(r control.PrepareRequest) *resolver {
	n := &resolver{hosts: r.Hosts, known: map[string]netip.Addr{}}
	if r.DNS.IsValid() {
		n.dns = &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "udp", r.DNS.String())
		}}
	}
	return n
}

func (r *resolver) resolve(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error) {
	if r.dns != nil {
		addr, err := r.lookUp(ctx, host)
		if err != nil {
			return nil, err
		}
		return []netip.AddrPort{netip.AddrPortFrom(addr, port)}, nil
	}
	ports, ok := r.hosts[pubpoint.PointHost(host)]
	if !ok {
		return nil, fmt.Errorf("the lab has no host %s", host)
	}
	if port == control.RsyncPort {
		port = ports.Rsync
	} else {
		port = ports.HTTPS
	}
	return []netip.AddrPort{netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port)}, nil
}

func (r *resolver) lookUp(ctx context.Context, host string) (netip.Addr, error) {
	r.mu.Lock()
	addr, ok := r.known[host]
	r.mu.Unlock()
	if ok {
		return addr, nil
	}
	addrs, err := r.dns.LookupNetIP(ctx, "ip4", host+".")
	if err != nil {
		return addr, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.known[host] = addrs[0].Unmap()
	return r.known[host], nil
}
