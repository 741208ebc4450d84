package fault

import "time"

// Drip spreads the first answer of each sync over a time. Stock validators take
// a long silence for an outage, so this is the way to be slow to them.
type Drip time.Duration

// dripTick is the pause between drops, unless the answer has too few bytes.
const dripTick = 100 * time.Millisecond

func (d Drip) affect(e *Effect) {
	total := time.Duration(d)
	e.Wait += total
	e.onWire(func(x *Exchange) error {
		if !x.opensSync() {
			return nil
		}
		next := x.Body
		start := time.Now()
		sent := int64(0)
		drop := max(1, int64(float64(x.Size)*float64(dripTick)/float64(total)))
		x.Whole = true
		x.Body = writerFunc(func(b []byte) (written int, err error) {
			for written < len(b) && err == nil {
				n := len(b) - written
				if sent < x.Size {
					n = int(min(int64(n), drop, x.Size-sent))
					sent += int64(n)
					due := start.Add(time.Duration(float64(total) * float64(sent) / float64(x.Size)))
					if err := x.sleep(time.Until(due)); err != nil {
						return written, err
					}
				}
				n, err = next.Write(b[written : written+n])
				written += n
			}
			return written, err
		})
		return nil
	})
}

// MarshalText writes a time such as 2m10s.
func (d Drip) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText reads a time such as 130s.
func (d *Drip) UnmarshalText(text []byte) error {
	parsed, err := ParseTime(text)
	*d = Drip(parsed)
	return err
}
