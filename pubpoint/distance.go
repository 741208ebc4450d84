package pubpoint

import (
	"context"
	"net"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// Points share addresses, so a connection's first round trips are charged once it has named its point.
const (
	// tripsToServerHello counts TCP's handshake, and the answer to the ClientHello.
	tripsToServerHello = 2
	// tripsToModule counts TCP's handshake, the daemon's greeting, and its answer to the module's name.
	tripsToModule = 3
	// tripsInModule counts those that bring rsync's list of files, and then the files.
	tripsInModule = 2
)

// clientConn is a client's connection. It has a delay line only if its point has a round-trip time.
type clientConn struct {
	net.Conn
	accepted time.Time
	line     atomic.Pointer[delayLine]
}

// clientListener accepts each connection as a [clientConn].
type clientListener struct{ net.Listener }

func (l clientListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &clientConn{Conn: conn, accepted: time.Now()}, nil
}

func (c *clientConn) Read(b []byte) (int, error) {
	if l := c.line.Load(); l != nil {
		return l.read(b)
	}
	return c.Conn.Read(b)
}

func (c *clientConn) SetReadDeadline(t time.Time) error {
	if l := c.line.Load(); l != nil {
		l.change(func() { l.deadline = t })
		return nil
	}
	return c.Conn.SetReadDeadline(t)
}

func (c *clientConn) SetDeadline(t time.Time) error {
	if err := c.SetReadDeadline(t); err != nil {
		return err
	}
	return c.SetWriteDeadline(t)
}

func (c *clientConn) Close() error {
	err := c.Conn.Close()
	if l := c.line.Load(); l != nil {
		l.change(func() { l.closed = true })
	}
	return err
}

// reset closes the connection with a TCP reset.
func (c *clientConn) reset() {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
	_ = c.Close()
}

// arrive returns the journey of a request that has just been read.
func (c *clientConn) arrive(now time.Time) journey {
	if l := c.line.Load(); l != nil {
		return l.arrive(now)
	}
	return journey{}
}

// moveAway gives a connection the round-trip time of its point's transport from now on, and waits
// for the round trips that it has had so far. No read may be in progress.
func (s *Server) moveAway(c *clientConn, p *point, transport Transport, trips int) error {
	rttAt := func(now time.Time) time.Duration {
		switch state := p.stateAt(now); {
		case state == nil:
			return 0
		case transport == Rsync:
			return state.rsync.RTT
		default:
			return state.rrdp.RTT
		}
	}
	l := newDelayLine()
	l.deadline = c.accepted.Add(headerTimeout)
	c.line.Store(l)
	// This fails if the connection was closed before it had the line.
	if err := c.Conn.SetReadDeadline(time.Time{}); err != nil {
		return err
	}
	go l.fill(c.Conn, rttAt, s.recorder.expect)
	now := time.Now()
	rtt := rttAt(now)
	s.recorder.expect(now.Add(time.Duration(trips) * rtt))
	return l.pause(trips, rtt)
}

// receive returns the journey of an HTTPS request. On a connection that is older than its point's
// round-trip time, and so has no line, it holds the request back itself.
func (s *Server) receive(ctx context.Context, c *clientConn, host string) journey {
	now := time.Now()
	if c.line.Load() != nil {
		return c.arrive(now)
	}
	_, state := s.findHost(host, now)
	if state == nil || state.rrdp.RTT == 0 {
		return journey{}
	}
	rtt := state.rrdp.RTT
	s.recorder.expect(now.Add(rtt))
	select {
	case <-time.After(rtt):
		return journey{rtt: rtt, injected: rtt, late: time.Since(now) - rtt}
	case <-ctx.Done():
		return journey{}
	}
}

// expect notes that something from a client is on its way until some time.
func (r *recorder) expect(due time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.activity.inTransitUntil = later(r.activity.inTransitUntil, due)
}

// addDistance counts a request's round trips in its sync. The caller holds the recorder's lock.
func (q *request) addDistance() {
	s := q.sync
	j := q.journey
	// A live sync starts when the point picks what to serve, since that tells which updates it fetched.
	if q.opensSync && !q.recorder.live {
		s.Start = max(0, s.Start-j.injected-j.late)
		s.Delay += j.injected
	}
	if s.fetched || q.outcome == Failed {
		return
	}
	switch q.key.resource {
	case fault.Delta, fault.Snapshot: // Later ones may be asked for at the same time.
		s.fetched = true
		if !q.opensSync {
			s.Delay += j.rtt
		}
	case fault.Module:
		s.fetched = true
		s.Delay += tripsInModule * j.rtt
	default:
	}
}
