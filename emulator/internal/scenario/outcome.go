package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// Outcome is one way in which a validator may pass a case: all its checks hold.
type Outcome struct {
	Name   string  `yaml:"name"`
	Checks []Check `yaml:"checks"`
}

// UnmarshalText reads the name of one of the suite's standard outcomes.
func (o *Outcome) UnmarshalText(text []byte) error {
	*o = Outcome{Name: string(text)}
	return nil
}

// Check says what a validator gives after a round.
type Check struct {
	// Round is nil for the last, until the defaults are filled in.
	Round *int      `yaml:"round,omitempty"`
	Has   []Payload `yaml:"has,omitempty,flow"`
	Lacks []Payload `yaml:"lacks,omitempty,flow"`
}

// PayloadKind is a kind of payload, as the word that starts it in a check.
type PayloadKind string

// The kinds of payload.
const (
	VRPPayload       PayloadKind = ""
	ASPAPayload      PayloadKind = "aspa"
	RouterKeyPayload PayloadKind = "router_key"
)

// Payload stands for all the payloads of one kind and AS, or with VRP or Providers set for just one.
type Payload struct {
	Kind      PayloadKind
	AS        rov.ASN
	VRP       rov.VRP
	Providers []rov.ASN
}

// Matches reports whether p stands for a payload that a validator gave.
func (p Payload) Matches(given Payload) bool {
	sameVRP := p.VRP == rov.VRP{} || p.VRP == given.VRP
	sameProviders := p.Providers == nil || slices.Equal(p.Providers, given.Providers)
	return p.Kind == given.Kind && p.AS == given.AS && sameVRP && sameProviders
}

// String returns the form that UnmarshalText reads.
func (p Payload) String() string {
	switch {
	case p.VRP != rov.VRP{}:
		return p.VRP.String()
	case p.Providers != nil:
		return fmt.Sprintf("%s %s", p.Kind, rov.ASPA{Customer: p.AS, Providers: p.Providers})
	default:
		return strings.TrimSpace(fmt.Sprintf("%s %s", p.Kind, p.AS))
	}
}

// MarshalText returns [Payload.String].
func (p Payload) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads an AS, a VRP, "aspa" with an AS or an ASPA, or "router_key" with an AS.
func (p *Payload) UnmarshalText(text []byte) (err error) {
	*p = Payload{}
	rest := strings.TrimSpace(string(text))
	for _, kind := range []PayloadKind{ASPAPayload, RouterKeyPayload} {
		if after, found := strings.CutPrefix(rest, string(kind)+" "); found {
			p.Kind = kind
			rest = strings.TrimSpace(after)
		}
	}
	switch {
	case !strings.Contains(rest, "=>") || p.Kind == RouterKeyPayload:
		p.AS, err = rov.ParseASN(rest)
	case p.Kind == ASPAPayload:
		var a rov.ASPA
		a, err = rov.ParseASPA(rest)
		p.AS = a.Customer
		p.Providers = a.Providers
	default:
		err = p.VRP.UnmarshalText([]byte(rest))
		p.AS = p.VRP.ASN
	}
	return err
}
