package generator

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// Object is a kind of object that an [Edit] changes.
type Object string

// The objects of a CA.
const (
	ROAObject         Object = "roa"
	ASPAObject        Object = "aspa"
	RouterObject      Object = "router"
	ManifestObject    Object = "manifest"
	CRLObject         Object = "crl"
	CertificateObject Object = "certificate" // The CA's parent publishes it.
	AnchorObject      Object = "anchor"      // It is a trust anchor's own certificate.
	TALObject         Object = "tal"
)

// Edit changes one object of a CA. The ground truth does not read the change, but believes Valid and FailsFetch.
type Edit struct {
	Object Object
	// ROA, if set, picks the ROA that has this VRP, and not the newest.
	ROA *rov.VRP `json:",omitempty"`
	Set []Field  `json:",omitempty"`
	// Valid says that the object is still valid, with the same payload.
	Valid bool `json:",omitempty"`
	// FailsFetch says that a validator must set aside the whole publication that has the object.
	FailsFetch bool `json:",omitempty"`
	// Name, if set, replaces the file's name.
	Name string `json:",omitempty"`
	// Revoked puts the object's certificate on the CRL, and Unlisted leaves its file off the manifest.
	Revoked  bool `json:",omitempty"`
	Unlisted bool `json:",omitempty"`
	// Key, if set, names the kind of key that a signed object has in place of the usual one.
	Key string `json:",omitempty"`
	// Text is that of a TAL.
	Text string `json:",omitempty"`
}

// Field is a path into an object, with the notation of what replaces the element there.
type Field struct{ Path, Notation string }

// spoils reports whether there is an edit, and it makes its object invalid.
func (e *Edit) spoils() bool { return e != nil && !e.Valid }

// Extra is a file that a CA publishes besides its own objects.
type Extra struct {
	Name string
	// Data is the file, unless Notation describes it.
	Data     []byte `json:",omitempty"`
	Notation string `json:",omitempty"`
	// Source is the path that Data was read from, if any.
	Source string `json:",omitempty"`
	// Unlisted and FailsFetch are as in an [Edit].
	Unlisted   bool `json:",omitempty"`
	FailsFetch bool `json:",omitempty"`
}

// Packed is a list in the form of a string, so that a struct which holds it can be compared.
// The sum of two is the one list after the other.
type Packed[T Edit | Extra] string

// Pack returns a list in its packed form.
func Pack[T Edit | Extra](list ...T) Packed[T] {
	var packed strings.Builder
	for _, item := range list {
		_ = json.NewEncoder(&packed).Encode(item) // These types always encode, on one line.
	}
	return Packed[T](packed.String())
}

// Unpack returns the list.
func (p Packed[T]) Unpack() (list []T) {
	if p == "" {
		return nil
	}
	for line := range strings.Lines(string(p)) {
		var item T
		if json.Unmarshal([]byte(line), &item) == nil {
			list = append(list, item)
		}
	}
	return list
}

// Edits is the edits of one CA. Of two for the same object, the later one counts.
type Edits []Edit

// Of returns the edit of an object of which a CA has one, or of its newest ASPA or router certificate.
// It returns nil if there is none.
func (edits Edits) Of(object Object) *Edit {
	for i := range slices.Backward(edits) {
		if edits[i].Object == object {
			return &edits[i]
		}
	}
	return nil
}

// OfROA returns the edit of one among a CA's ROAs, or nil.
func (edits Edits) OfROA(roa ROA, all []ROA) *Edit {
	for i, e := range slices.Backward(edits) {
		if e.Object != ROAObject {
			continue
		}
		if (e.ROA == nil && slices.Equal(roa, all[len(all)-1])) || (e.ROA != nil && slices.Contains(roa, *e.ROA)) {
			return &edits[i]
		}
	}
	return nil
}

// splitEdits divides a CA's edits between its certificate and its own publication. Each side also learns
// the name of a renamed file that it points to. An edit of a TAL is on neither side.
func splitEdits(packed Packed[Edit]) (inCertificate, inPublication Packed[Edit]) {
	edits := Edits(packed.Unpack())
	for _, e := range edits {
		switch e.Object {
		case TALObject:
		case CertificateObject:
			inCertificate += Pack(e)
		default:
			inPublication += Pack(e)
		}
	}
	return inCertificate + edits.Of(ManifestObject).onlyName(), inPublication + edits.Of(CertificateObject).onlyName()
}

// onlyName returns an edit that renames the same object and does no more, or nothing if e does not rename.
func (e *Edit) onlyName() Packed[Edit] {
	if e == nil || e.Name == "" {
		return ""
	}
	return Pack(Edit{Object: e.Object, Name: e.Name, Valid: true})
}

// Hits reports whether the publication has the object that an edit of its own CA is for.
func (p *Publication) Hits(e Edit) bool {
	switch e.Object {
	case ROAObject:
		return slices.ContainsFunc(p.ROAs, func(roa ROA) bool { return Edits{e}.OfROA(roa, p.ROAs) != nil })
	case ASPAObject:
		return len(p.ASPAs) > 0
	case RouterObject:
		return len(p.RouterKeys) > 0
	default:
		return true
	}
}

// editsInForce returns the edits that hit an object of the publication, and that no later one replaces.
func (p *Publication) editsInForce(edits Edits) (inForce []*Edit) {
	if len(edits) == 0 {
		return nil
	}
	for _, roa := range p.ROAs {
		if e := edits.OfROA(roa, p.ROAs); e != nil {
			inForce = append(inForce, e)
		}
	}
	for _, e := range edits {
		if e.Object != ROAObject && p.Hits(e) {
			inForce = append(inForce, edits.Of(e.Object))
		}
	}
	return inForce
}

// editsFailFetch reports whether an edit or an extra file makes a validator set the publication aside.
func (p *Publication) editsFailFetch() bool {
	edits := p.Flaws.AllEdits()
	failsParent := func(c Certificate) bool {
		e := c.Flaws.AllEdits().Of(CertificateObject)
		return e != nil && e.FailsFetch
	}
	return edits.Of(ManifestObject).spoils() || edits.Of(CRLObject).spoils() ||
		slices.ContainsFunc(p.editsInForce(edits), func(e *Edit) bool { return e.FailsFetch }) ||
		slices.ContainsFunc(p.Flaws.Extras.Unpack(), func(x Extra) bool { return x.FailsFetch }) ||
		slices.ContainsFunc(p.Children, failsParent)
}

// withoutSpoiled returns a CA's ASPAs or routers, less the newest if an edit makes that invalid.
func withoutSpoiled[T any](list []T, p *Publication, object Object) []T {
	if len(list) > 0 && p.Flaws.AllEdits().Of(object).spoils() {
		return list[:len(list)-1]
	}
	return list
}
