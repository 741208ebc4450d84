package rtr

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"
)

// After a refusal a probe pauses, twice as long each time, within these limits.
// A router would wait for minutes, which a lab has no time for.
const (
	shortestPause = 20 * time.Millisecond
	longestPause  = 2 * time.Second
)

// Probe stands in for a router. It keeps a session with one cache in the highest
// version that both speak, and polls as often as the cache asks.
type Probe struct {
	dial   func(context.Context) (net.Conn, error)
	client *Client
	hurry  chan struct{}
	pause  time.Duration
	// maxVersion is the version that negotiation starts from.
	maxVersion uint8
}

// Event is a response or, if Err is set, a violation of the protocol.
type Event struct {
	Response
	Err error
}

// NewProbe makes a probe, which does nothing before [Probe.Follow].
func NewProbe(dial func(context.Context) (net.Conn, error)) *Probe {
	p := &Probe{
		dial:       dial,
		client:     NewClient(nil),
		hurry:      make(chan struct{}, 1),
		pause:      shortestPause,
		maxVersion: highestVersion,
	}
	p.client.Version = p.maxVersion
	return p
}

// Hurry ends a pause after a refusal. It is for a caller who knows that the cache
// may now be ready, so that the pause is not measured as the cache's time.
func (p *Probe) Hurry() {
	select {
	case p.hurry <- struct{}{}:
	default:
	}
}

// Receiving reports whether the cache is in the middle of a response.
func (p *Probe) Receiving() bool { return p.client.receiving.Load() }

// Follow sends all that happens to events, until ctx ends.
func (p *Probe) Follow(ctx context.Context, events chan<- *Event) {
	send := func(e Event) {
		select {
		case events <- &e:
		case <-ctx.Done():
		}
	}
	p.client.idle = p.idle
	for ctx.Err() == nil {
		conn, err := p.dial(ctx)
		if err == nil {
			protocolErr, atOnce := p.recover(p.followConn(ctx, conn, send))
			if protocolErr != nil {
				send(Event{Err: protocolErr})
			}
			if atOnce {
				continue
			}
		}
		p.backOff(ctx.Done())
	}
}

// followConn sends the responses of one connection as events. It returns the reason why the connection ended.
func (p *Probe) followConn(ctx context.Context, conn net.Conn, send func(Event)) error {
	defer func() { _ = conn.Close() }()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	p.client.Reconnect(conn)
	for first := true; ; first = false {
		r, err := p.client.Next()
		if err != nil {
			return err
		}
		if !first { // a cache that hangs up after each response is still refusing
			p.pause = shortestPause
		}
		send(Event{Response: r})
	}
}

// recover prepares the next connection. It returns what the cache did wrong, if
// anything, and whether to dial with no pause.
func (p *Probe) recover(cause error) (protocolErr error, atOnce bool) {
	c := p.client
	_, violated := errors.AsType[*ProtocolError](cause)
	report, reported := errors.AsType[*reportedError](cause)
	if violated || (reported && !report.isOrderly()) {
		protocolErr = cause
	}
	switch {
	case violated && c.Version == highestVersion:
		// Version 2 is a draft, and caches have its earlier layouts too.
		p.maxVersion--
		c.Version = p.maxVersion
		c.synced = false
		return fmt.Errorf("%w; the probe goes on with version %d", cause, c.Version), true
	case violated || c.agreed:
		c.synced = c.synced && protocolErr == nil
		return protocolErr, false
	case c.synced && (reported || errors.Is(cause, errRestarted)): // it has forgotten the session
		c.synced = false
		return nil, true
	case c.synced || (c.noData && !reported):
		return nil, false
	case c.Version > 0: // with an error or by hanging up, it has refused the version
		c.Version--
		return nil, true
	default:
		c.Version = p.maxVersion
		return protocolErr, false
	}
}

// idle is the client's wait between queries.
func (p *Probe) idle(readable <-chan struct{}) (ask bool) {
	if p.client.noData {
		return p.backOff(readable)
	}
	select {
	case <-readable:
		return false
	case <-time.After(p.client.refresh):
		return true
	}
}

// backOff pauses, and reports whether it did so without being interrupted.
func (p *Probe) backOff(interrupt <-chan struct{}) bool {
	pause := time.After(p.pause)
	p.pause = min(2*p.pause, longestPause)
	select {
	case <-interrupt:
		return false
	case <-pause:
	case <-p.hurry:
	}
	return true
}
