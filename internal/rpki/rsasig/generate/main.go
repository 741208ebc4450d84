// Command generate writes the AVX-512 IFMA assembly of package rsasig.
//
// A number is 40 limbs of 52 bits, least significant first. Each limb is one vector, whose eight lanes belong to
// eight unrelated numbers. A product is 80 columns, which are sums of halves of limb products. No column has more
// than 160 terms and a carry, so it fits in 64 bits, and carries wait until the reduction.
//
// All three functions work in tiles of ten limbs by ten. A tile keeps its factors and ten columns in registers.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	limbs       = 40
	limbBits    = 52
	tileLimbs   = 10
	blocks      = limbs / tileLimbs
	vectorBytes = 64
	tileBytes   = tileLimbs * vectorBytes
)

func main() {
	build.ConstraintExpr("!purego")
	multiply()
	square()
	reduce()
	build.Generate()
}

// at returns the vector with an index, counted from a pointer.
func at(pointer reg.Register, index int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: index * vectorBytes}
}

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func copyOf(pointer reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(pointer, c)
	return c
}

func advance(pointer reg.Register, bytes int) { build.ADDQ(operand.I32(bytes), pointer) }

func load(from operand.Mem) reg.VecVirtual {
	v := build.ZMM()
	build.VMOVDQU64(from, v)
	return v
}

func zero() reg.VecVirtual {
	v := build.ZMM()
	build.VPXORQ(v, v, v)
	return v
}

// loops counts the loops so far, to give each a label of its own.
var loops int

// repeat emits a loop that runs body a number of times. The body may read the counter, which falls to 1.
func repeat(times operand.Op, body func(left reg.Register)) {
	loops++
	label := fmt.Sprint("loop", loops)
	left := build.GP64()
	build.MOVQ(times, left)
	build.Label(label)
	body(left)
	build.DECQ(left)
	build.JNZ(operand.LabelRef(label))
}

func times(n int) operand.Op { return operand.U32(n) }

// window is ten columns of a product that are held in registers, and the ten limbs that multiply into them.
type window struct {
	columns, factors [tileLimbs]reg.VecVirtual
	// position points at the lowest of the columns, as of the start of a tile.
	position reg.Register
}

func openWindow(position reg.Register) *window {
	w := &window{position: copyOf(position)}
	for i := range w.columns {
		w.columns[i] = load(at(w.position, i))
	}
	return w
}

func (w *window) loadFactors(from reg.Register) {
	for i := range w.factors {
		w.factors[i] = load(at(from, i))
	}
}

func (w *window) close() {
	for i, column := range w.columns {
		build.VMOVDQU64(column, at(w.position, i))
	}
}

// column returns the register of a column of the tile. After step i, that of column i holds column i+10.
func (w *window) column(i int) reg.VecVirtual { return w.columns[i%tileLimbs] }

// step adds a limb times the first count factors to the columns from i on, and slides the window by one column.
func (w *window) step(i int, limb reg.VecVirtual, count int) {
	for k, factor := range w.factors[:count] {
		build.VPMADD52LUQ(limb, factor, w.column(i+k))
	}
	build.VMOVDQU64(w.column(i), at(w.position, i))
	build.VMOVDQU64(at(w.position, i+tileLimbs), w.column(i))
	for k, factor := range w.factors[:count] {
		build.VPMADD52HUQ(limb, factor, w.column(i+k+1))
	}
}

// tiles adds the factors times some blocks of ten limbs, which start one block after the pointer if skipFirst is set.
func (w *window) tiles(count operand.Op, number reg.Register, skipFirst bool) {
	block := copyOf(number)
	if skipFirst {
		advance(block, tileBytes)
	}
	repeat(count, func(reg.Register) {
		for i := range tileLimbs {
			w.step(i, load(at(block, i)), tileLimbs)
		}
		advance(block, tileBytes)
		advance(w.position, tileBytes)
	})
}

func clearProduct(product reg.Register) {
	position := copyOf(product)
	nothing := zero()
	repeat(times(2*blocks), func(reg.Register) {
		for i := range tileLimbs {
			build.VMOVDQU64(nothing, at(position, i))
		}
		advance(position, tileBytes)
	})
}

