package fault

import "net/http"

// MissingDelta lists deltas and does not have them. The snapshot is the way out
// (RFC 8182 section 3.4.2).
type MissingDelta bool

func (MissingDelta) affect(e *Effect) {
	e.RRDPOnly = true
	e.onWire(func(x *Exchange) error {
		if x.Resource == Delta && x.Status == 0 {
			x.Status = http.StatusNotFound
		}
		return nil
	})
}
