package object

import (
	"bytes"
	"crypto/sha256"
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// signObject wraps content in CMS (RFC 6488), under the end-entity certificate
// ee, whose key is subject. The signing time is the certificate's notBefore.
func signObject(contentType string, content []byte, ee *Certificate, subject, issuer Signer) []byte {
	digest := sha256.Sum256(content)
	attribute := func(id string, value []byte) []byte {
		return nested([]asn1.Tag{asn1.SEQUENCE, asn1.SET}, oid(id), value)
	}
	attributes := tlv(asn1.SET, // DER sorts a set, and so these by their length
		attribute(oidContentType, oid(contentType)),
		attribute(oidSigningTime, x509Time(ee.NotBefore)),
		attribute(oidMessageDigest, octets(digest[:])))
	signature := subject.Sign(sha256.Sum256(attributes))
	attributes[0] = byte(tagExplicit0)
	version := integer(3)
	signers := nested([]asn1.Tag{asn1.SET, asn1.SEQUENCE}, nil, version, tlv(tagImplicit0, ee.KeyID[:]), derSHA256,
		attributes, derRSA, octets(signature))
	return nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, asn1.SEQUENCE}, oid(oidSignedData),
		version, tlv(asn1.SET, derSHA256),
		nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, asn1.OCTET_STRING}, oid(contentType), content),
		tlv(tagExplicit0, ee.Sign(issuer)), signers)
}

// signed is what the CMS wrapper of an object holds.
type signed struct {
	contentType string
	content     cryptobyte.String
	ee          *Certificate
	signingTime time.Time
	checker     Checker
}

// parseSigned checks the wrapper and its signature, and calls read to parse the content.
func parseSigned[T any](c Checker, der []byte, contentType string, read func(*signed) (*T, error)) (*T, error) {
	s, err := c.openSigned(der)
	if err != nil {
		return nil, err
	}
	if s.contentType != contentType {
		return nil, Violation(6488, "2.1.3.1", "the content type is not that of the file's extension")
	}
	content, err := read(&s)
	if err != nil {
		return nil, err
	}
	return content, nil
}

// openSigned parses and checks the CMS wrapper. RFC 6488 asks for DER, but the RIPE NCC long
// published BER, so an object that is not recent may have that. With an error it still
// returns what it has read.
func (c Checker) openSigned(der []byte) (s signed, err error) {
	s.checker = c
	err = s.open(der)
	if err == nil {
		return s, nil
	}
	rewritten := berToDER(der)
	if rewritten == nil || bytes.Equal(rewritten, der) {
		return s, err
	}
	s = signed{checker: c}
	err = s.open(rewritten)
	if s.ee != nil && s.isRecent() {
		return s, Violation(6488, "3", "the signed object is in BER, and not in DER")
	}
	return s, err
}

func (s *signed) open(der []byte) error {
	var info, id, wrapped, data, algorithms, encapsulated, certificates, certificate, signers, signer cryptobyte.String
	var version int
	switch {
	case !readSole(der, &info, asn1.SEQUENCE) || !readOID(&info, &id) || string(id) != oidSignedData ||
		!readSole(info, &wrapped, tagExplicit0) || !readSole(wrapped, &data, asn1.SEQUENCE):
		return Violation(6488, "2", "not CMS signed data")
	case !data.ReadASN1Integer(&version) || version != 3:
		return Violation(6488, "2.1.1", "the signed data's version is not 3")
	case !data.ReadASN1(&algorithms, asn1.SET) || !readAlgorithm(&algorithms, oidSHA256) || !algorithms.Empty():
		return Violation(6488, "2.1.2", "the digest algorithm must be SHA-256 alone")
	case !data.ReadASN1(&encapsulated, asn1.SEQUENCE) || !readOID(&encapsulated, &id):
		return Violation(6488, "2.1.3.1", "the content type is missing")
	case !readSole(encapsulated, &wrapped, tagExplicit0) || !readSole(wrapped, &s.content, asn1.OCTET_STRING):
		return Violation(6488, "2.1.3.2", "the content is missing")
	case !data.ReadASN1(&certificates, tagExplicit0) || !certificates.ReadASN1Element(&certificate, asn1.SEQUENCE) ||
		!certificates.Empty():
		return Violation(6488, "2.1.4", "there must be exactly one certificate")
	}
	s.contentType = string(id)
	s.ee = &Certificate{}
	switch err := s.ee.parse(certificate); {
	case err != nil:
		return err
	case s.ee.IsCA || s.ee.RouterKey != "":
		return Violation(6488, "2.1.4", "the certificate is a CA's or a router's")
	case data.PeekASN1Tag(tagExplicit1):
		return Violation(6488, "2.1.5", "there must be no CRL")
	case !readSole(data, &signers, asn1.SET) || !readSole(signers, &signer, asn1.SEQUENCE):
		return Violation(6488, "2.1", "there must be exactly one signer")
	}
	return s.checkSigner(signer)
}

