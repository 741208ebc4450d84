// Package rtr speaks the RPKI-to-Router protocol in versions 0 (RFC 6810), 1
// (RFC 8210) and 2 (draft-ietf-sidrops-8210bis): a [Server] for a validator's
// cache, a [Client] that follows one over a connection, and a [Probe] that keeps
// a client connected as a router would.
package rtr

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"golang.org/x/crypto/cryptobyte"
)

type pduType uint8

const (
	serialNotify  pduType = 0
	serialQuery   pduType = 1
	resetQuery    pduType = 2
	cacheResponse pduType = 3
	ipv4Prefix    pduType = 4
	ipv6Prefix    pduType = 6
	endOfData     pduType = 7
	cacheReset    pduType = 8
	routerKey     pduType = 9
	errorReport   pduType = 10
	aspa          pduType = 11
)

// in reports whether a version has the type.
func (t pduType) in(version uint8) bool {
	const unassigned = 5
	return t != unassigned && t <= aspa && (t != routerKey || version >= 1) && (t != aspa || version >= 2)
}

// These are the error codes of RFC 8210 section 12.
const (
	corruptData        uint16 = 0
	noData             uint16 = 2
	invalidRequest     uint16 = 3
	unsupportedVersion uint16 = 4
	unsupportedType    uint16 = 5
	unexpectedVersion  uint16 = 8
	// Version 2 adds these.
	cacheRestart  uint16 = 12
	cacheShutdown uint16 = 13
)

const (
	highestVersion = 2
	headerBytes    = 8
	maxPDUBytes    = 1 << 16
)

type pdu struct {
	version uint8
	kind    pduType
	field   uint16 // the session id or the error code
	body    []byte
}

// lengthError is a PDU whose length field cannot be right.
type lengthError uint32

func (e lengthError) Error() string { return fmt.Sprintf("a PDU claims a length of %d", uint32(e)) }

func readPDU(r io.Reader) (pdu, error) {
	var h [headerBytes]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return pdu{}, err
	}
	p := pdu{version: h[0], kind: pduType(h[1]), field: binary.BigEndian.Uint16(h[2:])}
	length := binary.BigEndian.Uint32(h[4:])
	if length < headerBytes || length > maxPDUBytes {
		return p, lengthError(length)
	}
	p.body = make([]byte, length-headerBytes)
	_, err := io.ReadFull(r, p.body)
	return p, err
}

func (p pdu) appendTo(b []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, p.version, byte(p.kind)), p.field)
	return append(binary.BigEndian.AppendUint32(b, uint32(headerBytes+len(p.body))), p.body...)
}

// words encodes 32-bit values in network byte order.
func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, v)
	}
	return b
}

func (p pdu) badLength() error { return lengthError(headerBytes + len(p.body)) }

// reported returns an Error Report as an error, with its text if that can be found.
func (p pdu) reported() error {
	body := cryptobyte.String(p.body)
	var size uint32
	var text []byte
	_ = body.ReadUint32(&size) && body.Skip(int(size)) && body.ReadUint32(&size) && body.ReadBytes(&text, int(size))
	return &reportedError{p.field, string(text)}
}

// reportedError is an Error Report from the other side.
type reportedError struct {
	code uint16
	text string
}

func (e *reportedError) Error() string {
	return fmt.Sprintf("received error %d: %.200q", e.code, e.text)
}

// isOrderly reports whether the code only says that a working cache has no data to give.
func (e *reportedError) isOrderly() bool {
	return e.code == noData || e.code == cacheRestart || e.code == cacheShutdown
}

// quotedBytes is as much of a bad PDU as an Error Report gives back.
const quotedBytes = 256

func errorPDU(version uint8, code uint16, cause []byte, text string) []byte {
	cause = cause[:min(len(cause), quotedBytes)]
	body := slices.Concat(words(uint32(len(cause))), cause, words(uint32(len(text))), []byte(text))
	return pdu{version, errorReport, code, body}.appendTo(nil)
}
