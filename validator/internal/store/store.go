// Package store is the validator's cache. A [Store] has two layers, so that no bad update can destroy
// good data: each [Repository] as it was last fetched, and for each CA the [Dir] that was last
// [Accepted]. Each layer is a [Table]. An [Update] builds a new Repository from an old one.
//
// Both layers are immutable. A Dir has a [Listing], which is read on demand and points into the pack, one
// append-only file of objects.
// [Store.Save] writes an index of them, and after a crash the store goes back to that index.
package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

// Repository is one RRDP repository or rsync module as last fetched. It is never changed.
type Repository struct {
	State
	dirs map[string]*Dir // dirs is keyed by rsync URI, ending in a slash.
}

// State is what the next sync of a repository starts from.
type State struct {
	Version            rrdp.Version
	ETag, LastModified string
	// DeltaHashes are those last listed, by serial (RFC 9697).
	DeltaHashes map[uint64]rrdp.Hash
	// Snapshots are those of the last few notifications, oldest first.
	Snapshots []Snapshot
	Fetched   time.Time
}

// Snapshot is the hash that a notification gave for the snapshot of its serial.
type Snapshot struct {
	Serial uint64
	Hash   rrdp.Hash
}

// Dir returns a directory, or nil. A nil Repository is empty.
func (r *Repository) Dir(uri string) *Dir {
	if r == nil {
		return nil
	}
	return r.dirs[uri]
}

// With returns the same objects with another state.
func (r *Repository) With(s State) *Repository { return &Repository{s, r.dirs} }

// Accepted is a CA's last good publication.
type Accepted struct {
	Dir                    *Dir
	URI                    string // URI is the manifest's.
	Manifest               object.Hash
	Number                 object.Number
	ThisUpdate, NextUpdate time.Time
	// Verdicts is what the validator found out about the files of Dir. It may be empty.
	Verdicts Note
}

// Store is safe for concurrent use, but see [Store.Save], [Store.Trim] and [Store.Mend].
type Store struct {
	path        string // path is empty for a temporary store.
	lock        *os.File
	pack        *os.File
	listings    *listingFile
	end         atomic.Int64 // end is the length of the pack.
	saved       int64        // saved is the pack's length according to the index on disk.
	writingNote sync.Mutex
	// failure is the first error in reading or writing the pack.
	failure atomic.Pointer[error]

	damage     []error
	incomplete bool

	Repositories Table[string, *Repository]    // The key is a notification or module URI.
	Accepted     Table[object.KeyID, Accepted] // The key is the CA's key identifier.
	Anchors      Table[string, []byte]         // This maps a public key to a certificate.
}

// Read returns an object's bytes, in buf if they fit. Its error is an [ErrDamaged].
func (s *Store) Read(e *Entry, buf []byte) ([]byte, error) {
	data, err := s.read(e, buf)
	if err != nil {
		return nil, s.Fail(err)
	}
	return data, nil
}

func (s *Store) read(e *Entry, buf []byte) ([]byte, error) {
	buf = slices.Grow(buf[:0], int(e.size))[:e.size]
	_, err := s.pack.ReadAt(buf, e.offset)
	if err == nil && sha256.Sum256(buf) != e.Hash {
		err = errors.New("its hash has changed")
	}
	if err != nil {
		return nil, fmt.Errorf("the cached copy of %s is %w: %w", e.Name, ErrDamaged, err)
	}
	return buf, nil
}

// write appends to the pack.
func (s *Store) write(data []byte) (offset int64, err error) {
	offset = s.end.Add(int64(len(data))) - int64(len(data))
	if _, err := s.pack.WriteAt(data, offset); err != nil {
		return 0, s.Fail(fmt.Errorf("writing to the cache: %w", err))
	}
	return offset, nil
}

// Fail records a disk error, and returns it.
func (s *Store) Fail(err error) error {
	s.failure.CompareAndSwap(nil, &err)
	return err
}

// Failed reports whether a disk error is recorded.
func (s *Store) Failed() bool { return s.failure.Load() != nil }

// Failure returns and clears the first disk error. Such an error is local, and must not be reported as
// a repository's.
func (s *Store) Failure() error {
	if err := s.failure.Swap(nil); err != nil {
		return *err
	}
	return nil
}
