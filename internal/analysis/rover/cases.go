package rover

import (
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// Case is a failure that is applied to both systems. A case with only a name has no failure.
type Case struct {
	Name string `yaml:"name"`
	// Corrupt damages a CA's ROA, or its zone's SROs, on the way.
	Corrupt generator.CAName `yaml:"corrupt,omitempty"`
	// Forge injects a record that the authority did not sign.
	Forge *rov.VRP `yaml:"forge,omitempty"`
	// BreakChain has a CA's parent sign its certificate, or its delegation, badly.
	BreakChain generator.CAName `yaml:"break_chain,omitempty"`
	// Issue and Withdraw are a CA's mistakes in what it publishes.
	Issue    *Record `yaml:"issue,omitempty"`
	Withdraw *Record `yaml:"withdraw,omitempty"`
	// Takedown has an ancestor sign a record of its own for a descendant's prefix.
	Takedown *Takedown `yaml:"takedown,omitempty"`
}

// Record is a ROA, and the SRO like it.
type Record struct {
	CA  generator.CAName `yaml:"ca"`
	ROA rov.VRP          `yaml:"roa"`
}

// Takedown is a record, with whether the descendant's certificate is revoked too.
type Takedown struct {
	Record `yaml:",inline"`
	Revoke bool `yaml:"revoke,omitempty"`
}

// Validate returns a route's state under ROVER in a case. Not-found is the paper's "unknown".
func (zones Zones) Validate(c Case, r rov.Route) rov.State {
	zones = slices.Clone(zones)
	if c.Issue != nil {
		zones.add(c.Issue.CA, c.Issue.ROA)
	}
	z := zones.Authority(r.Prefix)
	if z == nil {
		return rov.NotFound
	}
	answers := slices.DeleteFunc(slices.Clone(z.SROs), func(s SRO) bool {
		return !s.answers(r.Prefix) || (c.Withdraw != nil && *c.Withdraw == Record{z.CA, s.ROA})
	})
	// With no delegation cached, a resolver believes an ancestor that answers by itself.
	if t := c.Takedown; t != nil && (SRO{ROA: t.ROA}).answers(r.Prefix) {
		answers = []SRO{{ROA: t.ROA}}
	}
	switch {
	case c.Forge != nil && (SRO{ROA: *c.Forge}).answers(r.Prefix),
		c.Corrupt == z.CA && len(answers) > 0,
		zones.Under(z, c.BreakChain):
		return rov.NotFound // the answer fails DNSSEC, and ROVER fails safe
	case slices.ContainsFunc(answers, func(s SRO) bool { return s.ROA.ASN == r.Origin }):
		return rov.Valid
	case len(answers) > 0 || z.RLOC:
		return rov.Invalid
	}
	return rov.NotFound
}

// Effect is what becomes of a route at a router that drops invalid routes, and
// prefers valid ones to unknown ones.
type Effect string

// These are the effects on a rightful route, and then on a hijack.
const (
	Protected Effect = "protected"
	// Open is reachable, but would lose traffic to a hijack.
	Open    Effect = "open to hijack"
	Offline Effect = "offline"

	Stopped  Effect = "stopped"
	Succeeds Effect = "succeeds"
)

// Effects returns the effect of each route's state, under either system. The routes
// before the index rightful are the rightful ones, and the rest are hijacks.
func Effects(routes []rov.Route, rightful int, states []rov.State) []Effect {
	effects := make([]Effect, len(routes))
	for i := range rightful {
		effects[i] = map[rov.State]Effect{rov.Valid: Protected, rov.NotFound: Open, rov.Invalid: Offline}[states[i]]
	}
	for i := rightful; i < len(routes); i++ {
		hijack := routes[i].Prefix
		longest := -1
		outranked := false
		covers := func(j int) bool {
			return routes[j].Prefix.Bits() <= hijack.Bits() && routes[j].Prefix.Contains(hijack.Addr())
		}
		for j := range rightful {
			if covers(j) {
				longest = max(longest, routes[j].Prefix.Bits())
				outranked = outranked || (routes[j].Prefix == hijack && states[j] == rov.Valid)
			}
		}
		effects[i] = Stopped
		if states[i] == rov.Invalid || (states[i] == rov.NotFound && outranked) {
			continue
		}
		effects[i] = Succeeds
		for j := range rightful {
			if covers(j) && routes[j].Prefix.Bits() == longest && effects[j] == Protected {
				effects[j] = Open
			}
		}
	}
	return effects
}
