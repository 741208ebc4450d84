package fault

import (
	"fmt"
	"strconv"
	"time"
)

// Frozen stops a CA from publishing. With a lifetime, its last manifest and CRL
// are good for just that long: they last through the fault's first round, and
// the lab waits for them to go stale before the next.
type Frozen struct {
	On       bool
	Lifetime time.Duration
}

func (f Frozen) affect(e *Effect) {
	e.Flaws.Frozen = true
	e.Flaws.Lifetime = f.Lifetime
}

// MarshalText writes true or the lifetime.
func (f Frozen) MarshalText() ([]byte, error) {
	if f.Lifetime > 0 {
		return []byte(f.Lifetime.String()), nil
	}
	return strconv.AppendBool(nil, f.On), nil
}

// UnmarshalText reads true, false or a lifetime.
func (f *Frozen) UnmarshalText(text []byte) error {
	if on, err := strconv.ParseBool(string(text)); err == nil {
		*f = Frozen{On: on}
		return nil
	}
	lifetime, err := ParseTime(text)
	if err != nil || lifetime < time.Second {
		return fmt.Errorf("%q is neither true nor a lifetime of a second or more, such as 10s", text)
	}
	*f = Frozen{true, lifetime}
	return nil
}
