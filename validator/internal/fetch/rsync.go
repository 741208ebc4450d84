package fetch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// syncModule takes a module from the offline tree, or else mirrors it first.
func (f *Fetcher) syncModule(ctx context.Context, module string, old *store.Repository, connected func()) (*store.Repository, error) {
	connected()
	select {
	case f.processes <- struct{}{}:
		defer func() { <-f.processes }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	path := strings.TrimPrefix(module, rsyncScheme)
	if f.Offline != "" {
		return f.ingest(ctx, module, filepath.Join(f.Offline, path), old)
	}
	if f.Mirror == "" {
		return nil, errors.New("rsync is turned off")
	}
	directory := filepath.Join(f.Mirror, path)
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return nil, f.blame(err)
	}
	host, name, _ := strings.Cut(path, "/")
	addrs, err := f.addresses(ctx, host, 873)
	for _, addr := range addrs {
		if err = f.rsync(ctx, rsyncScheme+addr.String()+"/"+name, directory); err == nil {
			return f.ingest(ctx, module, directory, old)
		}
		if errors.Is(err, errTooLarge) {
			return nil, errors.Join(err, os.RemoveAll(directory))
		}
	}
	return nil, f.blame(err)
}

func (f *Fetcher) rsync(ctx context.Context, source, directory string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go watchSize(ctx, directory, limit.SyncBytes, sizeInterval, cancel)
	seconds := int(math.Ceil(f.Silence.Seconds()))
	cmd := exec.CommandContext(ctx, "rsync", "--recursive", "--times", "--delete", "--no-motd", "--chmod=D755,F644",
		fmt.Sprintf("--contimeout=%d", seconds), fmt.Sprintf("--timeout=%d", seconds), fmt.Sprintf("--max-size=%d", limit.ObjectBytes),
		"--", source, directory)
	cmd.Env = append(os.Environ(), "RSYNC_PASSWORD=") // or a server could make it prompt
	// rsync forks, so the whole group is ended.
	cmd.SysProcAttr = ownGroup()
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	_, err := cmd.Output()
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		first, _, _ := strings.Cut(strings.TrimSpace(string(exit.Stderr)), "\n")
		return fmt.Errorf("rsync: %w: %.200q", err, first)
	}
	return err
}

// ingest reads a directory tree as the whole of a module. It follows no links.
func (f *Fetcher) ingest(ctx context.Context, module, directory string, old *store.Repository) (*store.Repository, error) {
	u, tree, budget := f.store.Replace(old), os.DirFS(directory), int64(limit.SyncBytes)
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return errors.Join(err, ctx.Err())
		}
		info, err := entry.Info()
		if err != nil || info.Size() > limit.ObjectBytes || len(module)+len(path) > limit.URIBytes {
			return err
		}
		if budget -= info.Size(); budget < 0 {
			return errTooLarge
		}
		data, err := fs.ReadFile(tree, path)
		if err != nil {
			return err
		}
		return u.Publish(module+path, data, nil)
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", directory, err)
	}
	return u.Finish(store.State{Fetched: time.Now()})
}
