package node

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/usage"
)

// memorySampling is how often the peaks of a validator's processes are summed.
const memorySampling = 50 * time.Millisecond

// process is a stock validator and all that it starts.
type process struct {
	cmd  *exec.Cmd
	peak atomic.Int64
	done chan struct{}
	// Set before done is closed.
	state   *os.ProcessState
	elapsed time.Duration
}

func startProcess(command []string, as *syscall.Credential) (*process, error) {
	p := &process{cmd: exec.Command(command[0], command[1:]...), done: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.SysProcAttr = os.Stderr, os.Stderr, &syscall.SysProcAttr{Setsid: true, Credential: as}
	start := time.Now()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // the state tells
		p.state, p.elapsed = p.cmd.ProcessState, time.Since(start)
		close(p.done)
	}()
	go func() {
		for {
			p.peak.Store(max(p.peak.Load(), usage.Session(p.cmd.Process.Pid).PeakRSS))
			select {
			case <-p.done:
				return
			case <-time.After(memorySampling):
			}
		}
	}()
	return p, nil
}

func (p *process) signalGroup(s syscall.Signal) { _ = syscall.Kill(-p.cmd.Process.Pid, s) }

// kill ends whatever is left, and waits for the first process.
func (p *process) kill() {
	p.signalGroup(syscall.SIGKILL)
	<-p.done
}

func (p *process) usage() usage.Usage {
	select {
	case <-p.done:
		return usage.Usage{CPU: p.state.UserTime() + p.state.SystemTime(), PeakRSS: p.peak.Load()}
	default:
		live := usage.Session(p.cmd.Process.Pid)
		return usage.Usage{CPU: live.CPU, PeakRSS: max(live.PeakRSS, p.peak.Load())}
	}
}

const versionTimeout = 20 * time.Second

// versionOf gives the first line that a command prints.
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
