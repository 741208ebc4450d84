package generator

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/rov"
)

// hierarchy holds the CAs as their operators intend them, with the changes so far applied.
type hierarchy map[CAName]*liveCA

// liveCA is a CA that changes from round to round. Its ROAs are replaced and never modified in place,
// because the topology and earlier publications share them.
type liveCA struct {
	CA
	children []*liveCA
	revoked  bool
	order    int // order is the CA's index in Topology.CAs, with later CAs after those.
	keys
}

func newHierarchy(t *Topology) hierarchy {
	h := make(hierarchy, len(t.CAs))
	for _, ca := range t.CAs {
		h.add(ca)
	}
	return h
}

func (h hierarchy) add(ca CA) *liveCA {
	added := &liveCA{CA: ca, order: len(h)}
	h[ca.Name] = added
	if parent := h[ca.Parent]; parent != nil {
		parent.children = append(parent.children, added)
	}
	return added
}

func (ca *liveCA) has(v rov.VRP) bool {
	return slices.ContainsFunc(ca.ROAs, func(roa ROA) bool { return slices.Contains(roa, v) })
}

// check returns the reason why a change cannot be made now, or nil. The error's path is relative to
// the change. A parent may shrink below its children's resources, which is how they come to
// over-claim.
func (h hierarchy) check(c Change) *SettingError {
	bad := func(path, format string, args ...any) *SettingError {
		return &SettingError{path, fmt.Sprintf(format, args...)}
	}
	ca := h[c.CA]
	actions := 0
	given := []bool{
		c.AddROA != nil, c.RemoveROA != nil,
		c.AddASPA != nil, c.RemoveASPA != nil,
		c.Resources != nil, c.Parent != "", c.Revoke,
		c.AddCA != nil, c.Rollover, c.Pubpoint != "",
	}
	for _, set := range given {
		if set {
			actions++
		}
	}
	switch {
	case ca == nil:
		return bad("ca", "no CA is named %q%s", c.CA, suggest.Nearest(c.CA, maps.Keys(h)))
	case actions != 1:
		return bad("ca",
			"a change needs exactly one of add_roa, remove_roa, add_aspa, remove_aspa, resources, parent, revoke, "+
				"add_ca, rollover and pubpoint")
	case (c.Rollover || c.Pubpoint != "") && ca.Parent == "":
		return bad("ca", "%s is a trust anchor, whose key and place are in its TAL", ca.Name)
	case c.Pubpoint != "" && c.Pubpoint == ca.Pubpoint:
		return bad("pubpoint", "%s is already at %s %s", ca.Name, ca.Pubpoint, c.when())
	case c.AddROA != nil && !ca.Resources.ContainsPrefix(c.AddROA.Prefix):
		return bad("add_roa", "%s is outside the resources of %s %s", c.AddROA.Prefix, ca.Name, c.when())
	case c.AddROA != nil && ca.has(*c.AddROA):
		return bad("add_roa", "%s already has %q %s", ca.Name, c.AddROA, c.when())
	case c.RemoveROA != nil && !ca.has(*c.RemoveROA):
		return bad("remove_roa", "%s has no ROA %q %s", ca.Name, c.RemoveROA, c.when())
	case c.AddASPA != nil && !holdsAS(ca.Resources, c.AddASPA.Customer):
		return bad("add_aspa", "%s is outside the resources of %s %s", c.AddASPA.Customer, ca.Name, c.when())
	case c.AddASPA != nil && ca.findASPA(*c.AddASPA) >= 0:
		return bad("add_aspa", "%s already has %q %s", ca.Name, c.AddASPA, c.when())
	case c.RemoveASPA != nil && ca.findASPA(*c.RemoveASPA) < 0:
		return bad("remove_aspa", "%s has no ASPA %q %s", ca.Name, c.RemoveASPA, c.when())
	case (c.Revoke || c.Parent != "") && ca.Parent == "":
		return bad("ca", "%s is a trust anchor, so it cannot be revoked or moved", ca.Name)
	case (c.Revoke || c.Resources != nil) && ca.revoked:
		return bad("ca", "%s is already revoked %s; a change of parent brings it back", ca.Name, c.when())
	case c.Resources != nil && c.Resources.IsZero():
		return bad("resources", "a certificate must hold some resources; use revoke to take them all")
	case c.Resources != nil && ca.Parent != "":
		if excess, ok := c.Resources.Outside(h[ca.Parent].Resources); ok {
			return bad("resources", "%s would claim %s, which is outside the resources of its parent %s",
				ca.Name, excess, ca.Parent)
		}
	case c.Parent != "" && h[c.Parent] == nil:
		return bad("parent", "no CA is named %q%s", c.Parent, suggest.Nearest(c.Parent, maps.Keys(h)))
	case c.Parent != "":
		for above := h[c.Parent]; above != nil; above = h[above.Parent] {
			if above == ca {
				return bad("parent", "%s cannot move into its own subtree", ca.Name)
			}
		}
		if excess, ok := ca.Resources.Outside(h[c.Parent].Resources); ok {
			return bad("parent", "%s holds %s, which is outside the resources of its new parent %s",
				ca.Name, excess, c.Parent)
		}
	}
	return nil
}

// apply makes a change that has passed check, and returns the CAs that must publish again.
func (h hierarchy) apply(c Change) []*liveCA {
	ca := h[c.CA]
	parent := h[ca.Parent]
	switch {
	case c.AddROA != nil:
		ca.ROAs = append(slices.Clip(ca.ROAs), ROA{*c.AddROA})
	case c.RemoveROA != nil:
		kept := make([]ROA, 0, len(ca.ROAs))
		for _, roa := range ca.ROAs {
			if i := slices.Index(roa, *c.RemoveROA); i >= 0 {
				roa = slices.Concat(roa[:i], roa[i+1:])
			}
			if len(roa) > 0 {
				kept = append(kept, roa)
			}
		}
		ca.ROAs = kept
	case c.AddASPA != nil:
		ca.ASPAs = append(slices.Clip(ca.ASPAs), *c.AddASPA)
	case c.RemoveASPA != nil:
		i := ca.findASPA(*c.RemoveASPA)
		ca.ASPAs = slices.Concat(ca.ASPAs[:i], ca.ASPAs[i+1:])
	case c.AddCA != nil:
		affected := []*liveCA{ca}
		c.AddCA.all(ca.Name, func(added CA) { affected = append(affected, h.add(added)) })
		return affected
	case c.Rollover || c.Pubpoint != "":
		return h.beginHandover(ca, c)
	case c.Resources != nil:
		ca.Resources = *c.Resources
		if parent != nil {
			return []*liveCA{parent}
		}
	default: // The CA is revoked or moved.
		parent.children = slices.DeleteFunc(parent.children, func(child *liveCA) bool { return child == ca })
		ca.revoked = c.Revoke
		if c.Revoke {
			return []*liveCA{parent}
		}
		ca.Parent = c.Parent
		h[c.Parent].children = append(h[c.Parent].children, ca)
		return []*liveCA{parent, h[c.Parent], ca}
	}
	return []*liveCA{ca}
}
