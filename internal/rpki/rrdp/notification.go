// Package rrdp writes and reads the files of the RPKI Repository Delta Protocol
// (RFC 8182). Snapshots and deltas are streamed, as they can reach gigabytes.
//
// A [Notification] names a repository's [Version], and has a [Link] to its snapshot
// and to each delta. [Read] and [Write] stream the [Element]s of those two.
package rrdp

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/google/uuid"
)

const namespace = "http://www.ripe.net/rpki/rrdp"

// Hash is a SHA-256 hash.
type Hash = [32]byte

// Notification says where a repository's snapshot and deltas are.
type Notification struct {
	Version
	Snapshot Link
	Deltas   []Link // oldest first
}

// Link locates a snapshot or a delta.
type Link struct {
	Version
	URI  string
	Hash Hash
}

// XML returns the notification file.
func (n *Notification) XML() []byte {
	b := appendRoot(nil, "notification", n.Version)
	b = fmt.Appendf(b, "<snapshot uri=\"%s\" hash=\"%x\"/>\n", appendEscaped(nil, n.Snapshot.URI), n.Snapshot.Hash)
	for _, d := range slices.Backward(n.Deltas) {
		b = fmt.Appendf(b, "<delta serial=\"%s\" uri=\"%s\" hash=\"%x\"/>\n",
			d.SerialText(), appendEscaped(nil, d.URI), d.Hash)
	}
	return append(b, "</notification>\n"...)
}

// ReadNotification reads a notification file. The caller bounds its size. Deltas of another era than
// the notification's are left out, so it takes a snapshot to pass a multiple of 2^64.
func ReadNotification(r io.Reader) (*Notification, error) {
	d := newDecoder(r, 512)
	version, err := d.root("notification")
	if err != nil {
		return nil, err
	}
	if version.Session.Version() != 4 || version.Session.Variant() != uuid.RFC4122 {
		return nil, fmt.Errorf("the session id %s is not a version 4 UUID (RFC 8182 section 3.5.1.3)", version.Session)
	}
	n := &Notification{Version: version}
	for {
		e, ok, err := d.child()
		if err != nil {
			return nil, err
		}
		if !ok {
			break
		}
		link := Link{Version: version, URI: attribute(e, "uri")}
		if link.Hash, err = parseHash(attribute(e, "hash")); err != nil {
			return nil, err
		}
		switch {
		case e.Name.Local == "snapshot" && n.Snapshot.URI == "":
			n.Snapshot = link
			err = checkAttributes(e, "uri", "hash")
		case e.Name.Local == "delta":
			if link.Version, err = version.parseSerial(attribute(e, "serial")); err != nil {
				return nil, err
			}
			if link.SameEra(version) {
				n.Deltas = append(n.Deltas, link)
			}
			err = checkAttributes(e, "serial", "uri", "hash")
		default:
			return nil, fmt.Errorf("unexpected <%s> in a notification (RFC 8182 section 3.5.1.3)", e.Name.Local)
		}
		if err != nil {
			return nil, err
		}
		if _, err := d.text(0); err != nil {
			return nil, err
		}
	}
	if err := d.end(); err != nil {
		return nil, err
	}
	if n.Snapshot.URI == "" {
		return nil, errors.New("the notification names no snapshot (RFC 8182 section 3.5.1.3)")
	}
	slices.SortFunc(n.Deltas, func(a, b Link) int { return cmp.Compare(a.Serial, b.Serial) })
	return n, nil
}

// DeltasFrom returns the deltas that lead from a serial of the notification's own session and era to the
// present one, or false if the notification lacks any.
func (n *Notification) DeltasFrom(serial uint64) ([]Link, bool) {
	if serial > n.Serial || n.Serial-serial > uint64(len(n.Deltas)) {
		return nil, false
	}
	links := n.Deltas[uint64(len(n.Deltas))-(n.Serial-serial):]
	for i, link := range links {
		if link.Serial != serial+uint64(i)+1 {
			return nil, false
		}
	}
	return links, true
}

func parseHash(text string) (Hash, error) {
	b, err := hex.DecodeString(text)
	if err != nil || len(b) != len(Hash{}) {
		return Hash{}, fmt.Errorf("%.80q is not a SHA-256 hash in hex", text)
	}
	return Hash(b), nil
}

func appendRoot(b []byte, name string, v Version) []byte {
	return fmt.Appendf(b, "<%s xmlns=%q version=\"1\" session_id=\"%s\" serial=\"%s\">\n",
		name, namespace, v.Session, v.SerialText())
}

func appendEscaped(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c == '"' || c == '&' || c == '<' || c == '>' {
			out := bytes.NewBuffer(b)
			_ = xml.EscapeText(out, []byte(text)) // a Buffer never fails
			return out.Bytes()
		}
	}
	return append(b, text...)
}
