package rov

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Payloads is all that a validator gives routers. Origin validation needs only the VRPs.
type Payloads struct {
	VRPs       []VRP
	ASPAs      []ASPA
	RouterKeys []RouterKey
}

// ASPA names the ASes that give Customer transit. Providers is ascending, and
// is AS0 alone for a customer that has none.
type ASPA struct {
	Customer  ASN
	Providers []ASN
}

// ParseASPA reads "AS64500 => AS64501, AS64502".
func ParseASPA(s string) (a ASPA, err error) {
	left, right, ok := strings.Cut(s, "=>")
	if !ok {
		return ASPA{}, fmt.Errorf("%q is not an ASPA such as \"AS64500 => AS64501, AS64502\"", s)
	}
	if a.Customer, err = ParseASN(strings.TrimSpace(left)); err != nil {
		return ASPA{}, err
	}
	for text := range strings.FieldsSeq(strings.ReplaceAll(right, ",", " ")) {
		provider, err := ParseASN(text)
		if err != nil {
			return ASPA{}, err
		}
		a.Providers = append(a.Providers, provider)
	}
	slices.Sort(a.Providers)
	return a, a.Check()
}

// Check says which rule of the ASPA profile a breaks, if any.
func (a ASPA) Check() error {
	switch {
	case a.Customer == 0:
		return fmt.Errorf("%s cannot be a customer", a.Customer)
	case len(a.Providers) == 0:
		return fmt.Errorf("%s lists no provider, not even AS0", a.Customer)
	case slices.Contains(a.Providers, a.Customer):
		return fmt.Errorf("%s is its own provider", a.Customer)
	case len(a.Providers) > 1 && a.Providers[0] == 0:
		return fmt.Errorf("%s lists AS0 beside other providers", a.Customer)
	}
	for i := 1; i < len(a.Providers); i++ {
		if a.Providers[i-1] >= a.Providers[i] {
			return fmt.Errorf("the provider %s of %s is repeated or out of order", a.Providers[i], a.Customer)
		}
	}
	return nil
}

// String returns the form that [ParseASPA] reads.
func (a ASPA) String() string {
	providers := make([]string, len(a.Providers))
	for i, p := range a.Providers {
		providers[i] = p.String()
	}
	return a.Customer.String() + " => " + strings.Join(providers, ", ")
}

// MarshalText returns [ASPA.String].
func (a ASPA) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads what [ParseASPA] reads.
func (a *ASPA) UnmarshalText(text []byte) (err error) {
	*a, err = ParseASPA(string(text))
	return err
}

// Compare orders ASPAs by customer and then by providers.
func (a ASPA) Compare(b ASPA) int {
	return cmp.Or(cmp.Compare(a.Customer, b.Customer), slices.Compare(a.Providers, b.Providers))
}

// MergeASPAs returns what routers get: one ASPA for each customer, in order, with
// all its providers. AS0 stays only where there is no other.
func MergeASPAs(all []ASPA) (merged []ASPA) {
	for _, a := range slices.SortedFunc(slices.Values(all), ASPA.Compare) {
		if n := len(merged) - 1; n >= 0 && merged[n].Customer == a.Customer {
			merged[n].Providers = append(merged[n].Providers, a.Providers...)
		} else {
			merged = append(merged, ASPA{a.Customer, slices.Clone(a.Providers)})
		}
	}
	for i := range merged {
		slices.Sort(merged[i].Providers)
		providers := slices.Compact(merged[i].Providers)
		if len(providers) > 1 && providers[0] == 0 {
			providers = providers[1:]
		}
		merged[i].Providers = providers
	}
	return merged
}

// RouterKey is a key with which an AS signs BGPsec updates (RFC 8209).
type RouterKey struct {
	ASN ASN
	SKI [20]byte
	// SPKI is the subjectPublicKeyInfo in DER.
	SPKI string
}

// Compare orders keys by identifier, length, content and ASN.
func (k RouterKey) Compare(l RouterKey) int {
	return cmp.Or(
		bytes.Compare(k.SKI[:], l.SKI[:]),
		cmp.Compare(len(k.SPKI), len(l.SPKI)),
		cmp.Compare(k.SPKI, l.SPKI),
		cmp.Compare(k.ASN, l.ASN),
	)
}
