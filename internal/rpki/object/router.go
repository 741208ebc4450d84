package object

import (
	"crypto/ecdh"
	"crypto/sha1"
	"strings"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

// RouterKey is the subjectPublicKeyInfo of a BGPsec router's P-256 key, in DER.
type RouterKey string

var derP256 = sequence(oid(oidECPublicKey), oid(oidP256))

// routerPointBytes is the size of an uncompressed point, which ends a [RouterKey].
const routerPointBytes = 65

// RouterKeyOf wraps a P-256 key.
func RouterKeyOf(key *ecdh.PublicKey) RouterKey {
	return RouterKey(sequence(derP256, bitString(key.Bytes())))
}

// ID returns the key's identifier (RFC 6487 section 4.8.2).
func (k RouterKey) ID() KeyID { return sha1.Sum([]byte(k[len(k)-routerPointBytes:])) }

// readKey reads an RSA key or a router's, which makes c a router certificate.
func (c *Certificate) readKey(s *cryptobyte.String) error {
	var info cryptobyte.String
	ahead := *s
	if !ahead.ReadASN1(&info, asn1.SEQUENCE) ||
		!strings.HasPrefix(string(info[:min(len(info), len(derP256))]), string(derP256)) {
		return readPublicKey(s, &c.Key)
	}
	var point []byte
	_ = s.SkipASN1(asn1.SEQUENCE) // read just above
	info = info[len(derP256):]
	if info.ReadASN1BitStringAsBytes(&point) && info.Empty() {
		if key, err := ecdh.P256().NewPublicKey(point); err == nil {
			c.RouterKey = RouterKeyOf(key)
			return nil
		}
	}
	return Violation(8608, "3.1", "the router's key is not an uncompressed point of P-256")
}

func hasRouterPurpose(value cryptobyte.String) (found bool) {
	var purposes, id cryptobyte.String
	if !readSole(value, &purposes, asn1.SEQUENCE) {
		return false
	}
	for readOID(&purposes, &id) {
		found = found || string(id) == oidBGPsecRouter
	}
	return found && purposes.Empty()
}

// checkRouter checks a router certificate against what RFC 8209 changes in RFC 6487.
func (c *Certificate) checkRouter(present *extensionValues) error {
	switch {
	case c.IsCA:
		return Violation(8209, "3.1.3.1", "a router certificate must have no basic constraints")
	case !hasRouterPurpose(present.of(oidExtKeyUsage)):
		return Violation(8209, "3.1.3.2", "a certificate for a P-256 key must have the BGPsec router key usage")
	case present.of(oidSubjectInfo) != nil:
		return Violation(8209, "3.1.3.3", "a router certificate must have no subject information access")
	case present.of(oidIPResources) != nil:
		return Violation(8209, "3.1.3.4", "a router certificate must have no IP resources")
	case len(c.Resources.AS) == 0:
		return Violation(8209, "3.1.3.5", "a router certificate must list its AS numbers")
	}
	return nil
}
