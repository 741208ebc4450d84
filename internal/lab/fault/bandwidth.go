package fault

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// Bandwidth caps all the answers of a point together, in bytes a second.
type Bandwidth int64

// burst returns the bytes that may go at once after a pause.
func (b Bandwidth) burst() int { return int(min(max(1, b/50), 64<<10)) }

// LeastTime returns the time that some bytes take even after a pause. It is zero with no cap.
func (b Bandwidth) LeastTime(bytes int64) time.Duration {
	if b == 0 {
		return 0
	}
	const longest = 365 * 24 * time.Hour // Sums of such times must not overflow.
	seconds := float64(max(0, bytes-int64(b.burst()))) / float64(b)
	return time.Duration(min(seconds*float64(time.Second), float64(longest)))
}

func (b Bandwidth) affect(e *Effect) {
	burst := b.burst()
	limiter := rate.NewLimiter(rate.Limit(b), burst)
	limiter.AllowN(time.Now(), burst)
	e.onWire(func(x *Exchange) error {
		next := x.Body
		x.Body = writerFunc(func(p []byte) (written int, err error) {
			for chunk := range slices.Chunk(p, burst) {
				if err := limiter.WaitN(x.Context, len(chunk)); err != nil {
					return written, err
				}
				n, err := next.Write(chunk)
				written += n
				if err != nil {
					return written, err
				}
			}
			return written, nil
		})
		return nil
	})
}

var bytesPerSecond = map[string]float64{
	"B/s":    1,
	"kB/s":   1e3,
	"KB/s":   1e3,
	"MB/s":   1e6,
	"kbit/s": 125,
	"Mbit/s": 125e3,
	"Gbit/s": 125e6,
}

// MarshalText writes bytes a second.
func (b Bandwidth) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%dB/s", int64(b)), nil }

// UnmarshalText reads a rate such as 100kB/s or 10Mbit/s.
func (b *Bandwidth) UnmarshalText(text []byte) error {
	unit := strings.TrimLeft(string(text), "0123456789. ")
	n, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(string(text), unit)), 64)
	n *= bytesPerSecond[unit]
	if err != nil || n < 1 || n > 1e12 {
		return fmt.Errorf("%q is not a rate such as 100kB/s or 10Mbit/s", text)
	}
	*b = Bandwidth(n)
	return nil
}
