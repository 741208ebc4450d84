package dialogue

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/rpkilab/rpkilab/rov"
)

const (
	// splitPause is long enough for the first part of a PDU to be read alone.
	splitPause = 100 * time.Millisecond
	// maxChanges is the most payloads of its own that a router takes in one response.
	maxChanges = 10_000
)

// position is how far a router has got with a cache.
type position struct {
	session uint16
	serial  uint32
}

// reply is what a server did in a step.
type reply struct {
	kind    Kind // empty for something that is no answer at all
	version uint8
	// summary describes the reply, and defect says how it breaks the protocol, whatever the script allows.
	summary, defect string

	before, end position
	timers      timers
	changes     []change // only the script's own
	held        []record

	code         uint16
	sent, quoted []byte
	// next is what followed an Error Report. It is read only if the step asks for a close.
	next *reply
}

// fault notes a defect, unless there is an earlier one.
func (r *reply) fault(defect string) { r.defect = cmp.Or(r.defect, defect) }

// router is a test router. It keeps only the payloads of the ASes that its script names.
type router struct {
	dial    func(context.Context) (net.Conn, error)
	version uint8
	own     map[rov.ASN]bool

	conn   net.Conn // nil between connections
	reader *bufio.Reader
	position
	held []record
}

func (r *router) hangUp() {
	if r.conn != nil {
		_ = r.conn.Close()
		r.conn = nil
	}
}

// take takes a step. It waits so long for the reply to begin, and has patience for the rest.
func (r *router) take(ctx context.Context, step Step, wait, patience time.Duration) *reply {
	if step.Reconnect {
		r.hangUp()
	}
	if r.conn == nil {
		limited, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		conn, err := r.dial(limited)
		if err != nil {
			return &reply{summary: fmt.Sprintf("no connection (%v)", err)}
		}
		r.conn = conn
		r.reader = bufio.NewReader(conn)
	}
	conn := r.conn
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	var sent []byte
	if step.Send != nil {
		sent = step.Send.encode(r.version, r.session, r.serial)
		r.send(sent, step.Send.Split, patience)
	}
	got := r.receive(sent, wait, patience)
	switch {
	case got.kind == CacheReset:
		r.reload(got, patience)
	case got.kind == Error && slices.ContainsFunc(step.Expect, func(a Answer) bool { return a.Closes }):
		got.next = r.receive(sent, patience, patience)
	}
	if got.kind == Close || (got.kind == Error && got.code != noDataAvailable) {
		r.hangUp()
	}
	return got
}

// send ignores errors, as a server may close before it has read everything. The next read shows what it did.
func (r *router) send(b []byte, split int, patience time.Duration) {
	_ = r.conn.SetWriteDeadline(time.Now().Add(splitPause + patience))
	if split = min(split, len(b)); split > 0 {
		_, _ = r.conn.Write(b[:split])
		time.Sleep(splitPause)
	}
	_, _ = r.conn.Write(b[split:])
}

// reload follows a Cache Reset with a Reset Query, as a router must.
func (r *router) reload(reset *reply, patience time.Duration) {
	query := (&Message{Type: typeNames[resetQuery]}).encode(r.version, 0, 0)
	r.send(query, 0, patience)
	full := r.receive(query, patience, patience)
	reset.summary += ", then " + full.summary
	reset.held = full.held
	reset.fault(full.defect)
	if full.kind != Data {
		reset.fault("the Reset Query that follows must get data")
	}
}

// receive reads the reply to what was sent. A Serial Notify is a reply only if nothing was.
func (r *router) receive(sent []byte, wait, patience time.Duration) *reply {
	_ = r.conn.SetReadDeadline(time.Now().Add(wait))
	p, err := readPDU(r.reader)
	for err == nil && p.kind == serialNotify && sent != nil {
		p, err = readPDU(r.reader)
	}
	if err != nil {
		return replyOfError(err, wait)
	}
	got := &reply{version: p.version, sent: sent, before: r.position}
	switch p.kind {
	case cacheResponse:
		r.readData(p, got, patience)
	case cacheReset:
		got.kind = CacheReset
		got.summary = fmt.Sprintf("cache-reset in version %d", p.version)
		got.fault(p.lengthDefect(headerBytes))
		if p.field != 0 {
			got.fault("it has reserved bits set")
		}
	case errorReport:
		readError(p, got)
	case serialNotify:
		r.readNotify(p, got)
	default:
		got.summary = fmt.Sprintf("%s in version %d, with no cache-response before it", p.kind, p.version)
	}
	return got
}

