package rrdp

import (
	"bufio"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"
)

// Kind is the kind of a document.
type Kind string

// These are the two kinds of document that carry objects.
const (
	Snapshot Kind = "snapshot"
	Delta    Kind = "delta"
)

// Element publishes or withdraws one object.
type Element struct {
	URI      string
	Data     []byte
	Withdraw bool
	// Replaces is the hash of the object that a delta replaces or withdraws.
	Replaces *Hash
}

// Write writes a snapshot or a delta.
func Write(w io.Writer, kind Kind, v Version, elements iter.Seq[Element]) error {
	const flushAt = 60 << 10
	b := appendRoot(nil, string(kind), v)
	for e := range elements {
		if e.Withdraw {
			b = append(b, `<withdraw uri="`...)
		} else {
			b = append(b, `<publish uri="`...)
		}
		b = appendEscaped(b, e.URI)
		if e.Replaces != nil {
			b = fmt.Appendf(b, `" hash="%x`, e.Replaces[:])
		}
		if e.Withdraw {
			b = append(b, "\"/>\n"...)
		} else {
			b = append(base64.StdEncoding.AppendEncode(append(b, `">`...), e.Data), "</publish>\n"...)
		}
		if len(b) >= flushAt {
			if _, err := w.Write(b); err != nil {
				return err
			}
			b = b[:0]
		}
	}
	_, err := w.Write(fmt.Appendf(b, "</%s>\n", kind))
	return err
}

// room is the buffers of one call of Read. Most documents are smaller than these, and thousands are read in a run.
type room struct {
	in         *bufio.Reader
	text, data []byte
}

const roomBytes = 32 << 10

var rooms = sync.Pool{New: func() any { return &room{in: bufio.NewReaderSize(nil, roomBytes)} }}

// release hands the buffers on, unless they have grown for a large object.
func (r *room) release(text, data []byte) {
	r.in.Reset(nil)
	if cap(text) <= roomBytes && cap(data) <= roomBytes {
		r.text = text
		r.data = data
		rooms.Put(r)
	}
}

// Read visits the elements of a snapshot or a delta, which must be of the
// version wanted. An element's Data is valid only during the visit.
func Read(r io.Reader, kind Kind, want Version, maxObjectBytes int, visit func(Element) error) error {
	room := rooms.Get().(*room)
	room.in.Reset(r)
	d := decoderOf(room.in)
	d.content = room.text
	data := room.data
	defer func() { room.release(d.content, data) }()
	version, err := d.root(string(kind))
	if err != nil {
		return err
	}
	if version != want {
		return fmt.Errorf("the %s has session %s and serial %.80s, not the notification's (RFC 8182 section 3.4)",
			kind, version.Session, version.SerialText())
	}
	for empty := true; ; empty = false {
		e, ok := d.plainPublish(data)
		if !ok {
			e, ok, err = d.element(kind, maxObjectBytes, data)
		}
		switch {
		case err != nil:
			return err
		case !ok && empty && kind == Delta:
			return errors.New("the delta is empty (RFC 8182 section 3.5.4)")
		case !ok:
			return d.end()
		case len(e.Data) > maxObjectBytes:
			return fmt.Errorf("%s: %w", e.URI, errTooLarge)
		}
		if err := visit(e); err != nil {
			return err
		}
		data = e.Data
	}
}

// element reads the next element of a document, or returns false at its end. The element's Data reuses a slice.
func (d *decoder) element(kind Kind, maxObjectBytes int, reused []byte) (e Element, ok bool, err error) {
	start, ok, err := d.child()
	if err != nil || !ok {
		return e, false, err
	}
	e = Element{URI: attribute(start, "uri"), Withdraw: start.Name.Local == "withdraw"}
	hash := attribute(start, "hash")
	if e.URI == "" || (start.Name.Local != "publish" && (!e.Withdraw || kind != Delta)) {
		return e, false, fmt.Errorf("unexpected <%s> in a %s, or one with no URI (RFC 8182 section 3.5)",
			start.Name.Local, kind)
	}
	attributes := []string{"uri", "hash"}
	if kind == Snapshot {
		attributes = attributes[:1]
	}
	if err := checkAttributes(start, attributes...); err != nil {
		return e, false, err
	}
	if kind == Delta && (hash != "" || e.Withdraw) {
		replaces, err := parseHash(hash)
		if err != nil {
			return e, false, fmt.Errorf("%s: %w", e.URI, err)
		}
		e.Replaces = &replaces
	}
	text, err := d.text(2 * maxObjectBytes)
	if err != nil {
		return e, false, fmt.Errorf("%s: %w", e.URI, err)
	}
	if e.Data, err = decodeBase64(reused, text); err != nil {
		return e, false, fmt.Errorf("%s: %w", e.URI, err)
	}
	return e, true, nil
}
