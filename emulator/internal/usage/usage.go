// Package usage asks the kernel what processes and the machine have used. What
// needs Linux's /proc is zero elsewhere.
//
// A [Usage] is a total. A [Sampler] takes a [Sample] at intervals, either of this process or of
// its descendants, which [Family] lists as [Member]s.
package usage

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/rpkilab/rpkilab/result"
)

// tick is the unit of times in /proc, on every architecture that Go runs Linux on.
const tick = 10 * time.Millisecond

// Usage is the CPU time and the peak resident memory of a node.
type Usage struct {
	CPU     time.Duration
	PeakRSS int64
}

// Self returns this process's usage, with the CPU time of the children that it has waited for.
func Self() Usage {
	r := readSelf()
	return Usage{r.CPU, r.PeakRSS}
}

// Resident returns this process's present memory.
func Resident() int64 { return readSelf().RSS }

// readSelf is [Self] with the present memory too.
func readSelf() reading {
	self := Member{PID: os.Getpid()}
	self.readStatus()
	r := reading{cpuOf(syscall.RUSAGE_SELF) + cpuOf(syscall.RUSAGE_CHILDREN), self.RSS, self.PeakRSS}
	// On Linux this figure starts from the parent's, so it is no use there.
	var own syscall.Rusage
	if runtime.GOOS == "darwin" && syscall.Getrusage(syscall.RUSAGE_SELF, &own) == nil {
		r.PeakRSS = own.Maxrss
	}
	return r
}

func cpuOf(who int) time.Duration {
	var r syscall.Rusage
	_ = syscall.Getrusage(who, &r) // it fails only for a bad argument
	return time.Duration(r.Utime.Nano() + r.Stime.Nano())
}

// Process returns the usage of one live process, with all its threads.
func Process(pid int) Usage {
	return Usage{processClock(pid), kilobytes(fmt.Sprintf("/proc/%d/status", pid), "VmHWM:")}
}

// processClock returns a process's CPU time to the nanosecond, where /proc has only ticks. It returns
// zero for a process that is gone.
func processClock(pid int) time.Duration {
	var t unix.Timespec
	const scheduled = 2 // the kind of clock that clock_getcpuclockid(3) gives
	_ = unix.ClockGettime(int32(^pid<<3|scheduled), &t)
	return time.Duration(t.Nano())
}

// Idle returns how long the machine's cores have been idle, and their total time, in ticks.
func Idle() (idle, total int64) {
	for i, field := range strings.Fields(line("/proc/stat", "cpu ")) {
		n, _ := strconv.ParseInt(field, 10, 64)
		if i == 3 || i == 4 { // idle, and waiting for a disk
			idle += n
		}
		if i < 8 { // the rest are counted twice
			total += n
		}
	}
	return idle, total
}

// Host describes the machine.
func Host() result.Host {
	model := strings.TrimLeft(line("/proc/cpuinfo", "model name"), "\t :")
	if model == "" {
		model = runtime.GOARCH
	}
	return result.Host{CPU: model, Cores: runtime.NumCPU(), Memory: kilobytes("/proc/meminfo", "MemTotal:")}
}

// line returns the rest of the first line that starts with a label.
func line(file, label string) string {
	text, _ := os.ReadFile(file)
	for l := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(l, label); ok {
			return strings.TrimSpace(rest)
		}
	}
	return ""
}

func kilobytes(file, label string) (n int64) {
	_, _ = fmt.Sscan(line(file, label), &n)
	return n << 10
}
