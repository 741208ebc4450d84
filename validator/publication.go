package validator

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// publication is a CA's validated publication. It is never changed, and the next run reuses it if
// nothing is different.
type publication struct {
	ca       *authority
	accepted store.Accepted // accepted has no verdicts, which only the cache's row keeps alive.
	// stable is the time in which no object becomes valid or expires.
	stable period
	crl    string // crl is the CRL's file name.

	vrps     []rov.VRP
	aspas    []rov.ASPA
	keys     []rov.RouterKey
	children []*authority     // children is sorted by file name.
	locks    []pipeline.Child // locks has one for each child.
	problems []Problem
	// payloads and items are what the limits of those names count.
	payloads, items int
}

// holdsUnder reports whether the publication's verdicts also hold under another certificate of its CA.
func (r *publication) holdsUnder(ca *authority) bool {
	return r != nil && (r.ca == ca || (r.ca.key == ca.key && r.ca.subject == ca.subject && r.ca.held.Equal(ca.held)))
}

// childIn returns the child CA that came from a file of a directory, or nil. A nil publication has none.
func (r *publication) childIn(dir *store.Dir, name string) *authority {
	if r == nil || r.accepted.Dir != dir {
		return nil
	}
	byFile := func(ca *authority, name string) int { return strings.Compare(ca.file, name) }
	if i, found := slices.BinarySearchFunc(r.children, name, byFile); found {
		return r.children[i]
	}
	return nil
}

// validate checks a directory as the CA's publication at a location.
func (in *inspection) validate(at location, dir *store.Dir, last store.Accepted) (*publication, error) {
	if p := in.previous; p != nil {
		unchanged := p.accepted.Dir == dir && p.accepted.URI == at.uri && p.accepted.Manifest == last.Manifest
		if unchanged && p.stable.contains(in.now) {
			return p, nil
		}
	}
	var err error
	if in.files, err = in.store.List(dir); err != nil {
		return nil, err
	}
	in.at = at
	in.key = in.ca.key.Verifier()
	issuer := issuerDigest(in.ca)
	in.loadRecord(issuer, dir)
	r := &publication{ca: in.ca, stable: always}
	m, err := in.manifest(r, dir, last)
	if err != nil {
		return nil, err
	}
	listed := make([]int, len(m.Files))
	for i, f := range m.Files {
		listed[i] = in.files.Find(f.Name)
		if listed[i] < 0 {
			return nil, object.Violation(9286, "6.4", "%s is listed and missing", f.Name)
		}
		if in.files[listed[i]].Hash != f.Hash {
			return nil, object.Violation(9286, "6.5", "%s has another hash than the one listed", f.Name)
		}
	}
	revoked, err := in.revocations(r, m)
	if err != nil {
		return nil, err
	}
	if revoked[m.EE.Serial] {
		return nil, object.Violation(9286, "6", "the manifest's certificate is revoked")
	}

	if !in.record.holdsAt(at.directory, r.crl) {
		in.record = record{}
	}
	in.newRecord = startRecord(make([]byte, 0, usualItemBytes*len(listed)+len(r.crl)), issuer, r.crl)
	r.vrps = in.scratch.allVRPs[:0]
	for _, i := range listed {
		if err := in.admit(r, i, revoked); err != nil && len(r.problems) < limit.Problems {
			r.problems = append(r.problems, Problem{at.directory + in.files[i].Name, err})
		}
		if r.payloads > limit.Payloads || r.items > limit.Items {
			return nil, fmt.Errorf("the CA has more than %d payloads or %d items", limit.Payloads, limit.Items)
		}
	}
	r.items += r.payloads + len(r.problems)
	slices.SortFunc(r.vrps, rov.VRP.Compare)
	in.scratch.allVRPs = r.vrps
	r.vrps = slices.Clone(slices.Compact(r.vrps)) // The copy, which lasts, has no spare capacity.
	return r, nil
}

func (in *inspection) manifest(r *publication, dir *store.Dir, last store.Accepted) (*object.Manifest, error) {
	i := in.files.Find(in.at.manifest)
	if i < 0 {
		return nil, object.Violation(9286, "6.2", "the manifest is missing")
	}
	der, err := in.read(&in.files[i])
	if err != nil {
		return nil, err
	}
	checker := in.checkerFor(in.record.hasManifest(&in.files[i]))
	m, err := checker.ParseManifest(der)
	if err != nil {
		return nil, err
	}
	if err := in.ca.checkIssued(m.EE, in.key.With(checker), in.now); err != nil {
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
		Manifest:   in.files[i].Hash,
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
func (in *inspection) revocations(r *publication, m *object.Manifest) (map[object.Number]bool, error) {
	name := path.Base(m.EE.CRLURI)
	r.crl = name
	if !slices.ContainsFunc(m.Files, func(f object.File) bool { return f.Name == name }) {
		return nil, object.Violation(9286, "6", "the manifest does not list its CRL, %.80q", name)
	}
	if m.EE.CRLURI != in.at.directory+name {
		return nil, object.Violation(9829, "2", "the manifest's certificate names a CRL elsewhere, %.200q", m.EE.CRLURI)
	}
	entry := &in.files[in.files.Find(name)]
	der, err := in.read(entry)
	if err != nil {
		return nil, err
	}
	list, err := object.ParseCRL(der)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	key := in.key.With(in.checkerFor(in.record.hasCRL(entry)))
	if list.IssuerKeyID != in.ca.keyID || list.Issuer != in.ca.subject || !list.SignedBy(key) {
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

// admit adds the listed file with an index to the publication, or returns the reason for rejecting it.
// It ignores kinds of file that it does not know.
func (in *inspection) admit(r *publication, index int, revoked map[object.Number]bool) error {
	v, err := in.verdictOn(&in.files[index], r.crl)
	if !v.good {
		return err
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
	in.newRecord = appendItem(in.newRecord, index, &v)
	return nil
}
