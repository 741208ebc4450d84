package validator

import (
	"fmt"
	"path"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// inspection is the validation of one CA in one run. It changes nothing until [inspection.remember], so it can
// take signatures on trust for a while, and be thrown away if one is bad.
type inspection struct {
	ca       *authority
	store    *store.Store
	now      int64
	previous *publication // previous is the last run's publication, if it holds under ca.
	last     store.Accepted
	checker  object.Checker
	scratch  *scratch

	// These fields are about the publication being validated.
	at     location
	files  store.Listing
	key    *object.Verifier
	record record

	// good is the chosen publication, or nil, and newRecord is its record unless it is previous.
	good      *publication
	newRecord []byte
	problem   *Problem
	verified  int
}

// scratch is memory that one inspection after another uses.
type scratch struct {
	object, record []byte
	// vrps is for those of one ROA, and allVRPs for those of a CA.
	vrps, allVRPs []rov.VRP
}

// choose validates the fetched directory and, if that fails, the last good one (RFC 9286 section 6.6).
func (in *inspection) choose(fetched *store.Dir) {
	in.last = in.store.Accepted.Get(in.ca.keyID)
	last := in.last
	var err error
	in.good, err = in.validate(in.ca.location, fetched, last)
	if err == nil {
		if isRenamed(in.good.accepted, last) {
			renamed := object.Violation(9981, "2",
				"the manifest was named %s, so its number is not compared with the last", path.Base(last.URI))
			in.problem = &Problem{in.ca.uri, renamed}
		}
		return
	}
	if last.Dir != nil && (last.Dir != fetched || last.URI != in.ca.uri) {
		in.good, _ = in.validate(locationOf(last.URI), last.Dir, last)
		if in.good != nil {
			err = fmt.Errorf("%w; the last good publication stays in use", err)
		}
	}
	in.problem = &Problem{in.ca.uri, err}
}

// isOvertaken reports whether another chain to the same key has had a publication accepted since choose.
func (in *inspection) isOvertaken() bool {
	return in.store.Accepted.Get(in.ca.keyID).Manifest != in.last.Manifest
}

// remember stores the chosen publication as the CA's last good one, with its verdicts.
func (in *inspection) remember() {
	if in.good == nil {
		return
	}
	accepted := in.good.accepted
	if in.good != in.previous {
		accepted.Verdicts = in.store.WriteNote(in.last.Verdicts, in.newRecord)
	} else if accepted.Dir == in.last.Dir && accepted.URI == in.last.URI {
		return
	}
	in.store.Accepted.Put(in.ca.keyID, accepted)
}

// loadRecord reads the verdicts on the last good publication, which may be of the directory being validated.
func (in *inspection) loadRecord(issuer object.Hash, dir *store.Dir) {
	// The store keeps an error, which ends the run unless that is meant to skip what is unreadable.
	lastFiles := in.files
	if in.last.Dir != dir {
		lastFiles, _ = in.store.List(in.last.Dir)
	}
	in.scratch.record, _ = in.store.ReadNote(in.last.Verdicts, in.scratch.record)
	in.record = parseRecord(in.scratch.record, issuer, in.last, lastFiles)
}

// read returns an object's bytes, which are good until the next read.
func (in *inspection) read(e *store.Entry) (_ []byte, err error) {
	in.scratch.object, err = in.store.Read(e, in.scratch.object)
	return in.scratch.object, err
}

// checkerFor returns the checker of an object's signatures, which may be known to be good.
func (in *inspection) checkerFor(isKnown bool) object.Checker {
	if isKnown {
		return object.AlreadyChecked()
	}
	return in.checker
}
