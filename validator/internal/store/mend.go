package store

import (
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
		if damaged[r.value.Dir] {
			r.value.Dir = &Dir{}
			publications++
		}
	}
	s.incomplete = true
	s.noteDamage(fmt.Errorf(
		"stored objects are %w; %d repositories and the last good files of %d CAs are dropped and fetched again",
		ErrDamaged, repositories, publications))
}

func (s *Store) damagedDirs() map[*Dir]bool {
	damaged := map[*Dir]bool{}
	var buf []byte
	for d := range s.liveDirs() {
		for i := range d.Entries {
			data, err := s.read(&d.Entries[i], buf)
			if err != nil {
				damaged[d] = true
				break
			}
			buf = data
		}
	}
	return damaged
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
