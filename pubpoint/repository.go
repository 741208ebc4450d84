package pubpoint

import (
	"bytes"
	"fmt"
	"io"
	"iter"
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
	jumpedTo fault.Serial
	serialFiles
	// previous is the serial before the present one, if a sound delta leads from it and the lab has rounds.
	previous serialFiles
	view     *view
	// now is when the view that is being built will first be served.
	now time.Time
	retention
}

// serialFiles is what a notification links to.
type serialFiles struct {
	snapshot *document
	deltas   []*document // deltas is in order, oldest first.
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

// update publishes the CAs' current files as one new serial, and builds the view that clients
// see from a time on.
func (r *repository) update(cas []*authority, e fault.Effect, now time.Time) {
	r.now = now
	if !e.Stale || r.view == nil {
		r.advance(cas, &e)
	}
	r.view = r.newView(cas, &e)
}

// advance moves to the next serial or session, if the files have changed or a fault asks for it.
func (r *repository) advance(cas []*authority, e *fault.Effect) {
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
	var previous serialFiles
	switch {
	case r.snapshot == nil:
		// A real point lists the delta that led to its present serial, and OctoRPKI
		// takes no later ones without it. Here that delta published one file.
		r.newSession(firstSerial)
		r.jump(e.Serial)
		for _, ca := range cas {
			changes = appendChanges(changes, ca.directory, nil, ca.published[:min(len(ca.published), 1-len(changes))])
		}
		if len(changes) > 0 {
			r.deltas = []*document{r.delta(changes)}
		}
	case e.NewSession:
		r.newSession(1)
		r.jump(e.Serial)
	case e.Serial.Exceeds(r.jumpedTo):
		r.jump(e.Serial)
	case e.SerialBack && r.version.Serial > 1:
		r.version.Serial -= min(serialStepBack, r.version.Serial-1)
		r.deltas = nil
	case len(changes) > 0:
		if e.Rewrite == "" && !e.SpoilsNewDeltas() && r.keepUnlistedFor == 0 {
			previous = r.serialFiles
		}
		r.addChanges(changes, e)
	default:
		return
	}
	r.previous = previous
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
	// With rounds, the deltas that a fault keeps from a validator stay listed. The ground truth, which
	// knows no sizes, can then tell who needs the snapshot.
	keepsDeltas := e.MayHoldBack() || e.DeltaGap || e.Rewrite != ""
	if r.listDeltasFor > 0 || !keepsDeltas {
		r.trimDeltas()
	}
}

func (r *repository) newSession(serial uint64) {
	random := r.seed.Bytes("session", string(r.name), strconv.Itoa(r.sessions))
	r.sessions++
	r.version = rrdp.Version{Session: uuid.Must(uuid.NewRandomFromReader(bytes.NewReader(random[:]))), Serial: serial}
	r.deltas = nil
}

// jump moves ahead to a fault's serial, unless the repository has done so before.
func (r *repository) jump(to fault.Serial) {
	if !to.Exceeds(r.jumpedTo) {
		return
	}
	r.jumpedTo = to
	r.deltas = nil
	r.version = r.version.Plus(1)
	if to.Number().Cmp(r.version.Number()) > 0 {
		r.version = r.version.At(to.Number())
	}
}

func (r *repository) document(resource fault.Resource, kind rrdp.Kind, elements iter.Seq[rrdp.Element]) *document {
	version := r.version
	d := newDocument(resource, fmt.Sprintf("/%s/%s/%s.xml", version.Session, version.SerialText(), kind),
		func(w io.Writer) error { return rrdp.Write(w, kind, version, elements) })
	d.version = version
	d.served = r.now
	return d
}
