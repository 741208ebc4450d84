package rov

import (
	"math/bits"
	"math/rand/v2"
)

// key is a node of the prefix tree, with an AS.
type key struct {
	node uint64
	asn  ASN
}

type slot struct {
	node uint64
	asn  ASN
	word uint32
}

// lineSlots is the number of slots that fill a cache line.
const lineSlots = 4

// slots maps keys to words by linear probing from the start of a cache line, and
// has no entry for a zero word. Most lookups read one line, with no branch for each slot.
type slots struct {
	table []slot
	used  int
	// The seeds are random, so that no publisher can choose VRPs that collide.
	seeds [2]uint64
}

func (s *slots) home(k key) int {
	high, low := bits.Mul64(k.node^s.seeds[0], uint64(k.asn)^s.seeds[1])
	line, _ := bits.Mul64((high^low)*0x9e3779b97f4a7c15, uint64(len(s.table))/lineSlots)
	return int(line) * lineSlots
}

// after returns the position some slots on, wrapping at the end.
func (s *slots) after(i, step int) int {
	i += step
	if i == len(s.table) {
		return 0
	}
	return i
}

// wordIf returns the slot's word if it has that key, and else zero.
func (e *slot) wordIf(k key) uint32 {
	_, same := bits.Sub64((e.node^k.node)|uint64(e.asn^k.asn), 1, 0)
	return e.word & -uint32(same)
}

func (s *slots) get(k key) uint32 {
	if s.used == 0 {
		return 0
	}
	for i := s.home(k); ; i = s.after(i, lineSlots) {
		line := (*[lineSlots]slot)(s.table[i:])
		word := line[0].wordIf(k) | line[1].wordIf(k) | line[2].wordIf(k) | line[3].wordIf(k)
		if word|isZero(line[lineSlots-1].word) != 0 { // found, or the line has room
			return word
		}
	}
}

// isZero returns 1 if word is zero and otherwise 0, with no branch.
func isZero(word uint32) uint32 { return uint32((uint64(word) - 1) >> 63) }

// find returns the slot of a key, or the free one where it would go.
func (s *slots) find(k key) int {
	i := s.home(k)
	for s.table[i].word != 0 && s.table[i].wordIf(k) == 0 {
		i = s.after(i, 1)
	}
	return i
}

func (s *slots) set(k key, word uint32) {
	if 5*(s.used+1) > 3*len(s.table) {
		s.grow()
	}
	i := s.find(k)
	if s.table[i].word != 0 {
		s.used--
	}
	if word == 0 {
		s.free(i)
		return
	}
	s.table[i] = slot{k.node, k.asn, word}
	s.used++
}

// free empties a slot, and moves back the entries that had probed past it.
func (s *slots) free(gap int) {
	n := len(s.table)
	for i := s.after(gap, 1); s.table[i].word != 0; i = s.after(i, 1) {
		if e := s.table[i]; (n+i-s.home(key{e.node, e.asn}))%n >= (n+i-gap)%n {
			s.table[gap] = e
			gap = i
		}
	}
	s.table[gap] = slot{}
}

// grow adds half, which keeps the table from 40% to 60% full.
func (s *slots) grow() {
	old := s.table
	s.table = make([]slot, (len(old)/lineSlots*3/2+2)*lineSlots)
	if old == nil {
		s.seeds = [2]uint64{rand.Uint64(), rand.Uint64()}
	}
	for _, e := range old {
		if e.word != 0 {
			s.table[s.find(key{e.node, e.asn})] = e
		}
	}
}

// counted is slots whose bits stay set until they are cleared as often as they were set.
type counted struct {
	slots
	// repeats counts the times past the first for all of a word's bits at once:
	// element i has the counts' binary digit i.
	repeats map[key][]uint32
}

func (c *counted) change(k key, b uint32, add bool) { c.set(k, c.recount(k, c.get(k), b, add)) }

// recount returns a word with some bits set or cleared once more.
func (c *counted) recount(k key, word, b uint32, add bool) uint32 {
	if add && word&b == 0 {
		return word | b
	}
	digits := c.repeats[k]
	repeated := uint32(0)
	for _, d := range digits {
		repeated |= d
	}
	if add {
		carry := word & b
		for i := 0; carry != 0; i++ {
			if i == len(digits) {
				digits = append(digits, 0)
			}
			digit := digits[i]
			digits[i] = digit ^ carry
			carry &= digit
		}
		word |= b
	} else {
		borrow := repeated & b
		for i := 0; borrow != 0; i++ {
			digit := digits[i]
			digits[i] = digit ^ borrow
			borrow &^= digit
		}
		for len(digits) > 0 && digits[len(digits)-1] == 0 {
			digits = digits[:len(digits)-1]
		}
		word &^= b &^ repeated
	}
	if len(digits) == 0 {
		delete(c.repeats, k)
	} else if c.repeats == nil {
		c.repeats = map[key][]uint32{k: digits}
	} else {
		c.repeats[k] = digits
	}
	return word
}
