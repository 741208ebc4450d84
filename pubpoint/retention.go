package pubpoint

import (
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// retention is how long a live repository keeps its RRDP files. With rounds the times
// are zero: deltas go by size alone, and no client is in a sync when a file goes.
type retention struct {
	listDeltasFor, keepUnlistedFor time.Duration
	unlisted                       []unlistedFile
	listed                         []*document
}

// unlistedFile is one that the notification no longer names.
type unlistedFile struct {
	*document
	until time.Time
}

func (r *repository) tooOld(delta *document) bool {
	return r.listDeltasFor > 0 && r.now.Sub(delta.served) > r.listDeltasFor
}

// keepUnlisted adds to a view the files that a client with an older notification may still ask for.
func (r *repository) keepUnlisted(v *view) {
	if r.keepUnlistedFor > 0 {
		for _, d := range r.listed {
			if v.documents[d.path] != d {
				r.unlisted = append(r.unlisted, unlistedFile{d, r.now.Add(r.keepUnlistedFor)})
			}
		}
	}
	r.listed = r.listed[:0]
	for _, d := range v.documents {
		if d.resource != fault.Anchor {
			r.listed = append(r.listed, d)
		}
	}
	r.unlisted = slices.DeleteFunc(r.unlisted, func(f unlistedFile) bool { return f.until.Before(r.now) })
	for _, f := range r.unlisted {
		if v.documents[f.path] == nil {
			v.documents[f.path] = f.document
		}
	}
}
