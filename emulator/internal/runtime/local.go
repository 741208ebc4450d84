package runtime

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
)

// Local runs nodes as processes on loopback. It needs neither root nor Docker.
type Local struct {
	// Executable is the rpkilab binary.
	Executable string
}

const maxLocalNodes = 2000

// Prepare checks that the host has what the nodes need.
func (Local) Prepare(_ context.Context, s Software, _ func(string)) error {
	if s != (Software{Rsync: s.Rsync}) {
		return errors.New("stock validators and routers need Docker")
	}
	if _, err := exec.LookPath("rsync"); err != nil && s.Rsync {
		return errors.New("the scenario uses rsync, which is not installed")
	}
	return nil
}

// Abilities returns none.
func (Local) Abilities() Abilities { return Abilities{} }

// Close has nothing to release.
func (Local) Close() {}

// Capacity returns the host's.
func (Local) Capacity(context.Context) (Capacity, error) {
	return Capacity{Nodes: maxLocalNodes, Memory: usage.Host().Memory, Disk: FreeDisk(os.TempDir())}, nil
}

// FreeDisk gives the bytes free at a path, or zero if that is not known.
func FreeDisk(path string) int64 {
	var fs syscall.Statfs_t
	if syscall.Statfs(path, &fs) != nil {
		return 0
	}
	return int64(uint64(fs.Bsize) * fs.Bavail)
}

// NewLab makes the directory that holds all the nodes' files.
func (l Local) NewLab(_ context.Context, id string) (Lab, error) {
	directory, err := os.MkdirTemp("", "rpkilab-"+id+"-")
	lab := &localLab{executable: l.Executable, directory: directory}
	lab.ctx, lab.kill = context.WithCancel(context.Background())
	return lab, err
}

type localLab struct {
	executable, directory string
	ctx                   context.Context
	kill                  context.CancelFunc
	running               sync.WaitGroup
}

func (l *localLab) Start(_ context.Context, n Node) (*Process, error) {
	cmd := exec.CommandContext(l.ctx, l.executable, "node", string(n.Role))
	cmd.Env = append(append(os.Environ(), n.Env...), control.EnvLoopback+"=1", "TMPDIR="+l.directory)
	// In a group of its own, a node misses the terminal's Ctrl-C, and takes its children with it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.Stderr = n.Log
	cmd.WaitDelay = time.Second
	exited := make(chan Exit, 1)
	p := &Process{Addr: netip.AddrFrom4([4]byte{127, 0, 0, 1}), Exited: exited}
	stdout, written := io.Pipe()
	if n.Role == control.Conductor {
		stdin, err := cmd.StdinPipe()
		if err != nil {
			return nil, err
		}
		p.Stdin = stdin
		p.Stdout = stdout
		cmd.Stdout = written
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	context.AfterFunc(l.ctx, func() { _ = stdout.Close() })
	l.running.Go(func() {
		_ = cmd.Wait() // the state tells
		_ = written.Close()
		exited <- Exit{How: cmd.ProcessState.String()}
	})
	return p, nil
}

func (l *localLab) Close(context.Context) error {
	l.kill()
	l.running.Wait()
	return os.RemoveAll(l.directory)
}
