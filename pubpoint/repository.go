package pubpoint

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

// The first session starts at a high serial, as if it had run for years. The serial can then go back
// in every round, by a step so large that it never meets an earlier value.
const (
	firstSerial    = 2_000_000
	serialStepBack = 1500
)

// repository is the RRDP side of a publication point.
type repository struct {
	name generator.PointName
	seed seed.Seed

	version  rrdp.Version
	sessions int
	listings []listing // listings holds what is in the snapshot.
	snapshot *document
	deltas   []*document // deltas is in order, oldest first.
	view     *view
	// now is when the view that is being built will first be served.
	now time.Time
	retention
}

// listing is a CA's directory at one moment.
type listing struct {
	ca     *authority
	files  []*file
	anchor []byte
}

func listingsOf(cas []*authority) []listing {
	listings := make([]listing, len(cas))
	for i, ca := range cas {
		listings[i] = listing{ca, ca.published, ca.anchor}
	}
	return listings
}

// document is a file on the HTTPS side. It is written afresh for each request,
// from objects that every document shares.
type document struct {
	resource fault.Resource
	path     string
	serial   uint64
	served   time.Time // served is when a snapshot or a delta was new.
	size     int64
	hash     rrdp.Hash
	write    func(io.Writer) error
}

// view is what clients see of a repository. It is never changed.
type view struct {
	notification *document
	etag         string
	// modified is the next whole second, and later than the last notification's.
	// A client with no ETag then sees two publications within one second, whether
	// it asks with the date that it was sent or, as FORT does, by its own clock.
	modified  time.Time
	documents map[string]*document // by path
}

func newDocument(resource fault.Resource, path string, write func(io.Writer) error) *document {
	hash := sha256.New()
	counted := &countingWriter{Writer: hash}
	_ = write(counted) // a hash never fails
	return &document{resource: resource, path: path, size: counted.n, hash: rrdp.Hash(hash.Sum(nil)), write: write}
}