func (s *signed) checkSigner(signer cryptobyte.String) error {
	var id, element, attributes, signature cryptobyte.String
	var version int
	switch {
	case !signer.ReadASN1Integer(&version) || version != 3:
		return Violation(6488, "2.1.6.1", "the signer's version is not 3")
	case !signer.ReadASN1(&id, tagImplicit0) || string(id) != string(s.ee.KeyID[:]):
		return Violation(6488, "2.1.6.2", "the signer is not the certificate's key")
	case !readAlgorithm(&signer, oidSHA256):
		return Violation(6488, "2.1.6.3", "the signer's digest algorithm is not SHA-256")
	case !signer.ReadASN1Element(&element, tagExplicit0) || !readSole(element, &attributes, tagExplicit0):
		return Violation(6488, "2.1.6.4", "the signed attributes are missing")
	case !readAlgorithm(&signer, oidRSA, oidSHA256WithRSA):
		return Violation(6488, "2.1.6.5", "the signature algorithm is not RSA")
	case !signer.ReadASN1(&signature, asn1.OCTET_STRING):
		return Violation(6488, "2.1.6.6", "the signature is missing")
	case !signer.Empty():
		return Violation(6488, "2.1.6.7", "nothing may follow the signature, not even unsigned attributes")
	}
	if err := s.checkAttributes(attributes); err != nil {
		return err
	}
	// The signature is over the attributes tagged as a SET (RFC 5652 section 5.4).
	key := s.ee.Key.Verifier().With(s.checker)
	if !key.verifies(append([]byte{byte(asn1.SET)}, element[1:]...), signature) {
		return Violation(6488, "3", "the signature does not verify")
	}
	return nil
}

// isRecent reports whether the object is from after May 2024, when RFC 9582
// forbade AS numbers in a ROA's certificate, and RFC 9589 made signing-time a must
// and forbade binary-signing-time. An older one is held to the rules of its day, and its wrapper
// need not be DER. A CA gains nothing by backdating: none of this bears on what is authorized.
func (s *signed) isRecent() bool {
	return !s.ee.NotBefore.Before(time.Date(2024, time.June, 1, 0, 0, 0, 0, time.UTC))
}

func (s *signed) checkAttributes(attributes cryptobyte.String) error {
	digest := sha256.Sum256(s.content)
	var typed, digested, timed, binaryTimed bool
	var previous cryptobyte.String
	for !attributes.Empty() {
		var encoded, attribute, id, values, element, value cryptobyte.String
		var tag asn1.Tag
		if !attributes.ReadASN1Element(&encoded, asn1.SEQUENCE) || !readSole(encoded, &attribute, asn1.SEQUENCE) ||
			!readOID(&attribute, &id) || !readSole(attribute, &values, asn1.SET) ||
			!values.ReadAnyASN1Element(&element, &tag) || !values.Empty() {
			return Violation(6488, "2.1.6.4", "a signed attribute must have exactly one value")
		}
		if bytes.Compare(previous, encoded) > 0 && s.isRecent() {
			return Violation(6488, "3", "the signed attributes are not sorted as DER asks")
		}
		previous = encoded
		switch {
		case string(id) == oidContentType && !typed:
			typed = readSole(element, &value, asn1.OBJECT_IDENTIFIER) && string(value) == s.contentType
			if !typed {
				return Violation(6488, "2.1.6.4.1", "the content-type attribute differs from the content's type")
			}
		case string(id) == oidMessageDigest && !digested:
			digested = readSole(element, &value, asn1.OCTET_STRING) && string(value) == string(digest[:])
			if !digested {
				return Violation(6488, "2.1.6.4.2", "the message digest is not that of the content")
			}
		case string(id) == oidSigningTime && !timed:
			timed = readX509Time(&element, &s.signingTime)
			if !timed {
				return Violation(6488, "2.1.6.4.3", "the signing time is malformed")
			}
		case string(id) == oidBinarySigningTime && !binaryTimed:
			binaryTimed = true
		default:
			return Violation(6488, "2.1.6.4", "a signed attribute is repeated or not allowed")
		}
	}
	if !typed || !digested {
		return Violation(6488, "2.1.6.4", "the content-type or message-digest attribute is missing")
	}
	if (!timed || binaryTimed) && s.isRecent() {
		return Violation(9589, "4", "there must be a signing-time attribute, and no binary-signing-time")
	}
	return nil
}
