package labkey

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"testing"
)

func TestUnusualKeysSign(t *testing.T) {
	digest := sha256.Sum256(nil)
	for bits, e := range map[int]int{1024: exponent, 2048: 3, 3072: exponent, 4096: exponent} {
		key := NewUnusual(1, bits, e, "key")
		err := rsa.VerifyPKCS1v15(&rsa.PublicKey{N: key.N, E: key.E}, crypto.SHA256, digest[:], key.Sign(digest))
		if err != nil || key.N.BitLen() != bits || key.N.Cmp(NewUnusual(1, bits, e, "key").N) != 0 {
			t.Errorf("a key of %d bits has %d, or does not follow from its name: %v", bits, key.N.BitLen(), err)
		}
	}
}
