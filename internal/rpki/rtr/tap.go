package rtr

import (
	"bufio"
	"context"
	"encoding/binary"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// Tap stands between one router and any cache, and counts what passes.
type Tap struct {
	// Cache is HOST:PORT.
	Cache string
	// ForceReset answers each Serial Query with a Cache Reset, as a cache with no history would.
	ForceReset bool
	// Lag makes the router slow to ask: it hears of new data that long after the first Serial Notify
	// that it has not acted on. The notifies of that time reach it as one.
	Lag time.Duration
	// Open lets the router through. Until it is set, the tap closes each connection at once.
	Open atomic.Bool

	mu               sync.Mutex
	traffic          Traffic
	answered         bool // the last query has had its End of Data
	serial, notified uint32
	flow             flowMeter
	withheld         atomic.Int32 // the notifies that wait for the lag to pass
}

// Traffic is what a tap has seen.
type Traffic struct {
	// Notifies counts those that the cache sent, of which a router that lags gets fewer.
	Notifies, SerialQueries, ResetQueries int
	// Current says that the router has all that it was told of.
	Current bool
	// Last is when a PDU last passed. While a notify is withheld, that is now.
	Last time.Time
}

// Traffic returns the counts so far.
func (t *Tap) Traffic() Traffic {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.traffic.Current = t.answered && int32(t.notified-t.serial) <= 0
	if t.withheld.Load() > 0 {
		t.traffic.Last = time.Now()
	}
	return t.traffic
}

// TakeFlow returns the flow since the last call.
func (t *Tap) TakeFlow() Flow {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.flow.take()
}

func (t *Tap) note(p pdu) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.traffic.Last = time.Now()
	t.flow.note(p.kind, t.traffic.Last)
	switch {
	case p.kind == serialQuery:
		t.traffic.SerialQueries++
		t.answered = false
	case p.kind == resetQuery:
		t.traffic.ResetQueries++
		t.answered = false
	case p.kind == serialNotify && len(p.body) >= 4:
		t.traffic.Notifies++
		t.notified = binary.BigEndian.Uint32(p.body)
	case p.kind == endOfData && len(p.body) >= 4:
		t.serial = binary.BigEndian.Uint32(p.body)
		t.answered = true
		t.notified = t.serial // any earlier notify is answered by this
	}
}

// Serve relays until ctx ends, and closes the listener.
func (t *Tap) Serve(ctx context.Context, l net.Listener) {
	context.AfterFunc(ctx, func() { _ = l.Close() })
	for {
		router, err := l.Accept()
		if err != nil {
			return
		}
		go t.relay(ctx, router)
	}
}

func (t *Tap) relay(ctx context.Context, router net.Conn) {
	defer func() { _ = router.Close() }()
	if !t.Open.Load() {
		return
	}
	cache, err := (&net.Dialer{}).DialContext(ctx, "tcp", t.Cache)
	if err != nil {
		return
	}
	defer func() { _ = cache.Close() }()
	t.join(ctx, router, cache)
}

// join passes PDUs both ways until ctx or either connection ends.
func (t *Tap) join(ctx context.Context, router, cache net.Conn) {
	ctx, end := context.WithCancel(ctx)
	defer end()
	late := &lateNotify{tap: t, router: router}
	defer late.stop()
	pass := func(from, to net.Conn) {
		defer end()
		const flushAt = 32 << 10
		in := bufio.NewReaderSize(from, 2*flushAt)
		var out []byte
		for {
			p, err := readPDU(in)
			if err != nil {
				return
			}
			t.note(p)
			switch {
			case t.ForceReset && p.kind == serialQuery:
				_, err = from.Write(pdu{version: p.version, kind: cacheReset}.appendTo(nil))
			case t.Lag > 0 && p.kind == serialNotify:
				late.withhold(p)
			case p.kind == cacheResponse:
				late.drop() // The response has all that the notify told of.
				out = p.appendTo(out)
			default:
				out = p.appendTo(out)
			}
			// Writes are of whole PDUs, so a Cache Reset or a late notify never splits one.
			if err == nil && len(out) > 0 && (in.Buffered() == 0 || len(out) >= flushAt) {
				_, err = to.Write(out)
				out = out[:0]
			}
			if err != nil {
				return
			}
		}
	}
	go pass(router, cache)
	go pass(cache, router)
	<-ctx.Done()
}
