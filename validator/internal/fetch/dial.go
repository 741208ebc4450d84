package fetch

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"time"
)

// attemptDelay is the head start that each address has on the next (RFC 8305 section 5).
const attemptDelay = 250 * time.Millisecond

type dialFunc func(context.Context, netip.AddrPort) (net.Conn, error)

func dialTCP(ctx context.Context, addr netip.AddrPort) (net.Conn, error) {
	return (&net.Dialer{KeepAlive: -1}).DialContext(ctx, "tcp", addr.String())
}

// attempt is the result of dialling one address.
type attempt struct {
	addr netip.AddrPort
	conn net.Conn
	err  error
}

// connect returns a connection to the first of the addresses that answers.
func (f *Fetcher) connect(ctx context.Context, addrs []netip.AddrPort) attempt {
	ctx, cancel := context.WithTimeout(ctx, f.Silence)
	defer cancel()
	return race(ctx, alternateFamilies(addrs), dialTCP)
}

// race dials each address once the one before has failed or had its head start, and returns the first
// success.
func race(ctx context.Context, addrs []netip.AddrPort, dial dialFunc) attempt {
	if len(addrs) == 0 {
		return attempt{err: errors.New("the host has no address")}
	}
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan attempt)
	running := 0
	defer func() {
		cancel()
		for range running {
			if loser := <-ended; loser.err == nil {
				_ = loser.conn.Close()
			}
		}
	}()
	var firstErr error
	for len(addrs) > 0 || running > 0 {
		var next <-chan time.Time
		if len(addrs) > 0 {
			addr := addrs[0]
			addrs = addrs[1:]
			running++
			next = time.After(attemptDelay)
			go func() {
				conn, err := dial(ctx, addr)
				ended <- attempt{addr, conn, err}
			}()
		}
		select {
		case <-next:
		case a := <-ended:
			running--
			if a.err == nil {
				return a
			}
			firstErr = cmp.Or(firstErr, a.err)
		}
	}
	return attempt{err: firstErr}
}

// alternateFamilies interleaves IPv4 and IPv6 addresses, and keeps the resolver's order within each
// family (RFC 8305 section 4).
func alternateFamilies(addrs []netip.AddrPort) []netip.AddrPort {
	var preferred, other, mixed []netip.AddrPort
	for _, a := range addrs {
		if a.Addr().Is4() == addrs[0].Addr().Is4() {
			preferred = append(preferred, a)
		} else {
			other = append(other, a)
		}
	}
	for i := range addrs {
		if i < len(preferred) {
			mixed = append(mixed, preferred[i])
		}
		if i < len(other) {
			mixed = append(mixed, other[i])
		}
	}
	return mixed
}

// idleTimeoutConn fails after a time in which nothing has moved.
type idleTimeoutConn struct {
	net.Conn
	silence time.Duration
}

func (c idleTimeoutConn) Read(b []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(c.silence))
	return c.Conn.Read(b)
}

func (c idleTimeoutConn) Write(b []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.silence))
	return c.Conn.Write(b)
}
