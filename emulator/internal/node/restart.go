package node

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
)

// runs lets a validator make one run at a time, and lets another call cut that short.
type runs struct {
	running sync.Mutex // held during a run

	mu      sync.Mutex
	cancel  context.CancelFunc
	stopped bool
}

// begin returns the context of a run, and a function to call at its end.
func (r *runs) begin(node context.Context) (context.Context, func()) {
	r.running.Lock()
	ctx, cancel := context.WithCancel(node)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cancel = cancel
	if r.stopped {
		cancel()
	}
	return ctx, func() {
		cancel()
		r.running.Unlock()
	}
}

// interrupt ends any run, and keeps others from starting while it calls a function, or for good.
func (r *runs) interrupt(forGood bool, meanwhile func() error) error {
	r.mu.Lock()
	r.stopped = true
	if r.cancel != nil {
		r.cancel()
	}
	r.mu.Unlock()
	r.running.Lock()
	defer r.running.Unlock()
	r.mu.Lock()
	r.stopped = forGood
	r.mu.Unlock()
	return meanwhile()
}

// damagedShare is the one in so many files of a damaged cache that have a bit flipped, the first among them.
const damagedShare = 10

// treatCache does to the files in a directory what a restart asks for.
func treatCache(directory string, fate scenario.CacheFate) error {
	switch fate {
	case scenario.Wiped:
		entries, err := os.ReadDir(directory)
		for _, entry := range entries {
			err = errors.Join(err, os.RemoveAll(filepath.Join(directory, entry.Name())))
		}
		return err
	case scenario.Damaged:
		files := 0
		return filepath.WalkDir(directory, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			info, err := entry.Info()
			if err != nil || info.Size() == 0 {
				return err
			}
			files++
			if files%damagedShare != 1 {
				return nil
			}
			return flipBit(path, info)
		})
	default:
		return nil
	}
}

// flipBit damages the middle of a file as a disk would, which leaves its size and its time.
func flipBit(path string, info fs.FileInfo) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	b := make([]byte, 1)
	_, err = f.ReadAt(b, info.Size()/2)
	if err == nil {
		b[0] ^= 1
		_, err = f.WriteAt(b, info.Size()/2)
	}
	return errors.Join(err, f.Close(), os.Chtimes(path, info.ModTime(), info.ModTime()))
}
