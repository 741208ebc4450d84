package node

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/emulator/internal/usage"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/rov"
)

// Router runs an unmodified router, in a container of its own.
type Router struct {
	base
	kind    router.Kind
	daemon  *exec.Cmd
	stayRTR *exec.Cmd
}

// startDaemon starts a program, and fails the node if the program ends.
func (n *Router) startDaemon(command ...string) (*exec.Cmd, error) {
	cmd := exec.CommandContext(n.ctx, command[0], command[1:]...)
	cmd.Stdout = os.Stderr
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // ProcessState says how it ended.
		n.fail(fmt.Errorf("%s ended with %s", command[0], cmd.ProcessState))
	}()
	return cmd, nil
}

// Route starts the router.
func (n *Router) Route(r control.RouteRequest, version *string) error {
	if n.id.Loopback {
		return errors.New("a router needs a container")
	}
	config, err := r.Kind.Config(r.Settings)
	if err != nil {
		return err
	}
	if err := os.WriteFile(router.ConfigFile, []byte(config), 0o644); err != nil {
		return err
	}
	n.kind = r.Kind
	*version = versionOf(n.ctx, r.Kind.VersionCommand(), nil)
	command := r.Kind.RunCommand(*version)
	log.Printf("%s: %q, with:\n%s", *version, command, config)
	n.daemon, err = n.startDaemon(command...)
	return err
}

// Cost returns what the router has used so far.
func (n *Router) Cost(_ control.Empty, u *usage.Usage) error {
	*u = usage.Process(n.daemon.Process.Pid)
	return nil
}

// Reload has the router filter its routes again.
func (n *Router) Reload(control.Empty, *control.Empty) error {
	ctx, cancel := context.WithTimeout(n.ctx, time.Minute)
	defer cancel()
	command := n.kind.ReloadCommand()
	out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput()
	log.Printf("%q: %s", command, out)
	return err
}

// Relay has StayRTR serve the output of a validator that has no server.
func (n *Router) Relay(vrps []rov.VRP, _ *control.Empty) error {
	rows := make([]vrpfile.Row, len(vrps))
	for i, v := range vrps {
		rows[i].VRP = v
	}
	path := filepath.Join(n.scratch, "vrps.json")
	f, err := os.Create(path + ".new")
	if err != nil {
		return err
	}
	err = vrpfile.WriteJSON(f, rows, rov.Payloads{}, time.Now())
	err = errors.Join(err, f.Close(), os.Rename(f.Name(), path))
	if err != nil {
		return err
	}
	if n.stayRTR != nil {
		return n.stayRTR.Process.Signal(syscall.SIGHUP) // SIGHUP makes it read the file now.
	}
	bind := fmt.Sprintf("-bind=:%d", control.RTRPort)
	n.stayRTR, err = n.startDaemon("stayrtr", "-cache="+path, bind, "-metrics.addr=", "-checktime=false")
	return err
}
