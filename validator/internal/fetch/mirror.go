package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// sizeInterval is how often a running rsync's directory is measured. rsync can
// bound a file, and not their sum.
const sizeInterval = 10 * time.Second

// fileOverhead is about what the smallest file takes of a disk.
const fileOverhead = 1 << 10

// watchSize calls stop if a directory passes a size before ctx ends.
func watchSize(ctx context.Context, directory string, most int64, every time.Duration, stop func(error)) {
	for ticks := time.Tick(every); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		left := most
		_ = filepath.WalkDir(directory, func(_ string, entry fs.DirEntry, err error) error {
			if err != nil {
				return nil // Files come and go while rsync runs.
			}
			if info, err := entry.Info(); err == nil {
				left -= max(info.Size(), fileOverhead)
			}
			if left < 0 {
				stop(errTooLarge)
			}
			return ctx.Err()
		})
	}
}

// pruneMirror removes the files of a mirror that differ from the store's. rsync compares only size and
// time, and so would never replace a file that has been damaged in place.
func (f *Fetcher) pruneMirror(
	ctx context.Context,
	module, directory string,
	stored *store.Repository,
) (removed int, err error) {
	if info, err := os.Lstat(directory); stored == nil || err != nil || !info.IsDir() {
		return 0, errors.Join(os.RemoveAll(directory), os.MkdirAll(directory, 0o755))
	}
	tree := os.DirFS(directory)
	listings := map[string]store.Listing{}
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return errors.Join(err, ctx.Err())
		}
		if len(module)+len(name) > limit.URIBytes { // Such a file is never stored.
			return nil
		}
		parent, base := path.Split(module + name)
		files, isListed := listings[parent]
		if !isListed {
			if files, err = f.store.List(stored.Dir(parent)); err != nil {
				return err
			}
			listings[parent] = files
		}
		if i := files.Find(base); i >= 0 {
			if data, err := fs.ReadFile(tree, name); err == nil && sha256.Sum256(data) == files[i].Hash {
				return nil
			}
		}
		removed++
		return os.Remove(filepath.Join(directory, name))
	})
	return removed, err
}

// checkDiskFull turns an rsync error into a failure of the store if the disk is full. What rsync
// prints cannot decide that, because the server controls part of it.
func (f *Fetcher) checkDiskFull(err error) error {
	exit, ran := errors.AsType[*exec.ExitError](err)
	var disk syscall.Statfs_t
	full := errors.Is(err, syscall.ENOSPC)
	if !full && ran && exit.ExitCode() == exitFileError && syscall.Statfs(f.Mirror, &disk) == nil {
		full = disk.Bavail*uint64(disk.Bsize) < limit.ObjectBytes
	}
	if full {
		return f.store.Fail(fmt.Errorf("the disk of %s is full: %w", f.Mirror, err))
	}
	return err
}

// Sweep removes the mirrors of the modules that are not to be kept.
func (f *Fetcher) Sweep(keep func(module string) bool) (err error) {
	if f.Mirror == "" {
		return nil
	}
	hosts, _ := os.ReadDir(f.Mirror) // It does not exist before the first rsync.
	for _, host := range hosts {
		directory := filepath.Join(f.Mirror, host.Name())
		modules, _ := os.ReadDir(directory)
		kept := false
		for _, module := range modules {
			if keep(rsyncScheme + host.Name() + "/" + module.Name() + "/") {
				kept = true
			} else {
				err = errors.Join(err, os.RemoveAll(filepath.Join(directory, module.Name())))
			}
		}
		if !kept && host.IsDir() {
			_ = os.Remove(directory) // This fails if a running sync has just put a module there.
		}
	}
	return err
}
