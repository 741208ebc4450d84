package store

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"path/filepath"
	"time"

	"golang.org/x/crypto/cryptobyte"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// The index is a line that gives the format, the directories in binary, the
// tables in gob, and the SHA-256 hash of all that.
const (
	indexFormat = 1
	indexHeader = "rpkilab cache %d\n"
)

// savedTables refers to directories by their place in the index.
type savedTables struct {
	Pack         string
	PackEnd      int64
	Incomplete   bool
	Repositories []savedRepository
	Accepted     []savedAccepted
	Anchors      []savedAnchor
}

type savedRepository struct {
	Key   string
	Used  time.Time
	Owner Branch
	State State
	Dirs  map[string]int
}

type savedAccepted struct {
	Key                          string // Key is the CA's key identifier, then its manifest's URI.
	Owner                        Branch
	Dir                          int
	Manifest, Number             []byte
	Used, ThisUpdate, NextUpdate time.Time
	// Verdicts is the place of the note's directory plus one, or zero if there is no note.
	Verdicts int
}

type savedAnchor struct {
	Key         string
	Used        time.Time
	Certificate []byte
}

func (s *Store) encodeIndex(file io.Writer, dirs map[*Dir]int, end int64) error {
	hash := sha256.New()
	w := bufio.NewWriterSize(io.MultiWriter(file, hash), 1<<20) // It keeps any error for Flush.
	order := make([]*Dir, len(dirs))
	for d, i := range dirs {
		order[i] = d
	}
	_, _ = w.Write(binary.BigEndian.AppendUint32(fmt.Appendf(nil, indexHeader, indexFormat), uint32(len(order))))
	var listing []byte
	for _, d := range order {
		var err error
		if listing, err = d.encoded(listing); err != nil {
			return err
		}
		_, _ = w.Write(listing)
	}
	tables := savedTables{
		Pack:       filepath.Base(s.pack.Name()),
		PackEnd:    end,
		Incomplete: s.incomplete,
		Accepted:   make([]savedAccepted, 0, len(s.Accepted.rows)),
	}
	for key, r := range s.Repositories.rows {
		saved := savedRepository{key, r.used, r.owner, r.value.State, make(map[string]int, len(r.value.dirs))}
		for uri, d := range r.value.dirs {
			saved.Dirs[uri] = dirs[d]
		}
		tables.Repositories = append(tables.Repositories, saved)
	}
	for key, r := range s.Accepted.rows {
		a := &r.value
		verdicts := 0
		if a.Verdicts.dir != nil {
			verdicts = dirs[a.Verdicts.dir] + 1
		}
		tables.Accepted = append(tables.Accepted, savedAccepted{
			Key:        string(key[:]) + a.URI,
			Owner:      r.owner,
			Dir:        dirs[a.Dir],
			Manifest:   a.Manifest[:],
			Number:     a.Number[:],
			Used:       r.used,
			ThisUpdate: a.ThisUpdate,
			NextUpdate: a.NextUpdate,
			Verdicts:   verdicts,
		})
	}
	for key, r := range s.Anchors.rows {
		tables.Anchors = append(tables.Anchors, savedAnchor{key, r.used, r.value})
	}
	if err := errors.Join(gob.NewEncoder(w).Encode(tables), w.Flush()); err != nil {
		return err
	}
	_, err := file.Write(hash.Sum(nil))
	return err
}

var errIndexDamaged = fmt.Errorf("%s is %w", indexName, ErrDamaged)

