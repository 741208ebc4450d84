package rsasig

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

// check is a signature with what it claims.
type check struct {
	modulus   number
	digest    Digest
	signature []byte
}

// verdict is that of crypto/rsa, for a key that RFC 7935 allows.
func (c check) verdict() bool {
	key := &rsa.PublicKey{N: new(big.Int).SetBytes(c.modulus[:]), E: Exponent}
	return key.N.BitLen() == 8*Size && rsa.VerifyPKCS1v15(key, crypto.SHA256, c.digest[:], c.signature) == nil
}

// signer has a modulus of many small primes, which are quick to find.
type signer struct{ modulus, private *big.Int }

func newSigner(random *rand.Rand) signer {
	one := big.NewInt(1)
	for {
		modulus := big.NewInt(1)
		totient := big.NewInt(1)
		for range 8 * Size / 64 {
			prime := new(big.Int)
			for !prime.ProbablyPrime(0) {
				prime.SetUint64(random.Uint64() | 0x1f<<59 | 1)
			}
			modulus.Mul(modulus, prime)
			totient.Mul(totient, prime.Sub(prime, one))
		}
		private := new(big.Int).ModInverse(big.NewInt(Exponent), totient)
		if private != nil && modulus.BitLen() == 8*Size {
			return signer{modulus, private}
		}
	}
}

// root returns the signature that yields a message.
func (s signer) root(message number) []byte {
	return new(big.Int).Exp(new(big.Int).SetBytes(message[:]), s.private, s.modulus).FillBytes(make([]byte, Size))
}

func (s signer) sign(text string) check {
	digest := sha256.Sum256([]byte(text))
	return check{number(s.modulus.Bytes()), digest, s.root(encode(digest))}
}

// goodChecks has a good signature for each lane, each under a key of its own.
var goodChecks = sync.OnceValue(func() (checks []check) {
	random := rand.New(rand.NewPCG(1, 1))
	for range Lanes {
		checks = append(checks, newSigner(random).sign("text"))
	}
	return checks
})

// onBothPaths runs a test with the scalar arithmetic, and with the vector arithmetic if the processor has it.
func onBothPaths(t *testing.T, test func(t *testing.T)) {
	if useVectors {
		t.Run("vectors", test)
		defer func() { useVectors = true }()
	}
	useVectors = false
	t.Run("scalars", test)
}

// wantVerdicts checks signatures in one batch and one by one, and compares with crypto/rsa.
func wantVerdicts(t *testing.T, checks []check) (good int) {
	t.Helper()
	var b Batch
	verdicts := slices.Repeat([]bool{true}, len(checks))
	for i, c := range checks {
		b.Add(NewKey(&c.modulus), c.digest, c.signature, &verdicts[i])
	}
	b.Flush()
	for i, c := range checks {
		want := c.verdict()
		if alone := NewKey(&c.modulus).Verifies(c.digest, c.signature); verdicts[i] != want || alone != want {
			t.Errorf("check %d: %t in a batch and %t alone, want %t: %x", i, verdicts[i], alone, want, c)
		}
		if want {
			good++
		}
	}
	return good
}

func TestABadSignatureInEachLaneSparesTheOthers(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		for lane := range Lanes {
			checks := slices.Clone(goodChecks())
			checks[lane].signature = checks[(lane+1)%Lanes].signature
			if good := wantVerdicts(t, checks); good != Lanes-1 {
				t.Errorf("lane %d: %d are good", lane, good)
			}
		}
	})
}

func TestBatchesOfEveryLengthIgnoreTheirUnusedLanes(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		for length := range 2*Lanes + 2 {
			if good := wantVerdicts(t, slices.Repeat(goodChecks(), 3)[:length]); good != length {
				t.Errorf("%d of %d are good", good, length)
			}
		}
	})
}

func TestASharedVerdictStaysFalse(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		c := goodChecks()[0]
		var b Batch
		good := true
		b.Add(NewKey(&c.modulus), Digest{}, c.signature, &good)
		if b.Awaits(&good) != useVectors || b.Awaits(new(bool)) {
			t.Error("Awaits is wrong about one signature")
		}
		for range Lanes {
			b.Add(NewKey(&c.modulus), c.digest, c.signature, &good)
		}
		b.Flush()
		if good || b.Awaits(&good) {
			t.Errorf("good: %t, awaited: %t", good, b.Awaits(&good))
		}
	})
}

func TestEveryLimbOfTheMessageCounts(t *testing.T) {
	s := newSigner(rand.New(rand.NewPCG(2, 2)))
	var checks []check
	for bit := 0; bit < 8*Size-1; bit += limbBits - 1 {
		c := s.sign("text")
		message := encode(c.digest)
		message[Size-1-bit/8] ^= 1 << (bit % 8)
		c.signature = s.root(message)
		checks = append(checks, c)
	}
	onBothPaths(t, func(t *testing.T) {
		if good := wantVerdicts(t, checks); good != 0 {
			t.Errorf("%d are good", good)
		}
	})
}

