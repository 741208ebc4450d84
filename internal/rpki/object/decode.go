package object

import (
	"cmp"
	"encoding/asn1"
	"errors"
	"time"

	"golang.org/x/crypto/cryptobyte"
	tags "golang.org/x/crypto/cryptobyte/asn1"
)

// Decoded is an object of any kind, as far as it could be read.
type Decoded struct {
	// Certificate is the object itself, or the one inside a signed object.
	Certificate *Certificate
	CRL         *CRL

	// ContentType is set for a signed object, as an OID in dotted form. At most
	// one of the contents below is set, and none for a type that this package does not know.
	ContentType  string
	SigningTime  time.Time
	ROA          *ROA
	Manifest     *Manifest
	ASPA         *ASPA
	Ghostbusters *Ghostbusters
}

// ErrUnknown is returned by [Decode] for input that is not an RPKI object at all.
var ErrUnknown = errors.New("not a certificate, a CRL or a signed object")

// Decode reads an object of any kind, which it detects from the content. With an
// error it still returns what it read before the broken rule.
func Decode(der []byte) (d Decoded, err error) {
	var outer, body cryptobyte.String
	switch {
	case !readSole(berToDER(der), &outer, tags.SEQUENCE):
		return d, ErrUnknown
	case outer.PeekASN1Tag(tags.OBJECT_IDENTIFIER):
		return decodeSigned(der)
	case !outer.ReadASN1(&body, tags.SEQUENCE):
		return d, ErrUnknown
	}
	// After the issuer's name, a CRL has a time and a certificate a pair of them.
	if body.SkipOptionalASN1(tagExplicit0) && body.SkipOptionalASN1(tags.INTEGER) && body.SkipASN1(tags.SEQUENCE) &&
		body.SkipASN1(tags.SEQUENCE) {
		if body.PeekASN1Tag(tags.SEQUENCE) {
			d.Certificate = &Certificate{}
			return d, d.Certificate.parse(der)
		}
		d.CRL = &CRL{}
		return d, d.CRL.parse(der)
	}
	return d, ErrUnknown
}

func decodeSigned(der []byte) (d Decoded, err error) {
	s, wrapperErr := Checker{}.openSigned(der)
	var id asn1.ObjectIdentifier
	if _, err := asn1.Unmarshal(oid(s.contentType), &id); err == nil {
		d.ContentType = id.String()
	}
	d.Certificate = s.ee
	d.SigningTime = s.signingTime
	if s.ee == nil {
		return d, wrapperErr
	}
	switch s.contentType {
	case oidROA:
		d.ROA, err = readROA(&s)
	case oidManifest:
		d.Manifest, err = readManifest(&s)
	case oidASPA:
		d.ASPA, err = readASPA(&s)
	case oidGhostbusters:
		d.Ghostbusters, err = readGhostbusters(&s)
	}
	return d, cmp.Or(wrapperErr, err)
}
