package deredit

import (
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// elementType is a type of the notation. Its parse function, if any, reads a value in the type's own form.
type elementType struct {
	tag   byte
	parse func(word string) (item, error)
}

var types = map[string]elementType{
	"SEQUENCE":        {tag: tagSequence},
	"SET":             {tag: tagSet},
	"NULL":            {tag: tagNull},
	"OCTETS":          {tag: tagOctets},
	"UTF8String":      {tag: tagUTF8String},
	"PrintableString": {tag: tagPrintableString},
	"IA5String":       {tag: tagIA5String},
	"BOOLEAN":         {tagBoolean, constant(encodeBoolean)},
	"INTEGER":         {tagInteger, constant(encodeInteger)},
	"OID":             {tagOID, constant(encodeOID)},
	"BITS":            {tagBits, constant(encodePrefix)},
	"UTCTime":         {tagUTCTime, relativeTime("060102150405Z", 1950, 2049)},
	"GeneralizedTime": {tagGeneralizedTime, relativeTime("20060102150405Z", 0, 9999)},
}

func constant(encode func(string) ([]byte, error)) func(string) (item, error) {
	return func(word string) (item, error) {
		b, err := encode(word)
		return literal(b), err
	}
}

func encodeBoolean(word string) ([]byte, error) {
	switch word {
	case "true":
		return []byte{0xff}, nil
	case "false":
		return []byte{0}, nil
	}
	return nil, fmt.Errorf("%.80q is not true or false", word)
}

var (
	decimal    = regexp.MustCompile(`^(?:AS)?(-?[0-9]{1,1000})$`)
	powerOfTwo = regexp.MustCompile(`^(-?)2\^([0-9]{1,5})([+-][0-9]{1,1000})?$`)
)

// encodeInteger returns the shortest two's complement of a number.
func encodeInteger(word string) ([]byte, error) {
	n := new(big.Int)
	if m := decimal.FindStringSubmatch(word); m != nil {
		n.SetString(m[1], 10)
	} else if m := powerOfTwo.FindStringSubmatch(word); m != nil {
		exponent, _ := strconv.Atoi(m[2]) // The pattern has checked it.
		n.SetBit(n, exponent, 1)
		if m[1] == "-" {
			n.Neg(n)
		}
		if offset, ok := new(big.Int).SetString(m[3], 10); ok {
			n.Add(n, offset)
		}
	} else {
		return nil, fmt.Errorf("%.80q is not a number such as 5, -1, AS64501 or 2^159-1", word)
	}
	negative := n.Sign() < 0
	if negative {
		n.Not(n)
	}
	b := n.FillBytes(make([]byte, n.BitLen()/8+1))
	for i := 0; negative && i < len(b); i++ {
		b[i] = ^b[i]
	}
	return b, nil
}

func encodeOID(word string) ([]byte, error) {
	const longest = 1000
	oid, err := x509.ParseOID(word[:min(len(word), longest)])
	if err != nil || len(word) > longest {
		return nil, fmt.Errorf("%.80q is not an OID such as 1.2.3", word)
	}
	return oid.MarshalBinary()
}

// encodePrefix returns the contents of a prefix's BIT STRING (RFC 3779 section 2.1.1).
func encodePrefix(word string) ([]byte, error) {
	p, err := netip.ParsePrefix(word)
	if err != nil || p != p.Masked() {
		return nil, fmt.Errorf("%.80q is not a prefix such as 10.0.1.0/24, with no bits set past its length", word)
	}
	size := (p.Bits() + 7) / 8
	return append([]byte{byte(8*size - p.Bits())}, p.Addr().AsSlice()[:size]...), nil
}

// relativeTime returns the parser of a type of time, which can hold the years from first to last.
func relativeTime(layout string, first, last int) func(string) (item, error) {
	const furthest = 200 * 365 * 24 * time.Hour
	return func(word string) (item, error) {
		offset, err := duration.Parse(word[1:], furthest)
		if err != nil || (word[0] != '+' && word[0] != '-') {
			return nil, fmt.Errorf("%.80q is not a time such as +1h or -2d, within 200 years", word)
		}
		if word[0] == '-' {
			offset = -offset
		}
		return func(e *encoder, _ *slot) ([]byte, error) {
			t := e.Start.Add(offset).UTC()
			if t.Year() < first || t.Year() > last {
				return nil, fmt.Errorf("%s is in %d, and this type holds the years %d to %d", word, t.Year(), first, last)
			}
			return []byte(t.Format(layout)), nil
		}, nil
	}
}

func isRaw(word string) bool { return strings.HasPrefix(word, `"`) || strings.HasPrefix(word, "0x") }

// parseRaw reads hexadecimal bytes or quoted text.
func parseRaw(word string) (item, error) {
	if digits, ok := strings.CutPrefix(word, "0x"); ok {
		b, err := hex.DecodeString(digits)
		if err != nil {
			return nil, fmt.Errorf("%.80q is not an even number of hexadecimal digits", word)
		}
		return literal(b), nil
	}
	if word == `"` {
		return nil, errors.New("a quote is never closed")
	}
	text := word[1 : len(word)-1]
	_, err := Expand(text, Context{}.placeholders())
	return func(e *encoder, _ *slot) ([]byte, error) { return Expand(text, e.placeholders()) }, err
}

func (c Context) placeholders() map[string]string {
	return map[string]string{"{directory}": c.Directory, "{host}": c.Host, "{name}": c.Name, "{stem}": c.Stem}
}

var (
	special = regexp.MustCompile(`(?s)\{\w+\}|\\x[0-9a-fA-F]{2}|\\.?`)
	escapes = map[string]string{`\\`: `\`, `\"`: `"`, `\n`: "\n", `\r`: "\r", `\t`: "\t"}
)

// Expand replaces the escapes and the placeholders in text. The keys of placeholders include their braces.
func Expand(text string, placeholders map[string]string) (_ []byte, err error) {
	expanded := special.ReplaceAllStringFunc(text, func(found string) string {
		if found[0] == '{' {
			value, known := placeholders[found]
			if !known {
				err = fmt.Errorf("unknown placeholder %.80q%s", found, suggest.Nearest(found, maps.Keys(placeholders)))
			}
			return value
		}
		if value, known := escapes[found]; known {
			return value
		}
		b, _ := hex.DecodeString(strings.TrimPrefix(found, `\x`)) // It is empty with an error.
		if len(b) != 1 {
			err = fmt.Errorf(`%s is not an escape; use \xNN, \n, \r, \t, \" or \\`, found)
		}
		return string(b)
	})
	if len(expanded) > MaxBytes {
		return nil, errTooLarge
	}
	return []byte(expanded), err
}
