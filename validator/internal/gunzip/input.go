package gunzip

import (
	"encoding/binary"
	"errors"
	"io"
)

const (
	inputBytes = 16 << 10
	wordBytes  = 8
	// paddingBytes of zeros follow the end of the source, so that whole words can be loaded up to there.
	paddingBytes = 4 * wordBytes
)

// input reads bits, least significant first. Past the end of its source it gives zeros, and overrun says so.
type input struct {
	source io.Reader
	err    error // err is what ended the source. The buffer then has the padding.

	buffer [inputBytes + paddingBytes]byte
	// position is the first byte that count does not cover, and filled is the end of the bytes and any padding.
	position, filled int
	// bits has the next count bits. Those above them are zero, or those that follow.
	bits  uint64
	count uint
}

func (in *input) reset(source io.Reader) {
	in.source = source
	in.err = nil
	in.position = 0
	in.filled = 0
	in.bits = 0
	in.count = 0
}

func (in *input) hasWord() bool { return in.position+wordBytes <= in.filled }

// putBack returns the whole bytes of bits to the buffer.
func (in *input) putBack() {
	in.position -= int(in.count / 8)
	in.count %= 8
	in.bits &= 1<<in.count - 1
}

// fill reads from the source until the buffer has a word, or the source has ended.
func (in *input) fill() {
	if in.hasWord() || in.err != nil {
		return
	}
	in.putBack()
	in.filled = copy(in.buffer[:], in.buffer[in.position:in.filled])
	in.position = 0
	for in.filled < 2*wordBytes && in.err == nil {
		var n int
		n, in.err = in.source.Read(in.buffer[in.filled:inputBytes])
		in.filled += n
	}
	if in.err != nil {
		clear(in.buffer[in.filled:][:paddingBytes])
		in.filled += paddingBytes
	}
}

// loadWord returns bits topped up to at least 56 from a word, their count, and the bytes that this has used.
func loadWord(word []byte, bits uint64, count uint) (uint64, uint, int) {
	return bits | binary.LittleEndian.Uint64(word)<<(count&63), count | 56, int(63-count) >> 3
}

// peek returns at least the next 16 bits.
func (in *input) peek() uint64 {
	if in.count < 16 {
		in.fill()
		if !in.hasWord() {
			in.position -= wordBytes // This is so far into the padding that its last word can be read again.
		}
		var used int
		in.bits, in.count, used = loadWord(in.buffer[in.position:], in.bits, in.count)
		in.position += used
	}
	return in.bits
}

func (in *input) skip(count uint) {
	in.bits >>= count
	in.count -= count
}

// take returns a number of up to 16 bits.
func (in *input) take(count uint) int {
	value := int(in.peek() & (1<<count - 1))
	in.skip(count)
	return value
}

// align skips to the start of a byte.
func (in *input) align() { in.skip(in.count % 8) }

// copyTo fills the start of p with whole bytes, and returns their number.
func (in *input) copyTo(p []byte) int {
	in.putBack()
	in.fill()
	n := copy(p, in.buffer[in.position:in.filled])
	in.position += n
	return n
}

// bitsLeft returns how much of a source that has ended is still to be taken. It is negative in the padding.
func (in *input) bitsLeft() int { return 8*(in.filled-paddingBytes-in.position) + int(in.count) }

// end returns what ended the source if all of it has been taken, and otherwise nil.
func (in *input) end() error {
	in.fill()
	if in.err != nil && in.bitsLeft() <= 0 {
		return in.err
	}
	return nil
}

// overrun returns an error if more has been taken than the source had.
func (in *input) overrun() error {
	switch {
	case in.err == nil || in.bitsLeft() >= 0:
		return nil
	case errors.Is(in.err, io.EOF):
		return io.ErrUnexpectedEOF
	}
	return in.err
}
