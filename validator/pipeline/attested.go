package pipeline

import (
	"cmp"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// attested holds the payloads that have no prefix: ASPAs and router keys. It is never changed. The
// copy that is served is sorted and has one ASPA for each customer.
type attested struct {
	aspas []rov.ASPA
	keys  []rov.RouterKey
}

// Attest supplies all the ASPAs and router keys of the run, and the pipeline keeps the slices. Any CA
// may add to a customer's providers, and locks on addresses say nothing about that, so these payloads
// go out with the run's last commit.
func (r *Run) Attest(aspas []rov.ASPA, keys []rov.RouterKey) {
	r.p.mu.Lock()
	defer r.p.mu.Unlock()
	r.attested = attested{aspas, keys}
}

func (a attested) equal(b attested) bool {
	sameASPA := func(x, y rov.ASPA) bool { return x.Compare(y) == 0 }
	return slices.Equal(a.keys, b.keys) && slices.EqualFunc(a.aspas, b.aspas, sameASPA)
}

// since returns the changes from old. An ASPA replaces the customer's last one,
// so only a customer that has none left is withdrawn.
func (a attested) since(old attested) (announced, withdrawn rov.Payloads) {
	announced.ASPAs = without(a.aspas, old.aspas, rov.ASPA.Compare)
	withdrawn.ASPAs = without(old.aspas, a.aspas, func(x, y rov.ASPA) int { return cmp.Compare(x.Customer, y.Customer) })
	announced.RouterKeys = without(a.keys, old.keys, rov.RouterKey.Compare)
	withdrawn.RouterKeys = without(old.keys, a.keys, rov.RouterKey.Compare)
	return announced, withdrawn
}

func without[T any](all, sorted []T, compare func(a, b T) int) (left []T) {
	for _, item := range all {
		if _, found := slices.BinarySearchFunc(sorted, item, compare); !found {
			left = append(left, item)
		}
	}
	return left
}
