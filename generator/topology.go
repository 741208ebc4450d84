// Package generator turns settings into an RPKI on paper, with no crypto and no
// network.
//
// [Generate] turns [Settings] into a [Topology]: CAs, publication points, a routing table and each
// round's changes. A [World] steps through the topology's rounds and returns a [Publication] for each
// CA that has something new, with any [Flaws] that it was asked to have. A [Truth] reads those
// publications and says which VRPs a correct validator then holds.
package generator

import (
	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// Format is the version of a [Topology] in JSON.
const Format = 1

// Topology is a hierarchy at round 0, and how it changes. It must not be modified once made.
type Topology struct {
	Format int    `json:"format"`
	Seed   uint64 `json:"seed"`
	Rounds int    `json:"rounds"`
	// Pubpoints includes those that no CA uses until a change.
	Pubpoints []Pubpoint `json:"pubpoints"`
	// CAs lists each parent before its children.
	CAs []CA `json:"cas"`
	// Routes is the routing table, in the order of [rov.Route.Compare].
	Routes []rov.Route `json:"routes"`
	// Changes is in the order in which they are made.
	Changes []Change `json:"changes"`
	// Timed holds the changes of a live lab, which has no rounds, in the order of their times.
	Timed []Change `json:"timed_changes,omitempty"`
	// Reissued is the share of CAs that renew their manifest and CRL in each round.
	Reissued float64 `json:"reissued,omitempty"`
	// Profile is for the signers, and is empty unless it is [RealProfile].
	Profile Profile `json:"profile,omitempty"`
	// Paces maps a trust anchor to how many times longer than usual the CAs under it take between
	// reissues in a live lab. Their manifests last as many times longer.
	Paces map[CAName]int `json:"paces,omitempty"`
}

// Resources is a set of IP addresses and AS numbers. Its fields, IP and AS, are sorted
// ranges with From and To. In JSON and YAML it is a list, such as ["10.0.0.0/8", "AS1-AS9"].
type Resources = resources.Set

// CAName names a CA.
type CAName string

// PointName names a publication point. It is a DNS label.
type PointName string

// Host returns the point's host name.
func (n PointName) Host() string { return string(n) + ".test" }

// Tier says who runs a publication point.
type Tier string

// The tiers. In a written-out hierarchy, a trust anchor's point is an RIR's and
// every other is delegated.
const (
	RIR       Tier = "rir"
	NIR       Tier = "nir"
	Delegated Tier = "delegated"
)

// Pubpoint is a publication point: one server, with one RRDP session.
type Pubpoint struct {
	Name PointName `json:"name"`
	Tier Tier      `json:"tier"`
}

// CA is a certification authority.
type CA struct {
	Name       CAName     `json:"name"`
	Parent     CAName     `json:"parent,omitempty"` // Parent is empty for a trust anchor.
	Pubpoint   PointName  `json:"pubpoint"`
	Resources  Resources  `json:"resources"`
	ROAs       []ROA      `json:"roas,omitempty"`
	ASPAs      []rov.ASPA `json:"aspas,omitempty"`
	RouterKeys []Router   `json:"router_keys,omitempty"`
}

// ROA is the VRPs of one ROA: at least one, and all with the same ASN.
type ROA []rov.VRP

// Change is one thing that happens to a CA before a round. Exactly one of the
// fields after CA is set.
type Change struct {
	Round int `json:"round" yaml:"round,omitempty"`
	// At stands in for Round in a live lab.
	At *LabTime `json:"at,omitempty" yaml:"at,omitempty"`
	CA CAName   `json:"ca" yaml:"ca"`
	// AddROA issues a ROA of one prefix.
	AddROA *rov.VRP `json:"add_roa,omitempty" yaml:"add_roa,omitempty"`
	// RemoveROA takes a VRP out of the CA's ROAs, reissuing any that has others.
	RemoveROA *rov.VRP `json:"remove_roa,omitempty" yaml:"remove_roa,omitempty"`
	// AddASPA issues an ASPA, and RemoveASPA withdraws one.
	AddASPA    *rov.ASPA `json:"add_aspa,omitempty" yaml:"add_aspa,omitempty"`
	RemoveASPA *rov.ASPA `json:"remove_aspa,omitempty" yaml:"remove_aspa,omitempty"`
	// Resources has the parent reissue the CA's certificate.
	Resources *Resources `json:"resources,omitempty" yaml:"resources,omitempty"`
	// Parent moves the CA, with its key and its subtree, under another. It also
	// brings back a revoked CA.
	Parent CAName `json:"parent,omitempty" yaml:"parent,omitempty"`
	// Revoke has the parent revoke and withdraw the CA's certificate.
	Revoke bool `json:"revoke,omitempty" yaml:"revoke,omitempty"`
	// AddCA makes a new child of the CA, with any children of its own.
	AddCA *WrittenCA `json:"add_ca,omitempty" yaml:"add_ca,omitempty"`
	// Rollover gives the CA a new key (RFC 6489). It has both keys in this round, and the new one alone in the next.
	Rollover bool `json:"rollover,omitempty" yaml:"rollover,omitempty"`
	// Pubpoint moves the CA to another publication point, under a new key.
	Pubpoint PointName `json:"pubpoint,omitempty" yaml:"pubpoint,omitempty"`
}

// Size counts what a topology has at round 0.
type Size struct {
	Pubpoints  int `json:"pubpoints"`
	CAs        int `json:"cas"`
	ROAs       int `json:"roas"`
	VRPs       int `json:"vrps"` // VRPs counts distinct VRPs.
	Routes     int `json:"routes"`
	ASPAs      int `json:"aspas,omitempty"`
	RouterKeys int `json:"router_keys,omitempty"`
}

// Objects returns the number of signed files: each CA has a certificate, a manifest
// and a CRL.
func (s Size) Objects() int { return 3*s.CAs + s.ROAs + s.ASPAs + s.RouterKeys }

// Size returns the counts of the topology at round 0.
func (t *Topology) Size() Size {
	s := Size{CAs: len(t.CAs), Routes: len(t.Routes), VRPs: len(t.countVRPs())}
	inUse := map[PointName]bool{}
	for _, ca := range t.CAs {
		inUse[ca.Pubpoint] = true
		s.ROAs += len(ca.ROAs)
		s.ASPAs += len(ca.ASPAs)
		s.RouterKeys += len(ca.RouterKeys)
	}
	s.Pubpoints = len(inUse)
	return s
}

// countVRPs says how many ROAs have each VRP at round 0.
func (t *Topology) countVRPs() map[rov.VRP]int32 {
	counts := make(map[rov.VRP]int32, len(t.Routes))
	for _, ca := range t.CAs {
		for _, roa := range ca.ROAs {
			for _, v := range roa {
				counts[v]++
			}
		}
	}
	return counts
}
