package store

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// Update makes a new [Repository] from an old one. Dropping it changes nothing.
type Update struct {
	store   *Store
	old     *Repository
	whole   bool
	touched map[string]*draft
	objects int
	batch   batch
}

// draft is a directory being changed. A snapshot appends to entries; a delta
// records changes, where nil is a withdrawal.
type draft struct {
	oldDir  *Dir
	old     Listing
	entries []Entry
	changes map[string]*Entry
}

// Replace starts an update that supplies every object again, as a snapshot does. Old may be nil.
func (s *Store) Replace(old *Repository) *Update {
	return &Update{store: s, old: old, whole: true, touched: map[string]*draft{}}
}

// Amend starts an update that changes some objects.
func (s *Store) Amend(old *Repository) *Update {
	u := &Update{store: s, old: old, touched: map[string]*draft{}}
	for _, d := range old.dirs {
		u.objects += d.Len()
	}
	return u
}

func (u *Update) draft(uri string) (d *draft, name string, err error) {
	directory, name := path.Split(uri)
	d = u.touched[directory]
	if d == nil {
		d = &draft{oldDir: u.old.Dir(directory)}
		if d.old, err = u.store.List(d.oldDir); err != nil {
			return nil, "", err
		}
		if !u.whole {
			d.changes = map[string]*Entry{}
		}
		u.touched[strings.Clone(directory)] = d
	}
	return d, name, nil
}

// present returns the entry that a delta would replace, or nil.
func (d *draft) present(name string) *Entry {
	if e, changed := d.changes[name]; changed {
		return e
	}
	if i := d.old.Find(name); i >= 0 {
		return &d.old[i]
	}
	return nil
}

func mismatch(uri string) error {
	return fmt.Errorf("%s is not stored as the delta expects (RFC 8182 section 3.4.2)", uri)
}

// Publish adds an object. In an amendment, replaces must be the hash of the
// object at that URI, or nil if there is none.
func (u *Update) Publish(uri string, data []byte, replaces *object.Hash) error {
	d, name, err := u.draft(uri)
	if err != nil {
		return err
	}
	old := d.present(name)
	if !u.whole && ((old == nil) != (replaces == nil) || (old != nil && old.Hash != *replaces)) {
		return mismatch(uri)
	}
	if u.whole || old == nil {
		u.objects++
		if u.objects > limit.Objects {
			return fmt.Errorf("the repository has more than %d objects", limit.Objects)
		}
	}
	e := Entry{Name: strings.Clone(name), Hash: sha256.Sum256(data), size: int32(len(data))}
	if old != nil && old.Hash == e.Hash {
		e = *old
	} else if u.whole && u.objects > batchFrom && len(data) <= batchBytes {
		return u.batch.add(u.store, d, e, data)
	} else if e.offset, err = u.store.write(data); err != nil {
		return err
	}
	if u.whole {
		d.entries = append(d.entries, e)
	} else {
		d.changes[e.Name] = new(e)
	}
	return nil
}

// Withdraw removes the object with that URI and hash from an amendment.
func (u *Update) Withdraw(uri string, hash object.Hash) error {
	d, name, err := u.draft(uri)
	if err != nil {
		return err
	}
	if old := d.present(name); old == nil || old.Hash != hash {
		return mismatch(uri)
	}
	d.changes[name] = nil
	u.objects--
	return nil
}

// Finish returns the new repository.
func (u *Update) Finish(state State) (*Repository, error) {
	if err := u.batch.flush(u.store); err != nil {
		return nil, err
	}
	r := &Repository{State: state, dirs: make(map[string]*Dir, len(u.touched))}
	if !u.whole {
		maps.Copy(r.dirs, u.old.dirs)
	}
	for uri, d := range u.touched {
		entries := d.entries
		if !u.whole {
			entries = make([]Entry, 0, len(d.old)+len(d.changes))
			for _, e := range d.old {
				if _, changed := d.changes[e.Name]; !changed {
					entries = append(entries, e)
				}
			}
		}
		for _, e := range d.changes {
			if e != nil {
				entries = append(entries, *e)
			}
		}
		slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
		for i := 1; i < len(entries); i++ {
			if entries[i].Name == entries[i-1].Name {
				return nil, fmt.Errorf("%s%s is published twice", uri, entries[i].Name)
			}
		}
		d.entries = nil
		switch {
		case len(entries) == 0:
			delete(r.dirs, uri)
		case slices.Equal(entries, d.old):
			r.dirs[uri] = d.oldDir
		default:
			r.dirs[uri] = u.store.listings.newDir(entries)
		}
	}
	return r, nil
}
