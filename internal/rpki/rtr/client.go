package rtr

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

// Client follows a cache over one connection at a time, and asks for every
// change as soon as it is notified. [Probe] adds dialling and timers.
type Client struct {
	// Version is the protocol version of the next query: 1, unless it is changed between
	// connections. It falls if the cache answers in a lower one.
	Version uint8

	out io.Writer
	in  *bufio.Reader
	// idle, if set, waits between queries. It returns true for the client to ask
	// again, and false once there is something to read.
	idle func(readable <-chan struct{}) bool

	session uint16
	serial  uint32
	synced  bool          // session and serial are known
	current bool          // nothing newer has been notified
	refresh time.Duration // how often the cache wants to be asked

	// These fields describe the present connection only.
	agreed           bool // the cache has answered a query in Version
	noData           bool // its last answer was No Data
	sessionConfirmed bool // it has given the session id, and so has not restarted since

	receiving atomic.Bool // between a Cache Response and its End of Data
}

// ProtocolError is a PDU that a cache must not send. It ends the session.
type ProtocolError struct {
	code  uint16
	pdu   pdu
	cause string
}

func (e *ProtocolError) Error() string { return e.cause }

func violation(code uint16, p pdu, format string, args ...any) error {
	return &ProtocolError{code, p, fmt.Sprintf(format, args...)}
}

// errRestarted is a new session id at the start of a connection.
var errRestarted = errors.New("the cache has another session")

// NewClient makes a client on a connection, which stays the caller's to close.
func NewClient(conn io.ReadWriter) *Client {
	return &Client{Version: 1, out: conn, in: bufio.NewReaderSize(conn, 64<<10)}
}

// Reconnect carries the session over to a new connection, as a router does.
func (c *Client) Reconnect(conn io.ReadWriter) {
	c.out = conn
	c.in.Reset(conn)
	c.current = false
	c.agreed = false
	c.noData = false
	c.sessionConfirmed = false
}

// exchange is the state of one call of Next.
type exchange struct {
	Response
	asked    bool
	notified *uint32 // the last serial notified while the query was out
}

// Next waits for the cache's next response. The first is the whole set. After an
// error the connection is of no more use.
func (c *Client) Next() (Response, error) {
	defer c.receiving.Store(false)
	var x exchange
	for x.At.IsZero() {
		if err := c.askIfDue(&x); err != nil {
			return Response{}, err
		}
		p, err := readPDU(c.in)
		if _, bad := errors.AsType[lengthError](err); bad {
			err = violation(corruptData, p, "%v", err)
		} else if err == nil {
			err = c.handle(p, &x)
		}
		if err != nil {
			if bad, ok := errors.AsType[*ProtocolError](err); ok && bad.pdu.kind != errorReport {
				_, _ = c.out.Write(errorPDU(c.Version, bad.code, bad.pdu.appendTo(nil), bad.cause)) // the session ends anyway
			}
			return Response{}, err
		}
	}
	return x.Response, nil
}

func (c *Client) askIfDue(x *exchange) error {
	switch {
	case x.asked:
		return nil
	case !c.current:
		return c.ask(x)
	case c.idle == nil:
		return nil
	}
	readable := make(chan struct{})
	go func() {
		defer close(readable)
		_, _ = c.in.Peek(1) // the next read meets any error again
	}()
	var err error
	if c.idle(readable) {
		err = c.ask(x)
	}
	<-readable
	return err
}

func (c *Client) ask(x *exchange) error {
	query := pdu{version: c.Version, kind: resetQuery}
	if c.synced {
		query = pdu{c.Version, serialQuery, c.session, words(c.serial)}
	}
	*x = exchange{Response: Response{Reset: !c.synced}, asked: true}
	_, err := c.out.Write(query.appendTo(nil))
	return err
}

