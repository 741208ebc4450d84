package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
)

// These files in a lab's directory order its writers, and mark the process that follows the lab.
const (
	versionFile  = ".version"
	followerFile = ".follower"
)

// A follower pauses between writes, and for longer where the ground truth is large.
const (
	followPause        = 250 * time.Millisecond
	followPausePerByte = 100 * time.Nanosecond
)

// holdsLab reports whether a directory has the files of that very lab, each of which has its own TLS root.
func holdsLab(directory string, s *emulator.LabStatus) bool {
	root, err := os.ReadFile(filepath.Join(directory, "tls-root.pem"))
	return directory != "" && err == nil && bytes.Equal(root, s.TLSRoot)
}

// lockFile opens a file and locks it until it is closed.
func lockFile(path string, how int) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(f.Fd()), how); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// writeLabFiles writes them unless another command has already written later ones.
func writeLabFiles(directory string, s *emulator.LabStatus) error {
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return err
	}
	f, err := lockFile(filepath.Join(directory, versionFile), syscall.LOCK_EX)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	var written int
	_, _ = fmt.Fscan(f, &written) // a new file has none
	if written > s.Version && holdsLab(directory, s) {
		return nil
	}
	if err := emulator.WriteLabFiles(directory, s); err != nil {
		return err
	}
	_, err = f.WriteAt(fmt.Appendf(nil, "%19d\n", s.Version), 0)
	return err
}

// followLab keeps a directory current for as long as the lab's ground truth can change by itself.
// It returns at once if another process does that, and when the lab or the directory has gone.
func followLab(ctx context.Context, name, directory string, s *emulator.LabStatus) error {
	mark, err := lockFile(filepath.Join(directory, followerFile), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil
	}
	if err != nil {
		return err
	}
	defer func() { _ = mark.Close() }()
	for s.Moving {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(followPause + time.Duration(len(s.VRPs))*followPausePerByte):
		}
		last := s.Version
		s, err = emulator.Operate(ctx, name, emulator.LabCommand{Await: last})
		if errors.Is(err, emulator.ErrInput) {
			return nil
		}
		if err != nil || !holdsLab(directory, s) {
			return err
		}
		if s.Version != last {
			if err := writeLabFiles(directory, s); err != nil {
				return err
			}
		}
	}
	return nil
}

// startFollower leaves a process behind that follows the lab, unless there is one.
func startFollower(name, directory string) error {
	mark, err := lockFile(filepath.Join(directory, followerFile), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil
	}
	if err != nil {
		return err
	}
	executable, err := os.Executable()
	if err := errors.Join(err, mark.Close()); err != nil {
		return err
	}
	follower := exec.Command(executable, "ps", "--follow", "--", name)
	follower.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := follower.Start(); err != nil {
		return err
	}
	return follower.Process.Release()
}
