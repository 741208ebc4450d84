package rtr

import (
	"bytes"
	"log/slog"
	"net"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// FuzzServer wants whole PDUs back, whatever a router sends.
func FuzzServer(f *testing.F) {
	f.Add(pdu{2, serialQuery, session + 2, words(0)}.appendTo(pdu{2, resetQuery, 0, nil}.appendTo(nil)))
	f.Add(pdu{0, errorReport, 0, words(0, 1)}.appendTo(nil))
	c := newCache(pipeline.Options{})
	c.publish("10.0.0.0/8 => AS1")
	f.Fuzz(func(t *testing.T, sent []byte) {
		conn := &scripted{Reader: bytes.NewReader(sent)}
		c.admit(t.Context(), conn, slog.New(slog.DiscardHandler))
		for conn.written.Len() > 0 {
			if p, err := readPDU(&conn.written); err != nil || p.version > highestVersion || !p.kind.in(p.version) {
				t.Fatalf("got %+v, %v", p, err)
			}
		}
	})
}

// FuzzClient wants only possible VRPs, whatever a cache sends.
func FuzzClient(f *testing.F) {
	all := rov.Payloads{VRPs: parse("10.0.0.0/8 => AS1", "::/0 => AS2"), ASPAs: []rov.ASPA{{Customer: 1, Providers: []rov.ASN{2}}}, RouterKeys: []rov.RouterKey{{SPKI: "k"}}}
	f.Add(pdu{2, endOfData, 0, words(0, 1, 1, 1)}.appendTo(appendPayloads(pdu{2, cacheResponse, 0, nil}.appendTo(nil), 2, all, all)))
	f.Fuzz(func(t *testing.T, sent []byte) {
		client := NewClient(&scripted{Reader: bytes.NewReader(sent)})
		client.Version = highestVersion
		for r, err := client.Next(); err == nil; r, err = client.Next() {
			for _, v := range append(r.Announced(), r.Withdrawn()...) {
				if again, err := rov.ParseVRP(v.String()); again != v {
					t.Fatalf("%v: %v", v, err)
				}
			}
		}
	})
}

// scripted is a peer that has said all that it will.
type scripted struct {
	net.Conn
	*bytes.Reader
	written bytes.Buffer
}

func (s *scripted) Read(b []byte) (int, error)       { return s.Reader.Read(b) }
func (s *scripted) Write(b []byte) (int, error)      { return s.written.Write(b) }
func (s *scripted) SetWriteDeadline(time.Time) error { return nil }
func (s *scripted) Close() error                     { return nil }
func (s *scripted) SetReadDeadline(time.Time) error  { return nil }
