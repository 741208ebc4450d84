package object

import (
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// CRL is a certificate revocation list.
type CRL struct {
	envelope

	Issuer                 Name
	IssuerKeyID            KeyID
	Number                 Number
	ThisUpdate, NextUpdate time.Time
	Revoked                []Revocation
}

// Revocation is an entry of a CRL.
type Revocation struct {
	Serial Number
	At     time.Time
}

// Sign returns the CRL in DER.
func (l *CRL) Sign(issuer Signer) []byte {
	var revoked []byte
	if len(l.Revoked) > 0 {
		entries := make([][]byte, len(l.Revoked))
		for i, r := range l.Revoked {
			entries[i] = sequence(r.Serial.der(), x509Time(r.At))
		}
		revoked = sequence(entries...)
	}
	extensions := sequence(authorityKeyID(l.IssuerKeyID), extension(oidCRLNumber, l.Number.der()))
	body := sequence(integer(1), derSHA256WithRSA, []byte(l.Issuer), x509Time(l.ThisUpdate), x509Time(l.NextUpdate),
		revoked, tlv(tagExplicit0, extensions))
	return seal(body, issuer)
}

// ParseCRL reads a CRL and checks it against RFC 6487 section 5.
func ParseCRL(der []byte) (*CRL, error) {
	l := &CRL{}
	if err := l.parse(der); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *CRL) parse(der []byte) error {
	body, err := l.open(der)
	if err != nil {
		return err
	}
	var version int
	var entries, wrapped, extensions cryptobyte.String
	switch {
	case !body.ReadASN1Integer(&version) || version != 1:
		return Violation(6487, "5", "the CRL's version is not 2")
	case !readAlgorithm(&body, oidSHA256WithRSA):
		return Violation(7935, "2", "the CRL's algorithm is not sha256WithRSAEncryption")
	case !readName(&body, &l.Issuer):
		return Violation(6487, "5", "the CRL's issuer must be %s", nameRule)
	case !readX509Time(&body, &l.ThisUpdate) || !readX509Time(&body, &l.NextUpdate) || l.NextUpdate.Before(l.ThisUpdate):
		return Violation(5280, "5.1.2.4", "the CRL's thisUpdate and nextUpdate are malformed")
	case !body.ReadOptionalASN1(&entries, nil, asn1.SEQUENCE) || !readSole(body, &wrapped, tagExplicit0) ||
		!readSole(wrapped, &extensions, asn1.SEQUENCE):
		return Violation(6487, "5", "the CRL has no extensions")
	}
	for !entries.Empty() {
		var entry cryptobyte.String
		var r Revocation
		if !entries.ReadASN1(&entry, asn1.SEQUENCE) || !readNumber(&entry, &r.Serial) || r.Serial == (Number{}) ||
			!readX509Time(&entry, &r.At) || !entry.Empty() {
			return Violation(6487, "5", "a CRL entry must be a serial number and a date alone")
		}
		l.Revoked = append(l.Revoked, r)
	}
	var hasKeyID, hasNumber bool
	for !extensions.Empty() {
		var e rawExtension
		ok := e.read(&extensions) && !e.critical
		switch {
		case ok && string(e.id) == oidAuthorityKeyID && !hasKeyID && readAuthorityKeyID(e.value, &l.IssuerKeyID):
			hasKeyID = true
		case ok && string(e.id) == oidCRLNumber && !hasNumber && readNumber(&e.value, &l.Number) && e.value.Empty():
			hasNumber = true
		default:
			return Violation(9829, "3.1", "a CRL extension is malformed, repeated or not allowed")
		}
	}
	if !hasKeyID || !hasNumber {
		return Violation(9829, "3.1", "the CRL needs an authority key identifier and a CRL number")
	}
	return nil
}
