package rrdp

import (
	"bytes"
	"encoding/base64"
	"slices"
)

// plainPublish reads the next element with no help from encoding/xml, if it has the usual form and is whole in the
// buffer. Otherwise it consumes nothing. It takes only what the general reader would, with the same result.
// The element's Data reuses a slice.
func (d *decoder) plainPublish(reused []byte) (e Element, ok bool) {
	if !d.isDefaultNamespace || string(d.last[:]) == "/>" { // An element that closed itself may be the root.
		return e, false
	}
	buffered, _ := d.in.Peek(d.in.Buffered())
	rest, isPublish := bytes.CutPrefix(skipSpaces(buffered), []byte(`<publish uri="`))
	uri, rest, _ := bytes.Cut(rest, []byte(`"`))
	rest, isOpen := bytes.CutPrefix(rest, []byte(">"))
	end := bytes.IndexByte(rest, '<')
	if !isPublish || !isOpen || end < 0 || !isPlainText(uri) {
		return e, false
	}
	text := rest[:end]
	rest, isClosed := bytes.CutPrefix(rest[end:], []byte("</publish>"))
	if !isClosed {
		return e, false
	}
	data, err := decodeBase64(reused, bytes.TrimRight(skipSpaces(text), spaces))
	if err != nil {
		return e, false
	}
	e = Element{URI: string(uri), Data: data}
	_, _ = d.in.Discard(len(buffered) - len(rest))
	return e, true
}

// spaces are those of XML.
const spaces = " \t\r\n"

func skipSpaces(b []byte) []byte { return bytes.TrimLeft(b, spaces) }

// isPlainText reports whether an attribute's value is not empty, and stands for itself.
func isPlainText(value []byte) bool {
	for _, c := range value {
		if c <= ' ' || c > '~' || c == '<' || c == '>' || c == '&' {
			return false
		}
	}
	return len(value) > 0
}

func decodeBase64(reused, text []byte) ([]byte, error) {
	data := slices.Grow(reused[:0], base64.StdEncoding.DecodedLen(len(text)))
	n, err := base64.StdEncoding.Decode(data[:cap(data)], text)
	if err != nil {
		return nil, err
	}
	return data[:n], nil
}
