package object

import "golang.org/x/crypto/cryptobyte/asn1"

// maxNesting is twice the depth of a signed object.
const maxNesting = 24

const constructed = 0x20

// berToDER rewrites the BER that some CAs put around signed objects as DER:
// lengths that are indefinite or longer than needed, and octet strings in
// pieces. It returns nil if the input is not one BER element.
func berToDER(ber []byte) []byte {
	tag, contents, rest, ok := readBER(ber, 0)
	if !ok || len(rest) > 0 {
		return nil
	}
	return tlv(tag, contents)
}

// readBER returns an element's tag and contents in their DER form, and the input after it.
func readBER(b []byte, depth int) (tag asn1.Tag, contents, rest []byte, ok bool) {
	if len(b) < 2 || depth > maxNesting || b[0] == 0 || b[0]&0x1f == 0x1f {
		return 0, nil, nil, false
	}
	tag = asn1.Tag(b[0])
	size := uint64(b[1])
	b = b[2:]
	indefinite := size == 0x80
	if n := int(size) - 0x80; n > 0 {
		if n > 4 || n > len(b) {
			return 0, nil, nil, false
		}
		size = 0
		for _, octet := range b[:n] {
			size = size<<8 | uint64(octet)
		}
		b = b[n:]
	}
	if !indefinite {
		if size > uint64(len(b)) {
			return 0, nil, nil, false
		}
		rest = b[size:]
		b = b[:size]
	}
	if tag&constructed == 0 {
		return tag, b, rest, !indefinite
	}
	pieces := tag == asn1.OCTET_STRING|constructed
	if pieces {
		tag = asn1.OCTET_STRING
	}
	for len(b) > 0 {
		if indefinite && len(b) >= 2 && b[0] == 0 && b[1] == 0 {
			return tag, contents, b[2:], true
		}
		innerTag, inner, after, ok := readBER(b, depth+1)
		if !ok || (pieces && innerTag != asn1.OCTET_STRING) {
			return 0, nil, nil, false
		}
		b = after
		if !pieces {
			inner = tlv(innerTag, inner)
		}
		contents = append(contents, inner...)
	}
	return tag, contents, rest, !indefinite
}
