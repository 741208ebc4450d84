package object

import (
	"crypto/x509/pkix"
	stdasn1 "encoding/asn1"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// Name is a distinguished name in DER.
type Name string

// NameOf returns the usual name for the holder of a key: its identifier in hex.
func NameOf(id KeyID) Name {
	return Name(sequence(tlv(asn1.SET, sequence(oid(oidCommonName), tlv(asn1.PrintableString, []byte(id.String()))))))
}

// Text returns the name as in "CN=ripe-ncc-ta", or nothing if it is malformed.
func (n Name) Text() string {
	var parts pkix.RDNSequence
	if _, err := stdasn1.Unmarshal([]byte(n), &parts); err != nil {
		return ""
	}
	return parts.String()
}

const nameRule = "one commonName and at most one serialNumber, as PrintableStrings"

// UTF8NamesEnd is when names as UTF8Strings cease to be accepted. RFC 6487 has never
// allowed them, but AFRINIC and APNIC issued them until then, and validators took them.
var UTF8NamesEnd = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// CheckNames returns the rule that the certificate's names break at a time of validation.
func (c *Certificate) CheckNames(at time.Time) error {
	switch {
	case at.Before(UTF8NamesEnd):
	case c.Issuer.inUTF8():
		return Violation(6487, "4.4", "the issuer must be %s", nameRule)
	case c.Subject.inUTF8() && c.RouterKey == "": // RFC 8209 section 3.1.1 allows it for a router
		return Violation(6487, "4.5", "the subject must be %s", nameRule)
	}
	return nil
}

// CheckNames returns the rule that the issuer's name breaks at a time of validation.
func (l *CRL) CheckNames(at time.Time) error {
	if !at.Before(UTF8NamesEnd) && l.Issuer.inUTF8() {
		return Violation(6487, "5", "the CRL's issuer must be %s", nameRule)
	}
	return nil
}

// CheckNames returns the rule that the object's names break at a time of validation.
func (d Decoded) CheckNames(at time.Time) error {
	switch {
	case d.CRL != nil:
		return d.CRL.CheckNames(at)
	case d.Certificate != nil:
		return d.Certificate.CheckNames(at)
	}
	return nil
}

func (n Name) inUTF8() bool {
	mayHaveTag := strings.IndexByte(string(n), byte(asn1.UTF8String)) >= 0
	if !mayHaveTag {
		return false
	}
	_, inUTF8 := scanName(cryptobyte.String(n))
	return inUTF8
}

// readName reads a name that keeps to nameRule, except that it lets the commonName be UTF-8.
func readName(s *cryptobyte.String, out *Name) bool {
	var whole cryptobyte.String
	if !s.ReadASN1Element(&whole, asn1.SEQUENCE) {
		return false
	}
	*out = Name(whole)
	ok, _ := scanName(whole)
	return ok
}

func scanName(whole cryptobyte.String) (ok, inUTF8 bool) {
	var sets cryptobyte.String
	if !readSole(whole, &sets, asn1.SEQUENCE) {
		return false, false
	}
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
			printable := readSole(attribute, &value, asn1.PrintableString) && isPrintable(value)
			switch {
			case string(id) == oidCommonName && printable:
				names++
			case string(id) == oidCommonName && readSole(attribute, &value, asn1.UTF8String) && utf8.Valid(value):
				names++
				inUTF8 = true
			case string(id) == oidSerialNumber && printable:
				serials++
			default:
				return false, false
			}
		}
	}
	return names == 1 && serials <= 1, inUTF8
}

// isPrintable reports whether text is a PrintableString. It also allows "_", "*" and
// "&": X.680 forbids them, but OpenSSL and the validators built on it accept them.
func isPrintable(text []byte) bool {
	for _, c := range text {
		if (c|0x20 < 'a' || c|0x20 > 'z') && (c < '0' || c > '9') && strings.IndexByte(" '()+,-./:=?_*&", c) < 0 {
			return false
		}
	}
	return len(text) > 0
}
