package fault

import "net/http"

// MissingDelta lists deltas in the notification and answers 404 for them. A validator must fall back
// to the snapshot (RFC 8182 section 3.4.2).
type MissingDelta bool

func (MissingDelta) affect(e *Effect) {
	e.RRDPOnly = true
	e.Lost.Deltas = true
	e.onWire(func(x *Exchange) error {
		if x.Resource == Delta && x.Status == 0 {
			x.Status = http.StatusNotFound
		}
		return nil
	})
}
