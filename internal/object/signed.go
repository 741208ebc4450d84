package object

import (
	"crypto/sha256"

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
	signers := nested([]asn1.Tag{asn1.SET, asn1.SEQUENCE}, nil, version, tlv(tagImplicit0, ee.KeyID[:]), derSHA256, attributes, derRSA, octets(signature))
	return nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, asn1.SEQUENCE}, oid(oidSignedData),
		version, tlv(asn1.SET, derSHA256),
		nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, asn1.OCTET_STRING}, oid(contentType), content),
		tlv(tagExplicit0, ee.Sign(issuer)), signers)
}

// parseSignedObject checks a CMS wrapper and its signature, and gives the
// content and the end-entity certificate.
func parseSignedObject(der []byte, contentType string) (content cryptobyte.String, ee *Certificate, err error) {
	var info, id, wrapped, data, algorithms, encapsulated, certificates, certificate, signers, signer cryptobyte.String
	var version int
	switch {
	case !readOnly(der, &info, asn1.SEQUENCE) || !readOID(&info, &id) || string(id) != oidSignedData ||
		!readOnly(info, &wrapped, tagExplicit0) || !readOnly(wrapped, &data, asn1.SEQUENCE):
		return nil, nil, Violation(6488, "2", "not CMS signed data in DER")
	case !data.ReadASN1Integer(&version) || version != 3:
		return nil, nil, Violation(6488, "2.1.1", "the signed data's version is not 3")
	case !data.ReadASN1(&algorithms, asn1.SET) || !readAlgorithm(&algorithms, oidSHA256) || !algorithms.Empty():
		return nil, nil, Violation(6488, "2.1.2", "the digest algorithm must be SHA-256 alone")
	case !data.ReadASN1(&encapsulated, asn1.SEQUENCE) || !readOID(&encapsulated, &id) || string(id) != contentType:
		return nil, nil, Violation(6488, "2.1.3.1", "the content type is not that of the file's extension")
	case !readOnly(encapsulated, &wrapped, tagExplicit0) || !readOnly(wrapped, &content, asn1.OCTET_STRING):
		return nil, nil, Violation(6488, "2.1.3.2", "the content is missing")
	case !data.ReadASN1(&certificates, tagExplicit0) || !certificates.ReadASN1Element(&certificate, asn1.SEQUENCE) || !certificates.Empty():
		return nil, nil, Violation(6488, "2.1.4", "there must be exactly one certificate")
	case !readOnly(data, &signers, asn1.SET) || !readOnly(signers, &signer, asn1.SEQUENCE):
		return nil, nil, Violation(6488, "2.1", "there must be no CRL and exactly one signer")
	}
	if ee, err = ParseCertificate(certificate); err != nil {
		return nil, nil, err
	}
	if ee.IsCA {
		return nil, nil, Violation(6488, "2.1.4", "the certificate is not an end entity's")
	}
	return content, ee, checkSigner(signer, ee, contentType, content)
}

func checkSigner(signer cryptobyte.String, ee *Certificate, contentType string, content []byte) error {
	var id, signed, attributes, signature cryptobyte.String
	var version int
	switch {
	case !signer.ReadASN1Integer(&version) || version != 3:
		return Violation(6488, "2.1.6.1", "the signer's version is not 3")
	case !signer.ReadASN1(&id, tagImplicit0) || string(id) != string(ee.KeyID[:]):
		return Violation(6488, "2.1.6.2", "the signer is not the certificate's key")
	case !readAlgorithm(&signer, oidSHA256):
		return Violation(6488, "2.1.6.3", "the signer's digest algorithm is not SHA-256")
	case !signer.ReadASN1Element(&signed, tagExplicit0) || !readOnly(signed, &attributes, tagExplicit0):
		return Violation(6488, "2.1.6.4", "the signed attributes are missing")
	case !readAlgorithm(&signer, oidRSA, oidSHA256WithRSA):
		return Violation(6488, "2.1.6.5", "the signature algorithm is not RSA")
	case !readOnly(signer, &signature, asn1.OCTET_STRING):
		return Violation(6488, "2.1.6.7", "the signature must come last, with no unsigned attributes")
	}
	if err := checkAttributes(attributes, contentType, sha256.Sum256(content)); err != nil {
		return err
	}
	// The signature is over the attributes tagged as a SET (RFC 5652 section 5.4).
	if !ee.Key.Verifier().verifies(append([]byte{byte(asn1.SET)}, signed[1:]...), signature) {
		return Violation(6488, "3", "the signature does not verify")
	}
	return nil
}

func checkAttributes(attributes cryptobyte.String, contentType string, digest Hash) error {
	var typed, digested, timed, binaryTimed bool
	for !attributes.Empty() {
		var attribute, id, values, value cryptobyte.String
		var tag asn1.Tag
		if !attributes.ReadASN1(&attribute, asn1.SEQUENCE) || !readOID(&attribute, &id) ||
			!readOnly(attribute, &values, asn1.SET) || !values.ReadAnyASN1(&value, &tag) || !values.Empty() {
			return Violation(6488, "2.1.6.4", "a signed attribute must have exactly one value")
		}
		switch {
		case string(id) == oidContentType && !typed:
			if typed = tag == asn1.OBJECT_IDENTIFIER && string(value) == contentType; !typed {
				return Violation(6488, "2.1.6.4.1", "the content-type attribute differs from the content's type")
			}
		case string(id) == oidMessageDigest && !digested:
			if digested = tag == asn1.OCTET_STRING && string(value) == string(digest[:]); !digested {
				return Violation(6488, "2.1.6.4.2", "the message digest is not that of the content")
			}
		case string(id) == oidSigningTime && !timed:
			timed = true
		case string(id) == oidBinarySigningTime && !binaryTimed:
			binaryTimed = true
		default:
			return Violation(6488, "2.1.6.4", "a signed attribute is repeated or not allowed")
		}
	}
	if !typed || !digested {
		return Violation(6488, "2.1.6.4", "the content-type or message-digest attribute is missing")
	}
	return nil
}
