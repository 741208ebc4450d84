package fault

import (
	"fmt"
	"math/big"
)

// Serial makes the serial jump ahead to a decimal number of any size, with no deltas. The session goes
// on from there. A point jumps only to a higher number than it has jumped to before.
type Serial string

// leastJump is above every serial that a point reaches by itself.
const leastJump = 10_000_000

func (s Serial) affect(e *Effect) {
	e.RRDPOnly = true
	e.Serial = s
}

// Number returns the serial, which is zero for no fault.
func (s Serial) Number() *big.Int {
	if n, ok := new(big.Int).SetString(string(s), 10); ok {
		return n
	}
	return new(big.Int)
}

// Exceeds reports whether a point that last jumped to another serial jumps to this one.
func (s Serial) Exceeds(other Serial) bool { return s != "" && s.Number().Cmp(other.Number()) > 0 }

// UnmarshalText reads a decimal number.
func (s *Serial) UnmarshalText(text []byte) error {
	n := Serial(text).Number()
	if n.Cmp(big.NewInt(leastJump)) < 0 || len(text) > 100 {
		return fmt.Errorf("%.80q is not a whole number from %d, of up to 100 digits", text, leastJump)
	}
	*s = Serial(n.String())
	return nil
}
