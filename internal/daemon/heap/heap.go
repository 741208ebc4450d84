// Package heap tunes the garbage collector for a process that runs the built-in validator.
//
// Nearly all of such a heap is results that last from run to run, so it needs less room between collections than
// Go's default of 100%. A small heap needs more, or it would be collected hundreds of times in a run.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

// The heap may grow by headroomBytes between collections, or by leastPercent if that is more.
const (
	headroomBytes = 16 << 20
	leastPercent  = 20
	// mostPercent gives about that headroom to the least heap that Go reckons with, 4 MB.
	mostPercent = 400
)

var (
	tuning sync.Once
	// hurried counts the calls of [Hurry] that are in force.
	hurried atomic.Int32
)

// hurriedPercent is the least growth between collections in a hurry.
const hurriedPercent = 70

// Hurry lets a tuned heap grow more, until the result is called. It is for a warm start, which routers wait for,
// and which has none of the memory that a run's fetches take.
func Hurry() (done func()) {
	hurried.Add(1)
	return func() { hurried.Add(-1) }
}

// Tune sets the collector's target after every collection from now on, unless the environment has GOGC.
func Tune() {
	if os.Getenv("GOGC") == "" {
		tuning.Do(retune)
	}
}

func retune() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := percentFor(live[0].Value.Uint64())
	if hurried.Load() > 0 {
		percent = max(percent, hurriedPercent)
	}
	debug.SetGCPercent(percent)
	// The next collection finds this pointer unreachable, and so calls retune again.
	runtime.AddCleanup(new(*byte), func(struct{}) { retune() }, struct{}{})
}

func percentFor(liveBytes uint64) int {
	return int(min(max(100*headroomBytes/max(liveBytes, 1), leastPercent), mostPercent))
}
