package rov

// firstHashedRoot is the depth from which subtrees are too many for an array.
const firstHashedRoot = 25

// cover records the prefixes of a family's VRPs, as a word for each subtree.
type cover struct {
	flat   *flatLevels
	hashed counted // also counts the repeats in flat
	// levels counts the VRPs in the subtrees of each depth.
	levels [levels]int
}

// flatLevels has a word for each subtree above the hashed levels.
type flatLevels [1<<20 + 1<<16]uint32

// word returns the word of the subtree at depth root that holds an address.
// It closes the gap in the numbers of subtrees before the last level.
func (f *flatLevels) word(address uint64, root uint) *uint32 {
	if root == firstHashedRoot-stride {
		return &f[1<<16+address>>(64-root)]
	}
	return &f[node(address, root)]
}

// ancestors has, for each node of a subtree, its bit and those above it.
var ancestors = func() (masks [32]uint32) {
	for n := 1; n < len(masks); n++ {
		masks[n] = 1<<n | masks[n/2]
	}
	return masks
}()

// above returns the bits of the subtree at a depth that cover a prefix: none if
// the prefix is shorter than that.
func above(address uint64, root, length uint) uint32 {
	path := node(address<<(root&63), stride-1) // to the subtree's bottom
	return ancestors[path>>((root+stride-1-min(length, root+stride-1))&63)&31]
}

func (c *cover) change(address uint64, length uint, add bool) {
	root := length - length%stride
	k := key{node: node(address, root)}
	b := bit(address, root, length)
	if add {
		c.levels[root/stride]++
	} else {
		c.levels[root/stride]--
	}
	if root >= firstHashedRoot {
		c.hashed.change(k, b, add)
		return
	}
	if c.flat == nil {
		c.flat = new(flatLevels)
	}
	word := c.flat.word(address, root)
	*word = c.hashed.recount(k, *word, b, add)
}

// shallow is not zero if a VRP above the hashed levels covers a prefix.
func (c *cover) shallow(address uint64, length uint) uint32 {
	f := c.flat
	if f == nil {
		return 0
	}
	return *f.word(address, 0)&above(address, 0, length) |
		*f.word(address, 5)&above(address, 5, length) |
		*f.word(address, 10)&above(address, 10, length) |
		*f.word(address, 15)&above(address, 15, length) |
		*f.word(address, 20)&above(address, 20, length)
}

// deep reports whether a VRP in the hashed levels covers a prefix.
func (c *cover) deep(address uint64, length uint) bool {
	for root := uint(firstHashedRoot); root <= length; root += stride {
		if c.levels[root/stride] > 0 && c.hashed.get(key{node: node(address, root)})&above(address, root, length) != 0 {
			return true
		}
	}
	return false
}
