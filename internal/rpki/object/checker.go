package object

import (
	"crypto/sha256"

	"github.com/rpkilab/rpkilab/internal/rpki/rsasig"
)

// Checker decides when signatures are checked. The zero Checker checks each at once.
type Checker struct {
	batch *rsasig.Batch
	good  *bool
	// checked says that the same bytes have been checked under the same key before.
	checked bool
}

// Deferred returns a Checker that passes every signature for now, and adds it to a batch. Whatever it has
// passed counts only if *good is still true once the batch no longer awaits it.
func Deferred(batch *rsasig.Batch, good *bool) Checker { return Checker{batch: batch, good: good} }

// AlreadyChecked returns a Checker for reading an object again whose signatures are known to be good.
func AlreadyChecked() Checker { return Checker{checked: true} }

// Verifier checks one key's signatures.
type Verifier struct {
	key     *rsasig.Key
	checker Checker
}

// Verifier returns a Verifier that checks each signature at once. It is safe for concurrent use.
// The key must not change afterwards.
func (k *PublicKey) Verifier() *Verifier {
	return &Verifier{key: rsasig.NewKey((*[rsasig.Size]byte)(k))}
}

// With returns a Verifier of the same key that leaves its checks to a Checker.
func (v *Verifier) With(c Checker) *Verifier { return &Verifier{v.key, c} }

// verifies reports whether signature is the key's signature of message.
func (v *Verifier) verifies(message, signature []byte) bool {
	if v.checker.checked {
		return true
	}
	digest := sha256.Sum256(message)
	if v.checker.batch == nil {
		return v.key.Verifies(digest, signature)
	}
	v.checker.batch.Add(v.key, digest, signature, v.checker.good)
	return true
}
