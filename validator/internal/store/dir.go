package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/crypto/cryptobyte"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// Entry is a stored object.
type Entry struct {
	// Name shares its memory with the whole listing, so clone it to keep it.
	Name   string
	Hash   object.Hash
	offset int64
	size   int32
}

// Listing is the files of one directory, by name.
type Listing []Entry

// Find returns the index of a file, or -1.
func (l Listing) Find(name string) int {
	byName := func(e Entry, name string) int { return strings.Compare(e.Name, name) }
	if i, ok := slices.BinarySearchFunc(l, name, byName); ok {
		return i
	}
	return -1
}

// FindSame returns the index of the file that has the name and the bytes of e, or -1.
func (l Listing) FindSame(e *Entry) int {
	if i := l.Find(e.Name); i >= 0 && l[i].Hash == e.Hash {
		return i
	}
	return -1
}

// entryBytes is the size of an encoded entry without its name.
const entryBytes = 2 + len(object.Hash{}) + 8 + 4

// encode returns the listing as the index has it.
func (l Listing) encode() []byte {
	size := 4
	for i := range l {
		size += entryBytes + len(l[i].Name)
	}
	b := binary.BigEndian.AppendUint32(make([]byte, 0, size), uint32(len(l)))
	for i := range l {
		e := &l[i]
		b = binary.BigEndian.AppendUint16(b, uint16(len(e.Name)))
		b = append(b, e.Name...)
		b = append(b, e.Hash[:]...)
		b = binary.BigEndian.AppendUint64(b, uint64(e.offset))
		b = binary.BigEndian.AppendUint32(b, uint32(e.size))
	}
	return b
}

// readListing reads an encoded listing. It gives visit each entry, and its name apart.
func readListing(in *cryptobyte.String, visit func(e Entry, name []byte)) bool {
	var count uint32
	if !in.ReadUint32(&count) {
		return false
	}
	for range count {
		var e Entry
		var name cryptobyte.String
		var offset uint64
		var size uint32
		if !in.ReadUint16LengthPrefixed(&name) || !in.CopyBytes(e.Hash[:]) {
			return false
		}
		if !in.ReadUint64(&offset) || !in.ReadUint32(&size) || size > 1<<30 {
			return false
		}
		e.offset = int64(offset)
		e.size = int32(size)
		visit(e, name)
	}
	return true
}

// Dir is one directory. Its files never change, and a repository keeps the same *Dir for as long as they stay
// the same. Most runs need only that identity, so the listing is kept on disk. A nil or zero Dir is empty.
type Dir struct {
	// file is nil for a tiny listing or if there was no room on the disk, and
	// the listing is then in inMemory.
	file     *listingFile
	inMemory *[]byte
	place    int64
	size     uint32
	checksum uint32
	count    uint32
	// objectBytes is the size of all its objects, and end is the end of the last in the pack.
	objectBytes, end int64
}

// Len returns the number of files.
func (d *Dir) Len() int {
	if d == nil {
		return 0
	}
	return int(d.count)
}

// describe reads the next listing of in, and returns a Dir that has it in memory.
func describe(in *cryptobyte.String) (d *Dir, ok bool) {
	d = &Dir{}
	start := []byte(*in)
	ok = readListing(in, func(e Entry, _ []byte) {
		d.count++
		d.objectBytes += int64(e.size)
		d.end = max(d.end, e.offset+int64(e.size))
	})
	encoded := start[:len(start)-len(*in)]
	d.inMemory = &encoded
	d.size = uint32(len(encoded))
	d.checksum = crc32.ChecksumIEEE(encoded)
	return d, ok
}

// encoded returns the listing as the index has it, in buf if it fits. Its error is an [ErrDamaged].
func (d *Dir) encoded(buf []byte) ([]byte, error) {
	switch {
	case d.Len() == 0:
		return Listing{}.encode(), nil
	case d.file == nil:
		return append(buf[:0], *d.inMemory...), nil
	}
	buf = slices.Grow(buf[:0], int(d.size))[:d.size]
	_, err := d.file.ReadAt(buf, d.place)
	if err == nil && crc32.ChecksumIEEE(buf) != d.checksum {
		err = errors.New("a checksum has changed")
	}
	if err != nil {
		return nil, fmt.Errorf("%s is %w: %w", listingsName, ErrDamaged, err)
	}
	return buf, nil
}

func (d *Dir) list() (Listing, error) {
	if d.Len() == 0 {
		return nil, nil
	}
	encoded, err := d.encoded(nil)
	if err != nil {
		return nil, err
	}
	listing := make(Listing, 0, d.count)
	var names strings.Builder
	names.Grow(len(encoded) - int(d.count)*entryBytes)
	readListing((*cryptobyte.String)(&encoded), func(e Entry, name []byte) { // describe has read the same bytes.
		names.Write(name)
		e.Name = names.String()[names.Len()-len(name):]
		listing = append(listing, e)
	})
	return listing, nil
}

// List returns a directory's files. Its error is an [ErrDamaged]. The directory must have been in one of the store's
// tables at the last Save, or be newer.
func (s *Store) List(d *Dir) (Listing, error) {
	listing, err := d.list()
	if err != nil {
		return nil, s.Fail(err)
	}
	return listing, nil
}

// listingFile holds the listings while the store is open. The index has them too, so the file need not last.
type listingFile struct {
	*os.File
	end atomic.Int64
}

// newDir returns a directory with some files.
func (f *listingFile) newDir(l Listing) *Dir {
	encoded := cryptobyte.String(l.encode())
	d, _ := describe(&encoded) // It has just been encoded.
	f.take(*d.inMemory, d)
	return d
}

// take moves some directories' listings out of memory, if the disk has room. They follow each other in encoded.
func (f *listingFile) take(encoded []byte, dirs ...*Dir) {
	place := f.end.Add(int64(len(encoded))) - int64(len(encoded))
	if _, err := f.WriteAt(encoded, place); err != nil {
		return
	}
	for _, d := range dirs {
		if int(d.size) <= noteListingBytes {
			d.inMemory = new(slices.Clone(*d.inMemory))
		} else {
			d.file = f
			d.inMemory = nil
			d.place = place
		}
		place += int64(d.size)
	}
}
