package fetch

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// advance returns the state of a repository once it is as the notification says.
func advance(state store.State, n *rrdp.Notification) store.State {
	var snapshots []store.Snapshot
	for _, s := range state.Snapshots {
		if n.SameEra(state.Version) && s.Serial < n.Serial && n.Serial-s.Serial <= limit.LagSerials {
			snapshots = append(snapshots, s)
		}
	}
	state.Snapshots = append(snapshots, store.Snapshot{Serial: n.Serial, Hash: n.Snapshot.Hash})
	state.Version = n.Version
	state.DeltaHashes = map[uint64]rrdp.Hash{}
	for _, d := range n.Deltas[max(0, len(n.Deltas)-limit.Deltas):] {
		state.DeltaHashes[d.Serial] = d.Hash
	}
	return state
}

// checkDeltaHashes returns an error if the notification has another hash for a delta that was listed
// before.
func checkDeltaHashes(stored store.State, n *rrdp.Notification) error {
	for _, d := range n.Deltas {
		if hash, ok := stored.DeltaHashes[d.Serial]; ok && hash != d.Hash {
			return fmt.Errorf("delta %d has been rewritten (RFC 9697 section 4)", d.Serial)
		}
	}
	return nil
}

// lags reports whether the notification is an earlier one of the stored history, such as a
// load-balanced server or a CDN may serve. A server that has lost its state shows different hashes.
func lags(n *rrdp.Notification, stored store.State, now time.Time) bool {
	switch {
	case !n.SameEra(stored.Version) || n.Serial >= stored.Version.Serial:
		return false
	case stored.Version.Serial-n.Serial > limit.LagSerials || now.Sub(stored.Fetched) > limit.Lag:
		return false
	case checkDeltaHashes(stored, n) != nil:
		return false
	}
	// Servers that each write their own snapshot may agree only on the deltas.
	_, known := stored.DeltaHashes[n.Serial]
	if known && len(n.Deltas) > 0 && n.Deltas[len(n.Deltas)-1].Serial == n.Serial {
		return true
	}
	return !slices.ContainsFunc(stored.Snapshots, func(s store.Snapshot) bool {
		return s.Serial == n.Serial && s.Hash != n.Snapshot.Hash
	})
}

// deltasFrom returns the deltas that bring what is stored up to date, or the reason why none can.
func deltasFrom(stored store.State, n *rrdp.Notification) ([]rrdp.Link, error) {
	if n.Session != stored.Version.Session {
		return nil, errors.New("the server has begun a new session")
	}
	if n.Era != stored.Version.Era {
		return nil, errors.New("the serial has passed a multiple of 2^64")
	}
	if n.Serial < stored.Version.Serial {
		return nil, fmt.Errorf("the serial went back from %d to %d", stored.Version.Serial, n.Serial)
	}
	if err := checkDeltaHashes(stored, n); err != nil {
		return nil, err
	}
	links, listed := n.DeltasFrom(stored.Version.Serial)
	if !listed {
		return nil, fmt.Errorf("the deltas from serial %d to %d are not all listed", stored.Version.Serial, n.Serial)
	}
	if len(links) > limit.Deltas {
		return nil, fmt.Errorf("more than %d deltas would be needed", limit.Deltas)
	}
	return links, nil
}
