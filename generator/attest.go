package generator

import (
	"slices"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/rov"
)

// Router is an AS that has a BGPsec router key.
type Router rov.ASN

// MarshalText writes an AS number such as AS64500.
func (r Router) MarshalText() ([]byte, error) { return []byte(rov.ASN(r).String()), nil }

// UnmarshalText reads an AS number.
func (r *Router) UnmarshalText(text []byte) error {
	asn, err := rov.ParseASN(string(text))
	*r = Router(asn)
	return err
}

// maxProviders is the largest number of providers that a generated ASPA lists.
const maxProviders = 4

// addAttestations adds an ASPA and a router key to the given shares of the CAs that have ROAs. Both
// are for the first AS that the CA holds. Providers are drawn from the origins of the routing table.
func (t *Topology) addAttestations(root seed.Seed, aspas, routerKeys float64) {
	for i := 0; i < len(t.CAs) && aspas+routerKeys > 0; i++ {
		ca := &t.CAs[i]
		if len(ca.ROAs) == 0 || len(ca.Resources.AS) == 0 || ca.Resources.AS[0].From == 0 {
			continue
		}
		rng := root.Rand("attestations", string(ca.Name))
		own := ca.Resources.AS[0].From
		if rng.Float64() < routerKeys && len(ca.RouterKeys) == 0 {
			ca.RouterKeys = []Router{Router(own)}
		}
		if rng.Float64() < aspas && len(ca.ASPAs) == 0 {
			drawn := rov.ASPA{Customer: own, Providers: []rov.ASN{0}}
			for n := 1 + rng.IntN(maxProviders); n > 0 && len(t.Routes) > 0; n-- {
				if provider := t.Routes[rng.IntN(len(t.Routes))].Origin; provider != own {
					drawn.Providers = append(drawn.Providers, provider)
				}
			}
			ca.ASPAs = rov.MergeASPAs([]rov.ASPA{drawn})
		}
	}
}

// findASPA returns the index of an ASPA among the CA's, or -1.
func (ca *CA) findASPA(a rov.ASPA) int {
	return slices.IndexFunc(ca.ASPAs, func(b rov.ASPA) bool { return a.Compare(b) == 0 })
}
