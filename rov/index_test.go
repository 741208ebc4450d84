package rov

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"

	"pgregory.net/rapid"
)

// near gives a prefix that is a few flipped bits from a base, so that many nest.
func near(r *rand.Rand, base netip.Addr, shortest, longest int) netip.Prefix {
	b := base.AsSlice()
	length := shortest + r.IntN(longest-shortest+1)
	for range r.IntN(3) {
		at := max(0, length-1-r.IntN(8))
		b[at/8] ^= 0x80 >> (at % 8)
	}
	a, _ := netip.AddrFromSlice(b)
	return netip.PrefixFrom(a, length).Masked()
}

func TestIndexAgreesWithTheTable(t *testing.T) {
	bases := []string{"0.0.0.0", "203.0.113.77", "255.255.255.255", "::", "2001:db8:5a5a:a5a5:1234::1", "::ffff:203.0.113.77", "cb00:714d::"}
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		shortest := rapid.IntRange(0, 64).Draw(t, "shortest")
		prefix := func(spread int) netip.Prefix {
			base := netip.MustParseAddr(bases[r.IntN(len(bases))])
			from := shortest % base.BitLen()
			return near(r, base, from, min(from+spread, base.BitLen()))
		}
		var index Index
		var table Table
		var added []VRP
		for step := range 600 {
			if r.IntN(600) > step || len(added) == 0 { // it fills, and then drains
				p := prefix(10)
				v := VRP{p, uint8(min(p.Bits()+[]int{0, 0, r.IntN(5), r.IntN(12), r.IntN(100)}[r.IntN(5)], p.Addr().BitLen())), ASN(r.IntN(3))}
				added = append(added, v)
				if index.Add(v) != table.Add(v) {
					t.Fatalf("they differ on adding %v", v)
				}
			} else if v := added[r.IntN(len(added))]; index.Remove(v) != table.Remove(v) || index.Has(v) {
				t.Fatalf("they differ on removing %v", v)
			}
			for _, spread := range []int{4, 10, 10, 20, 128} {
				route := Route{prefix(spread), ASN(r.IntN(4))}
				if got, want := index.Validate(route), table.Validate(route); got != want || index.Len() != table.Len() {
					t.Fatalf("%v is %v among %d, want %v among %d", route, got, index.Len(), want, table.Len())
				}
			}
		}
		for _, v := range added {
			index.Remove(v)
		}
		for _, f := range index.families {
			left := f.held.used + f.wide.ends.used
			for _, c := range append(f.matches[:], f.cover.hashed, f.wide.lengths) {
				left += c.used + len(c.repeats)
			}
			if left > 0 {
				t.Fatalf("%d entries outlast the last VRP", left)
			}
		}
	})
}

func TestIndexAllocatesNothingToValidate(t *testing.T) {
	var index Index
	for _, text := range []string{"10.0.0.0/16-24 => AS1", "11.0.0.0/8-32 => AS1", "2001:db8::/32-128 => AS1", "12.0.0.0/8 => AS0"} {
		v, _ := ParseVRP(text)
		index.Add(v)
	}
	for prefix, want := range map[string]State{
		"10.0.1.0/24": Valid, "10.0.1.0/25": Invalid, "11.1.1.1/32": Valid, "2001:db8::1/128": Valid, "12.0.0.0/8": Invalid, "8.0.0.0/7": NotFound,
	} {
		route := Route{netip.MustParsePrefix(prefix), 1}
		got := NotFound
		if n := testing.AllocsPerRun(10, func() { got = index.Validate(route) }); n > 0 || got != want {
			t.Errorf("%v is %v after %v allocations, want %v", route, got, n, want)
		}
	}
	if index.Add(VRP{}) || index.Validate(Route{}) != NotFound {
		t.Error("the zero prefix is taken for one")
	}
}

func ExampleIndex() {
	var index Index
	vrp, _ := ParseVRP("192.0.2.0/24 => AS64500")
	index.Add(vrp)
	fmt.Println(index.Validate(Route{vrp.Prefix, 64500}), index.Validate(Route{vrp.Prefix, 64666}))
	index.Remove(vrp)
	fmt.Println(index.Validate(Route{vrp.Prefix, 64666}))
	// Output:
	// valid invalid
	// not-found
}
