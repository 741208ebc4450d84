package object

import (
	"crypto/x509/pkix"
	stdasn1 "encoding/asn1"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// Name is a distinguished name in DER.
type Name string

// NameOf is the usual name for the holder of a key: its identifier in hex.
func NameOf(id KeyID) Name {
	return Name(sequence(tlv(asn1.SET, sequence(oid(oidCommonName), tlv(asn1.PrintableString, []byte(id.String()))))))
}

// Text gives the name as in "CN=ripe-ncc-ta", or nothing if it is malformed.
func (n Name) Text() string {
	var parts pkix.RDNSequence
	if _, err := stdasn1.Unmarshal([]byte(n), &parts); err != nil {
		return ""
	}
	return parts.String()
}

const nameRule = "one commonName and at most one serialNumber, as PrintableStrings"

// readName reads a name that keeps to nameRule, except that it lets the
// commonName be UTF-8, as a router's may be, and says if it is.
func readName(s *cryptobyte.String, out *Name) (ok, inUTF8 bool) {
	var whole, sets cryptobyte.String
	if !s.ReadASN1Element(&whole, asn1.SEQUENCE) || !readOnly(whole, &sets, asn1.SEQUENCE) {
		return false, false
	}
	*out = Name(whole)
	var names, serials int
	for !sets.Empty() {
		var set, attribute, id, value cryptobyte.String
		if !sets.ReadASN1(&set, asn1.SET) || set.Empty() {
			return false, false
		}
		for !set.Empty() {
			if !set.ReadASN1(&attribute, asn1.SEQUENCE) || !readOID(&attribute, &id) {
				return false, false
			}
			printable := readOnly(attribute, &value, asn1.PrintableString) && isPrintable(value)
			switch {
			case string(id) == oidCommonName && printable:
				names++
			case string(id) == oidCommonName && readOnly(attribute, &value, asn1.UTF8String) && utf8.Valid(value):
				names, inUTF8 = names+1, true
			case string(id) == oidSerialNumber && printable:
				serials++
			default:
				return false, false
			}
		}
	}
	return names == 1 && serials <= 1, inUTF8
}

func readIssuer(s *cryptobyte.String, out *Name) bool {
	ok, inUTF8 := readName(s, out)
	return ok && !inUTF8
}

// isPrintable also allows "_", "*" and "&", which X.680 does not and OpenSSL,
// and so the validators built on it, does.
func isPrintable(text []byte) bool {
	for _, c := range text {
		if (c|0x20 < 'a' || c|0x20 > 'z') && (c < '0' || c > '9') && strings.IndexByte(" '()+,-./:=?_*&", c) < 0 {
			return false
		}
	}
	return len(text) > 0
}
