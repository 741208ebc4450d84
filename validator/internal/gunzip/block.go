package gunzip

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
)

// The kinds of block.
const (
	storedBlock = iota
	fixedBlock
	dynamicBlock
)

// fixedCodes returns the codes of RFC 1951 section 3.2.6.
var fixedCodes = sync.OnceValue(func() *blockCodes {
	run := func(count int, length uint8) []uint8 { return bytes.Repeat([]uint8{length}, count) }
	codes := new(blockCodes)
	codes.set(slices.Concat(run(144, 8), run(112, 9), run(24, 7), run(8, 8)), run(32, 5))
	return codes
})

func (z *Reader) readBlockHeader() error {
	z.isLastBlock = z.in.take(1) == 1
	z.next = (*Reader).inflate
	switch z.in.take(2) {
	case storedBlock:
		z.in.align()
		z.storedLeft = z.in.take(16)
		if z.storedLeft^z.in.take(16) != 0xffff {
			return errCorrupt
		}
		z.next = (*Reader).copyStored
	case fixedBlock:
		z.codes = fixedCodes()
	case dynamicBlock:
		z.codes = &z.dynamic
		return z.readCodes()
	default:
		return errCorrupt
	}
	return nil
}

func (z *Reader) endBlock() {
	z.next = (*Reader).readBlockHeader
	if z.isLastBlock {
		z.next = (*Reader).readTrailer
	}
}

func (z *Reader) copyStored() error {
	n := z.in.copyTo(z.window[z.written:min(z.written+z.storedLeft, outputEnd)])
	z.written += n
	z.storedLeft -= n
	if z.storedLeft == 0 {
		z.endBlock()
	}
	return nil
}

// lengthOrder is the order in which a block gives the lengths of the code that its other lengths are written in.
var lengthOrder = [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// The symbols of that code which are not lengths.
const (
	repeatLast = 16 + iota
	fewZeros
	manyZeros
)

// readCodes reads the codes of a dynamic block (RFC 1951 section 3.2.7).
func (z *Reader) readCodes() error {
	literals := z.in.take(5) + 257
	distances := z.in.take(5) + 1
	var lengthLengths [len(lengthOrder)]uint8
	for _, symbol := range lengthOrder[:z.in.take(4)+4] {
		lengthLengths[symbol] = uint8(z.in.take(3))
	}
	var lengthCode code
	if literals > literalSymbols || distances > distanceSymbols || !lengthCode.set(lengthLengths[:]) {
		return errCorrupt
	}
	lengths := make([]uint8, 0, literalSymbols+distanceSymbols)
	for len(lengths) < literals+distances {
		e := lengthCode.decode(z.in.peek())
		z.in.skip(e.length())
		var length uint8
		var times int
		switch symbol := e.value(); {
		case e == 0 || (symbol == repeatLast && len(lengths) == 0):
			return errCorrupt
		case symbol == repeatLast:
			length = lengths[len(lengths)-1]
			times = 3 + z.in.take(2)
		case symbol == fewZeros:
			times = 3 + z.in.take(3)
		case symbol == manyZeros:
			times = 11 + z.in.take(7)
		default:
			length = uint8(symbol)
			times = 1
		}
		for range times {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) > literals+distances || !z.dynamic.set(lengths[:literals], lengths[literals:]) {
		return errCorrupt
	}
	return nil
}

// inflate decodes until the block ends, the window is full or the input's buffer is used up.
func (z *Reader) inflate() error {
	in := &z.in
	in.fill()
	for in.hasWord() && z.written < outputEnd {
		if !z.inflateLiterals() {
			break
		}
		// There are 56 bits, and a match takes at most 48.
		e := z.codes.literalTable[in.bits&tableMask]
		if e == 0 {
			e = z.codes.literals.decode(in.bits)
		}
		in.skip(e.length())
		switch symbol := e.value(); {
		case e == 0 || symbol >= literalSymbols:
			return errCorrupt
		case symbol < endOfBlock:
			z.window[z.written] = byte(symbol)
			z.written++
		case symbol == endOfBlock:
			z.endBlock()
			return nil
		default:
			if err := z.copyMatch(symbol); err != nil {
				return err
			}
		}
	}
	return nil
}

// inflateLiterals decodes the literals that are in the table. It reports whether it has stopped at another symbol,
// with a word loaded and room in the window.
func (z *Reader) inflateLiterals() (atOtherSymbol bool) {
	// This is where the time goes, so the state is in local variables.
	table := &z.codes.literalTable
	bits := z.in.bits
	count := z.in.count
	position := z.in.position
	written := z.written
	for position+wordBytes <= z.in.filled && written < outputEnd {
		var used int
		bits, count, used = loadWord(z.in.buffer[position:], bits, count)
		position += used
		e := table[bits&tableMask]
		if e.literals() == 0 {
			atOtherSymbol = true
			break
		}
		for range 56 / tableBits {
			binary.LittleEndian.PutUint16(z.window[written:], uint16(e.value()))
			written += e.literals()
			bits >>= e.length()
			count -= e.length()
			e = table[bits&tableMask]
			if e.literals() == 0 {
				break
			}
		}
	}
	z.in.bits = bits
	z.in.count = count
	z.in.position = position
	z.written = written
	return atOtherSymbol
}

// scaled returns what a symbol and its extra bits stand for, counted from zero (RFC 1951 section 3.2.5).
// Symbols come in groups of 1<<groupBits. Each group after the first two has one more extra bit.
func (in *input) scaled(symbol int, groupBits uint) int {
	group := symbol >> groupBits
	if group < 2 {
		return symbol
	}
	extra := uint(group - 1)
	inGroup := symbol & (1<<groupBits - 1)
	value := (1<<groupBits+inGroup)<<extra + int(in.bits&(1<<extra-1))
	in.skip(extra)
	return value
}

// copyMatch reads the rest of a match, all of whose bits are loaded, and repeats what it refers to.
func (z *Reader) copyMatch(symbol int) error {
	in := &z.in
	length := longestMatch
	if symbol < literalSymbols-1 {
		length = 3 + in.scaled(symbol-endOfBlock-1, 2)
	}
	e := z.codes.distanceTable[byte(in.bits)]
	if e == 0 {
		e = z.codes.distances.decode(in.bits)
	}
	if e == 0 || e.value() >= distanceSymbols {
		return errCorrupt
	}
	in.skip(e.length())
	start := z.written - 1 - in.scaled(e.value(), 1)
	if start < z.memberStart {
		return errCorrupt
	}
	for end := z.written + length; z.written < end; { // A match may overlap its own output.
		z.written += copy(z.window[z.written:end], z.window[start:z.written])
	}
	return nil
}
