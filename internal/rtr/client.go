package rtr

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// Response is all that a cache sent up to one End of Data.
type Response struct {
	Serial uint32
	// Reset says that Announced is the whole set.
	Reset                bool
	Announced, Withdrawn []rov.VRP
	// Others has the ASPAs and the router keys.
	Others struct{ Announced, Withdrawn rov.Payloads }
	// At is when the End of Data was read.
	At time.Time
}

// Client follows a cache, asking for every change as soon as it is notified.
type Client struct {
	// Version is 1, unless it is changed before the first response.
	Version uint8

	out io.Writer
	in  *bufio.Reader

	session uint16
	serial  uint32
	synced  bool // session and serial are known
	current bool // nothing newer has been notified
}

// NewClient makes a client on a connection, which stays the caller's to close.
func NewClient(conn io.ReadWriter) *Client {
	return &Client{Version: 1, out: conn, in: bufio.NewReaderSize(conn, 64<<10)}
}

// Reconnect carries the session over to a new connection, as a router does.
func (c *Client) Reconnect(conn io.ReadWriter) {
	c.out, c.current = conn, false
	c.in.Reset(conn)
}

// Next waits for the cache's next response. The first is the whole set.
func (c *Client) Next() (Response, error) {
	var r Response
	var notified *uint32 // the last serial notified while a query was out
	for asked := false; ; {
		if !asked && !c.current {
			query := pdu{version: c.Version, kind: resetQuery}
			if c.synced {
				query = pdu{c.Version, serialQuery, c.session, words(c.serial)}
			}
			if _, err := c.out.Write(query.appendTo(nil)); err != nil {
				return r, err
			}
			r, asked = Response{Reset: !c.synced}, true
		}
		p, err := readPDU(c.in)
		if err != nil {
			return r, err
		}
		if (p.kind == serialNotify || p.kind == endOfData) && len(p.body) < 4 {
			return r, p.badLength()
		}
		switch {
		case p.kind == serialNotify:
			serial := binary.BigEndian.Uint32(p.body)
			notified = &serial
			c.current = c.current && c.synced && serial == c.serial
		case p.kind == cacheResponse:
		case p.kind == routerKey, p.kind == aspa:
			if err := p.addTo(&r.Others.Announced, &r.Others.Withdrawn); err != nil {
				return r, err
			}
		case p.kind == ipv4Prefix, p.kind == ipv6Prefix:
			v, announce, err := p.prefix()
			if err != nil {
				return r, err
			}
			if announce {
				r.Announced = append(r.Announced, v)
			} else {
				r.Withdrawn = append(r.Withdrawn, v)
			}
		case p.kind == endOfData:
			r.At, r.Serial = time.Now(), binary.BigEndian.Uint32(p.body)
			c.session, c.serial, c.synced = p.field, r.Serial, true
			c.current = notified == nil || int32(*notified-r.Serial) <= 0
			return r, nil
		case p.kind == cacheReset:
			c.synced, c.current, asked = false, false, false
		case p.kind == errorReport && p.field == noData: // wait for a notify
			c.current, asked = notified == nil, false
			notified = nil
		case p.kind == errorReport:
			return r, p.reported()
		default:
			return r, fmt.Errorf("the cache sent a PDU of type %d", p.kind)
		}
	}
}
