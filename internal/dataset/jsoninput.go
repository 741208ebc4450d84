package dataset

import (
	"encoding/json"
	"fmt"
)

// These limits apply to JSON, in addition to maxRows.
const (
	// maxValueBytes bounds an item of a list, any other value, and a run of blanks.
	maxValueBytes = 4 << 20
	// maxUnusedValues bounds the members and the items that are not VRPs.
	maxUnusedValues = 1_000_000
	// A file may have spareBytes, and bytesPerVRP more for each VRP so far.
	spareBytes  = 64 << 20
	bytesPerVRP = 2 << 10
)

// jsonInput feeds a decoder, keeps it within the limits on bytes, and knows what line it is at.
type jsonInput struct {
	from    *source
	decoder *json.Decoder

	offset int64   // the bytes read
	ends   []int64 // of the lines that the decoder has not passed
	passed int
}

func newJSONInput(s *source) *jsonInput {
	in := &jsonInput{from: s}
	in.decoder = json.NewDecoder(in)
	return in
}

// Read is called only when all that the decoder holds is part of one value, or blanks before it.
func (in *jsonInput) Read(b []byte) (int, error) {
	in.line()
	if in.offset-in.decoder.InputOffset() > maxValueBytes {
		return 0, fmt.Errorf("a value or a run of blanks is longer than the limit of %d bytes", maxValueBytes)
	}
	if in.offset > spareBytes+bytesPerVRP*int64(in.from.good) {
		return 0, fmt.Errorf("it is longer than the limit of %d bytes and %d more for each VRP", spareBytes, bytesPerVRP)
	}
	n, err := in.from.Read(b)
	for i, c := range b[:n] {
		if c == '\n' {
			in.ends = append(in.ends, in.offset+int64(i))
		}
	}
	in.offset += int64(n)
	return n, err
}

func (in *jsonInput) line() int {
	for len(in.ends) > 0 && in.ends[0] < in.decoder.InputOffset() {
		in.ends = in.ends[1:]
		in.passed++
	}
	return in.passed + 1
}
