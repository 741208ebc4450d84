package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// ErrDamaged marks data of the cache that is no longer as it was written.
var ErrDamaged = errors.New("damaged")

// Mend reads every object, and drops what is damaged so that it is fetched again. A damaged repository
// is dropped whole. A CA loses its last good files, but keeps the record that guards it against
// replay. Nothing else may use the store meanwhile.
func (s *Store) Mend() {
	damaged := s.damagedDirs()
	if len(damaged) == 0 {
		return
	}
	var repositories, publications int
	for key, r := range s.Repositories.rows {
		if slices.ContainsFunc(slices.Collect(maps.Values(r.value.dirs)), func(d *Dir) bool { return damaged[d] }) {
			delete(s.Repositories.rows, key)
			repositories++
		}
	}
	for _, r := range s.Accepted.rows {
		if damaged[r.value.Dir] || damaged[r.value.Verdicts.dir] {
			r.value.Verdicts = Note{}
		}
		if damaged[r.value.Dir] {
			r.value.Dir = &Dir{}
			publications++
		}
	}
	if repositories+publications == 0 {
		s.noteDamage(fmt.Errorf("stored verdicts are %w; their objects are verified again", ErrDamaged))
		return
	}
	s.incomplete = true
	s.noteDamage(fmt.Errorf(
		"stored objects are %w; %d repositories and the last good files of %d CAs are dropped and fetched again",
		ErrDamaged, repositories, publications))
}

func (s *Store) damagedDirs() map[*Dir]bool {
	damaged := map[*Dir]bool{}
	reader := dirChecker{store: s}
	for d := range s.liveDirs() {
		if !reader.isSound(d) {
			damaged[d] = true
		}
	}
	return damaged
}

// Scrub starts to read all that is stored now, beside other work that moves no object. The function that it
// returns waits for the end, or for that of ctx, and reports whether there is damage to [Store.Mend].
func (s *Store) Scrub(ctx context.Context) (wait func() (damaged bool)) {
	dirs := s.liveDirs()
	found := make(chan bool, 1)
	go func() {
		reader := dirChecker{store: s}
		sound := true
		for d := range dirs {
			sound = sound && (ctx.Err() != nil || reader.isSound(d))
		}
		found <- !sound
	}()
	return func() bool { return <-found }
}

// readAhead is the most that is read at once of objects which follow each other in the pack.
const readAhead = 256 << 10

// dirChecker compares directories' objects with their hashes.
type dirChecker struct {
	store  *Store
	buffer []byte
}

func (c *dirChecker) isSound(d *Dir) bool {
	entries, err := d.list()
	if err != nil {
		return false
	}
	slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.offset, b.offset) })
	for rest := entries; len(rest) > 0; {
		start := rest[0].offset
		size := int64(rest[0].size)
		count := 1
		for count < len(rest) && rest[count].offset == start+size && size < readAhead {
			size += int64(rest[count].size)
			count++
		}
		c.buffer = slices.Grow(c.buffer[:0], int(size))[:size]
		if _, err := c.store.pack.ReadAt(c.buffer, start); err != nil {
			return false
		}
		for _, e := range rest[:count] {
			if sha256.Sum256(c.buffer[e.offset-start:][:e.size]) != e.Hash {
				return false
			}
		}
		rest = rest[count:]
	}
	return true
}

func (s *Store) noteDamage(err error) { s.damage = append(s.damage, err) }

// Damage returns and clears the notes on what was found damaged and dropped.
func (s *Store) Damage() []error {
	damage := s.damage
	s.damage = nil
	return damage
}

// Incomplete reports whether objects were dropped as damaged, and no run has fetched them since.
func (s *Store) Incomplete() bool { return s.incomplete }
