package rsasig

import (
	"encoding/binary"
	"math/big"
)

//go:generate go run ./generate -out ifma_amd64.s -stubs ifma_amd64.go -pkg rsasig

const (
	limbs    = 40
	limbBits = 52
	limbMask = 1<<limbBits - 1
	// radixBits makes R, the radix of Montgomery's method. As R is over 2^32 times any modulus, a reduced
	// product stays below twice the modulus with no subtraction.
	radixBits = limbs * limbBits
	// A signature enters Montgomery form by a product with R². Division gives R times the fourth root
	// of R, and rootSquarings make R² of that, which is quicker than dividing all the way.
	rootSquarings = 2
	// exponentSquarings and one product raise a number to the power 2^16 + 1.
	exponentSquarings = 16
)

var rootInMontgomeryForm = new(big.Int).Lsh(big.NewInt(1), radixBits+radixBits>>rootSquarings)

// numbers holds one number in each lane, as limbs with the least significant first.
type numbers = [limbs][Lanes]uint64

// vectors holds a check in each lane. Lanes never mix, so what an unused one holds does not matter.
type vectors struct {
	*operands
	divisor, quotient, remainder big.Int
}

// operands has no pointers and is allocated alone, which aligns it to cache lines.
type operands struct {
	modulus, signature, message, root, power numbers

	product [2 * limbs][Lanes]uint64
	// inverse is the negated inverse of the modulus, modulo 2^52.
	inverse [Lanes]uint64
}

func newVectors() *vectors { return &vectors{operands: new(operands)} }

// set puts a check into a lane. The modulus must be odd and have 2048 bits, and the signature must be below it.
func (v *vectors) set(lane int, modulus, signature, message *number) {
	spread(&v.modulus, lane, modulus)
	spread(&v.signature, lane, signature)
	spread(&v.message, lane, message)
	v.inverse[lane] = -inverseOf(v.modulus[0][lane]) & limbMask

	var root number
	v.quotient.QuoRem(rootInMontgomeryForm, v.divisor.SetBytes(modulus[:]), &v.remainder)
	v.remainder.FillBytes(root[:])
	spread(&v.root, lane, &root)
}

// spread cuts a number into the limbs of a lane.
func spread(into *numbers, lane int, n *number) {
	for i := range limbs - 1 {
		bit := i * limbBits
		end := Size - bit/8
		into[i][lane] = binary.BigEndian.Uint64(n[end-8:end]) >> (bit % 8) & limbMask
	}
	const topBits = 8*Size - (limbs-1)*limbBits
	into[limbs-1][lane] = binary.BigEndian.Uint64(n[:8]) >> (64 - topBits)
}

// inverseOf returns the inverse of an odd number modulo 2^64. The number is its own inverse in the lowest three
// bits, and each step of Newton's method doubles the bits that are right.
func inverseOf(odd uint64) uint64 {
	inverse := odd
	for range 5 {
		inverse *= 2 - odd*inverse
	}
	return inverse
}

// exponentiate sets power to the signature raised to the public exponent. The result is the residue itself or,
// only if that is below 2^2018, possibly the residue plus the modulus.
func (v *vectors) exponentiate() {
	v.power = v.root
	v.square(rootSquarings)
	v.multiplyBySignature()
	v.square(exponentSquarings)
	v.multiplyBySignature() // This factor is not in Montgomery form, so neither is the result.
}

func (v *vectors) square(times int) {
	for range times {
		square(&v.product, &v.power)
		reduce(&v.power, &v.product, &v.modulus, &v.inverse)
	}
}

func (v *vectors) multiplyBySignature() {
	multiply(&v.product, &v.power, &v.signature)
	reduce(&v.power, &v.product, &v.modulus, &v.inverse)
}

// verify reports for each lane whether the signature yields the message. An encoded message is above 2^2032
// and below the modulus, so it matches exactly if it matches at all.
func (v *vectors) verify() (matches [Lanes]bool) {
	v.exponentiate()
	for lane := range matches {
		var difference uint64
		for i := range limbs {
			difference |= v.power[i][lane] ^ v.message[i][lane]
		}
		matches[lane] = difference == 0
	}
	return matches
}
