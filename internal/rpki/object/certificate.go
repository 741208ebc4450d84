package object

import (
	"time"

	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
)

// Certificate is a resource certificate, of a CA, a signed object or a router.
type Certificate struct {
	envelope

	Serial              Number
	Issuer, Subject     Name
	NotBefore, NotAfter time.Time
	Key                 PublicKey
	RouterKey           RouterKey // in place of Key, in a router certificate
	KeyID               KeyID
	IssuerKeyID         KeyID // zero if absent, as it may be in a trust anchor
	IsCA                bool
	Resources           resources.Set
	Inherit             Inherit

	// IssuerURI and CRLURI locate the issuer's certificate and CRL. A trust anchor has neither.
	IssuerURI, CRLURI string
	// These URIs say where a CA publishes. NotifyURI is empty without RRDP.
	RepositoryURI, ManifestURI, NotifyURI string
	// ObjectURI is where the object that an end entity signs is published.
	ObjectURI string
	// PracticeURI, if set, locates the issuer's certification practice statement (RFC 7318).
	// Sign writes it, and parsing does not keep it.
	PracticeURI string
}

var (
	derTrue     = tlv(asn1.BOOLEAN, []byte{0xff})
	derVersion3 = tlv(tagExplicit0, integer(2))
	derIsCA     = critical(oidBasicConstraints, sequence(derTrue))
	derUsageCA  = critical(oidKeyUsage, []byte(keyUsageCA))
	derUsageEE  = critical(oidKeyUsage, []byte(keyUsageEE))
	derRouter   = extension(oidExtKeyUsage, sequence(oid(oidBGPsecRouter)))
	derPolicy   = critical(oidPolicies, sequence(sequence(oid(oidRPKIPolicy))))
)

const (
	keyUsageCA = "\x03\x02\x01\x06" // keyCertSign and cRLSign
	keyUsageEE = "\x03\x02\x07\x80" // digitalSignature
)

func extension(id string, value []byte) []byte {
	return nested([]asn1.Tag{asn1.SEQUENCE, asn1.OCTET_STRING}, oid(id), value)
}

func critical(id string, value []byte) []byte { return sequence(oid(id), derTrue, octets(value)) }

func access(method, uri string) []byte {
	if uri == "" {
		return nil
	}
	return nested([]asn1.Tag{asn1.SEQUENCE, tagURI}, oid(method), []byte(uri))
}

func authorityKeyID(id KeyID) []byte {
	return extension(oidAuthorityKeyID, sequence(tlv(tagImplicit0, id[:])))
}

func (c *Certificate) policy() []byte {
	if c.PracticeURI == "" {
		return derPolicy
	}
	qualifier := sequence(oid(oidCPS), tlv(asn1.IA5String, []byte(c.PracticeURI)))
	return critical(oidPolicies, sequence(sequence(oid(oidRPKIPolicy), sequence(qualifier))))
}

// Sign returns the certificate in DER, signed by its issuer.
func (c *Certificate) Sign(issuer Signer) []byte {
	extensions := make([][]byte, 0, 10)
	add := func(e ...[]byte) { extensions = append(extensions, e...) }
	if c.IsCA {
		add(derIsCA, derUsageCA)
	} else {
		add(derUsageEE)
	}
	add(extension(oidSubjectKeyID, octets(c.KeyID[:])))
	if c.IssuerURI != "" {
		crlPoint := nested([]asn1.Tag{asn1.SEQUENCE, tagExplicit0, tagExplicit0, tagURI}, nil, []byte(c.CRLURI))
		add(authorityKeyID(c.IssuerKeyID),
			extension(oidCRLPoints, sequence(crlPoint)),
			extension(oidAuthorityInfo, sequence(access(oidCAIssuers, c.IssuerURI))))
	}
	var key []byte
	if c.RouterKey != "" {
		key = []byte(c.RouterKey)
		add(c.policy(), derRouter)
	} else {
		key = c.Key.subjectPublicKeyInfo()
		add(c.policy(), extension(oidSubjectInfo, sequence(
			access(oidCARepository, c.RepositoryURI), access(oidRPKIManifest, c.ManifestURI),
			access(oidRPKINotify, c.NotifyURI), access(oidSignedObject, c.ObjectURI))))
	}
	if len(c.Resources.IP) > 0 || c.Inherit.IPv4 || c.Inherit.IPv6 {
		add(critical(oidIPResources, ipResources(c.Resources, c.Inherit)))
	}
	if len(c.Resources.AS) > 0 || c.Inherit.AS {
		add(critical(oidASResources, asResources(c.Resources, c.Inherit)))
	}
	return seal(sequence(derVersion3, c.Serial.der(), derSHA256WithRSA, []byte(c.Issuer),
		sequence(x509Time(c.NotBefore), x509Time(c.NotAfter)), []byte(c.Subject),
		key, nested([]asn1.Tag{tagExplicit3, asn1.SEQUENCE}, nil, extensions...)), issuer)
}
