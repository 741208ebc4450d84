package conductor

import (
	"slices"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/result"
)

// How much of the topology a result outlines.
const (
	branchesKept = 60
	childrenKept = 4 // under one CA
	busiestKept  = 20
)

func shapeOf(t *generator.Topology) (shape result.Shape) {
	branches := make(map[generator.CAName]*result.Branch, len(t.CAs))
	children := map[generator.CAName][]*result.Branch{}
	for _, ca := range t.CAs {
		b := &result.Branch{CA: ca.Name, Pubpoint: ca.Pubpoint, ROAs: len(ca.ROAs)}
		if parent := branches[ca.Parent]; parent != nil {
			b.Depth = parent.Depth + 1
		}
		branches[ca.Name] = b
		children[ca.Parent] = append(children[ca.Parent], b)
	}
	for _, ca := range slices.Backward(t.CAs) {
		b := branches[ca.Name]
		if parent := branches[ca.Parent]; parent != nil {
			parent.CAs += b.CAs + 1
			parent.ROAs += b.ROAs
		}
	}
	// A small hierarchy is shown whole, and a large one by its largest registries.
	var walk func(parent generator.CAName)
	walk = func(parent generator.CAName) {
		list := children[parent]
		if len(t.CAs) > branchesKept && parent != "" {
			list = slices.DeleteFunc(list, func(b *result.Branch) bool { return b.CAs == 0 })
			slices.SortStableFunc(list, func(a, b *result.Branch) int { return b.CAs - a.CAs })
			list = list[:min(len(list), childrenKept)]
		}
		for _, b := range list {
			if len(shape.Tree) < branchesKept {
				shape.Tree = append(shape.Tree, *b)
				walk(b.CA)
			}
		}
	}
	walk("")
	shape.Busiest = result.Loads(t)
	shape.Busiest = shape.Busiest[:min(len(shape.Busiest), busiestKept)]
	return shape
}