func fixedDocument(resource fault.Resource, path string, data []byte) *document {
	return newDocument(resource, path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

type countingWriter struct {
	io.Writer
	n int64
}

func (w *countingWriter) Write(b []byte) (int, error) {
	n, err := w.Writer.Write(b)
	w.n += int64(n)
	return n, err
}

// update publishes the CAs' current files as one new serial, and builds the view that clients
// see from a time on.
func (r *repository) update(cas []*authority, e fault.Effect, now time.Time) {
	r.now = now
	if !e.Stale || r.view == nil {
		r.advance(cas, e)
	}
	n := rrdp.Notification{Version: r.version, Snapshot: r.link(r.snapshot, e.WrongSnapshotHash)}
	v := &view{documents: map[string]*document{r.snapshot.path: r.snapshot}}
	for i, d := range r.deltas {
		n.Deltas = append(n.Deltas, r.link(d, e.WrongDeltaHash && i == len(r.deltas)-1))
		v.documents[d.path] = d
	}
	for _, ca := range cas {
		if ca.anchor != nil {
			path := anchorPath(ca.id.Place)
			v.documents[path] = fixedDocument(fault.Anchor, path, ca.anchor)
		}
	}
	r.keepUnlisted(v)
	v.notification = fixedDocument(fault.Notification, notificationPath, n.XML())
	v.documents[notificationPath] = v.notification
	v.etag = fmt.Sprintf(`"%x"`, v.notification.hash[:12])
	v.modified = now.Truncate(time.Second).Add(time.Second)
	if last := r.view; last != nil && last.etag == v.etag {
		v.modified = last.modified
	} else if last != nil && !v.modified.After(last.modified) {
		v.modified = last.modified.Add(time.Second)
	}
	r.view = v
}

func (r *repository) link(d *document, wrong bool) rrdp.Link {
	link := rrdp.Link{Serial: d.serial, URI: "https://" + r.name.Host() + d.path, Hash: d.hash}
	if wrong {
		link.Hash[0]++
	}
	return link
}

// advance moves to the next serial or session, if the files have changed or a fault asks for it.
func (r *repository) advance(cas []*authority, e fault.Effect) {
	before := r.listings
	r.listings = listingsOf(cas)
	var changes []rrdp.Element
	for i, ca := range cas {
		var old []*file
		if i < len(before) {
			old = before[i].files
		}
		if r.snapshot != nil {
			changes = appendChanges(changes, ca.directory, old, ca.published)
		}
	}
	changes = joinReplacements(changes)
	switch {
	case r.snapshot == nil:
		// A real point lists the delta that led to its present serial, and OctoRPKI
		// takes no later ones without it. Here that delta published one file.
		r.newSession(firstSerial)
		for _, ca := range cas {
			changes = appendChanges(changes, ca.directory, nil, ca.published[:min(len(ca.published), 1-len(changes))])
		}
		if len(changes) > 0 {
			r.deltas = []*document{r.document(fault.Delta, rrdp.Delta, slices.Values(changes))}
		}
	case e.NewSession:
		r.newSession(1)
	case e.SerialBack && r.version.Serial > 1:
		r.version.Serial -= min(serialStepBack, r.version.Serial-1)
		r.deltas = nil
	case len(changes) > 0:
		r.version.Serial++
		r.deltas = append(r.deltas, r.document(fault.Delta, rrdp.Delta, slices.Values(changes)))
	default:
		return
	}
	listings := r.listings
	r.snapshot = r.document(fault.Snapshot, rrdp.Snapshot, func(yield func(rrdp.Element) bool) {
		for _, l := range listings {
			directory := l.ca.directory
			for _, f := range l.files {
				if !yield(rrdp.Element{URI: directory + f.name, Data: f.data}) {
					return
				}
			}
		}
	})
	// Older deltas go once they outweigh the snapshot (RFC 8182 section 3.3.2), or are too old.
	var size int64
	for i, d := range slices.Backward(r.deltas) {
		size += d.size
		if (size > r.snapshot.size || r.tooOld(d)) && i < len(r.deltas)-1 {
			r.deltas = slices.Clone(r.deltas[i+1:])
			break
		}
	}
}

func (r *repository) newSession(serial uint64) {
	random := r.seed.Bytes("session", string(r.name), strconv.Itoa(r.sessions))
	r.sessions++
	r.version = rrdp.Version{Session: uuid.Must(uuid.NewRandomFromReader(bytes.NewReader(random[:]))), Serial: serial}
	r.deltas = nil
}

func (r *repository) document(resource fault.Resource, kind rrdp.Kind, elements iter.Seq[rrdp.Element]) *document {
	version := r.version
	d := newDocument(resource, fmt.Sprintf("/%s/%d/%s.xml", version.Session, version.Serial, kind),
		func(w io.Writer) error { return rrdp.Write(w, kind, version, elements) })
	d.serial = version.Serial
	d.served = r.now
	return d
}

// appendChanges adds the elements that turn one listing of a CA into another.
func appendChanges(changes []rrdp.Element, directory string, before, after []*file) []rrdp.Element {
	if slices.Equal(before, after) {
		return changes
	}
	for _, f := range after {
		if old := findFile(before, f.name); old == nil {
			changes = append(changes, rrdp.Element{URI: directory + f.name, Data: f.data})
		} else if old.hash != f.hash {
			changes = append(changes, rrdp.Element{URI: directory + f.name, Data: f.data, Replaces: &old.hash})
		}
	}
	for _, old := range before {
		if findFile(after, old.name) == nil {
			changes = append(changes, rrdp.Element{URI: directory + old.name, Withdraw: true, Replaces: &old.hash})
		}
	}
	return changes
}

// joinReplacements makes one element of a file that one key of a CA withdraws and another publishes.
func joinReplacements(changes []rrdp.Element) []rrdp.Element {
	withdrawn := map[string]*rrdp.Hash{}
	for _, e := range changes {
		if e.Withdraw {
			withdrawn[e.URI] = e.Replaces
		}
	}
	for i, e := range changes {
		if hash := withdrawn[e.URI]; hash != nil && !e.Withdraw {
			changes[i].Replaces = hash
			delete(withdrawn, e.URI)
		}
	}
	return slices.DeleteFunc(changes, func(e rrdp.Element) bool { return e.Withdraw && withdrawn[e.URI] == nil })
}
