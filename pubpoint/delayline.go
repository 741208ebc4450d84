package pubpoint

import (
	"bytes"
	"net"
	"os"
	"sync"
	"time"
)

const (
	// lineCapacity bounds the bytes on their way from one client, as TCP's window does.
	lineCapacity = 4 << 20
	lineReadSize = 4 << 10
)

// delayLine holds back all that a client sends for one round-trip time. Answers go out at once, so a
// client waits a round trip whenever it needs one, and nothing extra for what is pipelined or streamed.
// With the whole time in one direction, a write, a close or a reset means what it does without a line.
type delayLine struct {
	mu       sync.Mutex
	changed  sync.Cond
	packets  []packet
	held     int // held counts the bytes in packets.
	deadline time.Time
	closed   bool

	last packet // last is the packet that was read last, without its data.
	// handshakes is what pause has charged, and no request has been told of.
	handshakes journey
}

// packet is the result of one read from the client.
type packet struct {
	data []byte
	err  error
	rtt  time.Duration
	due  time.Time
}

// journey is what distance has cost a request by the time that its point sees it.
type journey struct {
	rtt time.Duration
	// injected is the time of its round trips, and late is what the lab took on top of that.
	injected, late time.Duration
}

func newDelayLine() *delayLine {
	l := &delayLine{}
	l.changed.L = &l.mu
	return l
}

// fill reads from a client until that fails. It tells expect when each packet with data is due.
func (l *delayLine) fill(conn net.Conn, rttAt func(time.Time) time.Duration, expect func(due time.Time)) {
	buffer := make([]byte, lineReadSize)
	for {
		n, err := conn.Read(buffer)
		now := time.Now()
		rtt := rttAt(now)
		if n > 0 {
			expect(now.Add(rtt))
		}
		if !l.add(packet{data: bytes.Clone(buffer[:n]), err: err, rtt: rtt, due: now.Add(rtt)}) || err != nil {
			return
		}
	}
}

// add queues a packet and waits for room for another. It reports whether the line is still open.
func (l *delayLine) add(p packet) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.packets = append(l.packets, p)
	l.held += len(p.data)
	l.changed.Broadcast()
	for l.held > lineCapacity && !l.closed {
		l.changed.Wait()
	}
	return !l.closed
}

func (l *delayLine) read(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for {
		wake := l.deadline
		switch now := time.Now(); {
		case l.closed:
			return 0, net.ErrClosed
		case !wake.IsZero() && !now.Before(wake):
			return 0, os.ErrDeadlineExceeded
		case len(l.packets) == 0:
		case !now.Before(l.packets[0].due):
			return l.deliver(b)
		case wake.IsZero() || l.packets[0].due.Before(wake):
			wake = l.packets[0].due
		}
		l.awaitChange(wake)
	}
}

// deliver reads from the first packet. One with an error stays, for all later reads.
func (l *delayLine) deliver(b []byte) (int, error) {
	p := &l.packets[0]
	if len(p.data) == 0 && p.err != nil {
		return 0, p.err
	}
	n := copy(b, p.data)
	p.data = p.data[n:]
	l.held -= n
	l.last = packet{rtt: p.rtt, due: p.due}
	if len(p.data) == 0 && p.err == nil {
		*p = packet{}
		l.packets = l.packets[1:]
	}
	l.changed.Broadcast()
	return n, nil
}

// awaitChange releases the lock until the line changes, or until a time if that is not zero.
func (l *delayLine) awaitChange(until time.Time) {
	if !until.IsZero() {
		timer := time.AfterFunc(time.Until(until), func() { l.change(func() {}) })
		defer timer.Stop()
	}
	l.changed.Wait()
}

// change runs a function under the lock, and wakes all who wait.
func (l *delayLine) change(apply func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	apply()
	l.changed.Broadcast()
}

// pause charges the round trips of handshakes that took place before there was a line.
func (l *delayLine) pause(trips int, rtt time.Duration) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	injected := time.Duration(trips) * rtt
	due := time.Now().Add(injected)
	for !l.closed && time.Now().Before(due) {
		l.awaitChange(due)
	}
	if l.closed {
		return net.ErrClosed
	}
	l.handshakes = journey{rtt: rtt, injected: injected, late: time.Since(due)}
	return nil
}

// arrive returns the journey of a request that has just been read. The first includes the handshakes.
func (l *delayLine) arrive(now time.Time) journey {
	l.mu.Lock()
	defer l.mu.Unlock()
	j := l.handshakes
	l.handshakes = journey{}
	if l.last.rtt > 0 {
		j.rtt = l.last.rtt
		j.injected += l.last.rtt
		j.late += max(0, now.Sub(l.last.due))
	}
	return j
}
