package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

var errNoRsync = errors.New("rsync is turned off")

// syncModule takes a module from the offline tree, or else mirrors it first.
func (f *Fetcher) syncModule(
	ctx context.Context,
	module string,
	old *store.Repository,
	connected func(),
) (Result, error) {
	connected()
	release, err := f.takeProcess(ctx)
	if err != nil {
		return Result{}, err
	}
	defer release()
	r := Result{Method: Files}
	directory := filepath.Join(cmp.Or(f.Offline, f.Mirror), strings.TrimPrefix(module, rsyncScheme))
	if f.Offline == "" {
		if r.Warnings, err = f.mirror(ctx, module, directory, old); err != nil {
			return Result{}, err
		}
	}
	r.Repository, err = f.ingest(ctx, module, directory, old)
	return r, err
}

// mirror makes a directory equal to a module.
func (f *Fetcher) mirror(
	ctx context.Context,
	module,
	directory string,
	old *store.Repository,
) (warnings []error, err error) {
	if f.Mirror == "" {
		return nil, errNoRsync
	}
	removed, err := f.pruneMirror(ctx, module, directory, old)
	if err != nil {
		return nil, f.checkDiskFull(err)
	}
	warnings, err = f.transfer(ctx, module, directory, "--recursive", "--delete")
	if errors.Is(err, errTooLarge) {
		return nil, errors.Join(err, os.RemoveAll(directory))
	}
	if errors.Is(err, errPartial) { // The manifests decide what is complete.
		warnings = append(warnings, fmt.Errorf("%w; what arrived is used", err))
	} else if err != nil {
		return nil, f.checkDiskFull(err)
	}
	if removed > 0 {
		warnings = append(warnings, fmt.Errorf(
			"%d files of the mirror were damaged or left from an unfinished sync, and were fetched again", removed))
	}
	return warnings, nil
}

// getOverRsync fetches one file, and not the module that it is in.
func (f *Fetcher) getOverRsync(ctx context.Context, uri string) ([]byte, error) {
	if f.Mirror == "" {
		return nil, errNoRsync
	}
	if _, err := Module(uri); err != nil {
		return nil, err
	}
	if strings.ContainsAny(uri, "*?[") || strings.HasSuffix(uri, "/") {
		return nil, fmt.Errorf("%.200q does not name one file", uri)
	}
	release, err := f.takeProcess(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	if err := os.MkdirAll(f.Mirror, 0o755); err != nil {
		return nil, f.checkDiskFull(err)
	}
	directory, err := os.MkdirTemp(f.Mirror, ".file-")
	if err != nil {
		return nil, f.checkDiskFull(err)
	}
	defer func() { _ = os.RemoveAll(directory) }() // Sweep removes whatever is left.
	if _, err := f.transfer(ctx, uri, directory); err != nil {
		return nil, f.checkDiskFull(err)
	}
	data, err := os.ReadFile(filepath.Join(directory, path.Base(uri)))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the server has no regular file of at most %d bytes there", limit.ObjectBytes)
	}
	return data, err
}

// ingest reads a directory tree as the whole of a module. It follows no links.
func (f *Fetcher) ingest(
	ctx context.Context,
	module,
	directory string,
	old *store.Repository,
) (*store.Repository, error) {
	u := f.store.Replace(old)
	tree := os.DirFS(directory)
	budget := int64(limit.SyncBytes)
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return errors.Join(err, ctx.Err())
		}
		info, err := entry.Info()
		if err != nil || info.Size() > limit.ObjectBytes || len(module)+len(path) > limit.URIBytes {
			return err
		}
		budget -= info.Size()
		if budget < 0 {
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
