package object

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"filippo.io/bigmod"
	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

const publicExponent = 65537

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
func (k *PublicKey) ID() KeyID { return sha1.Sum(k.pkcs1()) }

func (k *PublicKey) pkcs1() []byte {
	const head = "\x02\x82\x01\x01\x00" // an INTEGER of 257 octets, the first zero
	return sequence([]byte(head), k[:], derExponent)
}

func (k *PublicKey) subjectPublicKeyInfo() []byte {
	return nested([]asn1.Tag{asn1.SEQUENCE, asn1.BIT_STRING}, derRSA, []byte{0}, k.pkcs1())
}

// Verifier checks one key's signatures. Making it takes a third of the time of a
// check, which crypto/rsa would spend again on each of a CA's objects. The
// arithmetic is crypto/rsa's own, as filippo.io/bigmod exports it.
type Verifier struct{ modulus *bigmod.Modulus }

// Verifier prepares the key. It is safe for concurrent use.
func (k *PublicKey) Verifier() *Verifier {
	if k[0] < 0x80 || k[len(k)-1]&1 == 0 {
		return &Verifier{} // no RSA-2048 modulus, so nothing verifies
	}
	modulus, _ := bigmod.NewModulus(k[:]) // it is above 1
	return &Verifier{modulus}
}

// signedPrefix is all of a PKCS #1 v1.5 message before the digest (RFC 8017 section 9.2).
var signedPrefix = func() []byte {
	info := sequence(sequence(oid(oidSHA256), null), octets(make([]byte, sha256.Size)))
	padding := bytes.Repeat([]byte{0xff}, len(PublicKey{})-len(info)-3)
	return slices.Concat([]byte{0, 1}, padding, []byte{0}, info[:len(info)-sha256.Size])
}()

// verifies reports whether signature is the key's signature of message. It compares
// whole encodings, and parses nothing (RFC 8017 section 8.2.2).
func (v *Verifier) verifies(message, signature []byte) bool {
	if v.modulus == nil || len(signature) != len(PublicKey{}) {
		return false
	}
	s, err := bigmod.NewNat().SetBytes(signature, v.modulus)
	if err != nil {
		return false // not below the modulus
	}
	digest := sha256.Sum256(message)
	encoded := bigmod.NewNat().ExpShortVarTime(s, publicExponent, v.modulus).Bytes(v.modulus)
	return bytes.HasPrefix(encoded, signedPrefix) && bytes.Equal(encoded[len(signedPrefix):], digest[:])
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
