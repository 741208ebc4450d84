package gunzip

import "math/bits"

const (
	longestCode = 15
	// tableBits is the length of two literals of base64.
	tableBits = 12
	tableMask = 1<<tableBits - 1

	endOfBlock      = 256
	literalSymbols  = 286 // These are the literals, the end of a block, and the lengths of matches.
	distanceSymbols = 30
)

// entry says what some bits start with: one symbol, or in a table of literals up to two of those.
// It is zero if they start with a longer code, or with none.
type entry uint32

func newEntry(length uint, literals, value int) entry {
	return entry(value<<16 | literals<<8 | int(length))
}

func (e entry) length() uint { return uint(e & 63) }

// literals is 0 for a symbol that is no literal.
func (e entry) literals() int { return int(e >> 8 & 3) }

// value is the symbol, or the literals with the first in the low byte.
func (e entry) value() int { return int(e >> 16) }

// code is a canonical Huffman code (RFC 1951 section 3.2.2).
type code struct {
	counts [longestCode + 1]int // counts has the number of symbols of each length.
	// symbols is sorted by code. The fixed code has two that are not used.
	symbols [literalSymbols + 2]uint16
}

// set takes each symbol's length. It reports whether they make a whole code, a single code of one bit, or none.
func (c *code) set(lengths []uint8) bool {
	clear(c.counts[:])
	for _, length := range lengths {
		c.counts[length]++
	}
	var places [longestCode + 2]int
	unused := 1
	for length := 1; length <= longestCode; length++ {
		places[length+1] = places[length] + c.counts[length]
		unused = 2*unused - c.counts[length]
	}
	total := places[longestCode+1]
	for symbol, length := range lengths {
		if length > 0 {
			c.symbols[places[length]] = uint16(symbol)
			places[length]++
		}
	}
	return unused == 0 || total == 0 || (total == 1 && c.counts[1] == 1)
}

// decode finds the symbol that some bits start with, one bit at a time.
func (c *code) decode(input uint64) entry {
	var prefix, first, index int
	for length := uint(1); length <= longestCode; length++ {
		prefix |= int(input & 1)
		input >>= 1
		count := c.counts[length]
		if prefix-first < count {
			return newEntry(length, 0, int(c.symbols[index+prefix-first]))
		}
		index += count
		first = (first + count) << 1
		prefix <<= 1
	}
	return 0
}

// tabulate enters each code that fits into a table whose size is a power of two. Symbols below literals are
// marked as such.
func (c *code) tabulate(table []entry, literals int) {
	clear(table)
	var word uint16
	symbols := c.symbols[:]
	for length := uint(1); 1<<length <= len(table); length++ {
		for _, symbol := range symbols[:c.counts[length]] {
			e := newEntry(length, 0, int(symbol))
			if int(symbol) < literals {
				e = newEntry(length, 1, int(symbol))
			}
			for i := int(bits.Reverse16(word) >> (16 - length)); i < len(table); i += 1 << length {
				table[i] = e
			}
			word++
		}
		symbols = symbols[c.counts[length]:]
		word <<= 1
	}
}

// blockCodes is the two codes of a compressed block.
type blockCodes struct {
	literals, distances code
	literalTable        [1 << tableBits]entry
	distanceTable       [1 << 8]entry
}

func (b *blockCodes) set(literalLengths, distanceLengths []uint8) bool {
	if !b.literals.set(literalLengths) || !b.distances.set(distanceLengths) {
		return false
	}
	b.literals.tabulate(b.literalTable[:], endOfBlock)
	b.distances.tabulate(b.distanceTable[:], 0)
	// From the end, so that the entry for the bits after the first literal is still a single one.
	for i := tableMask; i >= 0; i-- {
		first := b.literalTable[i]
		second := b.literalTable[i>>first.length()]
		if length := first.length() + second.length(); first.literals()&second.literals() == 1 && length <= tableBits {
			b.literalTable[i] = newEntry(length, 2, first.value()|second.value()<<8)
		}
	}
	return true
}
