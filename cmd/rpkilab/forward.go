package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

// forwardPrefix and a validator's name make a file in a lab's directory. It has the address of
// a forward, and is locked for as long as the process that serves it lives.
const forwardPrefix = ".forward-"

// listenerDescriptor is where that process inherits its listener. The locked file is the next.
const listenerDescriptor = 3

// forward is a loopback port that is open, and is to lead to a validator's RTR server.
type forward struct {
	validator string
	listener  *net.TCPListener
}

// forwardCommand is the process that "up" leaves behind for each forward.
func forwardCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "forward LAB VALIDATOR",
		Short:  `Serve a port of "rpkilab up --forward"`,
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			inherited := os.NewFile(listenerDescriptor, "listener")
			listener, err := net.FileListener(inherited)
			if err != nil {
				return badInput(fmt.Errorf(`only "rpkilab up --forward" starts this command: %w`, err))
			}
			_ = inherited.Close()                       // The listener has a copy.
			syscall.CloseOnExec(listenerDescriptor + 1) // Or an ssh that outlives this process would keep the lock.
			return emulator.Forward(cmd.Context(), args[0], args[1], listener)
		},
	}
}

// openForwards opens the port of each value of --forward. With an error, none stays open.
func openForwards(ctx context.Context, e *emulator.Experiment, values []string) (forwards []forward, err error) {
	for _, value := range values {
		f, err := openForward(ctx, e, value, forwards)
		if err != nil {
			closeForwards(forwards)
			return nil, badInput(fmt.Errorf("--forward %s: %w", value, err))
		}
		forwards = append(forwards, f)
	}
	return forwards, nil
}

func openForward(ctx context.Context, e *emulator.Experiment, value string, earlier []forward) (forward, error) {
	validator, text, hasPort := strings.Cut(value, "=")
	port, err := strconv.ParseUint(text, 10, 16)
	if hasPort && err != nil {
		return forward{}, fmt.Errorf("%q is not a port from 0 to 65535; the address is always 127.0.0.1", text)
	}
	if err := e.CheckForward(validator); err != nil {
		return forward{}, err
	}
	if slices.ContainsFunc(earlier, func(f forward) bool { return f.validator == validator }) {
		return forward{}, fmt.Errorf("%s is already forwarded", validator)
	}
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp4", fmt.Sprintf("127.0.0.1:%d", port))
	if errors.Is(err, syscall.EADDRINUSE) {
		return forward{}, fmt.Errorf("the port %d is in use; name another, or none for any that is free", port)
	}
	if err != nil {
		return forward{}, err
	}
	return forward{validator, listener.(*net.TCPListener)}, nil
}

func closeForwards(forwards []forward) {
	for _, f := range forwards {
		_ = f.listener.Close()
	}
}

// start leaves a process behind that serves the port until the lab is down, and notes it in the lab's directory.
func (f forward) start(lab, directory string) error {
	path := filepath.Join(directory, forwardPrefix+f.validator)
	// The file is made anew, since the process of an earlier lab may still have the old one locked.
	if err := replaceFile(path, []byte(f.listener.Addr().String())); err != nil {
		return err
	}
	mark, err := lockFile(path, syscall.LOCK_EX)
	if err != nil {
		return err
	}
	defer func() { _ = mark.Close() }()
	socket, err := f.listener.File()
	if err != nil {
		return err
	}
	defer func() { _ = socket.Close() }()
	return startInBackground([]*os.File{socket, mark}, "forward", "--", lab, f.validator)
}

// forwardsIn returns the addresses of the forwards that are noted in a lab's directory and still served, by validator.
func forwardsIn(directory string) map[string]netip.AddrPort {
	forwards := map[string]netip.AddrPort{}
	entries, _ := os.ReadDir(directory) // With no directory, none is known.
	for _, entry := range entries {
		validator, isForward := strings.CutPrefix(entry.Name(), forwardPrefix)
		path := filepath.Join(directory, entry.Name())
		if !isForward || !isLocked(path) {
			continue
		}
		text, _ := os.ReadFile(path)
		if address, err := netip.ParseAddrPort(string(text)); err == nil {
			forwards[validator] = address
		}
	}
	return forwards
}

func isLocked(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	return errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
