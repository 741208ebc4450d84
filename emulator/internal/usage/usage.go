// Package usage asks the kernel what processes and the machine have used. What
// needs Linux's /proc is zero elsewhere.
package usage

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/rpkilab/rpkilab/internal/result"
)

// tick is the unit of times in /proc, on every architecture that Go runs Linux on.
const tick = 10 * time.Millisecond

// Usage is the CPU time and the peak resident memory of a node.
type Usage struct {
	CPU     time.Duration
	PeakRSS int64
}

// Self gives this process's, with the CPU time of the children that it has waited for.
func Self() Usage {
	u := Usage{PeakRSS: kilobytes("/proc/self/status", "VmHWM:")}
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var r syscall.Rusage
		if syscall.Getrusage(who, &r) == nil {
			u.CPU += time.Duration(r.Utime.Nano() + r.Stime.Nano())
		}
		// On Linux this figure starts from the parent's, so it is no use there.
		if runtime.GOOS == "darwin" && who == syscall.RUSAGE_SELF {
			u.PeakRSS = r.Maxrss
		}
	}
	return u
}

// Session sums over the live processes of a session, each with its own peak.
func Session(leader int) (u Usage) {
	files, _ := filepath.Glob("/proc/[0-9]*/stat") // the pattern is valid
	for _, file := range files {
		text, _ := os.ReadFile(file)
		// After the command's name: state, parent, group, session, and from the
		// twelfth on the user and system times of itself and of its children.
		fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
		if len(fields) < 15 || fields[3] != strconv.Itoa(leader) {
			continue
		}
		for _, field := range fields[11:15] {
			n, _ := strconv.ParseInt(field, 10, 64)
			u.CPU += time.Duration(n) * tick
		}
		u.PeakRSS += kilobytes(filepath.Join(filepath.Dir(file), "status"), "VmHWM:")
	}
	return u
}

// Process gives one live process's, with all its threads. Its CPU time is to the
// nanosecond, where that of [Session] is in ticks.
func Process(pid int) Usage {
	var t unix.Timespec
	const scheduled = 2 // the kind of clock that clock_getcpuclockid(3) gives
	_ = unix.ClockGettime(int32(^pid<<3|scheduled), &t)
	return Usage{time.Duration(t.Nano()), kilobytes(fmt.Sprintf("/proc/%d/status", pid), "VmHWM:")}
}

// Idle is the time that the machine's cores have been idle, and their total.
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

// line gives the rest of the first line that starts with a label.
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
