package store

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// compactFrom is the least dead space that is worth a copy of the pack.
const compactFrom = 1 << 20

// Save is called after a complete run. It drops unused rows that are too old or over their branch's
// cap, reclaims dead space, and writes the index. If it fails or is killed, the cache stays as last
// saved.
//
// Updates may run during Save, but nothing else may. Reclaiming space moves objects, so Save does that
// only if mayMove has ended every update and returns true.
func (s *Store) Save(now time.Time, mayMove func() bool) error {
	s.incomplete = false
	s.Anchors.expire(now, limit.Unused)
	unused := s.Repositories.expire(now, limit.Unused)
	unused += s.Accepted.expire(now, limit.Unused)
	if unused > 0 {
		s.capLeftovers(now)
	}
	if s.path != "" && !isInPlace(s.lock) {
		if err := s.takeLock(); err != nil {
			return err
		}
	}
	dirs := s.liveDirs()
	var err error
	deleted := s.path != "" && !isInPlace(s.pack)
	if (deleted || s.isWasteful(dirs)) && mayMove() {
		if deleted {
			s.noteDamage(fmt.Errorf("the cache is %w: %s was deleted while in use, and is written again",
				ErrDamaged, filepath.Base(s.pack.Name())))
		}
		err = s.compact(dirs)
		if errors.Is(err, ErrDamaged) {
			s.Mend()
			dirs = s.liveDirs()
			err = s.compact(dirs)
		}
	}
	if s.path != "" { // With no room for a copy, there may still be room for the index.
		err = errors.Join(err, s.writeIndex(dirs))
	}
	return err
}

// Trim cuts off what failed updates left at the end of the pack. Nothing else may use the store meanwhile.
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
	dirs := make(map[*Dir]int, 2*len(s.Accepted.rows))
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
		if note := r.value.Verdicts.dir; note != nil {
			add(note)
		}
	}
	return dirs
}

// isWasteful reports whether most of the pack is dead.
func (s *Store) isWasteful(dirs map[*Dir]int) bool {
	var live int64
	for d := range dirs {
		for i := range d.Entries {
			live += int64(d.Entries[i].size)
		}
	}
	dead := s.end.Load() - live
	return dead >= max(live, compactFrom)
}

// compact copies the live objects to a new pack.
func (s *Store) compact(dirs map[*Dir]int) error {
	pack, err := s.newPack()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(pack, 1<<20)
	var order []*Entry
	var buf []byte
	for d := range dirs {
		for i := 0; i < len(d.Entries) && err == nil; i++ {
			if buf, err = s.read(&d.Entries[i], buf); err == nil {
				_, err = out.Write(buf)
				order = append(order, &d.Entries[i])
			}
		}
	}
	if err = errors.Join(err, out.Flush()); err != nil {
		_ = os.Remove(pack.Name()) // A temporary store's pack is already removed.
		return errors.Join(err, pack.Close())
	}
	var end int64
	for _, e := range order {
		e.offset = end
		end += int64(e.size)
	}
	s.end.Store(end)
	old := s.pack
	s.pack = pack
	s.saved = 0
	return old.Close()
}
