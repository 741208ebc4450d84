package fault

import "time"

// Delay is silence before the first answer of each sync.
type Delay time.Duration

func (d Delay) affect(e *Effect) {
	e.Wait += time.Duration(d)
	e.onWire(func(x *Exchange) error {
		if !x.opensSync() {
			return nil
		}
		x.Waited = time.Duration(d) + x.ExtraDelay
		return x.sleep(x.Waited)
	})
}

func (d Delay) scaled(factor float64) Fault { return Delay(float64(d) * factor) }

// MarshalText writes a time such as 815ms.
func (d Delay) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText reads a time such as 815ms. Zero becomes a nanosecond, so that
// it still takes the place of the network's delay.
func (d *Delay) UnmarshalText(text []byte) error {
	parsed, err := ParseTime(text)
	*d = Delay(max(1, parsed))
	return err
}
