// Package gunzip decompresses gzip (RFC 1952) and the DEFLATE inside it (RFC 1951).
//
// An RRDP snapshot is base64 of data that does not compress, so nearly every symbol is a literal of six bits.
// General decoders take a byte of input and one symbol at a time. A [Reader] takes eight bytes from its
// input, and looks up two literals at once in a code's table. BenchmarkSnapshot shows what that saves.
package gunzip

import (
	"errors"
	"hash/crc32"
	"io"
)

const (
	// historyBytes is the furthest that a match reaches back.
	historyBytes = 32 << 10
	// outputEnd is where the window is full. One more match, or run of literals, fits after it.
	outputEnd    = 2 * historyBytes
	longestMatch = 258
	// longestName is the limit on a header's file name and comment.
	longestName = 511
)

var (
	errHeader   = errors.New("gzip: the header is not valid")
	errChecksum = errors.New("gzip: the checksum is wrong")
	errCorrupt  = errors.New("gzip: the compressed data is not valid")
)

// Reader decompresses one or more gzip members. It is large, and made to be reused. Call Reset first.
type Reader struct {
	in input
	// next is the step that continues the stream. It may add to the window.
	next func(*Reader) error
	err  error

	// window holds the output. What is before read has been delivered, and stays as history.
	window        [outputEnd + longestMatch]byte
	read, written int
	// memberStart is the place in the window before which no match may reach.
	memberStart int
	checksum    uint32
	size        uint32

	isLastBlock bool
	storedLeft  int
	codes       *blockCodes
	dynamic     blockCodes
}

// Reset starts on another stream.
func (z *Reader) Reset(source io.Reader) {
	z.in.reset(source)
	z.next = (*Reader).readHeader
	z.err = nil
	z.read = 0
	z.written = 0
}

// Read returns io.EOF only once the stream has ended with the right checksum.
func (z *Reader) Read(p []byte) (int, error) {
	for z.read == z.written && z.err == nil {
		z.advance()
	}
	if z.read == z.written {
		return 0, z.err
	}
	n := copy(p, z.window[z.read:z.written])
	z.read += n
	return n, nil
}

// advance takes one step, once all output has been delivered.
func (z *Reader) advance() {
	if z.written >= outputEnd {
		dropped := z.written - historyBytes
		z.written = copy(z.window[:], z.window[dropped:z.written])
		z.read = z.written
		z.memberStart = max(0, z.memberStart-dropped)
	}
	z.err = z.next(z)
	if err := z.in.overrun(); err != nil {
		z.err = err
		z.written = z.read // It may have come from the padding.
	}
	z.checksum = crc32.Update(z.checksum, crc32.IEEETable, z.window[z.read:z.written])
	z.size += uint32(z.written - z.read)
}

// The flags of a header.
const (
	hasChecksum = 1 << (iota + 1)
	hasExtra
	hasName
	hasComment
)

func (z *Reader) readHeader() error {
	var checksum uint32
	next := func() int {
		b := z.in.take(8)
		checksum = crc32.Update(checksum, crc32.IEEETable, []byte{byte(b)})
		return b
	}
	skip := func(bytes int) {
		for range bytes {
			next()
		}
	}
	const deflate = 8
	if next() != 0x1f || next() != 0x8b || next() != deflate {
		return errHeader
	}
	flags := next()
	skip(6) // These are a time, more flags and the operating system.
	if flags&hasExtra != 0 {
		low := next()
		skip(low | next()<<8)
	}
	for _, text := range []int{hasName, hasComment} {
		for length := 0; flags&text != 0 && next() != 0; length++ {
			if length == longestName {
				return errHeader
			}
		}
	}
	if flags&hasChecksum != 0 && z.in.take(16) != int(checksum&0xffff) {
		return errHeader
	}
	z.memberStart = z.written
	z.checksum = 0
	z.size = 0
	z.next = (*Reader).readBlockHeader
	return nil
}

func (z *Reader) readTrailer() error {
	z.in.align()
	for _, want := range []uint32{z.checksum, z.size} {
		low := z.in.take(16)
		if uint32(low)|uint32(z.in.take(16))<<16 != want {
			return errChecksum
		}
	}
	z.next = (*Reader).readHeader
	return z.in.end()
}
