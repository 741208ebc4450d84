package node

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// Nearly all of the validator's heap is results that last from run to run, so it
// needs less room between collections than Go's default of 100%. It gets
// headroomBytes, within these shares.
const (
	headroomBytes                 = 200 << 20
	leastGCPercent, mostGCPercent = 25, 50
)

// ballastBytes of heap are never touched, and so never resident. They keep a
// small heap from being collected dozens of times in a run, at the price of some
// garbage, so a validator with a memory limit goes without.
const ballastBytes = 64 << 20

// paceCollector follows the size of the heap until ctx ends.
func paceCollector(ctx context.Context) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	current := 0
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		metrics.Read(live)
		if percent := int(min(max(100*headroomBytes/max(1, live[0].Value.Uint64()), leastGCPercent), mostGCPercent)); percent != current {
			debug.SetGCPercent(percent)
			current = percent
		}
	}
}
