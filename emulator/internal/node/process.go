package node

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/usage"
)

const (
	// exitGrace is how long the children of a program that has exited may take to follow it.
	exitGrace  = 100 * time.Millisecond
	familyPoll = 2 * time.Millisecond
	// signalTimeout bounds the wait for a process to stop or to die, which one in disk I/O puts off.
	signalTimeout = 10 * time.Second
)

// process is a stock validator and all that it starts. A node has one at a time
// and no other children, so every descendant of the node is the validator's.
type process struct {
	cmd    *exec.Cmd
	output *output
	done   chan struct{}
	// state and elapsed are set before done is closed.
	state   *os.ProcessState
	elapsed time.Duration
}

func startProcess(command []string, as *syscall.Credential, out *output) (*process, error) {
	pipe, err := out.open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = pipe.Close() }() // the process has its own copy
	p := &process{cmd: exec.Command(command[0], command[1:]...), output: out, done: make(chan struct{})}
	p.cmd.Stdout = pipe
	p.cmd.Stderr = pipe
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: as}
	start := time.Now()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState says how it ended.
		p.state = p.cmd.ProcessState
		p.elapsed = time.Since(start)
		close(p.done)
	}()
	return p, nil
}

func (p *process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// liveProcesses returns the validator's running processes, and reaps the orphans that have exited.
func (p *process) liveProcesses() []usage.Member {
	return slices.DeleteFunc(usage.Family(), func(m usage.Member) bool {
		if m.Ended && m.Parent == os.Getpid() && m.PID != p.cmd.Process.Pid {
			_, _ = syscall.Wait4(m.PID, nil, syscall.WNOHANG, nil)
		}
		return m.Ended
	})
}

// signalUntil sends a signal to every process for which done is false, until none is left. It repeats,
// because a process may start another meanwhile.
func (p *process) signalUntil(s syscall.Signal, done func(usage.Member) bool) {
	for start := time.Now(); time.Since(start) < signalTimeout; time.Sleep(familyPoll) {
		left := slices.DeleteFunc(p.liveProcesses(), done)
		if len(left) == 0 {
			return
		}
		for _, m := range left {
			_ = syscall.Kill(m.PID, s) // it may just have ended
		}
	}
}

func (p *process) suspend() {
	p.signalUntil(syscall.SIGSTOP, func(m usage.Member) bool { return m.Stopped })
}

func (p *process) resume() {
	for _, m := range slices.Backward(p.liveProcesses()) { // children first, so that no parent finds one stopped
		_ = syscall.Kill(m.PID, syscall.SIGCONT)
	}
}

// countStragglers counts the processes that outlive the first one, which has exited.
func (p *process) countStragglers() int {
	for start := time.Now(); len(p.liveProcesses()) > 0 && time.Since(start) < exitGrace; {
		time.Sleep(familyPoll)
	}
	return len(p.liveProcesses())
}

// kill ends every process, and waits for the last of their output.
func (p *process) kill() {
	p.signalUntil(syscall.SIGKILL, func(usage.Member) bool { return false })
	<-p.done
	p.liveProcesses() // for the orphans that the first process has just left
	p.output.drain()
}

// refresh sends a signal to the validator itself, which may run under a shell
// that the signal would only kill.
func (p *process) refresh(s syscall.Signal) {
	for _, pid := range recipients(p.liveProcesses(), p.cmd.Process.Pid, s) {
		_ = syscall.Kill(pid, s) // the next look at the process tells if it is gone
	}
}

// recipients returns the processes nearest to the first one that handle a signal. If none shows that
// it does, as with sigwait(3), it follows the chain of only children down from the first process, and
// returns the last.
func recipients(family []usage.Member, first int, s syscall.Signal) []int {
	last := first
	generation := slices.DeleteFunc(slices.Clone(family), func(m usage.Member) bool { return m.PID != first })
	for len(generation) > 0 {
		var handlers []int
		for _, m := range generation {
			if m.Handles(s) {
				handlers = append(handlers, m.PID)
			}
		}
		if handlers != nil {
			return handlers
		}
		if len(generation) == 1 && generation[0].Parent == last {
			last = generation[0].PID
		}
		parents := generation
		generation = slices.DeleteFunc(slices.Clone(family), func(m usage.Member) bool {
			return !slices.ContainsFunc(parents, func(parent usage.Member) bool { return parent.PID == m.Parent })
		})
	}
	return []int{last}
}

const versionTimeout = 20 * time.Second

// versionOf returns the first line that a command prints.
func versionOf(ctx context.Context, command []string, as *syscall.Credential) string {
	if len(command) == 0 {
		return "unknown"
	}
	ctx, cancel := context.WithTimeout(ctx, versionTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: as}
	out, _ := cmd.CombinedOutput() // some print their version and exit with an error
	if first, _, _ := strings.Cut(strings.TrimSpace(string(out)), "\n"); first != "" {
		return fmt.Sprintf("%.120s", first)
	}
	return "unknown"
}
