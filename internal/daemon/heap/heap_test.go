package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func waitForPercent(t *testing.T, want uint64) {
	t.Helper()
	percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	for range 1000 {
		runtime.GC()
		if metrics.Read(percent); percent[0].Value.Uint64() == want {
			return
		}
		time.Sleep(5 * time.Millisecond)
	}
	t.Fatalf("the target stays at %d%%, want %d%%", percent[0].Value.Uint64(), want)
}

func TestTheTargetFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	Tune()
	waitForPercent(t, mostPercent)
	large := make([]byte, 10*headroomBytes)
	waitForPercent(t, leastPercent)
	done := Hurry()
	waitForPercent(t, hurriedPercent)
	done()
	waitForPercent(t, leastPercent)
	runtime.KeepAlive(large)
	waitForPercent(t, mostPercent)
}
