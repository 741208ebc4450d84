package usage

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Member is a process that this one has started, directly or not.
type Member struct {
	PID, Parent int
	// Ended is set for one that has exited and has not been waited for, and Stopped
	// for one that a signal has suspended.
	Ended, Stopped bool
	// CPU includes that of the children that it has waited for.
	CPU          time.Duration
	RSS, PeakRSS int64
	handled      uint64 // a bit for each signal that it catches or blocks
}

// Handles reports whether the process catches or blocks a signal.
func (m Member) Handles(s syscall.Signal) bool { return m.handled&(1<<(s-1)) != 0 }

// Family returns this process's descendants, each parent before its children.
// After [AdoptOrphans] none can leave it, even with a session of its own.
func Family() (family []Member) {
	entries, _ := os.ReadDir("/proc")
	children := map[int][]Member{}
	for _, e := range entries {
		if m, ok := readStat(e.Name()); ok {
			children[m.Parent] = append(children[m.Parent], m)
		}
	}
	family = children[os.Getpid()]
	for i := 0; i < len(family); i++ {
		family[i].readStatus()
		family = append(family, children[family[i].PID]...)
	}
	return family
}

// The fields of /proc/PID/stat, counted from the one after the command's name.
const (
	stateField  = 0
	parentField = 1
	// Each of these is a user time, which is followed by the system time.
	ownTimeField      = 11
	childrenTimeField = 13
)

func readStat(name string) (m Member, ok bool) {
	pid, err := strconv.Atoi(name)
	if err != nil {
		return m, false
	}
	text, _ := os.ReadFile("/proc/" + name + "/stat")
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	if len(fields) <= childrenTimeField+1 { // it has gone
		return m, false
	}
	timeAt := func(field int) time.Duration {
		user, _ := strconv.ParseInt(fields[field], 10, 64)
		system, _ := strconv.ParseInt(fields[field+1], 10, 64)
		return time.Duration(user+system) * tick
	}
	m.PID = pid
	m.Parent, _ = strconv.Atoi(fields[parentField])
	m.Ended = fields[stateField] == "Z"
	m.Stopped = fields[stateField] == "T"
	m.CPU = max(timeAt(ownTimeField), processClock(pid)) + timeAt(childrenTimeField)
	return m, true
}

func (m *Member) readStatus() {
	text, _ := os.ReadFile("/proc/" + strconv.Itoa(m.PID) + "/status")
	for line := range strings.Lines(string(text)) {
		label, value, _ := strings.Cut(line, ":")
		value = strings.TrimSuffix(strings.TrimSpace(value), " kB")
		switch label {
		case "VmRSS":
			kB, _ := strconv.ParseInt(value, 10, 64)
			m.RSS = kB << 10
		case "VmHWM":
			kB, _ := strconv.ParseInt(value, 10, 64)
			m.PeakRSS = kB << 10
		case "SigCgt", "SigBlk":
			mask, _ := strconv.ParseUint(value, 16, 64)
			m.handled |= mask
		}
	}
}

// readFamily sums over all the processes that this one has started: those that
// are still there, each with its own peak, and the CPU time of those that are not.
func readFamily() reading {
	r := reading{CPU: cpuOf(syscall.RUSAGE_CHILDREN)}
	for _, m := range Family() {
		r.CPU += m.CPU
		r.RSS += m.RSS
		r.PeakRSS += m.PeakRSS
	}
	return r
}
