package store

import (
	"crypto/sha256"
	"fmt"
)

// Note is some bytes of the validator's own. It lies in the pack under a hash, as an object does, and lasts as
// long as a row of [Store.Accepted] has it. The zero Note is empty.
type Note struct {
	dir *Dir // dir has one entry, so that the note is kept, moved and checked as any directory is.
}

const noteName = "note"

// noteListingBytes is the size of a note's listing, which is too small to be worth a read from the disk.
const noteListingBytes = 4 + entryBytes + len(noteName)

// WriteNote returns a note with some bytes, which is old if that has the same. If the disk has no room, the note
// is empty: a validator can do without, and must still serve what is stored.
func (s *Store) WriteNote(old Note, data []byte) Note {
	e := Entry{Name: noteName, Hash: sha256.Sum256(data), size: int32(len(data))}
	if listing, _ := old.dir.list(); len(listing) == 1 && listing[0].Hash == e.Hash { // A damaged note is replaced.
		return old
	}
	s.writingNote.Lock()
	defer s.writingNote.Unlock()
	end := s.end.Add(int64(len(data)))
	e.offset = end - int64(len(data))
	if _, err := s.pack.WriteAt(data, e.offset); err != nil {
		if !s.end.CompareAndSwap(end, e.offset) { // An object has been placed after the gap.
			_ = s.Fail(fmt.Errorf("writing to the cache: %w", err))
		}
		return Note{}
	}
	return Note{s.listings.newDir(Listing{e})}
}

// ReadNote returns a note's bytes, as [Store.Read] does an object's.
func (s *Store) ReadNote(n Note, buf []byte) ([]byte, error) {
	listing, err := s.List(n.dir)
	if len(listing) == 0 {
		return buf[:0], err
	}
	return s.Read(&listing[0], buf)
}