func replyOfError(err error, wait time.Duration) *reply {
	if _, broken := errors.AsType[brokenPDU](err); broken {
		return &reply{summary: err.Error()}
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return &reply{kind: Silence, summary: fmt.Sprintf("silence for %s", wait)}
	}
	return &reply{kind: Close, summary: "close"}
}

func readError(p pdu, got *reply) {
	quoted, text, ok := p.errorParts()
	got.kind = Error
	got.code = p.field
	got.quoted = quoted
	got.summary = fmt.Sprintf("error %d in version %d (%.100q)", p.field, p.version, text)
	if !ok {
		got.fault("the lengths inside it do not add up")
	}
	if !utf8.Valid(text) {
		got.fault("its text is not UTF-8")
	}
}

func (r *router) readNotify(p pdu, got *reply) {
	got.kind = Notify
	got.summary = fmt.Sprintf("notify in version %d, session %d", p.version, p.field)
	if got.defect = p.lengthDefect(headerBytes + 4); got.defect != "" {
		return
	}
	got.summary += fmt.Sprintf(", serial %d", p.word(0))
	if p.field != r.session || !isLater(p.word(0), r.serial) {
		got.fault(fmt.Sprintf("the router has session %d and serial %d", r.session, r.serial))
	}
}

// readData reads from a Cache Response to End of Data, and applies the script's own payloads.
func (r *router) readData(first pdu, got *reply, patience time.Duration) {
	_ = r.conn.SetReadDeadline(time.Now().Add(patience))
	got.kind = Data
	got.summary = fmt.Sprintf("data in version %d, session %d", first.version, first.field)
	got.fault(first.lengthDefect(headerBytes))
	if len(got.sent) < 4 || pduType(got.sent[1]) != serialQuery {
		r.held = nil
	} else if asked := uint16(got.sent[2])<<8 | uint16(got.sent[3]); asked != first.field {
		got.fault(fmt.Sprintf("the query was for session %d", asked))
	}
	for len(got.changes) < maxChanges {
		p, err := readPDU(r.reader)
		switch {
		case err != nil:
			got.fault("in place of end-of-data came " + replyOfError(err, patience).summary)
			return
		case p.kind == serialNotify:
			continue
		case p.version != first.version:
			got.fault(fmt.Sprintf("its %s has version %d", p.kind, p.version))
		}
		if p.kind == endOfData {
			r.finish(first, p, got)
			return
		}
		r.apply(p, got)
	}
	got.fault(fmt.Sprintf("it has %d or more of the case's payloads", maxChanges))
}

// apply applies a payload PDU, if it is the script's own. Other cases answer for the rest.
func (r *router) apply(p pdu, got *reply) {
	c, defect := readChange(p)
	if c.kind == 0 && p.kind != aspa && p.kind != routerKey {
		got.fault(defect)
	}
	if c.kind == 0 || !r.own[c.asn] {
		return
	}
	got.fault(defect)
	got.changes = append(got.changes, c)
	i := slices.IndexFunc(r.held, c.sameEntry)
	switch {
	case !c.announce && i < 0:
		got.fault(fmt.Sprintf("it withdraws %s, which the router does not hold", c.record))
	case !c.announce:
		r.held = slices.Delete(r.held, i, i+1)
	case i < 0:
		r.held = append(r.held, c.record)
	case c.kind == aspa && !slices.Equal(c.providers, r.held[i].providers):
		r.held[i] = c.record
	default:
		got.fault(fmt.Sprintf("it announces %s, which the router holds already", c.record))
	}
}

// finish reads End of Data.
func (r *router) finish(first, end pdu, got *reply) {
	length := headerBytes + 16
	if first.version == 0 {
		length = headerBytes + 4
	}
	if defect := end.lengthDefect(length); defect != "" {
		got.fault(defect)
		return
	}
	if end.field != first.field {
		got.fault(fmt.Sprintf("its end-of-data has session %d", end.field))
	}
	if first.version > 0 {
		got.timers = timers{refresh: end.word(4), retry: end.word(8), expire: end.word(12)}
	}
	r.position = position{session: end.field, serial: end.word(0)}
	got.end = r.position
	got.held = slices.Clone(r.held)
	got.summary += fmt.Sprintf(", serial %d", r.serial)
	if len(got.changes) > 0 {
		got.summary += fmt.Sprintf(" [%.400s]", join(got.changes, "; "))
	}
}
