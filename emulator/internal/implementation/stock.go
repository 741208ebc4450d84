package implementation

import (
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
)

const (
	// stockPause is needed because stock validators date their caches in whole
	// seconds, and FORT does not fetch again within one.
	stockPause = 2 * time.Second

	// These costs are rounded from the runs in docs/performance.md.
	fileBytesPerObject = 4096
	stockPerObject     = 300 * time.Microsecond
)

// stock is an unmodified validator behind an adapter.
type stock struct{ adapter *adapter.Adapter }

func (s stock) Traits() Traits {
	t := Traits{
		OwnImage:     true,
		Lifecycle:    OneShot,
		Pause:        stockPause,
		LeastRefresh: time.Second, // for the same reason as the pause
		Waiting:      ForAll,
		ASPAs:        slices.Contains(s.adapter.Gives, adapter.ASPAs),
		RouterKeys:   slices.Contains(s.adapter.Gives, adapter.RouterKeys),
	}
	server := s.adapter.RTR
	if server == nil {
		return t
	}
	t.Lifecycle = Daemon
	if s.adapter.TakesRefresh() {
		t.Timer = Configured
		t.LeastRefresh = time.Duration(server.LeastRefresh)
	} else if server.Refresh == "" {
		t.Timer = Fixed
	}
	return t
}

func (stock) Cost(objects, runs int64) Cost {
	return Cost{Disk: objects * fileBytesPerObject, Time: time.Duration(runs*objects) * stockPerObject}
}
