package fault

import (
	"fmt"
	"strconv"
)

// Status answers each request with an HTTP error, or rsync's error line.
type Status int

func (s Status) affect(e *Effect) {
	e.Refuses = true
	e.onWire(func(x *Exchange) error {
		x.Status = int(s)
		return nil
	})
}

// UnmarshalText reads a status from 400 to 599.
func (s *Status) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	if err != nil || n < 400 || n > 599 {
		return fmt.Errorf("%q is not an HTTP status from 400 to 599", text)
	}
	*s = Status(n)
	return nil
}