func (c *Client) handle(p pdu, x *exchange) error {
	switch {
	case p.kind == errorReport:
		return c.handleError(p, x)
	case p.kind == serialNotify && !c.agreed: // its version and its serial mean nothing yet
		x.notified = new(uint32) // but after No Data it is the sign to ask again
		c.current = false
		return nil
	case !c.agreed && p.version < c.Version: // RFC 8210 section 7
		c.Version = p.version
	case p.version != c.Version:
		return violation(unexpectedVersion, p, "a PDU of version %d came in a session of version %d", p.version, c.Version)
	}
	if !p.kind.in(c.Version) {
		return violation(unsupportedType, p, "version %d has no PDU of type %d", c.Version, p.kind)
	}
	switch p.kind {
	case serialNotify:
		return c.handleNotify(p, x)
	case cacheResponse, cacheReset:
		return c.handleAnswer(p, x)
	case serialQuery, resetQuery:
		return violation(invalidRequest, p, "the cache sent a query")
	}
	if !c.receiving.Load() {
		return violation(corruptData, p, "a PDU of type %d came with no Cache Response before it", p.kind)
	}
	if p.kind == endOfData {
		return c.handleEndOfData(p, x)
	}
	if err := p.addTo(&x.Response); err != nil {
		return violation(corruptData, p, "%v", err)
	}
	return nil
}

func (c *Client) handleError(p pdu, x *exchange) error {
	if p.field != noData || c.receiving.Load() {
		return p.reported()
	}
	c.noData = true
	c.current = x.notified == nil // wait for a notify, unless one has come
	*x = exchange{}
	return nil
}

func (c *Client) handleNotify(p pdu, x *exchange) error {
	if len(p.body) != 4 {
		return violation(corruptData, p, "%v", p.badLength())
	}
	serial := binary.BigEndian.Uint32(p.body)
	x.notified = &serial
	c.current = c.current && c.synced && !c.noData && serial == c.serial && p.field == c.session
	return nil
}

// handleAnswer handles the first PDU of the answer to a query.
func (c *Client) handleAnswer(p pdu, x *exchange) error {
	switch {
	case len(p.body) != 0:
		return violation(corruptData, p, "%v", p.badLength())
	case !x.asked || c.receiving.Load():
		return violation(corruptData, p, "a PDU of type %d answered no query", p.kind)
	case p.kind == cacheReset && x.Reset:
		return violation(corruptData, p, "a Cache Reset answered a Reset Query")
	case p.kind == cacheReset:
		c.synced = false
		c.current = false
		x.asked = false
	case x.Reset || p.field == c.session:
		c.session = p.field
		c.sessionConfirmed = true
		c.receiving.Store(true)
	case c.sessionConfirmed: // RFC 8210 section 5.1
		return violation(corruptData, p, "the session id changed from %d to %d", c.session, p.field)
	default:
		return errRestarted
	}
	if !c.agreed {
		x.notified = nil
	}
	c.agreed = true
	c.noData = false
	return nil
}

func (c *Client) handleEndOfData(p pdu, x *exchange) error {
	const serialBytes = 4
	const timerBytes = 12
	size := serialBytes
	if c.Version > 0 {
		size += timerBytes
	}
	switch {
	case len(p.body) != size:
		return violation(corruptData, p, "an End of Data of version %d has %d bytes", c.Version, headerBytes+len(p.body))
	case p.field != c.session:
		return violation(corruptData, p, "the session id changed from %d to %d", c.session, p.field)
	}
	x.At = time.Now()
	x.Version = c.Version
	x.Serial = binary.BigEndian.Uint32(p.body)
	c.refresh = DefaultTimers.Refresh
	if c.Version > 0 {
		c.refresh = time.Duration(max(1, binary.BigEndian.Uint32(p.body[serialBytes:]))) * time.Second
	}
	c.serial = x.Serial
	c.synced = true
	c.current = x.notified == nil || int32(*x.notified-x.Serial) <= 0
	return nil
}
