package store

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/limit"
)

// The files of a cache directory.
const (
	indexName   = "rpkilab.index"
	lockName    = "rpkilab.lock"
	packPattern = "rpkilab-*.pack"
)

// compactFrom is the least dead space that is worth a copy of the pack.
const compactFrom = 1 << 20

// lockWait outlasts a child that the last owner had just forked, which shares the lock until its exec.
const lockWait = 2 * time.Second

// Open opens or makes the cache in a directory, which one process may use at a
// time. With no directory, the store leaves nothing behind.
func Open(path string) (_ *Store, err error) {
	s := &Store{path: path}
	if path == "" {
		s.pack, err = s.newPack()
		return s, err
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("cache %s: %w", path, errors.Join(err, s.Close()))
		}
	}()
	if err := os.MkdirAll(path, 0o755); err != nil {
		return nil, err
	}
	if s.lock, err = os.OpenFile(filepath.Join(path, lockName), os.O_CREATE|os.O_RDWR, 0o644); err != nil {
		return nil, err
	}
	for start := time.Now(); syscall.Flock(int(s.lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil; time.Sleep(lockWait / 100) {
		if time.Since(start) > lockWait {
			return nil, errors.New("another process is using it")
		}
	}
	if err = s.load(); errors.Is(err, errNoIndex) {
		s.pack, err = s.newPack()
	}
	if err != nil {
		return nil, err
	}
	return s, s.removeOtherPacks()
}

var errNoIndex = errors.New("no index")

func (s *Store) load() error {
	index, err := os.ReadFile(filepath.Join(s.path, indexName))
	if errors.Is(err, fs.ErrNotExist) {
		return errNoIndex
	}
	if err != nil {
		return err
	}
	pack, err := s.decodeIndex(index)
	if err != nil {
		return fmt.Errorf("%s: %w", indexName, err)
	}
	if s.pack, err = os.OpenFile(filepath.Join(s.path, filepath.Base(pack)), os.O_RDWR, 0); err != nil {
		return err
	}
	s.saved = s.end.Load()
	return s.pack.Truncate(s.saved) // drops what a killed run added
}

func (s *Store) newPack() (*os.File, error) {
	pack, err := os.CreateTemp(s.path, packPattern)
	if err == nil && s.path == "" {
		err = os.Remove(pack.Name())
	}
	return pack, err
}

func (s *Store) removeOtherPacks() error {
	entries, err := os.ReadDir(s.path)
	for _, e := range entries {
		if isPack, _ := filepath.Match(packPattern, e.Name()); isPack && e.Name() != filepath.Base(s.pack.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(s.path, e.Name())))
		}
	}
	return err
}

// Close releases the cache without saving it.
func (s *Store) Close() (err error) {
	for _, f := range []*os.File{s.pack, s.lock} {
		if f != nil {
			err = errors.Join(err, f.Close())
		}
	}
	return err
}

// Save drops what has long been unused, reclaims dead space, and makes the
// store last. If it fails or is killed, the cache stays as last saved.
//
// Updates may go on beside it, but nothing else. To reclaim space it must move
// objects, which it does only if mayMove has ended every update and says so.
func (s *Store) Save(now time.Time, mayMove func() bool) error {
	s.Repositories.expire(now, limit.Unused)
	s.Accepted.expire(now, limit.Unused)
	s.Anchors.expire(now, limit.Unused)
	dirs := s.liveDirs()
	err := s.compact(dirs, mayMove) // with no room for a copy, there may still be room for the index
	if s.path != "" {
		err = errors.Join(err, s.writeIndex(dirs))
	}
	return err
}

// Trim cuts off what failed updates left at the end of the pack. It needs the store alone.
func (s *Store) Trim() error {
	end := s.saved
	for d := range s.liveDirs() {
		for i := range d.Entries {
			end = max(end, d.Entries[i].offset+int64(d.Entries[i].size))
		}
	}
	s.end.Store(end)
	return s.pack.Truncate(end)
}

func (s *Store) writeIndex(dirs map[*Dir]int) error {
	end := s.end.Load()
	if err := s.pack.Sync(); err != nil {
		return err
	}
	final := filepath.Join(s.path, indexName)
	f, err := os.Create(final + ".new")
	if err != nil {
		return err
	}
	if err := errors.Join(s.encodeIndex(f, dirs, end), f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	if err := os.Rename(f.Name(), final); err != nil {
		return err
	}
	s.saved = end
	// The rename must be on disk before an old pack goes.
	directory, err := os.Open(s.path)
	if err != nil {
		return err
	}
	if err := errors.Join(directory.Sync(), directory.Close()); err != nil {
		return err
	}
	return s.removeOtherPacks()
}

// liveDirs numbers the directories of both layers.
func (s *Store) liveDirs() map[*Dir]int {
	dirs := make(map[*Dir]int, len(s.Accepted.rows))
	add := func(d *Dir) {
		if _, ok := dirs[d]; !ok {
			dirs[d] = len(dirs)
		}
	}
	for _, r := range s.Repositories.rows {
		for _, d := range r.value.dirs {
			add(d)
		}
	}
	for _, r := range s.Accepted.rows {
		add(r.value.Dir)
	}
	return dirs
}

// compact copies the live objects to a new pack once most of the old is dead.
func (s *Store) compact(dirs map[*Dir]int, mayMove func() bool) error {
	var live int64
	for d := range dirs {
		for i := range d.Entries {
			live += int64(d.Entries[i].size)
		}
	}
	if dead := s.end.Load() - live; dead < max(live, compactFrom) || !mayMove() {
		return nil
	}
	pack, err := s.newPack()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(pack, 1<<20)
	var order []*Entry
	var buf []byte
	for d := range dirs {
		for i := 0; i < len(d.Entries) && err == nil; i++ {
			if buf, err = s.Read(&d.Entries[i], buf); err == nil {
				_, err = out.Write(buf)
				order = append(order, &d.Entries[i])
			}
		}
	}
	if err = errors.Join(err, out.Flush()); err != nil {
		_ = os.Remove(pack.Name()) // already gone if the store does not last
		return errors.Join(err, pack.Close())
	}
	var end int64
	for _, e := range order {
		e.offset, end = end, end+int64(e.size)
	}
	s.end.Store(end)
	old := s.pack
	s.pack, s.saved = pack, 0
	return old.Close()
}
