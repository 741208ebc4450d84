// Package rsasig checks RSA-2048 signatures with the exponent 65537, over SHA-256 digests in PKCS #1 v1.5.
// That is the only kind which RFC 7935 allows.
//
// A [Key] is a public key. [Key.Verifies] checks one signature, and a [Batch] checks [Lanes] at a time, under any
// keys. Both use AVX-512 IFMA if the processor has it, and otherwise the arithmetic of crypto/rsa.
// GODEBUG=cpu.avx512f=off chooses the latter.
//
// Nothing here is secret, so nothing takes constant time.
package rsasig

import (
	"bytes"
	"crypto/sha256"
	"sync"

	"filippo.io/bigmod"
)

const (
	// Size is the number of bytes in a modulus or a signature.
	Size = 256
	// Exponent is the public exponent.
	Exponent = 65537
	// Lanes is how many signatures the vector instructions check in the time of one.
	Lanes = 8
)

// Digest is the SHA-256 hash of a signed message.
type Digest = [sha256.Size]byte

// number is a big-endian integer of the size of a modulus.
type number = [Size]byte

// Key is a public key. It is safe for concurrent use.
type Key struct {
	modulus *number
	// prepared is made when the scalar arithmetic first needs it, which takes a third of the time of a check.
	prepared *bigmod.Modulus
	prepare  sync.Once
}

// NewKey returns the key with a big-endian modulus, which it keeps. If that is even or has under 2048 bits,
// nothing verifies.
func NewKey(modulus *[Size]byte) *Key { return &Key{modulus: modulus} }

// admits reports whether the key is sound, and the signature has its size and is below its modulus.
func (k *Key) admits(signature []byte) bool {
	isSound := k.modulus[0] >= 0x80 && k.modulus[Size-1]&1 == 1
	return isSound && len(signature) == Size && bytes.Compare(signature, k.modulus[:]) < 0
}

// Verifies reports whether signature is the key's signature of a digest.
func (k *Key) Verifies(digest Digest, signature []byte) bool {
	good := true
	b := batches.Get().(*Batch)
	defer batches.Put(b)
	b.Add(k, digest, signature, &good)
	b.Flush()
	return good
}

var batches = sync.Pool{New: func() any { return new(Batch) }}

// verifiesByScalars checks a signature that the key admits.
func (k *Key) verifiesByScalars(digest Digest, signature []byte) bool {
	k.prepare.Do(func() { k.prepared, _ = bigmod.NewModulus(k.modulus[:]) }) // The modulus is above 1.
	s, _ := bigmod.NewNat().SetBytes(signature, k.prepared)                  // The signature is below it.
	power := bigmod.NewNat().ExpShortVarTime(s, Exponent, k.prepared)
	return number(power.Bytes(k.prepared)) == encode(digest)
}

// digestInfo is the DER that comes before a SHA-256 digest (RFC 8017 section 9.2).
const digestInfo = "\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20"

// padded is the encoded message of a digest of zeros.
var padded = func() (message number) {
	infoStart := Size - sha256.Size - len(digestInfo)
	message[1] = 1
	for i := 2; i < infoStart-1; i++ {
		message[i] = 0xff
	}
	copy(message[infoStart:], digestInfo)
	return message
}()

// encode returns the message that a good signature yields. Checks compare whole messages, and parse
// nothing (RFC 8017 section 8.2.2).
func encode(digest Digest) number {
	message := padded
	copy(message[Size-sha256.Size:], digest[:])
	return message
}
