package emulator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/result"
)

// How many trust anchors, prefix lengths and points the shape names.
const anchorsShown, lengthsShown, pointsShown = 10, 5, 6

// describeShape returns labelled lines about a topology at round 0.
func describeShape(t *generator.Topology) (lines [][2]string) {
	type tally struct{ cas, roas, vrps int }
	type seat struct {
		anchor *tally
		depth  int
	}
	var anchors []generator.CAName
	var roasPerCA []int
	seats := map[generator.CAName]seat{}
	depths := map[int]int{}
	lengths := [2]map[int]int{{}, {}}
	all := 0
	for _, ca := range t.CAs {
		s := seat{seats[ca.Parent].anchor, seats[ca.Parent].depth + 1}
		if ca.Parent == "" {
			s = seat{anchor: &tally{}}
			anchors = append(anchors, ca.Name)
		}
		seats[ca.Name] = s
		roasPerCA = append(roasPerCA, len(ca.ROAs))
		depths[s.depth]++
		s.anchor.cas++
		for _, roa := range ca.ROAs {
			s.anchor.roas++
			s.anchor.vrps += len(roa)
			all += len(roa)
			for _, v := range roa {
				lengths[v.Prefix.Addr().BitLen()/128][v.Prefix.Bits()]++
			}
		}
	}
	add := func(label, format string, args ...any) {
		lines = append(lines, [2]string{label, fmt.Sprintf(format, args...)})
	}
	percent := func(n int) float64 { return 100 * float64(n) / float64(max(1, all)) }

	add("anchors", "%-12s %8s %9s %9s %6s", "", "CAs", "ROAs", "VRPs", "share")
	for _, name := range anchors[:min(len(anchors), anchorsShown)] {
		a := seats[name].anchor
		add("", "%-12s %8d %9d %9d %5.1f%%", name, a.cas, a.roas, a.vrps, percent(a.vrps))
	}
	if len(anchors) > anchorsShown {
		add("", "and %d more", len(anchors)-anchorsShown)
	}
	add(
		"depth",
		"CAs at each, from the anchors down: %s",
		list(slices.Sorted(maps.Keys(depths)), func(d int) string { return fmt.Sprint(depths[d]) }),
	)
	add("ROAs a CA", "%s", spread(roasPerCA))
	for family, name := range []string{"IPv4", "IPv6"} {
		if counts := lengths[family]; len(counts) > 0 {
			add(
				name,
				"%.1f%% of VRPs: %s",
				percent(sum(counts)),
				list(
					largest(counts, lengthsShown),
					func(bits int) string { return fmt.Sprintf("/%d %.1f%%", bits, percent(counts[bits])) },
				),
			)
		}
	}
	loads := map[generator.PointName]int{}
	for _, l := range result.Loads(t) {
		loads[l.Pubpoint] = l.Objects
	}
	add("load", "objects at a point: %s", spread(slices.Collect(maps.Values(loads))))
	add(
		"",
		"%s",
		list(largest(loads, pointsShown), func(p generator.PointName) string { return fmt.Sprintf("%s %d", p, loads[p]) }),
	)
	return lines
}

func sum(counts map[int]int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}

func spread(values []int) string {
	slices.Sort(values)
	n := len(values)
	total := 0
	for _, v := range values {
		total += v
	}
	return fmt.Sprintf(
		"mean %.1f, median %d, 90th percentile %d, most %d",
		float64(total)/float64(n),
		values[(n-1)/2],
		values[(9*n-1)/10],
		values[n-1],
	)
}

func largest[K cmp.Ordered](counts map[K]int, n int) []K {
	keys := slices.SortedFunc(
		maps.Keys(counts),
		func(a, b K) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) },
	)
	return keys[:min(len(keys), n)]
}

func list[T any](items []T, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, ", ")
}
