package dialogue

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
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

var typeNames = map[pduType]Type{
	serialNotify:  "serial-notify",
	serialQuery:   "serial-query",
	resetQuery:    "reset-query",
	cacheResponse: "cache-response",
	ipv4Prefix:    "ipv4-prefix",
	ipv6Prefix:    "ipv6-prefix",
	endOfData:     "end-of-data",
	cacheReset:    "cache-reset",
	routerKey:     "router-key",
	errorReport:   "error-report",
	aspa:          "aspa",
}

func (t pduType) String() string {
	if name, ok := typeNames[t]; ok {
		return string(name)
	}
	return fmt.Sprintf("PDU of type %d", uint8(t))
}

func (t pduType) hasSerial() bool { return t == serialNotify || t == serialQuery || t == endOfData }

const (
	highestVersion = 2
	headerBytes    = 8
	// maxPDUBytes is far above any PDU of a case. It keeps a wrong length from taking the router's memory.
	maxPDUBytes = 1 << 20
	// noDataAvailable is the one error code that leaves a session up.
	noDataAvailable = 2
)

// pdu is a PDU from the server.
type pdu struct {
	version uint8
	kind    pduType
	field   uint16 // the session id, the error code, or flags and a zero
	body    []byte
}

// brokenPDU says that what the server sent cannot be read as a PDU.
type brokenPDU string

func (e brokenPDU) Error() string { return string(e) }

// readPDU returns the reader's error if no byte came, and a [brokenPDU] if only some did.
func readPDU(r io.Reader) (pdu, error) {
	header := make([]byte, headerBytes)
	n, err := io.ReadFull(r, header)
	if n == 0 {
		return pdu{}, err
	}
	if err != nil {
		return pdu{}, brokenPDU(fmt.Sprintf("%d bytes of a header", n))
	}
	p := pdu{version: header[0], kind: pduType(header[1]), field: binary.BigEndian.Uint16(header[2:])}
	length := binary.BigEndian.Uint32(header[4:])
	if length < headerBytes || length > maxPDUBytes {
		return p, brokenPDU(fmt.Sprintf("%s that claims a length of %d", p.kind, length))
	}
	p.body = make([]byte, length-headerBytes)
	if n, err := io.ReadFull(r, p.body); err != nil {
		return p, brokenPDU(fmt.Sprintf("%s that ends after %d of its %d bytes", p.kind, headerBytes+n, length))
	}
	return p, nil
}

// word returns the 32-bit number at an offset of the body.
func (p pdu) word(offset int) uint32 { return binary.BigEndian.Uint32(p.body[offset:]) }

// lengthDefect returns "" if the PDU has the length given, and otherwise says that it does not.
func (p pdu) lengthDefect(want int) string {
	if got := headerBytes + len(p.body); got != want {
		return fmt.Sprintf("its %s has %d bytes, and not %d", p.kind, got, want)
	}
	return ""
}

// errorParts returns the quoted PDU and the text of an Error Report, or false if its lengths do not add up.
func (p pdu) errorParts() (quoted, text []byte, ok bool) {
	if len(p.body) < 8 || uint64(p.word(0)) > uint64(len(p.body)-8) {
		return nil, nil, false
	}
	end := 4 + int(p.word(0))
	text = p.body[end+4:]
	return p.body[4:end], text, uint64(p.word(end)) == uint64(len(text))
}

// encode returns the message's bytes, for a router that has this version, session id and serial.
func (m *Message) encode(version uint8, session uint16, serial uint32) []byte {
	if m.Raw != "" {
		return m.Raw.bytes()
	}
	kind, _ := m.Type.number()
	version = uint8(m.Version.or(uint32(version)))
	if !kind.hasSerial() && kind != cacheResponse {
		session = 0
	}
	var words []uint32
	switch {
	case m.Body != "":
	case kind == endOfData && version > 0:
		words = []uint32{m.Serial.or(serial), 3600, 600, 7200}
	case kind.hasSerial():
		words = []uint32{m.Serial.or(serial)}
	case kind == errorReport:
		words = []uint32{0, 0} // It quotes no PDU, and has no text.
	}
	body := m.Body.bytes()
	for _, word := range words {
		body = binary.BigEndian.AppendUint32(body, word)
	}
	header := []byte{version, byte(kind)}
	header = binary.BigEndian.AppendUint16(header, uint16(m.Code.or(m.Session.or(uint32(session)))))
	header = binary.BigEndian.AppendUint32(header, m.Length.or(uint32(headerBytes+len(body))))
	return slices.Concat(header, body)
}