func function(name, signature, doc string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Doc(doc)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func multiply() {
	function("multiply", "func(product *[80][8]uint64, a, b *[40][8]uint64)", "multiply sets product to a times b.")
	product := argument("product")
	a := argument("a")
	b := argument("b")
	clearProduct(product)
	repeat(times(blocks), func(reg.Register) {
		w := openWindow(product)
		w.loadFactors(b)
		w.tiles(times(blocks), a, false)
		w.close()
		advance(product, tileBytes)
		advance(b, tileBytes)
	})
	finish()
}

// square computes each product of two different limbs once, doubles their sum, and adds the squares of the limbs.
func square() {
	function("square", "func(product *[80][8]uint64, a *[40][8]uint64)", "square sets product to a times a.")
	product := argument("product")
	a := argument("a")
	clearProduct(product)
	diagonal := copyOf(product)
	block := copyOf(a)
	repeat(times(blocks), func(left reg.Register) {
		w := openWindow(diagonal)
		w.loadFactors(block)
		for i, limb := range w.factors {
			w.step(i, limb, i)
		}
		advance(w.position, tileBytes)
		blocksAbove := copyOf(left)
		build.DECQ(blocksAbove)
		build.JZ(operand.LabelRef("last"))
		w.tiles(blocksAbove, block, true)
		build.Label("last")
		w.close()
		advance(diagonal, 2*tileBytes)
		advance(block, tileBytes)
	})
	repeat(times(limbs), func(reg.Register) {
		limb := load(at(a, 0))
		for half, add := range []func(...operand.Op){build.VPMADD52LUQ, build.VPMADD52HUQ} {
			column := load(at(product, half))
			build.VPADDQ(column, column, column)
			add(limb, limb, column)
			build.VMOVDQU64(column, at(product, half))
		}
		advance(a, vectorBytes)
		advance(product, 2*vectorBytes)
	})
	finish()
}

// reduce adds the multiple of the modulus that clears the lower 40 columns, and returns the upper ones.
func reduce() {
	function("reduce", "func(result *[40][8]uint64, product *[80][8]uint64, modulus *[40][8]uint64, inverse *[8]uint64)",
		"reduce sets result to the Montgomery reduction of product, which it overwrites.")
	result := argument("result")
	product := argument("product")
	modulus := argument("modulus")
	inverse := load(at(argument("inverse"), 0))
	repeat(times(blocks), func(reg.Register) {
		w := openWindow(product)
		w.clearColumns(modulus, inverse)
		w.tiles(times(blocks-1), modulus, true)
		w.close()
		advance(product, tileBytes)
	})
	propagateCarries(result, product)
	finish()
}

// clearColumns finds the ten factors that clear the window's columns, and adds them times the modulus's first block.
func (w *window) clearColumns(modulus reg.Register, inverse reg.VecVirtual) {
	for i := range w.factors {
		factor := zero()
		w.factors[i] = factor
		build.VPMADD52LUQ(inverse, w.column(i), factor)
		for k := range tileLimbs {
			build.VPMADD52LUQ(at(modulus, k), factor, w.column(i+k))
		}
		carry := build.ZMM()
		build.VPSRLQ(operand.U8(limbBits), w.column(i), carry)
		build.VMOVDQU64(at(w.position, i+tileLimbs), w.column(i))
		for k := range tileLimbs {
			build.VPMADD52HUQ(at(modulus, k), factor, w.column(i+k+1))
		}
		build.VPADDQ(carry, w.column(i+1), w.column(i+1))
	}
	advance(w.position, tileBytes)
}

func propagateCarries(result, columns reg.Register) {
	bits := build.GP64()
	build.MOVQ(operand.U64(1<<limbBits-1), bits)
	mask := build.ZMM()
	build.VPBROADCASTQ(bits, mask)
	carry := zero()
	repeat(times(limbs), func(reg.Register) {
		sum := build.ZMM()
		build.VPADDQ(at(columns, 0), carry, sum)
		build.VPSRLQ(operand.U8(limbBits), sum, carry)
		build.VPANDQ(mask, sum, sum)
		build.VMOVDQU64(sum, at(result, 0))
		advance(columns, vectorBytes)
		advance(result, vectorBytes)
	})
}
