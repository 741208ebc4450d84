package validator

import (
	"fmt"
	"path"
	"slices"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// publication is a CA's validated publication. It is never changed, and the next run reuses it whole
// or object by object.
type publication struct {
	ca       *authority
	accepted store.Accepted
	// stable is the time in which no object becomes valid or expires.
	stable   period
	crl      string    // crl is the CRL's file name.
	verdicts []verdict // verdicts has one for each entry of the directory.

	vrps     []rov.VRP
	aspas    []rov.ASPA
	keys     []rov.RouterKey
	children []*authority
	locks    []pipeline.Child // locks has one for each child.
	problems []Problem
	// payloads and items are what the limits of those names count.
	payloads, items int
}

// holdsUnder reports whether the publication's verdicts also hold under another certificate of its CA.
func (r *publication) holdsUnder(ca *authority) bool {
	return r != nil && (r.ca == ca || (r.ca.key == ca.key && r.ca.subject == ca.subject && r.ca.held.Equal(ca.held)))
}

// inspection is the validation of one CA in one run.
type inspection struct {
	ca       *authority
	store    *store.Store
	now      int64
	previous *publication     // previous is the last run's publication, if it holds under ca.
	at       location         // at is the location of the publication being validated.
	key      *object.Verifier // key is the CA's key, set once something needs checking.
	buffer   []byte
	verified int
}

// choose validates the fetched directory and, if that fails, the last good one
// (RFC 9286 section 6.6). The result is nil if neither is good.
func (in *inspection) choose(fetched *store.Dir) (*publication, *Problem) {
	last := in.store.Accepted.Get(in.ca.keyID)
	r, err := in.validate(in.ca.location, fetched, last)
	if err == nil {
		if r.accepted.Dir != last.Dir || r.accepted.URI != last.URI {
			in.store.Accepted.Put(in.ca.keyID, r.accepted)
		}
		if isRenamed(r.accepted, last) {
			renamed := object.Violation(9981, "2",
				"the manifest was named %s, so its number is not compared with the last", path.Base(last.URI))
			return r, &Problem{in.ca.uri, renamed}
		}
		return r, nil
	}
	if last.Dir != nil && (last.Dir != fetched || last.URI != in.ca.uri) {
		r, _ = in.validate(locationOf(last.URI), last.Dir, last)
		if r != nil {
			err = fmt.Errorf("%w; the last good publication stays in use", err)
		}
	}
	return r, &Problem{in.ca.uri, err}
}

// validate checks a directory as the CA's publication at a location.
func (in *inspection) validate(at location, dir *store.Dir, last store.Accepted) (*publication, error) {
	if p := in.previous; p != nil {
		unchanged := p.accepted.Dir == dir && p.accepted.URI == at.uri && p.accepted.Manifest == last.Manifest
		if unchanged && p.stable.contains(in.now) {
			return p, nil
		}
	}
	in.at = at
	in.key = in.ca.key.Verifier()
	r := &publication{ca: in.ca, stable: always}
	m, err := in.manifest(r, dir, last)
	if err != nil {
		return nil, err
	}
	listed := make([]int, len(m.Files))
	for i, f := range m.Files {
		listed[i] = dir.Find(f.Name)
		if listed[i] < 0 {
			return nil, object.Violation(9286, "6.4", "%s is listed and missing", f.Name)
		}
		if dir.Entries[listed[i]].Hash != f.Hash {
			return nil, object.Violation(9286, "6.5", "%s has another hash than the one listed", f.Name)
		}
	}
	revoked, err := in.revocations(r, dir, m)
	if err != nil {
		return nil, err
	}
	if revoked[m.EE.Serial] {
		return nil, object.Violation(9286, "6", "the manifest's certificate is revoked")
	}

	r.verdicts = make([]verdict, len(dir.Entries))
	r.vrps = make([]rov.VRP, 0, len(listed)-1)
	for _, i := range listed {
		if err := in.admit(r, &dir.Entries[i], &r.verdicts[i], revoked); err != nil {
			r.verdicts[i] = verdict{} // A rejected object holds no memory.
			if len(r.problems) < limit.Problems {
				r.problems = append(r.problems, Problem{at.directory + dir.Entries[i].Name, err})
			}
		}
		if r.payloads > limit.Payloads || r.items > limit.Items {
			return nil, fmt.Errorf("the CA has more than %d payloads or %d items", limit.Payloads, limit.Items)
		}
	}
	r.items += r.payloads + len(r.problems)
	slices.SortFunc(r.vrps, rov.VRP.Compare)
	r.vrps = slices.Compact(r.vrps)
	return r, nil
}

// read returns an object's bytes, which are good until the next read.
func (in *inspection) read(e *store.Entry) (_ []byte, err error) {
	in.buffer, err = in.store.Read(e, in.buffer)
	return in.buffer, err
}

func (in *inspection) manifest(r *publication, dir *store.Dir, last store.Accepted) (*object.Manifest, error) {
	i := dir.Find(in.at.manifest)
	if i < 0 {
		return nil, object.Violation(9286, "6.2", "the manifest is missing")
	}
	der, err := in.read(&dir.Entries[i])
	if err != nil {
		return nil, err
	}
	m, err := object.ParseManifest(der)
	if err != nil {
		return nil, err
	}
	if err := in.ca.checkIssued(m.EE, in.key, in.now); err != nil {
		return nil, err
	}
	if m.EE.ObjectURI != in.at.uri {
		return nil, object.Violation(9286, "5.1", "the manifest's certificate is for %.200q", m.EE.ObjectURI)
	}
	current := period{m.ThisUpdate.Unix(), m.NextUpdate.Unix()}
	if !current.contains(in.now) {
		return nil, object.Violation(9286, "6.3", "the manifest is %s", current.describe(in.now, "stale"))
	}
	if err := validityOf(m.EE).check(in.now); err != nil {
		return nil, err
	}
	r.accepted = store.Accepted{
		Dir:        dir,
		URI:        in.at.uri,
		Manifest:   dir.Entries[i].Hash,
		Number:     m.Number,
		ThisUpdate: m.ThisUpdate,
		NextUpdate: m.NextUpdate,
	}
	if err := checkReplay(r.accepted, last, in.now); err != nil {
		return nil, err
	}
	r.stable.narrow(current, in.now)
	r.stable.narrow(validityOf(m.EE), in.now)
	return m, nil
}

// revocations reads the CRL that the manifest both lists and is checked by (RFC 9829).
func (in *inspection) revocations(r *publication, dir *store.Dir, m *object.Manifest) (map[object.Number]bool, error) {
	name := path.Base(m.EE.CRLURI)
	r.crl = name
	if !slices.ContainsFunc(m.Files, func(f object.File) bool { return f.Name == name }) {
		return nil, object.Violation(9286, "6", "the manifest does not list its CRL, %.80q", name)
	}
	if m.EE.CRLURI != in.at.directory+name {
		return nil, object.Violation(9829, "2", "the manifest's certificate names a CRL elsewhere, %.200q", m.EE.CRLURI)
	}
	der, err := in.read(&dir.Entries[dir.Find(name)])
	if err != nil {
		return nil, err
	}
	list, err := object.ParseCRL(der)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if list.IssuerKeyID != in.ca.keyID || list.Issuer != in.ca.subject || !list.SignedBy(in.key) {
		return nil, object.Violation(6487, "7.2", "%s is not signed by this CA", name)
	}
	current := period{list.ThisUpdate.Unix(), list.NextUpdate.Unix()}
	if !current.contains(in.now) {
		return nil, object.Violation(6487, "7.2", "%s is %s", name, current.describe(in.now, "stale"))
	}
	r.stable.narrow(current, in.now)
	revoked := make(map[object.Number]bool, len(list.Revoked))
	for _, entry := range list.Revoked {
		revoked[entry.Serial] = true
	}
	return revoked, nil
}

// admit adds a listed file to the publication, or returns the reason for rejecting it. It ignores
// kinds of file that it does not know.
func (in *inspection) admit(r *publication, e *store.Entry, v *verdict, revoked map[object.Number]bool) (err error) {
	if p := in.previous; p != nil && p.crl == r.crl && locationOf(p.accepted.URI).directory == in.at.directory {
		if i := p.accepted.Dir.Find(e.Name); i >= 0 && p.accepted.Dir.Entries[i].Hash == e.Hash {
			*v = p.verdicts[i]
		}
	}
	if !v.good {
		*v, err = in.verify(e, r.crl)
		if !v.good {
			return err
		}
	}
	r.stable.narrow(v.validity, in.now)
	if err := v.validity.check(in.now); err != nil {
		return err
	}
	if revoked[v.serial] {
		return object.Violation(6487, "7.2", "the certificate is revoked")
	}
	r.vrps = append(r.vrps, v.vrps...)
	r.payloads += len(v.vrps)
	if o := v.other; o != nil {
		r.aspas = append(r.aspas, o.ASPAs...)
		r.keys = append(r.keys, o.RouterKeys...)
		r.payloads += len(o.RouterKeys)
		for _, a := range o.ASPAs {
			r.payloads += len(a.Providers)
		}
	}
	if v.child != nil {
		if len(r.children) == limit.Children {
			return fmt.Errorf("the CA has more than %d children", limit.Children)
		}
		r.children = append(r.children, v.child)
		r.items += limit.ItemsPerCA + len(v.child.space)
		r.locks = append(r.locks, pipeline.Child{ID: v.child.file, Space: v.child.space})
	}
	return nil
}
