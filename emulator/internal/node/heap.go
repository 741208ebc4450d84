package node

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// Nearly all of the validator's heap is results that last from run to run, so it
// needs less room between collections than Go's default of 100%. It gets
// headroomBytes, but no less than leastGCPercent and no more than mostGCPercent of the heap.
const (
	headroomBytes  = 200 << 20
	leastGCPercent = 25
	mostGCPercent  = 50
)

// ballastBytes of heap are never touched, and so never resident. They keep a
// small heap from being collected dozens of times in a run, at the price of some
// garbage, so a validator with a memory limit goes without.
const ballastBytes = 64 << 20

// tuneGC adjusts the garbage collector's target to the live heap each second, until ctx ends.
func tuneGC(ctx context.Context) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	current := 0
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		metrics.Read(live)
		liveBytes := max(1, live[0].Value.Uint64())
		percent := int(min(max(100*headroomBytes/liveBytes, leastGCPercent), mostGCPercent))
		if percent != current {
			debug.SetGCPercent(percent)
			current = percent
		}
	}
}