// openIndex returns what lies between the header and the hash.
func openIndex(index []byte) ([]byte, error) {
	ours := fmt.Appendf(nil, indexHeader, indexFormat)
	end := len(index) - sha256.Size
	wholeButForHeader := false
	if end >= len(ours) {
		hash := sha256.New()
		hash.Write(ours)
		hash.Write(index[len(ours):end])
		wholeButForHeader = bytes.Equal(hash.Sum(nil), index[end:])
	}
	if wholeButForHeader && bytes.HasPrefix(index, ours) {
		return index[len(ours):end], nil
	}
	var format uint
	header, _, _ := bytes.Cut(index, []byte("\n"))
	_, err := fmt.Sscanf(string(header)+"\n", indexHeader, &format)
	flippedBit := wholeButForHeader && bits.OnesCount(format^indexFormat) == 1
	if err == nil && format > indexFormat && !flippedBit {
		return nil, fmt.Errorf("%s has format %d and this release reads %d; use a newer release or another directory",
			indexName, format, indexFormat)
	}
	return nil, errIndexDamaged
}

// decodeIndex fills the tables and returns the name of the pack. After an error they are empty.
func (s *Store) decodeIndex(index []byte) (pack string, err error) {
	body, err := openIndex(index)
	if err != nil {
		return "", err
	}
	in := cryptobyte.String(body)
	dirs, ok := readDirs(&in)
	var tables savedTables
	if !ok || gob.NewDecoder(bytes.NewReader(in)).Decode(&tables) != nil || !tables.isSound(dirs) {
		return "", errIndexDamaged
	}
	const countBytes = 4
	s.listings.take(body[countBytes:len(body)-len(in)], dirs...)
	for _, saved := range tables.Repositories {
		r := &Repository{saved.State, make(map[string]*Dir, len(saved.Dirs))}
		for uri, i := range saved.Dirs {
			r.dirs[uri] = dirs[i]
		}
		s.Repositories.add(saved.Key, r, usage{used: saved.Used, owner: saved.Owner})
	}
	for _, saved := range tables.Accepted {
		s.restoreAccepted(saved, dirs[saved.Dir], Note{dirAt(dirs, saved.Verdicts-1)})
	}
	for _, saved := range tables.Anchors {
		s.Anchors.add(saved.Key, saved.Certificate, usage{used: saved.Used})
	}
	s.end.Store(tables.PackEnd)
	s.incomplete = tables.Incomplete
	return tables.Pack, nil
}

// restoreAccepted adds a saved row to the table. If the index has several rows for a CA, one for each
// manifest URI, the newest wins.
func (s *Store) restoreAccepted(saved savedAccepted, dir *Dir, verdicts Note) {
	var key object.KeyID
	uri := saved.Key[copy(key[:], saved.Key):]
	if other := s.Accepted.rows[key]; other != nil && other.value.ThisUpdate.After(saved.ThisUpdate) {
		return
	}
	a := Accepted{
		Dir:        dir,
		URI:        uri,
		Manifest:   object.Hash(saved.Manifest),
		Number:     object.Number(saved.Number),
		ThisUpdate: saved.ThisUpdate,
		NextUpdate: saved.NextUpdate,
		Verdicts:   verdicts,
	}
	s.Accepted.add(key, a, usage{used: saved.Used, owner: saved.Owner})
}

func (t *savedTables) isSound(dirs []*Dir) bool {
	for _, saved := range t.Repositories {
		for _, i := range saved.Dirs {
			if dirAt(dirs, i) == nil {
				return false
			}
		}
	}
	for _, saved := range t.Accepted {
		if dirAt(dirs, saved.Dir) == nil || len(saved.Manifest) != len(object.Hash{}) ||
			len(saved.Number) != len(object.Number{}) {
			return false
		}
		if note := dirAt(dirs, saved.Verdicts-1); note != nil && note.Len() != 1 {
			return false
		}
	}
	return t.PackEnd >= 0
}

// readDirs returns the index's directories by their place, with their listings still in memory.
func readDirs(in *cryptobyte.String) (dirs []*Dir, ok bool) {
	var count uint32
	ok = in.ReadUint32(&count)
	for ok && len(dirs) < int(count) {
		var d *Dir
		d, ok = describe(in)
		dirs = append(dirs, d)
	}
	return dirs, ok
}

// dirAt returns the directory at a place in the index, or nil.
func dirAt(dirs []*Dir, place int) *Dir {
	if place < 0 || place >= len(dirs) {
		return nil
	}
	return dirs[place]
}
