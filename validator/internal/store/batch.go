package store

// A snapshot's objects are written together, once it has shown itself to be large:
// thousands of small repositories sync at once, and a buffer each would add up.
const (
	batchFrom  = 256 // This is a number of objects.
	batchBytes = 128 << 10
)

// batch holds objects that are not yet in the pack. Until they are, their entries' offsets point into
// data.
type batch struct {
	data    []byte
	entries []draftEntry
}

type draftEntry struct {
	draft *draft
	index int
}

// add appends an entry to a snapshot's draft. The data must fit in an empty batch.
func (b *batch) add(s *Store, d *draft, e Entry, data []byte) error {
	if b.data == nil {
		b.data = make([]byte, 0, batchBytes)
	}
	if len(b.data)+len(data) > batchBytes {
		if err := b.flush(s); err != nil {
			return err
		}
	}
	e.offset = int64(len(b.data))
	b.data = append(b.data, data...)
	b.entries = append(b.entries, draftEntry{d, len(d.entries)})
	d.entries = append(d.entries, e)
	return nil
}

func (b *batch) flush(s *Store) error {
	if len(b.entries) == 0 {
		return nil
	}
	start, err := s.write(b.data)
	if err != nil {
		return err
	}
	for _, e := range b.entries {
		e.draft.entries[e.index].offset += start
	}
	b.data = b.data[:0]
	b.entries = b.entries[:0]
	return nil
}
