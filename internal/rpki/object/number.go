package object

import (
	"bytes"
	"encoding/binary"
	"math/big"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// Number is a serial, CRL or manifest number: not negative, and at most 20
// octets long. It is big-endian.
type Number [20]byte

// NumberOf converts a small number.
func NumberOf(n uint64) (out Number) {
	binary.BigEndian.PutUint64(out[len(out)-8:], n)
	return out
}

// Compare orders numbers by value.
func (n Number) Compare(m Number) int { return bytes.Compare(n[:], m[:]) }

func (n Number) String() string { return new(big.Int).SetBytes(n[:]).String() }

func (n Number) der() []byte { return unsigned(n[:]) }

func readNumber(s *cryptobyte.String, out *Number) bool {
	var b cryptobyte.String
	if !s.ReadASN1(&b, asn1.INTEGER) || len(b) == 0 || len(b) > len(out) || b[0] >= 0x80 {
		return false
	}
	if len(b) > 1 && b[0] == 0 && b[1] < 0x80 {
		return false // not the shortest form
	}
	*out = Number{}
	copy(out[len(out)-len(b):], b)
	return true
}
