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
	// OwnCertificate is the one that the CA's parent publishes.
	OwnCertificate
)

// Flaws is what is wrong with a CA's objects in a round. The zero value is nothing.
type Flaws struct {
	// Expired objects are past their notAfter or nextUpdate.
	Expired Part
	// WrongKey objects are signed by a key that is not their issuer's.
	WrongKey Part
	// Withheld files are absent, and Corrupt ones changed after they were
	// listed. Of the ROAs that is one, or the CRL where there is none.
	Withheld, Corrupt Part
	// OutOfStep publishes the new manifest among the previous objects.
	OutOfStep bool
	// Overclaim puts something into the CA's certificate that its parent lacks.
	Overclaim bool
	// Revoked lists the CA's certificate on the CRL, and leaves it published.
	Revoked bool
	// Frozen publishes nothing. With a Lifetime, the CA first reissues its
	// manifest and CRL to last just that long.
	Frozen   bool
	Lifetime time.Duration
}

func (f Flaws) inCertificate() Flaws {
	return Flaws{Expired: f.Expired & OwnCertificate, WrongKey: f.WrongKey & OwnCertificate, Overclaim: f.Overclaim, Revoked: f.Revoked}
}

func (f Flaws) inPublication() Flaws {
	return Flaws{Expired: f.Expired &^ OwnCertificate, WrongKey: f.WrongKey &^ OwnCertificate, Withheld: f.Withheld, Corrupt: f.Corrupt, OutOfStep: f.OutOfStep}
}

// failsFetch reports whether a validator must set the whole publication aside
// (RFC 9286 section 6): the manifest or the CRL is not valid (6.2, 6.3), or a
// listed file is missing (6.4) or has another hash (6.5). An invalid ROA or
// certificate costs only itself.
func (f Flaws) failsFetch() bool {
	return (f.Expired|f.WrongKey)&(Manifest|CRL) != 0 || f.Withheld|f.Corrupt != 0 || f.OutOfStep
}

// overclaim adds the first thing that the parent lacks: all of an address
// family or, under a parent that holds both, AS0 to AS1.
func overclaim(own, parent Resources) Resources {
	for _, all := range []string{"0.0.0.0/0", "::/0"} {
		if p := netip.MustParsePrefix(all); !parent.ContainsPrefix(p) {
			return resources.Union(own, Resources{IP: []resources.IPRange{resources.RangeOf(p)}})
		}
	}
	return resources.Union(own, Resources{AS: []resources.ASRange{{From: 0, To: 1}}})
}
