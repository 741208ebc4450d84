package fault

import (
	"fmt"
	"net/http"
	"time"
)

// LateFiles puts the notification ahead of its files: snapshots and deltas give 404 for the first
// part of each validator's turn at the point. The ground truth is a validator that does not try again.
type LateFiles time.Duration

func (l LateFiles) affect(e *Effect) {
	e.RRDPOnly = true
	e.Lost.Snapshot = true
	e.Lost.Deltas = true
	e.onWire(func(x *Exchange) error {
		if (x.Resource == Snapshot || x.Resource == Delta) && x.Status == 0 && x.SyncAge < time.Duration(l) {
			x.Status = http.StatusNotFound
		}
		return nil
	})
}

// MarshalText writes a time such as 3s.
func (l LateFiles) MarshalText() ([]byte, error) { return []byte(time.Duration(l).String()), nil }

// UnmarshalText reads a time such as 3s.
func (l *LateFiles) UnmarshalText(text []byte) error {
	parsed, err := ParseTime(text)
	if err == nil && parsed < time.Second {
		return fmt.Errorf("%s is less than 1s, so even a first request might find the files", text)
	}
	*l = LateFiles(parsed)
	return err
}
