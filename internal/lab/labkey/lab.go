// Package labkey derives the RSA-2048 keys of an emulated RPKI from a seed.
//
// A [Source] derives a [Key] from a name, and there are two sources.
// A [Lab] key has a modulus of 32 primes of 64 bits (RFC 8017 section 3 allows
// many primes). It verifies like any other RSA key and signs about a hundred
// times faster. Anyone can factor it: it is for objects in a lab and nothing
// else. A [Standard] key has two primes, and is as secret as the seed.
package labkey

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"sync/atomic"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
)

const (
	exponent     = 65537
	modulusBytes = 256
	factors      = 32
	poolSize     = 256

	// primeFloor is above 2^(64-1/32), so that any 32 primes from it upwards
	// multiply to exactly 2048 bits.
	primeFloor = 0xFB00_0000_0000_0000
)

// Key is an RSA private key with the public exponent 65537.
type Key interface {
	// Modulus returns the public modulus, big-endian. The caller must not change it.
	Modulus() []byte
	// Sign returns the PKCS #1 v1.5 signature of a SHA-256 digest.
	Sign(digest [32]byte) []byte
}

// Source derives a key from a name, the same key every time. It is safe for concurrent use.
type Source interface {
	Key(name ...string) Key
}

// Lab is a source of many-prime keys.
type Lab struct {
	seed seed.Seed
	pool [poolSize]prime
	// inverse[i][j] is 1/pool[i] modulo pool[j], in Montgomery form.
	inverse [poolSize][poolSize]uint64
}

// prime is one factor with its constants for Montgomery arithmetic, R = 2^64.
type prime struct {
	p       uint64
	inv     uint64 // 1/p modulo R
	rr      uint64 // R² modulo p
	d       uint64 // the private exponent modulo p-1
	padding uint64 // the encoded message without its digest, modulo p
}

// mul returns a·b/R modulo p, for any a and for b below p.
func (f *prime) mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sub, _ := bits.Mul64(lo*f.inv, f.p)
	r, borrow := bits.Sub64(hi, sub, 0)
	return r + f.p&-borrow
}

// sub returns a-b modulo p, for a below p and b below 2p.
func (f *prime) sub(a, b uint64) uint64 {
	if b >= f.p {
		b -= f.p
	}
	r, borrow := bits.Sub64(a, b, 0)
	return r + f.p&-borrow
}

var lastLab atomic.Pointer[Lab]

// SharedLab is [NewLab], but returns the last call's result if the seed is the same.
// Drawing a pool takes about 30 ms, which a program that plans hundreds of labs would pay for each.
func SharedLab(s seed.Seed) *Lab {
	l := lastLab.Load()
	if l == nil || l.seed != s {
		l = NewLab(s)
		lastLab.Store(l)
	}
	return l
}

// NewLab draws the pool of primes that belongs to a seed.
func NewLab(s seed.Seed) *Lab {
	l := &Lab{seed: s}
	rng := s.Rand("prime pool")
	padding := new(big.Int).SetBytes(encode([32]byte{}))
	r := new(big.Int).Lsh(big.NewInt(1), 64)
	seen := map[uint64]bool{}
	for i := 0; i < poolSize; {
		n := (primeFloor + rng.Uint64N(1<<64-primeFloor)) | 1
		p := new(big.Int).SetUint64(n)
		if n%exponent == 1 || seen[n] || !p.ProbablyPrime(0) { // exact below 2^64
			continue
		}
		seen[n] = true
		l.pool[i] = prime{
			p:       n,
			inv:     new(big.Int).ModInverse(p, r).Uint64(),
			rr:      new(big.Int).Exp(r, big.NewInt(2), p).Uint64(),
			d:       new(big.Int).ModInverse(big.NewInt(exponent), new(big.Int).SetUint64(n-1)).Uint64(),
			padding: new(big.Int).Mod(padding, p).Uint64(),
		}
		i++
	}
	for j := range l.pool {
		f := &l.pool[j]
		for i := range j { // a key lists its primes in pool order
			base := f.mul(l.pool[i].p, f.rr)
			power := f.mul(1, f.rr)
			for e := f.p - 2; e > 0; e >>= 1 { // Fermat's little theorem
				if e&1 == 1 {
					power = f.mul(power, base)
				}
				base = f.mul(base, base)
			}
			l.inverse[i][j] = power
		}
	}
	return l
}

