// Package hijack simulates how far a hijack spreads over an AS graph, under ROV
// and the policies of Morillo and others, "ROV++: Improved Deployable Defense
// against BGP Hijacking". docs/impact.md has the rules.
//
// A [Study] runs trials on a graph for each [Setting], which is an [Attack], a
// [Policy] and a share of adopters. It returns a [Row] of [Shares] for each [Group] of ASes.
package hijack

import "github.com/rpkilab/rpkilab/internal/text/suggest"

// Attack is what the attacker announces, against a prefix P that has a ROA.
type Attack string

// These are the attacks. In the last three the ROA is for AS0, and the victim announces nothing.
const (
	Prefix               Attack = "prefix"
	Subprefix            Attack = "subprefix"
	NonRouted            Attack = "non-routed"
	Superprefix          Attack = "superprefix"
	SuperprefixAndPrefix Attack = "superprefix-and-prefix"
)

// Policy is what adopters do. All others speak plain BGP.
type Policy string

// These are the possible policies.
const (
	BGP    Policy = "bgp"
	ROV    Policy = "rov"
	V1     Policy = "rovpp-v1"
	V2     Policy = "rovpp-v2"
	V3     Policy = "rovpp-v3"
	V1Lite Policy = "rovpp-v1-lite"
	V2Lite Policy = "rovpp-v2-lite"
)

// Among is the ASes of which a share adopts: all, or a tier.
type Among string

// All makes the same share of every tier adopt.
const All Among = "all"

// These list the values of each setting.
var (
	Attacks  = []Attack{Prefix, Subprefix, NonRouted, Superprefix, SuperprefixAndPrefix}
	Policies = []Policy{BGP, ROV, V1, V2, V3, V1Lite, V2Lite}
	Amongs   = []Among{All, "edge", "transit", "top"}
)

// UnmarshalText reads an attack's name.
func (a *Attack) UnmarshalText(text []byte) error { return suggest.Choose(text, a, Attacks...) }

// UnmarshalText reads a policy's name.
func (p *Policy) UnmarshalText(text []byte) error { return suggest.Choose(text, p, Policies...) }

// UnmarshalText reads "all" or a tier's name.
func (a *Among) UnmarshalText(text []byte) error { return suggest.Choose(text, a, Amongs...) }

// Setting is one experiment.
type Setting struct {
	Attack   Attack  `json:"attack" yaml:"attack"`
	Policy   Policy  `json:"policy" yaml:"policy"`
	Adoption float64 `json:"adoption" yaml:"adoption"`
}

// rules is what a policy has an adopter do under an attack.
type rules struct {
	dropsInvalid bool
	// The rest are ROV++'s.
	avoidsHoles, discardsHoles, exportsBlackholes, prevents bool
	// underAS0 discards all traffic to the attacked space.
	underAS0 bool
}

func rulesOf(p Policy, a Attack) rules {
	plus := p != BGP && p != ROV && a != Prefix // a hijack of the same prefix makes no hole
	return rules{
		dropsInvalid:      p != BGP,
		avoidsHoles:       plus && p != V1Lite && p != V2Lite,
		discardsHoles:     plus,
		exportsBlackholes: plus && p != V1 && p != V1Lite,
		prevents:          p == V3 && a == Subprefix,
		underAS0:          plus && a != Subprefix,
	}
}
