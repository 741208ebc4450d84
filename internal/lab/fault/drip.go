package fault

import "time"

// Drip spreads the first answer of each sync over a time. Stock validators treat a long silence as an
// outage, so Drip is the way to make a point slow for them.
type Drip time.Duration

// dripTick is the pause between writes, unless the answer has too few bytes.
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
		chunkSize := max(1, int64(float64(x.Size)*float64(dripTick)/float64(total)))
		x.Whole = true
		x.Body = writerFunc(func(b []byte) (written int, err error) {
			for written < len(b) && err == nil {
				n := len(b) - written
				if sent < x.Size {
					n = int(min(int64(n), chunkSize, x.Size-sent))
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

func (d Drip) scaled(factor float64) Fault { return Drip(float64(d) * factor) }

// MarshalText writes a time such as 2m10s.
func (d Drip) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText reads a time such as 130s.
func (d *Drip) UnmarshalText(text []byte) error {
	parsed, err := ParseTime(text)
	*d = Drip(parsed)
	return err
}
