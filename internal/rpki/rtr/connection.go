package rtr

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"runtime"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// farewellTime is how long a server that stops waits for a router to take what is being sent.
const farewellTime = time.Second

// connection is one router's session.
type connection struct {
	*Server
	conn    net.Conn
	version uint8
	agreed  bool // on the version
	// sentSessionID says that the router has been given this connection's session id.
	sentSessionID bool
}

func (c *connection) session() uint16 { return c.Session + uint16(c.version) }

// serve answers queries and sends notifies. It returns the reason why the session ended.
func (c *connection) serve(ctx context.Context) error {
	type received struct {
		pdu
		err error
	}
	var reader sync.WaitGroup
	defer reader.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	hangUp := func() { _ = c.conn.Close() }
	defer hangUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewellTime, hangUp) })()
	queries := make(chan received)
	reader.Go(func() {
		// A router starts with a query. One that does not would only hold a place.
		_ = c.conn.SetReadDeadline(time.Now().Add(limit.Silence))
		for failed := false; !failed; {
			p, err := readPDU(c.conn)
			_ = c.conn.SetReadDeadline(time.Time{})
			select {
			case queries <- received{p, err}:
				failed = err != nil
			case <-ctx.Done():
				return
			}
		}
	})

	changed := c.Source.Changed()
	var holdDown <-chan time.Time // set while no notify may be sent
	for {
		due := changed
		if holdDown != nil {
			due = nil
		}
		var err error
		select {
		case <-ctx.Done():
			return errors.Join(errors.New("the server is stopping"), c.sayFarewell())
		case <-holdDown:
			holdDown = nil
		case <-due:
			changed = c.Source.Changed()
			if serial, ok := c.Source.Serial(); ok && c.agreed {
				c.Counts.Notifies.Add(1)
				err = c.write(c.pdu(serialNotify, c.session(), words(serial)))
				if c.NotifyInterval > 0 {
					holdDown = time.After(c.NotifyInterval)
				}
			}
		case q := <-queries:
			err = q.err
			if err == nil {
				err = c.answer(q.pdu)
			} else if length, ok := errors.AsType[lengthError](err); ok && q.kind != errorReport {
				err = c.refuse(corruptData, append(q.appendTo(nil)[:4], words(uint32(length))...), err.Error())
			}
		}
		if err != nil {
			return err
		}
	}
}

func (c *connection) pdu(kind pduType, field uint16, body []byte) []byte {
	return pdu{c.version, kind, field, body}.appendTo(nil)
}

func (c *connection) write(parts ...[]byte) error {
	if err := c.conn.SetWriteDeadline(time.Now().Add(limit.Response)); err != nil {
		return err
	}
	_, err := (*net.Buffers)(&parts).WriteTo(c.conn)
	return err
}

func (c *connection) report(code uint16, cause []byte, text string) error {
	c.Counts.ErrorsSent.Add(1)
	return c.write(errorPDU(c.version, code, cause, text))
}

func (c *connection) sayFarewell() error {
	switch {
	case !c.agreed || c.version < 2:
	case c.Farewell == Restarting:
		return c.report(cacheRestart, nil, "the cache is restarting")
	case c.Farewell == ShuttingDown:
		return c.report(cacheShutdown, nil, "the cache is shutting down")
	}
	return nil
}

// refuse reports an error that ends the session.
func (c *connection) refuse(code uint16, cause []byte, text string) error {
	return errors.Join(fmt.Errorf("sent error %d: %s", code, text), c.report(code, cause, text))
}

// answer responds to a PDU from the router. It returns an error if the session must end.
func (c *connection) answer(q pdu) error {
	refuse := func(code uint16, text string) error { return c.refuse(code, q.appendTo(nil), text) }
	switch {
	case q.kind == errorReport: // never answered (RFC 8210 section 5.11)
		c.Counts.ErrorsReceived.Add(1)
		return q.reported()
	case c.agreed && q.version != c.version:
		return refuse(unexpectedVersion, "the version changed during the session")
	case q.version > highestVersion:
		return refuse(unsupportedVersion, "the version is too high")
	}
	c.version = q.version
	c.agreed = true
	_, ready := c.Source.Serial()
	switch {
	case !q.kind.in(c.version):
		return refuse(unsupportedType, "the PDU type is unknown")
	case q.kind != resetQuery && q.kind != serialQuery:
		return refuse(invalidRequest, "a cache answers only queries")
	case (q.kind == resetQuery && len(q.body) != 0) || (q.kind == serialQuery && len(q.body) != 4):
		return refuse(corruptData, "the query has the wrong length")
	case !ready:
		return c.report(noData, q.appendTo(nil), "the first validation run has not ended")
	case q.kind == resetQuery:
		c.Counts.ResetQueries.Add(1)
		whole := c.fullResponse(c.version)
		defer runtime.KeepAlive(whole) // for other routers to find
		return c.respond(whole.serial, whole.pdus)
	case q.field != c.session() && c.sentSessionID: // RFC 8210 section 5.1
		return refuse(corruptData, "the session id changed during the session")
	}
	// A different session id at the start of a connection dates from before a restart. A Cache
	// Reset lets the router keep its data while it fetches ours, which an error would not.
	c.Counts.SerialQueries.Add(1)
	serial, announced, withdrawn, ok := c.Source.Changes(binary.BigEndian.Uint32(q.body))
	if !ok || q.field != c.session() {
		c.Counts.CacheResets.Add(1)
		return c.write(c.pdu(cacheReset, 0, nil))
	}
	return c.respond(serial, appendPayloads(nil, c.version, announced, withdrawn))
}

func (c *connection) respond(serial uint32, payloads []byte) error {
	end := words(serial)
	c.sentSessionID = true
	if c.version > 0 {
		end = append(end, cmp.Or(c.Timers, DefaultTimers).words()...)
	}
	return c.write(c.pdu(cacheResponse, c.session(), nil), payloads, c.pdu(endOfData, c.session(), end))
}
