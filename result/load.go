package result

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/generator"
)

// Loads returns what each publication point publishes at round 0, in descending order of objects.
func Loads(t *generator.Topology) []Load {
	loads := map[generator.PointName]Load{}
	points := make(map[generator.CAName]generator.PointName, len(t.CAs))
	count := func(point generator.PointName, cas, objects int) {
		loads[point] = Load{Pubpoint: point, CAs: loads[point].CAs + cas, Objects: loads[point].Objects + objects}
	}
	for _, ca := range t.CAs {
		points[ca.Name] = ca.Pubpoint
		const manifestAndCRL = 2
		count(ca.Pubpoint, 1, len(ca.ROAs)+len(ca.ASPAs)+len(ca.RouterKeys)+manifestAndCRL)
		count(cmp.Or(points[ca.Parent], ca.Pubpoint), 0, 1) // The parent publishes the CA's certificate.
	}
	return slices.SortedFunc(maps.Values(loads), func(a, b Load) int {
		return cmp.Or(b.Objects-a.Objects, cmp.Compare(a.Pubpoint, b.Pubpoint))
	})
}