// Key picks the name's 32 primes, one from each group of eight in the
// pool. That gives 2^96 keys, so two names never share one in practice.
func (l *Lab) Key(name ...string) Key {
	const group = poolSize / factors
	k := &labKey{lab: l}
	product := [factors]uint64{1}
	for i, b := range l.seed.Bytes(name...) {
		k.primes[i] = uint8(i*group) + b%group
		mulAdd(product[:i+1], l.pool[k.primes[i]].p, 0)
	}
	putLimbs(k.modulus[:], &product)
	return k
}

type labKey struct {
	lab     *Lab
	primes  [factors]uint8
	modulus [modulusBytes]byte
}

func (k *labKey) Modulus() []byte { return k.modulus[:] }

// Sign works on the 32 residues side by side, which keeps the multiplier busy,
// and joins them by Garner's method. It is not constant-time.
func (k *labKey) Sign(digest [32]byte) []byte {
	var f [factors]prime
	var powers [16][factors]uint64
	for i := range f {
		f[i] = k.lab.pool[k.primes[i]]
		var m uint64
		for at := 0; at < len(digest); at += 8 {
			m = f[i].sub(f[i].mul(m, f[i].rr), f[i].sub(0, binary.BigEndian.Uint64(digest[at:])))
		}
		m = f[i].sub(m, f[i].sub(0, f[i].padding))
		powers[0][i] = f[i].mul(1, f[i].rr)
		powers[1][i] = f[i].mul(m, f[i].rr)
	}
	for n := 2; n < len(powers); n++ {
		for i := range f {
			powers[n][i] = f[i].mul(powers[n-1][i], powers[1][i])
		}
	}
	var x [factors]uint64
	for i := range f {
		x[i] = powers[f[i].d>>60][i]
	}
	for shift := 56; shift >= 0; shift -= 4 {
		for range 4 {
			for i := range f {
				x[i] = f[i].mul(x[i], x[i])
			}
		}
		for i := range f {
			x[i] = f[i].mul(x[i], powers[f[i].d>>shift&15][i])
		}
	}
	for i := range f {
		x[i] = f[i].mul(x[i], 1)
	}
	for i := range f {
		inverse := &k.lab.inverse[k.primes[i]]
		for j := i + 1; j < factors; j++ {
			x[j] = f[j].mul(f[j].sub(x[j], x[i]), inverse[k.primes[j]])
		}
	}
	var sum [factors]uint64
	for i := factors - 1; i >= 0; i-- {
		mulAdd(sum[:factors-i], f[i].p, x[i])
	}
	signature := make([]byte, modulusBytes)
	putLimbs(signature, &sum)
	return signature
}

// mulAdd sets z to z·m + a. The limbs are little-endian and have room.
func mulAdd(z []uint64, m, a uint64) {
	for i := range z {
		hi, lo := bits.Mul64(z[i], m)
		var carry uint64
		z[i], carry = bits.Add64(lo, a, 0)
		a = hi + carry
	}
}

func putLimbs(dst []byte, limbs *[factors]uint64) {
	for i, limb := range limbs {
		binary.BigEndian.PutUint64(dst[modulusBytes-8*(i+1):], limb)
	}
}

// encode returns the EMSA-PKCS1-v1_5 encoding of a SHA-256 digest (RFC 8017 section 9.2).
func encode(digest [32]byte) []byte { return encodeTo(modulusBytes, digest) }

// encodeTo is encode for a modulus of any size.
func encodeTo(size int, digest [32]byte) []byte {
	const digestInfo = "\x00\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20"
	m := append(make([]byte, 0, size), 0, 1)
	for len(m) < size-len(digestInfo)-len(digest) {
		m = append(m, 0xff)
	}
	return append(append(m, digestInfo...), digest[:]...)
}
