package pubpoint

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

// document is a file on the HTTPS side. It is written afresh for each request,
// from objects that every document shares.
type document struct {
	resource fault.Resource
	path     string
	version  rrdp.Version
	served   time.Time // served is when a snapshot or a delta was new.
	size     int64
	hash     rrdp.Hash
	write    func(io.Writer) error
	changes  []rrdp.Element // changes holds a delta's elements.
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
	// lost says that a fault keeps the notification from clients, who may have got something else in its place.
	lost bool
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

// newView returns the files of the present serial, as the faults have them served.
func (r *repository) newView(cas []*authority, e *fault.Effect) *view {
	served := r.serialFiles
	if e.SerialBehind && r.previous.snapshot != nil {
		served = r.previous
	}
	snapshot := r.vary(served.snapshot, e.XML.Snapshot)
	n := rrdp.Notification{Version: snapshot.version, Snapshot: r.link(snapshot, e.WrongSnapshotHash)}
	v := &view{documents: map[string]*document{snapshot.path: snapshot}}
	deltas := served.deltas
	if !e.DeltaGap {
		deltas = afterLastGap(deltas)
	}
	for i, d := range deltas {
		n.Deltas = append(n.Deltas, r.link(d, e.WrongDeltaHash && i == len(deltas)-1))
		v.documents[d.path] = d
	}
	reorder(n.Deltas, e.DeltaOrder)
	for _, ca := range cas {
		if ca.anchor != nil {
			path := anchorPath(ca.id.Place)
			v.documents[path] = fixedDocument(fault.Anchor, path, ca.anchor)
		}
	}
	r.keepUnlisted(v)
	v.notification = r.vary(fixedDocument(fault.Notification, notificationPath, n.XML()), e.XML.Notification)
	v.documents[notificationPath] = v.notification
	v.etag = fmt.Sprintf(`"%x"`, v.notification.hash[:12])
	v.lost = e.Lost.Notification
	v.modified = r.now.Truncate(time.Second).Add(time.Second)
	if last := r.view; last != nil && last.etag == v.etag && (v.lost || !last.lost) {
		v.modified = last.modified
	} else if last != nil && !v.modified.After(last.modified) {
		v.modified = last.modified.Add(time.Second)
	}
	return v
}

func (r *repository) link(d *document, wrong bool) rrdp.Link {
	link := rrdp.Link{Version: d.version, URI: "https://" + r.name.Host() + d.path, Hash: d.hash}
	if wrong {
		link.Hash[0]++
	}
	return link
}

// afterLastGap returns the newest deltas whose serials follow one another.
func afterLastGap(deltas []*document) []*document {
	for i := len(deltas) - 1; i > 0; i-- {
		if deltas[i-1].version.Serial+1 != deltas[i].version.Serial {
			return deltas[i:]
		}
	}
	return deltas
}

// reorder takes links oldest first. The notification lists them backwards.
func reorder(links []rrdp.Link, order fault.DeltaOrder) {
	switch order {
	case fault.OldestFirst:
		slices.Reverse(links)
	case fault.Shuffled:
		for i := len(links) - 1; i > 0; i -= 2 {
			links[i], links[i-1] = links[i-1], links[i]
		}
	}
}

// vary returns a document as it is written in a variant.
func (r *repository) vary(d *document, v fault.Variant) *document {
	if v == "" {
		return d
	}
	var text strings.Builder
	_ = d.write(&text) // a Builder never fails
	varied := fixedDocument(d.resource, d.path, []byte(v.Apply(d.resource, text.String(), r.surroundings(d.changes))))
	varied.version = d.version
	varied.served = d.served
	varied.changes = d.changes
	return varied
}

// surroundings returns those of a file with some changes.
func (r *repository) surroundings(changes []rrdp.Element) fault.Surroundings {
	s := fault.Surroundings{Host: r.name.Host(), Mirror: mirrorLabel + r.name.Host()}
	s.Directory = "rsync://" + s.Host + "/" + string(r.name) + "/"
	s.Kept.URI = s.Directory + "stray.roa"
	s.Foreign.URI = "rsync://" + s.Mirror + "/mirror/stray.roa"
	if len(r.listings) == 0 {
		return s
	}
	first := r.listings[0].ca
	s.Directory = first.directory
	s.Foreign = first.ownCertificate()
	if directory, f := r.untouchedFile(changes); f != nil {
		s.Kept = fault.Object{URI: directory + f.name, Hash: f.hash}
	}
	return s
}

// ownCertificate returns the CA's certificate. Its hash is zero if another server has the parent.
func (a *authority) ownCertificate() fault.Object {
	certificate := fault.Object{URI: a.certificateURI(a.id, a.parent)}
	for key := (caKeyID{Place: a.parent}); a.cas[key] != nil; key.generation++ {
		parent := a.cas[key]
		if f := findFile(parent.published, strings.TrimPrefix(certificate.URI, parent.directory)); f != nil {
			certificate.Hash = f.hash
		}
	}
	return certificate
}
