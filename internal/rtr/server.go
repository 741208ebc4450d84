package rtr

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// Source is a VRP set with a history. The server may reorder what it gives.
type Source interface {
	// Serial numbers the set, or is false while there is no data.
	Serial() (uint32, bool)
	// Changed gives a channel that is closed when there is next new data.
	Changed() <-chan struct{}
	Snapshot() (serial uint32, vrps []rov.VRP)
	// Since is false if the history does not reach back to the serial.
	Since(earlier uint32) (serial uint32, announced, withdrawn []rov.VRP, ok bool)
}

// The timers that End of Data gives routers, in seconds (RFC 8210 section 6).
const refreshInterval, retryInterval, expireInterval = 3600, 600, 7200

// writeTimeout is how long a router may leave our data unread.
const writeTimeout = time.Minute

// Server serves a source to routers. It sends a Serial Notify for every change,
// and so more often than the one a minute of RFC 8210 section 8.2.
type Server struct {
	Source Source
	// Session must differ from that of any earlier server at this address.
	Session uint16
}

// Serve answers routers until ctx ends, and closes the listener.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	var routers sync.WaitGroup
	defer routers.Wait()
	serving, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(serving, func() { _ = l.Close() })
	for {
		conn, err := l.Accept()
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		routers.Go(func() { s.serve(serving, conn) })
	}
}

// connection is one router's session.
type connection struct {
	*Server
	out     *bufio.Writer
	version uint8
	agreed  bool // on the version
}

type timedWriter struct{ net.Conn }

func (w timedWriter) Write(b []byte) (int, error) {
	if err := w.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return 0, err
	}
	return w.Conn.Write(b)
}

func (s *Server) serve(ctx context.Context, conn net.Conn) {
	type received struct {
		pdu
		err error
	}
	var reader sync.WaitGroup
	defer reader.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	queries := make(chan received)
	reader.Go(func() {
		for {
			p, err := readPDU(conn)
			select {
			case queries <- received{p, err}:
			case <-ctx.Done():
				return
			}
		}
	})

	c := &connection{Server: s, out: bufio.NewWriterSize(timedWriter{conn}, 32<<10), version: highestVersion}
	changed := s.Source.Changed()
	for open := true; open; {
		select {
		case <-ctx.Done():
			return
		case <-changed:
			changed = s.Source.Changed()
			if serial, ok := s.Source.Serial(); ok && c.agreed {
				c.send(serialNotify, s.Session, words(serial))
			}
		case q := <-queries:
			if errors.As(q.err, new(lengthError)) {
				c.report(corruptData, nil, q.err.Error())
			}
			open = q.err == nil && c.answer(q.pdu)
		}
		open = c.out.Flush() == nil && open
	}
}

// send leaves an error for Flush to find.
func (c *connection) send(kind pduType, field uint16, body []byte) {
	_, _ = c.out.Write(pdu{c.version, kind, field, body}.appendTo(nil))
}

func (c *connection) report(code uint16, cause []byte, text string) {
	c.send(errorReport, code, slices.Concat(words(uint32(len(cause))), cause, words(uint32(len(text))), []byte(text)))
}

// answer reports whether the session goes on.
func (c *connection) answer(q pdu) bool {
	refuse := func(code uint16, text string) bool {
		c.report(code, q.appendTo(nil), text)
		return false
	}
	switch {
	case q.kind == errorReport: // never answered (RFC 8210 section 5.11)
		return false
	case c.agreed && q.version != c.version:
		return refuse(unexpectedVersion, "the version changed during the session")
	case q.version > highestVersion:
		return refuse(unsupportedVersion, "the version is too high")
	}
	c.version, c.agreed = q.version, true
	_, ready := c.Source.Serial()
	switch {
	case q.kind > errorReport:
		return refuse(unsupportedType, "the PDU type is unknown")
	case q.kind != resetQuery && q.kind != serialQuery:
		return refuse(invalidRequest, "a cache answers only queries")
	case (q.kind == resetQuery && len(q.body) != 0) || (q.kind == serialQuery && len(q.body) != 4):
		return refuse(corruptData, "the query has the wrong length")
	case !ready:
		c.report(noData, q.appendTo(nil), "the first validation run has not ended")
	case q.kind == resetQuery:
		serial, vrps := c.Source.Snapshot()
		c.respond(serial, vrps, nil)
	default:
		serial, announced, withdrawn, ok := c.Source.Since(binary.BigEndian.Uint32(q.body))
		if ok && q.field == c.Session {
			c.respond(serial, announced, withdrawn)
		} else {
			c.send(cacheReset, 0, nil)
		}
	}
	return true
}

// respond sends a delta in the order of the cc-pipe paper's appendix C, for the
// sake of routers that act on each PDU: announcements first, the largest
// maxLength leading, then withdrawals, the smallest leading. Updates for
// different origins that must be atomic rely on sharing one End of Data.
func (c *connection) respond(serial uint32, announced, withdrawn []rov.VRP) {
	byMaxLength := func(a, b rov.VRP) int {
		if order := cmp.Compare(a.MaxLength, b.MaxLength); order != 0 {
			return order
		}
		return a.Compare(b)
	}
	slices.SortFunc(announced, func(a, b rov.VRP) int { return byMaxLength(b, a) })
	slices.SortFunc(withdrawn, byMaxLength)

	c.send(cacheResponse, c.Session, nil)
	for _, v := range announced {
		_, _ = c.out.Write(appendPrefix(c.out.AvailableBuffer(), c.version, v, true))
	}
	for _, v := range withdrawn {
		_, _ = c.out.Write(appendPrefix(c.out.AvailableBuffer(), c.version, v, false))
	}
	if c.version == 0 {
		c.send(endOfData, c.Session, words(serial))
	} else {
		c.send(endOfData, c.Session, words(serial, refreshInterval, retryInterval, expireInterval))
	}
}
