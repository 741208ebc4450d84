package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/emulator"
)

// These are in a lab's directory. [emulator.WriteLabFiles] writes all but the last.
const (
	talsDir      = "tals"
	tlsRootFile  = "tls-root.pem"
	resolverFile = "lab-resolv.conf"
	truthFile    = "vrps.csv"
	joinedDir    = "joined"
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
	root, err := os.ReadFile(filepath.Join(directory, tlsRootFile))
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
	if written > 0 && !holdsLab(directory, s) {
		if err := removeLabTALs(directory); err != nil {
			return err
		}
	}
	if err := emulator.WriteLabFiles(directory, s); err != nil {
		return err
	}
	_, err = f.WriteAt(fmt.Appendf(nil, "%19d\n", s.Version), 0)
	return err
}

// labURI matches a line of a TAL that leads to a host of a lab.
var labURI = regexp.MustCompile(`(?m)^(https|rsync)://[^/]+\.test/`)

// removeLabTALs removes an earlier lab's TALs, which a validator would take for this one's. It leaves any others.
func removeLabTALs(directory string) (err error) {
	entries, _ := os.ReadDir(filepath.Join(directory, talsDir)) // There may be none.
	for _, entry := range entries {
		path := filepath.Join(directory, talsDir, entry.Name())
		text, _ := os.ReadFile(path)
		if filepath.Ext(path) == ".tal" && labURI.Match(text) {
			err = errors.Join(err, os.Remove(path))
		}
	}
	return err
}

// replaceFile writes a new file in the place of any old one, so that a reader never sees part of it.
func replaceFile(path string, data []byte) error {
	partial := fmt.Sprintf("%s.%d.partial", path, os.Getpid())
	if err := os.WriteFile(partial, data, 0o644); err != nil {
		return err
	}
	return os.Rename(partial, path)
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
	if err := mark.Close(); err != nil {
		return err
	}
	return startInBackground(nil, "ps", "--follow", "--", name)
}

// startInBackground leaves a command of this program running, with some files to inherit.
func startInBackground(files []*os.File, args ...string) error {
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(executable, args...)
	cmd.ExtraFiles = files
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	return cmd.Process.Release()
}
