package labkey

import (
	"math/big"
	"math/rand/v2"
	"sync"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
)

// Standard is a source of ordinary two-prime keys. crypto/rsa cannot serve
// here: it will not generate a key from a seed, and a parent's node must
// derive the key that its child's node signs with.
type Standard struct {
	seed seed.Seed
	mu   sync.Mutex
	keys map[[32]byte]func() Key
}

// NewStandard returns the two-prime keys that belong to a seed.
func NewStandard(s seed.Seed) *Standard {
	return &Standard{seed: s, keys: map[[32]byte]func() Key{}}
}

// Key searches for the name's primes once, and remembers them.
func (s *Standard) Key(name ...string) Key {
	secret := s.seed.Bytes(name...)
	s.mu.Lock()
	key, ok := s.keys[secret]
	if !ok {
		key = sync.OnceValue(func() Key { return newStandardKey(secret) })
		s.keys[secret] = key
	}
	s.mu.Unlock()
	return key()
}

type standardKey struct {
	p, q, dp, dq, qInverse *big.Int
	modulus                []byte
}

func newStandardKey(secret [32]byte) *standardKey {
	stream := rand.NewChaCha8(secret)
	k := &standardKey{}
	k.p, k.dp = findPrime(stream)
	k.q, k.dq = findPrime(stream)
	k.qInverse = new(big.Int).ModInverse(k.q, k.p)
	k.modulus = new(big.Int).Mul(k.p, k.q).Bytes()
	return k
}

// findPrime returns a 1024-bit prime and the private exponent modulo p-1.
func findPrime(stream *rand.ChaCha8) (p, d *big.Int) {
	const window, sieveLimit = 2048, 1 << 15
	for {
		raw := make([]byte, modulusBytes/2)
		_, _ = stream.Read(raw) // never fails
		raw[0] |= 0xc0          // the product has exactly 2048 bits
		raw[len(raw)-1] |= 1
		base := new(big.Int).SetBytes(raw)

		var composite [window]bool // composite[i] says that base + 2i has a small factor.
		var remainder, divisor big.Int
		for n := int64(3); n < sieveLimit; n += 2 {
			r := remainder.Mod(base, divisor.SetInt64(n)).Int64()
			for i := (n - r) * (n + 1) / 2 % n; i < window; i += n {
				composite[i] = true
			}
		}
		for i, skip := range composite {
			if skip {
				continue
			}
			p = new(big.Int).Add(base, big.NewInt(2*int64(i)))
			if !p.ProbablyPrime(0) {
				continue
			}
			d = new(big.Int).ModInverse(big.NewInt(exponent), new(big.Int).Sub(p, big.NewInt(1)))
			if d != nil {
				return p, d
			}
		}
	}
}

func (k *standardKey) Modulus() []byte { return k.modulus }

func (k *standardKey) Sign(digest [32]byte) []byte {
	m := new(big.Int).SetBytes(encode(digest))
	s := new(big.Int).Exp(m, k.dp, k.p)
	low := new(big.Int).Exp(m, k.dq, k.q)
	s.Sub(s, low).Mul(s, k.qInverse).Mod(s, k.p).Mul(s, k.q).Add(s, low)
	return s.FillBytes(make([]byte, modulusBytes))
}
