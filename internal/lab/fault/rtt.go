package fault

import (
	"time"

	"github.com/rpkilab/rpkilab/internal/text/duration"
)

// maxRTT is far above any real path's. Servers give up on handshakes that are much slower.
const maxRTT = 10 * time.Second

// RTT is the round-trip time between a point and its clients. Its least value, a nanosecond,
// stands for none, and still takes the place of the network's.
type RTT time.Duration

func (r RTT) affect(e *Effect) {
	if r > 1 {
		e.RTT = time.Duration(r)
	}
}

func (r RTT) scaled(factor float64) Fault {
	if r <= 1 {
		return r
	}
	return max(1, RTT(float64(r)*factor))
}

// MarshalText writes a time such as 200ms.
func (r RTT) MarshalText() ([]byte, error) { return []byte(time.Duration(r).String()), nil }

// UnmarshalText reads a time such as 200ms.
func (r *RTT) UnmarshalText(text []byte) error {
	parsed, err := duration.Parse(string(text), maxRTT)
	*r = RTT(max(1, parsed))
	return err
}
