package generator

import (
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
)

// Part is a set of the kinds of object that a CA has.
type Part uint8

// The parts of a CA.
const (
	Manifest Part = 1 << iota
	CRL
	ROAs
	// OwnCertificate is the CA's certificate, which its parent publishes.
	OwnCertificate
)

// Flaws says what is wrong with a CA's objects in a round. The zero value means that nothing is.
type Flaws struct {
	// Expired objects are past their notAfter or nextUpdate.
	Expired Part
	// WrongKey objects are signed by a key that is not their issuer's.
	WrongKey Part
	// Withheld files are absent, and Corrupt files were changed after the manifest listed them. For
	// ROAs, this affects only the newest ROA, or the CRL if the CA has no ROA.
	Withheld, Corrupt Part
	// OutOfStep publishes the new manifest among the previous objects.
	OutOfStep bool
	// Overclaim adds a resource to the CA's certificate that its parent does not hold.
	Overclaim bool
	// Revoked lists the CA's certificate on the CRL, and leaves it published.
	Revoked bool
	// Frozen stops the CA from publishing. If Lifetime is set, the CA first reissues its manifest and
	// CRL to last just that long.
	Frozen   bool
	Lifetime time.Duration
	// Edits changes single objects, and Extras adds files.
	Edits  Packed[Edit]
	Extras Packed[Extra]
	// Replay serves the publication before the last again, and stops the CA from publishing.
	Replay bool
}

// AllEdits returns the edits as a list.
func (f Flaws) AllEdits() Edits { return f.Edits.Unpack() }

// manifestName returns the name that an edit gives the manifest, or nothing.
func (f Flaws) manifestName() string {
	if e := f.AllEdits().Of(ManifestObject); e != nil {
		return e.Name
	}
	return ""
}

// inCertificate returns the flaws of the CA's certificate, which its parent signs.
func (f Flaws) inCertificate() Flaws {
	edits, _ := splitEdits(f.Edits)
	return Flaws{
		Edits:     edits,
		Expired:   f.Expired & OwnCertificate,
		WrongKey:  f.WrongKey & OwnCertificate,
		Overclaim: f.Overclaim,
		Revoked:   f.Revoked,
	}
}

// inPublication returns the flaws of the objects that the CA itself publishes.
func (f Flaws) inPublication() Flaws {
	_, edits := splitEdits(f.Edits)
	return Flaws{
		Edits:     edits,
		Extras:    f.Extras,
		Expired:   f.Expired &^ OwnCertificate,
		WrongKey:  f.WrongKey &^ OwnCertificate,
		Withheld:  f.Withheld,
		Corrupt:   f.Corrupt,
		OutOfStep: f.OutOfStep,
	}
}

// failsFetch reports whether a validator must set the whole publication aside
// (RFC 9286 section 6): the manifest or the CRL is not valid (6.2, 6.3), or a
// listed file is missing (6.4) or has another hash (6.5). An invalid ROA or
// certificate costs only itself.
func (f Flaws) failsFetch() bool {
	return (f.Expired|f.WrongKey)&(Manifest|CRL) != 0 || f.Withheld|f.Corrupt != 0 || f.OutOfStep
}

// overclaim returns own plus the first resource that the parent lacks: a whole address family or, if
// the parent holds both families, AS0 to AS1.
func overclaim(own, parent Resources) Resources {
	for _, all := range []string{"0.0.0.0/0", "::/0"} {
		if p := netip.MustParsePrefix(all); !parent.ContainsPrefix(p) {
			return resources.Union(own, Resources{IP: []resources.IPRange{resources.RangeOf(p)}})
		}
	}
	return resources.Union(own, Resources{AS: []resources.ASRange{{From: 0, To: 1}}})
}
