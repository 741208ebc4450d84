package validator

import (
	"cmp"
	"maps"
	"slices"
)

// prefetchTarget is a repository, with the branch of the widest lock that waits on it.
type prefetchTarget struct {
	uri    string
	branch *branch
	width  float64
}

// noteTarget records that a CA has waited for a repository.
func (r *run) noteTarget(uri string, t *task) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if target, ok := r.targets[uri]; !ok || t.ca.width > target.width {
		r.targets[uri] = prefetchTarget{uri, t.branch, t.ca.width}
	}
}

// noteVRPs credits a CA's VRPs to each repository on its chain. The caller holds r.mu.
func (r *run) noteVRPs(t *task, vrps int) {
	var last string
	for ; t != nil && vrps > 0; t = t.parent {
		if uri := r.firstRepository(t.ca); uri != last {
			r.vrpsBehind[uri] += vrps
			last = uri
		}
	}
}

// prefetchOrder sorts the run's repositories by what they unlock. One that locks a whole address family, as an
// RIR's does, holds back every update there. After those, one with more VRPs behind it is likely to have more updates.
func (r *run) prefetchOrder() []prefetchTarget {
	return slices.SortedFunc(maps.Values(r.targets), func(a, b prefetchTarget) int {
		return cmp.Or(
			cmp.Compare(int(b.width), int(a.width)),
			cmp.Compare(r.vrpsBehind[b.uri], r.vrpsBehind[a.uri]),
			cmp.Compare(b.width, a.width),
			cmp.Compare(a.uri, b.uri),
		)
	})
}
