// Package object writes and reads RPKI objects: resource certificates
// (RFC 6487), router certificates (RFC 8209), CRLs, manifests (RFC 9286), ROAs
// (RFC 9582), ASPAs, Ghostbusters records (RFC 6493) and trust anchor locators
// (RFC 8630).
//
// A [ROA], [Manifest], [ASPA] or [Ghostbusters] record holds the end-entity
// [Certificate] that signs it. Sign methods write DER with the keys of [Signer]s,
// and a [Verifier] checks an issuer's signature on a Certificate or a [CRL].
// A [Checker] lets many signatures be checked together.
//
// A Parse function checks all that can be known from the object alone,
// including the signature inside a signed object. Checks against an issuer or
// a clock are the validator's. Parsed values may point into their input.
package object

import (
	"fmt"
	"math/bits"
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// These are object identifiers, as the contents of their DER encoding.
const (
	oidRSA           = "\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01"
	oidSHA256WithRSA = "\x2a\x86\x48\x86\xf7\x0d\x01\x01\x0b"
	oidSHA256        = "\x60\x86\x48\x01\x65\x03\x04\x02\x01"
	oidECPublicKey   = "\x2a\x86\x48\xce\x3d\x02\x01"
	oidP256          = "\x2a\x86\x48\xce\x3d\x03\x01\x07"
	oidCommonName    = "\x55\x04\x03"
	oidSerialNumber  = "\x55\x04\x05"

	oidSubjectKeyID     = "\x55\x1d\x0e"
	oidKeyUsage         = "\x55\x1d\x0f"
	oidBasicConstraints = "\x55\x1d\x13"
	oidCRLNumber        = "\x55\x1d\x14"
	oidCRLPoints        = "\x55\x1d\x1f"
	oidPolicies         = "\x55\x1d\x20"
	oidAuthorityKeyID   = "\x55\x1d\x23"
	oidExtKeyUsage      = "\x55\x1d\x25"

	oidPKIX          = "\x2b\x06\x01\x05\x05\x07"
	oidAuthorityInfo = oidPKIX + "\x01\x01"
	oidIPResources   = oidPKIX + "\x01\x07"
	oidASResources   = oidPKIX + "\x01\x08"
	oidSubjectInfo   = oidPKIX + "\x01\x0b"
	oidCPS           = oidPKIX + "\x02\x01"
	oidBGPsecRouter  = oidPKIX + "\x03\x1e"
	oidRPKIPolicy    = oidPKIX + "\x0e\x02"
	oidCAIssuers     = oidPKIX + "\x30\x02"
	oidCARepository  = oidPKIX + "\x30\x05"
	oidRPKIManifest  = oidPKIX + "\x30\x0a"
	oidSignedObject  = oidPKIX + "\x30\x0b"
	oidRPKINotify    = oidPKIX + "\x30\x0d"

	oidSignedData        = "\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02"
	oidPKCS9             = "\x2a\x86\x48\x86\xf7\x0d\x01\x09"
	oidContentType       = oidPKCS9 + "\x03"
	oidMessageDigest     = oidPKCS9 + "\x04"
	oidSigningTime       = oidPKCS9 + "\x05"
	oidBinarySigningTime = oidPKCS9 + "\x10\x02\x2e"
	oidROA               = oidPKCS9 + "\x10\x01\x18"
	oidManifest          = oidPKCS9 + "\x10\x01\x1a"
	oidGhostbusters      = oidPKCS9 + "\x10\x01\x23"
	oidASPA              = oidPKCS9 + "\x10\x01\x31"
)

// These are the context-specific tags.
const (
	tagExplicit0 asn1.Tag = 0xa0
	tagExplicit1 asn1.Tag = 0xa1
	tagExplicit3 asn1.Tag = 0xa3
	tagImplicit0 asn1.Tag = 0x80
	tagURI       asn1.Tag = 0x86
)

// Violation reports a broken rule, with the RFC section that states it.
func Violation(rfc int, section, format string, args ...any) error {
	return fmt.Errorf("%s (RFC %d section %s)", fmt.Sprintf(format, args...), rfc, section)
}

var null = []byte{byte(asn1.NULL), 0}

// tlv returns one DER element whose contents are the parts.
func tlv(tag asn1.Tag, parts ...[]byte) []byte { return nested([]asn1.Tag{tag}, nil, parts...) }

// nested encodes one element for each tag, each inside the one before, in one
// allocation. The innermost holds the parts, and the outermost starts with lead.
// Large objects are built with it, to avoid a copy for each layer.
func nested(tags []asn1.Tag, lead []byte, parts ...[]byte) []byte {
	var sizes [4]int // of the contents at each layer
	size := 0
	for _, p := range parts {
		size += len(p)
	}
	for i := len(tags) - 1; i >= 0; i-- {
		if i == 0 {
			size += len(lead)
		}
		sizes[i] = size
		size += 2 + extraLengthBytes(size)
	}
	out := make([]byte, 0, size)
	for i, tag := range tags {
		n := extraLengthBytes(sizes[i])
		out = append(out, byte(tag), 0x80|byte(n))
		if n == 0 {
			out[len(out)-1] = byte(sizes[i])
		}
		for n--; n >= 0; n-- {
			out = append(out, byte(sizes[i]>>(8*n)))
		}
		if i == 0 {
			out = append(out, lead...)
		}
	}
	for _, p := range parts {
		out = append(out, p...)
	}
	return out
}

func extraLengthBytes(size int) int {
	if size < 0x80 {
		return 0
	}
	return (bits.Len(uint(size)) + 7) / 8
}

func sequence(parts ...[]byte) []byte { return tlv(asn1.SEQUENCE, parts...) }
func oid(id string) []byte            { return tlv(asn1.OBJECT_IDENTIFIER, []byte(id)) }
func octets(b []byte) []byte          { return tlv(asn1.OCTET_STRING, b) }
func bitString(b []byte) []byte       { return tlv(asn1.BIT_STRING, []byte{0}, b) }
func integer(n uint64) []byte         { return NumberOf(n).der() }

// unsigned encodes the INTEGER with a big-endian magnitude.
func unsigned(b []byte) []byte {
	for len(b) > 1 && b[0] == 0 {
		b = b[1:]
	}
	if b[0] >= 0x80 {
		return tlv(asn1.INTEGER, []byte{0}, b)
	}
	return tlv(asn1.INTEGER, b)
}

func generalizedTime(t time.Time) []byte {
	return tlv(asn1.GeneralizedTime, t.UTC().AppendFormat(nil, "20060102150405Z"))
}

// x509Time follows RFC 5280 section 4.1.2.5: UTCTime through 2049.
func x509Time(t time.Time) []byte {
	if t.UTC().Year() >= 2050 {
		return generalizedTime(t)
	}
	return tlv(asn1.UTCTime, t.UTC().AppendFormat(nil, "060102150405Z"))
}

func readGeneralizedTime(s *cryptobyte.String, out *time.Time) bool {
	var text cryptobyte.String
	return s.ReadASN1(&text, asn1.GeneralizedTime) && parseTime(string(text), out)
}

func readX509Time(s *cryptobyte.String, out *time.Time) bool {
	if s.PeekASN1Tag(asn1.GeneralizedTime) {
		return readGeneralizedTime(s, out) && out.Year() >= 2050
	}
	var text cryptobyte.String
	if !s.ReadASN1(&text, asn1.UTCTime) {
		return false
	}
	if string(text) < "50" {
		return parseTime("20"+string(text), out)
	}
	return parseTime("19"+string(text), out)
}

func parseTime(text string, out *time.Time) bool {
	const layout = "20060102150405Z"
	t, err := time.Parse(layout, text)
	*out = t
	return err == nil && len(text) == len(layout)
}

// readSole reads an element that must be all that is left of s.
func readSole(s cryptobyte.String, out *cryptobyte.String, tag asn1.Tag) bool {
	return s.ReadASN1(out, tag) && s.Empty()
}

func readOID(s *cryptobyte.String, out *cryptobyte.String) bool {
	return s.ReadASN1(out, asn1.OBJECT_IDENTIFIER)
}

// readAlgorithm reads an AlgorithmIdentifier with absent or NULL parameters,
// and reports whether it is one of those allowed.
func readAlgorithm(s *cryptobyte.String, allowed ...string) bool {
	var body, id cryptobyte.String
	if !s.ReadASN1(&body, asn1.SEQUENCE) || !readOID(&body, &id) || (!body.Empty() && string(body) != string(null)) {
		return false
	}
	for _, a := range allowed {
		if string(id) == a {
			return true
		}
	}
	return false
}

// hasVersion reports whether content starts with a version, however it is tagged.
func hasVersion(content cryptobyte.String) bool {
	return content.PeekASN1Tag(tagExplicit0) || content.PeekASN1Tag(tagImplicit0)
}
