package labkey

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"math/big"
	"strconv"
	"testing"
)

func TestKeysVerifyWithTheStandardLibrary(t *testing.T) {
	for name, c := range map[string]struct {
		source, again, other Source
		keys                 int
	}{
		"lab":      {NewLab(1), NewLab(1), NewLab(2), 500},
		"standard": {NewStandard(1), NewStandard(1), NewStandard(2), 2},
	} {
		t.Run(name, func(t *testing.T) {
			seen := map[string]bool{}
			for i := range c.keys {
				key := c.source.Key("ca", strconv.Itoa(i))
				public := &rsa.PublicKey{N: new(big.Int).SetBytes(key.Modulus()), E: exponent}
				if public.N.BitLen() != 2048 || seen[string(key.Modulus())] {
					t.Fatalf("key %d has %d bits or is a repeat", i, public.N.BitLen())
				}
				seen[string(key.Modulus())] = true
				for _, digest := range [][32]byte{sha256.Sum256(key.Modulus()), {}, [32]byte(bytes.Repeat([]byte{0xff}, 32))} {
					if err := rsa.VerifyPKCS1v15(public, crypto.SHA256, digest[:], key.Sign(digest)); err != nil {
						t.Fatalf("key %d, digest %x: %v", i, digest, err)
					}
				}
			}
			if !seen[string(c.again.Key("ca", "0").Modulus())] || seen[string(c.other.Key("ca", "0").Modulus())] {
				t.Error("a key must follow from the seed and the name")
			}
		})
	}
}

func BenchmarkLabSign(b *testing.B) {
	key := NewLab(1).Key("ca")
	for b.Loop() {
		key.Sign([32]byte{1})
	}
}

func TestASharedLabBelongsToItsSeed(t *testing.T) {
	first := SharedLab(1)
	if again := SharedLab(1); again != first || SharedLab(2).pool == first.pool {
		t.Error("want the same lab for the same seed, and another for another")
	}
}
