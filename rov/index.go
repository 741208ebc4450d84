package rov

import (
	"encoding/binary"
	"net/netip"
)

// The prefix tree is cut every stride bits into subtrees of 31 nodes, each of
// which is one 32-bit word. Node 1 is the root, and 2n and 2n+1 are under n.
const (
	stride = 5
	// deepest is the longest prefix that is hashed. Its node fits in 64 bits.
	deepest = 59
	levels  = deepest/stride + 1
	// A VRP that authorizes prefixes in more subtrees than this stays unexpanded.
	// It lets IPv4's common /16-24 and /14-24 in, and keeps IPv6's /32-48 out.
	mostSubtrees = 72
)

// Index is a set of VRPs that validates faster than a [Table],
// by the hierarchical hashing of h-ROV (draft-li-sidrops-matching-rov). One
// probe tells whether a VRP of ordinary width matches, with no walk over covering ones.
// The zero value is empty. Readers may share an index, but a writer needs it alone.
//
// Each address family costs 4.5 MB once it has a VRP, and memory is not given back
// as VRPs go.
type Index struct {
	families [2]family // IPv4 and IPv6
	wide     Table     // the VRPs that are not expanded
	size     int
}

type family struct {
	// matches has, by subtree and AS, the prefixes that the AS may originate. Each
	// depth has a table, so that the few in which routes lie are small.
	matches [levels]counted
	wide    wideMatcher
	cover   cover
	// held has, by prefix and AS, a bit for each maxLength less the prefix's length.
	held slots
}

// locate returns a prefix's family, and its first 64 bits.
func locate(p netip.Prefix) (family int, address uint64) {
	if a := p.Addr(); a.Is4() {
		b := a.As4()
		return 0, uint64(binary.BigEndian.Uint32(b[:])) << 32
	}
	b := p.Addr().As16()
	return 1, binary.BigEndian.Uint64(b[:8])
}

// node numbers a prefix in the whole tree. A subtree has the number of its root.
func node(address uint64, length uint) uint64 { return (1<<63 | address>>1) >> ((63 - length) & 63) }

// bit returns the place of a prefix in its subtree's word.
func bit(address uint64, root, length uint) uint32 {
	return 1 << (node(address<<(root&63), length-root) & 31)
}

// narrow reports whether a VRP is to be expanded.
func narrow(v VRP) bool {
	length := v.Prefix.Bits()
	longest := int(v.MaxLength)
	subtrees := 1
	if longest < length || longest > min(deepest, v.Prefix.Addr().BitLen()) {
		return false
	}
	for root := length - length%stride + stride; root <= longest && subtrees <= mostSubtrees; root += stride {
		subtrees += 1 << (root - length)
	}
	return subtrees <= mostSubtrees
}

// expand visits each subtree in which a narrow VRP authorizes prefixes, with their bits.
func expand(address uint64, length, longest uint, visit func(root uint, subtree uint64, bits uint32)) {
	// below returns the nodes from one of a subtree down to a depth in it.
	below := func(n uint64, from, to uint) (bits uint32) {
		for d := range min(to, stride-1) - from + 1 {
			bits |= (1<<(1<<d) - 1) << (n << d)
		}
		return bits
	}
	root := length - length%stride
	visit(root, node(address, root), below(node(address<<root, length-root), length-root, longest-root))
	for root += stride; root <= longest; root += stride {
		first := node(address, length) << (root - length)
		bits := below(1, 0, longest-root)
		for i := range uint64(1) << (root - length) {
			visit(root, first+i, bits)
		}
	}
}

// Add inserts v and reports whether it was new. It ignores a VRP with no prefix.
func (x *Index) Add(v VRP) bool { return x.change(v, true) }

// Remove deletes v and reports whether it was there.
func (x *Index) Remove(v VRP) bool { return x.change(v, false) }

func (x *Index) change(v VRP, add bool) bool {
	if !v.Prefix.IsValid() || x.Has(v) == add {
		return false
	}
	which, address := locate(v.Prefix)
	f := &x.families[which]
	length := uint(v.Prefix.Bits())
	step := -1
	if add {
		step = 1
	}
	x.size += step
	if length <= deepest {
		f.cover.change(address, length, add)
	}
	if !narrow(v) {
		if add {
			x.wide.Add(v)
		} else {
			x.wide.Remove(v)
		}
		if length <= deepest && v.ASN != 0 {
			f.wide.change(&x.wide, v, address, add)
		}
		return true
	}
	k := key{node(address, length), v.ASN}
	f.held.set(k, f.held.get(k)^1<<(uint(v.MaxLength)-length))
	if v.ASN != 0 {
		expand(address, length, uint(v.MaxLength), func(root uint, subtree uint64, bits uint32) {
			f.matches[root/stride].change(key{subtree, v.ASN}, bits, add)
		})
	}
	return true
}

// Has reports whether v is in the index.
func (x *Index) Has(v VRP) bool {
	if !v.Prefix.IsValid() || !narrow(v) {
		return x.wide.Has(v)
	}
	which, address := locate(v.Prefix)
	length := uint(v.Prefix.Bits())
	return x.families[which].held.get(key{node(address, length), v.ASN})>>(uint(v.MaxLength)-length)&1 != 0
}

// Len returns the number of VRPs.
func (x *Index) Len() int { return x.size }

// Validate returns the state of r, as [Table.Validate] does. It allocates nothing.
func (x *Index) Validate(r Route) State {
	which, address := locate(r.Prefix)
	f := &x.families[which&1]
	length := uint(r.Prefix.Bits())
	if length > deepest {
		return x.validateLong(f, address, r)
	}
	// Where arrays alone can rule a route out, they go first: they are smaller than
	// the hash table, and so more often in the processor's cache.
	deep := length >= firstHashedRoot
	if !deep && f.cover.shallow(address, length) == 0 {
		return NotFound
	}
	root := length - length%stride
	if f.matches[root/stride].get(key{node(address, root), r.Origin})&bit(address, root, length) != 0 {
		return Valid
	}
	if deep && f.cover.shallow(address, length) == 0 && !f.cover.deep(address, length) {
		return NotFound
	}
	if f.wide.match(address, length, r.Origin) {
		return Valid
	}
	return Invalid
}

// validateLong validates the routes that only a wide VRP can match.
func (x *Index) validateLong(f *family, address uint64, r Route) State {
	if !r.Prefix.IsValid() {
		return NotFound
	}
	state := x.wide.Validate(r)
	if state == NotFound && (f.cover.shallow(address, deepest) != 0 || f.cover.deep(address, deepest)) {
		return Invalid
	}
	return state
}
