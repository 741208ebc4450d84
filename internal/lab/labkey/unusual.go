package labkey

import (
	"math/big"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
)

// Unusual is an RSA key whose size or exponent the RPKI does not allow. Like a lab key it has many small
// primes, so anyone can factor it.
type Unusual struct {
	// N and E are the public key.
	N *big.Int
	E int
	d *big.Int
}

// NewUnusual derives a key from a name. Its bits must be a multiple of 64, and its exponent a prime.
func NewUnusual(s seed.Seed, bits, exponent int, name ...string) *Unusual {
	// Up to 64 primes from this floor upwards multiply to a number of exactly their bits together.
	const floor = 0xFE00_0000_0000_0000
	rng := s.Rand(name...)
	k := &Unusual{N: big.NewInt(1), E: exponent}
	totient := big.NewInt(1)
	for seen := map[uint64]bool{}; len(seen) < bits/64; {
		n := (floor + rng.Uint64N(1<<64-floor)) | 1
		p := new(big.Int).SetUint64(n)
		if n%uint64(exponent) == 1 || seen[n] || !p.ProbablyPrime(0) {
			continue
		}
		seen[n] = true
		k.N.Mul(k.N, p)
		totient.Mul(totient, new(big.Int).SetUint64(n-1))
	}
	k.d = new(big.Int).ModInverse(big.NewInt(int64(exponent)), totient)
	return k
}

// Sign returns the PKCS #1 v1.5 signature of a SHA-256 digest.
func (k *Unusual) Sign(digest [32]byte) []byte {
	size := k.N.BitLen() / 8
	m := new(big.Int).SetBytes(encodeTo(size, digest))
	return m.Exp(m, k.d, k.N).FillBytes(make([]byte, size))
}
