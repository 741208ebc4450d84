package object

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/internal/rpki/rsasig"
)

const publicExponent = rsasig.Exponent

// Signer holds an RSA-2048 private key with the exponent 65537.
type Signer interface {
	// Modulus is the public modulus, big-endian.
	Modulus() []byte
	// Sign returns the PKCS #1 v1.5 signature of a SHA-256 digest.
	Sign(digest [32]byte) []byte
}

// PublicKey is the modulus of the only kind of key that RFC 7935 allows.
type PublicKey [256]byte

// KeyID is the SHA-1 hash by which certificates name a key.
type KeyID [sha1.Size]byte

func (id KeyID) String() string { return hex.EncodeToString(id[:]) }

// Hash is a SHA-256 hash.
type Hash = [sha256.Size]byte

// PublicKeyOf returns the public half of a signer's key.
func PublicKeyOf(s Signer) PublicKey { return PublicKey(s.Modulus()) }

// ID returns the key's identifier (RFC 6487 section 4.8.2).
func (k *PublicKey) ID() KeyID {
	var room [len(k) + 16]byte
	return sha1.Sum(k.appendPKCS1(room[:0]))
}

// appendPKCS1 appends the key as an RSAPublicKey.
func (k *PublicKey) appendPKCS1(b []byte) []byte {
	const head = "\x30\x82\x01\x0a" + "\x02\x82\x01\x01\x00" // a SEQUENCE, then an INTEGER of 257 octets, the first zero
	b = append(b, head...)
	b = append(b, k[:]...)
	return append(b, derExponent...)
}

func (k *PublicKey) subjectPublicKeyInfo() []byte {
	return nested([]asn1.Tag{asn1.SEQUENCE, asn1.BIT_STRING}, derRSA, []byte{0}, k.appendPKCS1(nil))
}

var (
	derExponent      = integer(publicExponent)
	derRSA           = sequence(oid(oidRSA), null)
	derSHA256WithRSA = sequence(oid(oidSHA256WithRSA), null)
	derSHA256        = sequence(oid(oidSHA256))
)

func readPublicKey(s *cryptobyte.String, out *PublicKey) error {
	var info, body cryptobyte.String
	var raw, modulus []byte
	var e int64
	if !s.ReadASN1(&info, asn1.SEQUENCE) || !readAlgorithm(&info, oidRSA) || !info.ReadASN1BitStringAsBytes(&raw) ||
		!info.Empty() || !readSole(raw, &body, asn1.SEQUENCE) || !body.ReadASN1Integer(&modulus) ||
		!body.ReadASN1Integer(&e) || !body.Empty() {
		return Violation(7935, "3.1", "the public key is not an RSA key")
	}
	if len(modulus) != len(out) || modulus[0] < 0x80 || e != publicExponent {
		return Violation(7935, "3", "the key must have 2048 bits and the exponent 65537")
	}
	*out = PublicKey(modulus)
	return nil
}

// envelope is the outer layer of a certificate or a CRL: the signed part and its signature.
type envelope struct{ signed, signature []byte }

// SignedBy reports whether key made the signature.
func (e *envelope) SignedBy(key *Verifier) bool { return key.verifies(e.signed, e.signature) }

// seal signs body, and returns the DER of its envelope.
func seal(body []byte, signer Signer) []byte {
	return sequence(body, derSHA256WithRSA, bitString(signer.Sign(sha256.Sum256(body))))
}

// open reads the envelope and gives the contents of its signed part.
func (e *envelope) open(der []byte) (cryptobyte.String, error) {
	var outer, signed, body cryptobyte.String
	if !readSole(der, &outer, asn1.SEQUENCE) || !outer.ReadASN1Element(&signed, asn1.SEQUENCE) ||
		!readSole(signed, &body, asn1.SEQUENCE) {
		return nil, Violation(5280, "4.1", "not a signed DER structure")
	}
	if !readAlgorithm(&outer, oidSHA256WithRSA) || !outer.ReadASN1BitStringAsBytes(&e.signature) || !outer.Empty() {
		return nil, Violation(7935, "2", "the signature is not sha256WithRSAEncryption")
	}
	e.signed = signed
	return body, nil
}
