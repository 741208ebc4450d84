package rrdp

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"
)

// maxMarkupBytes bounds a tag or a comment, which encoding/xml holds whole.
const maxMarkupBytes = 64 << 10

// decoder leaves markup to encoding/xml, and takes the base64 between tags,
// which is most of a snapshot, straight from the buffer that both read.
// BenchmarkReadSnapshot shows what that saves.
type decoder struct {
	xml     *xml.Decoder
	in      *bufio.Reader
	budget  int // bytes that encoding/xml may still read for this token
	last    [2]byte
	content []byte
	// isDefaultNamespace says that the root element makes RRDP's namespace the default.
	isDefaultNamespace bool
}

func newDecoder(r io.Reader, buffer int) *decoder { return decoderOf(bufio.NewReaderSize(r, buffer)) }

func decoderOf(in *bufio.Reader) *decoder {
	d := &decoder{in: in}
	d.xml = xml.NewDecoder(d)
	d.xml.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		if !strings.EqualFold(charset, "us-ascii") {
			return nil, errors.New("RRDP files are US-ASCII")
		}
		return r, nil
	}
	return d
}

// ReadByte keeps encoding/xml from reading ahead into a buffer of its own.
func (d *decoder) ReadByte() (byte, error) {
	d.budget--
	if d.budget < 0 {
		return 0, errors.New("a piece of XML is too long")
	}
	c, err := d.in.ReadByte()
	if c > unicode.MaxASCII {
		return 0, errors.New("the file is not US-ASCII (RFC 8182 section 3.5)")
	}
	d.last = [2]byte{d.last[1], c}
	return c, err
}

func (d *decoder) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

// child returns the next element inside the present one, or false at its end.
func (d *decoder) child() (xml.StartElement, bool, error) {
	for {
		d.budget = maxMarkupBytes
		token, err := d.xml.Token()
		if err != nil {
			return xml.StartElement{}, false, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Space != namespace {
				return t, false, fmt.Errorf("<%s> is not in the RRDP namespace (RFC 8182 section 3.5)", t.Name.Local)
			}
			return t, true, nil
		case xml.EndElement:
			return xml.StartElement{}, false, nil
		case xml.CharData:
			if len(bytes.TrimSpace(t)) > 0 {
				return xml.StartElement{}, false, errors.New("there is text where only elements may be (RFC 8182 section 3.5)")
			}
		case xml.Directive:
			return xml.StartElement{}, false, errors.New("a document type declaration is not allowed")
		}
	}
}

// end reads what follows the root element, where only comments and spaces may be.
func (d *decoder) end() error {
	_, _, err := d.child()
	switch {
	case err == nil:
		return errors.New("there is a second root element")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// Identify tells from its first bytes what an RRDP file is: a notification, or one of the kinds.
func Identify(head []byte) (Kind, Version, error) {
	e, _, err := newDecoder(bytes.NewReader(head), 512).child()
	kind := Kind(e.Name.Local)
	if err != nil || (kind != "notification" && kind != Snapshot && kind != Delta) {
		return "", Version{}, errors.New("not an RRDP file")
	}
	version, err := newDecoder(bytes.NewReader(head), 512).root(string(kind))
	return kind, version, err
}

func (d *decoder) root(name string) (v Version, err error) {
	e, _, err := d.child()
	switch {
	case errors.Is(err, io.EOF):
		return v, fmt.Errorf("the file holds no <%s>", name)
	case err != nil:
		return v, err
	case e.Name.Local != name || attribute(e, "version") != "1":
		return v, fmt.Errorf("the file is not a version 1 <%s> (RFC 8182 section 3.5)", name)
	}
	d.isDefaultNamespace = attribute(e, "xmlns") == namespace
	if v.Session, err = uuid.Parse(attribute(e, "session_id")); err != nil {
		return v, fmt.Errorf("the session id is not a UUID: %w", err)
	}
	if err := checkAttributes(e, "version", "session_id", "serial"); err != nil {
		return v, err
	}
	return v.parseSerial(attribute(e, "serial"))
}

var errTooLarge = errors.New("an object is larger than the limit")

// text reads the rest of the element that has just started, and returns its text
// without spaces. The text is valid until the next call.
func (d *decoder) text(limit int) ([]byte, error) {
	limit += maxMarkupBytes // room for indentation
	d.content = d.content[:0]
	for selfClosed := string(d.last[:]) == "/>"; !selfClosed; {
		if _, err := d.in.Peek(1); err != nil {
			return nil, unexpected(err)
		}
		chunk, _ := d.in.Peek(d.in.Buffered())
		n := len(chunk)
		for _, markup := range []byte("<&") {
			if i := bytes.IndexByte(chunk[:n], markup); i >= 0 {
				n = i
			}
		}
		d.content = append(d.content, chunk[:n]...)
		if len(d.content) > limit {
			return nil, errTooLarge
		}
		_, _ = d.in.Discard(n)
		if n < len(chunk) {
			break
		}
	}
	for {
		d.budget = limit
		token, err := d.xml.Token()
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.CharData:
			d.content = append(d.content, t...)
			if len(d.content) > limit {
				return nil, errTooLarge
			}
		case xml.StartElement:
			return nil, fmt.Errorf("unexpected <%s>", t.Name.Local)
		case xml.EndElement:
			content := bytes.TrimSpace(d.content)
			if bytes.IndexByte(content, ' ') >= 0 || bytes.IndexByte(content, '\t') >= 0 {
				content = bytes.Join(bytes.Fields(content), nil)
			}
			return content, nil // base64 itself skips line ends
		}
	}
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// checkAttributes refuses an attribute that the schema does not give the element, or one that is repeated.
func checkAttributes(e xml.StartElement, allowed ...string) error {
	for i, a := range e.Attr {
		if a.Name.Space == "xmlns" || a.Name == (xml.Name{Local: "xmlns"}) {
			continue
		}
		if a.Name.Space != "" || !slices.Contains(allowed, a.Name.Local) {
			return fmt.Errorf("<%s> has the unexpected attribute %.80q (RFC 8182 section 3.5.4)", e.Name.Local, a.Name.Local)
		}
		if slices.ContainsFunc(e.Attr[:i], func(b xml.Attr) bool { return b.Name == a.Name }) {
			return fmt.Errorf("<%s> has the attribute %s twice", e.Name.Local, a.Name.Local)
		}
	}
	return nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}
