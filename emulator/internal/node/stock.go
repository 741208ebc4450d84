package node

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/result"
	"github.com/rpkilab/rpkilab/internal/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
)

// Stock runs an unmodified validator. It must have a container to itself, whose
// trust store and name server it replaces.
type Stock struct {
	base
	plan.Validator
	command []string
	user    *syscall.Credential // nil for root
	daemon  *process            // of a validator that stays up
	cpu     time.Duration       // the daemon's, at the end of its last turn
}

// Prepare lays out the files that the adapter's command names.
func (n *Stock) Prepare(r control.PrepareRequest, reply *control.PrepareReply) error {
	if n.id.Loopback {
		return errors.New("a stock validator needs a container")
	}
	n.Validator = r.Validator
	var anchors []string
	err := errors.Join(os.MkdirAll(adapter.TALDir, 0o755), os.MkdirAll(filepath.Dir(adapter.TLSRoot), 0o755),
		os.WriteFile(adapter.TLSRoot, r.TLSRoot, 0o644), os.Setenv("SSL_CERT_FILE", adapter.TLSRoot),
		n.findUser(), n.makeOwned(adapter.CacheDir), n.makeOwned(adapter.OutputDir))
	// Compose cannot give a container a name server whose address is not yet known.
	err = errors.Join(err, os.WriteFile("/etc/resolv.conf", fmt.Appendf(nil, "nameserver %s\n", r.DNS.Addr()), 0o644))
	for _, tal := range r.TALs {
		anchors = append(anchors, string(tal.Name))
		err = errors.Join(err, os.WriteFile(adapter.TALPath(string(tal.Name)), tal.Text, 0o644))
	}
	n.command = n.Adapter.CommandLine(anchors, n.Args)
	reply.Command, reply.Version = n.command, versionOf(n.ctx, n.Adapter.Version, n.user)
	if n.Adapter.RTR != nil {
		reply.RTRPort = n.Adapter.RTR.Port
	}
	log.Printf("%s: %q", reply.Version, n.command)
	return err
}

func (n *Stock) findUser() error {
	if n.Adapter.User == "" {
		return nil
	}
	found, err := user.Lookup(n.Adapter.User)
	if err != nil {
		return err
	}
	uid, _ := strconv.ParseUint(found.Uid, 10, 32) // always numbers on Unix
	gid, _ := strconv.ParseUint(found.Gid, 10, 32)
	n.user = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return nil
}

// makeOwned gives an empty directory: Compose starts a container again with its
// files, and round 0 must be cold.
func (n *Stock) makeOwned(directory string) error {
	entries, _ := os.ReadDir(directory)
	for _, e := range entries {
		if err := os.RemoveAll(filepath.Join(directory, e.Name())); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(directory, 0o755); err != nil || n.user == nil {
		return err
	}
	return os.Chown(directory, int(n.user.Uid), int(n.user.Gid))
}

// Run runs the validator to its end, or wakes one that stays up.
func (n *Stock) Run(_ control.Empty, reply *control.RunReply) error {
	if n.Adapter.RTR != nil {
		n.wake(reply)
		return nil
	}
	// The last round's output must not pass for this one's.
	if err := os.RemoveAll(n.Adapter.OutputPath()); err != nil {
		return err
	}
	p, err := startProcess(n.command, n.user)
	if err != nil {
		reply.Status, reply.Failure = result.Crashed, err.Error()
		return nil
	}
	select {
	case <-p.done:
	case <-n.ctx.Done():
	case <-time.After(n.TimeLimit):
		reply.Status, reply.Failure = result.TimedOut, control.OverLimit(n.TimeLimit)
	}
	p.kill()
	if reply.Elapsed, reply.Usage = p.elapsed, p.usage(); reply.Status != "" {
		return nil
	}
	// An exit code with an output is a validator's way to say that it rejected something.
	if reply.VRPs, err = n.readOutput(); err != nil || !p.state.Exited() {
		reply.Status, reply.Failure = result.Crashed, fmt.Sprintf("it ended with %s", p.state)
		if err != nil {
			reply.Failure += fmt.Sprintf(", and its output cannot be read: %v", err)
		}
	}
	log.Printf("run of %s: %s, %d VRPs", p.elapsed.Round(time.Millisecond), p.state, len(reply.VRPs))
	return nil
}

func (n *Stock) readOutput() ([]rov.VRP, error) {
	f, err := os.Open(n.Adapter.OutputPath())
	if err != nil {
		return nil, err
	}
	read := vrpfile.ReadCSV
	if n.Adapter.Output.Format == adapter.JSON {
		read = vrpfile.ReadJSON
	}
	rows, err := read(f)
	vrps := make([]rov.VRP, len(rows))
	for i, row := range rows {
		vrps[i] = row.VRP
	}
	return vrps, errors.Join(err, f.Close())
}

func (n *Stock) wake(reply *control.RunReply) {
	if n.daemon != nil {
		n.daemon.signalGroup(syscall.SIGCONT)
		if refresh := n.Adapter.RTR.Refresh.Number(); refresh != 0 {
			_ = n.daemon.cmd.Process.Signal(refresh) // Rest reports a daemon that is gone
		}
		return
	}
	var err error
	if n.daemon, err = startProcess(n.command, n.user); err != nil {
		reply.Status, reply.Failure = result.Crashed, err.Error()
	}
}

// Rest stops a validator that stays up, so that its own timer cannot make it
// run during another's turn.
func (n *Stock) Rest(_ control.Empty, reply *control.RunReply) error {
	n.daemon.signalGroup(syscall.SIGSTOP)
	reply.Usage = n.daemon.usage()
	reply.CPU, n.cpu = max(0, reply.CPU-n.cpu), reply.CPU
	select {
	case <-n.daemon.done:
		reply.Status, reply.Failure = result.Crashed, fmt.Sprintf("it ended with %s", n.daemon.state)
	default:
	}
	return nil
}
