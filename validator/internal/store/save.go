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
	if s.path == "" {
		return err
	}
	indexErr := s.writeIndex(dirs) // With no room for a copy, there may still be room for the index.
	if errors.Is(indexErr, ErrDamaged) && mayMove() {
		s.Mend()
		indexErr = s.writeIndex(s.liveDirs())
	}
	return errors.Join(err, indexErr)
}

// Trim cuts off what failed updates left at the end of the pack. Nothing else may use the store meanwhile.
func (s *Store) Trim() error {
	end := s.saved
	for d := range s.liveDirs() {
		end = max(end, d.end)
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

// isWasteful reports whether most of the pack and the listings is dead.
func (s *Store) isWasteful(dirs map[*Dir]int) bool {
	var live int64
	for d := range dirs {
		live += d.objectBytes + int64(d.size)
	}
	dead := s.end.Load() + s.listings.end.Load() - live
	return dead >= max(live, compactFrom)
}

// compact copies the live objects to a new pack, and their listings to a new file.
func (s *Store) compact(dirs map[*Dir]int) error {
	listings, err := s.newListingFile()
	if err != nil {
		return err
	}
	pack, err := s.newPack()
	if err != nil {
		return errors.Join(err, listings.Close())
	}
	copier := &dirCopier{store: s, out: bufio.NewWriterSize(pack, 1<<20)}
	copies := make(map[*Dir]*Dir, len(dirs))
	for d := range dirs {
		var listing Listing
		if listing, err = copier.copy(d); err != nil {
			break
		}
		copies[d] = listings.newDir(listing)
	}
	if err = errors.Join(err, copier.out.Flush()); err != nil {
		_ = os.Remove(pack.Name()) // A temporary store's pack is already removed.
		return errors.Join(err, pack.Close(), listings.Truncate(0), listings.Close())
	}
	for d, copied := range copies {
		*d = *copied
	}
	err = errors.Join(s.pack.Close(), s.listings.Close())
	s.end.Store(copier.end)
	s.pack = pack
	s.listings = listings
	s.saved = 0
	return err
}

// dirCopier writes directories' objects to a new pack.
type dirCopier struct {
	store  *Store
	out    *bufio.Writer
	end    int64
	buffer []byte
}

// copy returns the directory's listing in the new pack.
func (c *dirCopier) copy(d *Dir) (Listing, error) {
	listing, err := d.list()
	if err != nil {
		return nil, err
	}
	for i := range listing {
		if c.buffer, err = c.store.read(&listing[i], c.buffer); err != nil {
			return nil, err
		}
		if _, err := c.out.Write(c.buffer); err != nil {
			return nil, err
		}
		listing[i].offset = c.end
		c.end += int64(len(c.buffer))
	}
	return listing, nil
}