func TestMalformedSignaturesAndKeysFail(t *testing.T) {
	s := newSigner(rand.New(rand.NewPCG(3, 3)))
	good := s.sign("")
	congruent := new(big.Int).Lsh(s.modulus, 1)
	for text := ""; congruent.BitLen() > 8*Size; text += "x" {
		good = s.sign(text)
		congruent.Add(s.modulus, new(big.Int).SetBytes(good.signature))
	}
	checks := []check{good}
	for _, signature := range [][]byte{
		nil, good.signature[1:], append([]byte{0}, good.signature...), congruent.Bytes(), good.modulus[:],
		make([]byte, Size), bytes.Repeat([]byte{0xff}, Size), new(encode(good.digest))[:],
	} {
		checks = append(checks, check{good.modulus, good.digest, signature})
	}
	even := good.modulus
	even[Size-1]--
	for _, modulus := range []number{{}, {Size - 1: 1}, {0: 0x7f, Size - 1: 1}, even} {
		checks = append(checks, check{modulus, good.digest, good.signature}, check{modulus, good.digest, make([]byte, Size)})
	}
	onBothPaths(t, func(t *testing.T) {
		if good := wantVerdicts(t, checks); good != 1 {
			t.Errorf("%d are good", good)
		}
	})
}

// wantPower compares the vector arithmetic in one lane with math/big.
func wantPower(t *testing.T, v *vectors, lane int, modulus, base *big.Int) {
	t.Helper()
	var signature number
	base.FillBytes(signature[:])
	v.set(lane, (*number)(modulus.Bytes()), &signature, &number{})
	v.exponentiate()
	got := new(big.Int)
	for _, limb := range slices.Backward(v.power[:]) {
		got.Lsh(got, limbBits).Or(got, new(big.Int).SetUint64(limb[lane]))
	}
	want := new(big.Int).Exp(base, big.NewInt(Exponent), modulus)
	if want.BitLen() <= 2018 && got.Cmp(modulus) >= 0 {
		got.Sub(got, modulus)
	}
	if got.Cmp(want) != 0 {
		t.Errorf("%x modulo %x:\ngot  %x\nwant %x", base, modulus, got, want)
	}
}

// edgeNumber returns runs of zeros and ones, which make the longest carries.
func edgeNumber(random *rand.Rand) *big.Int {
	n := new(big.Int)
	value := random.UintN(2)
	meanRun := 1 << random.IntN(13)
	for bit := range 8 * Size {
		if random.IntN(meanRun) == 0 {
			value ^= 1
		}
		n.SetBit(n, bit, value)
	}
	return n
}

func asModulus(n *big.Int) *big.Int { return n.SetBit(n.SetBit(n, 0, 1), 8*Size-1, 1) }

func TestVectorArithmeticOnEdgeValues(t *testing.T) {
	if !useVectors {
		t.Log("This processor has no vector arithmetic to test.")
		return
	}
	random := rand.New(rand.NewPCG(4, 4))
	v := newVectors()
	for i := range 300 {
		modulus := asModulus(edgeNumber(random))
		edge := edgeNumber(random)
		highest := new(big.Int).Sub(modulus, big.NewInt(1))
		for _, base := range []*big.Int{big.NewInt(int64(i % 3)), highest, edge.Mod(edge, modulus)} {
			wantPower(t, v, i%Lanes, modulus, base)
		}
	}
}

func FuzzAgainstCryptoRSA(f *testing.F) {
	for lane, c := range goodChecks() {
		f.Add(uint8(lane), c.modulus[:], c.digest[:], c.signature)
	}
	f.Add(uint8(0), bytes.Repeat([]byte{0xff}, Size), []byte{}, bytes.Repeat([]byte{0xfe}, Size))
	f.Fuzz(func(t *testing.T, lane uint8, modulus, digest, signature []byte) {
		c := check{signature: signature}
		copy(c.modulus[:], modulus)
		copy(c.digest[:], digest)
		checks := slices.Clone(goodChecks())
		checks[lane%Lanes] = c
		wantVerdicts(t, checks)
		if useVectors { // A wrong power would nearly always be refused, as the right one is.
			n := asModulus(new(big.Int).SetBytes(c.modulus[:]))
			base := new(big.Int).SetBytes(signature)
			wantPower(t, newVectors(), int(lane%Lanes), n, base.Mod(base, n))
		}
	})
}

// BenchmarkCheck has a new key for each signature, as an end entity does.
func BenchmarkCheck(b *testing.B) {
	checks := goodChecks()
	good := true
	b.Run("batch", func(b *testing.B) {
		var batch Batch
		for i := 0; b.Loop(); i++ {
			c := &checks[i%Lanes]
			batch.Add(NewKey(&c.modulus), c.digest, c.signature, &good)
		}
	})
	b.Run("alone", func(b *testing.B) {
		for c := &checks[0]; b.Loop(); {
			good = good && NewKey(&c.modulus).Verifies(c.digest, c.signature)
		}
	})
	b.Run("crypto-rsa", func(b *testing.B) {
		for b.Loop() {
			good = good && checks[0].verdict()
		}
	})
	if !good {
		b.Error("a good signature failed")
	}
}
