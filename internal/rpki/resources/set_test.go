package resources

import (
	"net/netip"
	"slices"
	"testing"

	"go4.org/netipx"
	"pgregory.net/rapid"
)

func TestParseMerges(t *testing.T) {
	s, err := Parse("::/0", "10.0.1.0/24", "AS5-AS9", "10.0.0.0/24", "10.0.2.0/24", "as10", "255.0.0.0/8", "AS4294967295")
	want := []string{"10.0.0.0-10.0.2.255", "255.0.0.0/8", "::/0", "AS5-AS10", "AS4294967295"}
	if err != nil || !slices.Equal(s.Strings(), want) {
		t.Fatalf("got %v, %v; want %v", s.Strings(), err, want)
	}
	for _, bad := range []string{"10.0.0.1/8", "AS9-AS5", "ten", "10.0.0.9-10.0.0.1", "AS"} {
		if _, err := Parse(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestOutsideNamesTheExcess(t *testing.T) {
	holder, _ := Parse("10.0.0.0/8", "AS1-AS9")
	for item, excess := range map[string]bool{"10.1.0.0/16": false, "AS9": false, "10.0.0.0/7": true, "AS9-AS10": true, "::/1": true} {
		s, _ := Parse(item)
		if name, got := s.Outside(holder); got != excess || (excess && name != item) {
			t.Errorf("%s: got %q, %v", item, name, got)
		}
	}
}

func TestSetAgreesWithNetipx(t *testing.T) {
	prefix := rapid.Custom(func(t *rapid.T) netip.Prefix {
		first := rapid.Byte().Draw(t, "first")
		addr := netip.AddrFrom4([4]byte{first})
		if rapid.Bool().Draw(t, "v6") {
			addr = netip.AddrFrom16([16]byte{first})
		}
		return netip.PrefixFrom(addr, rapid.IntRange(0, 6).Draw(t, "bits")).Masked()
	})
	rapid.Check(t, func(t *rapid.T) {
		var ranges []IPRange
		var b netipx.IPSetBuilder
		for _, p := range rapid.SliceOf(prefix).Draw(t, "prefixes") {
			ranges = append(ranges, RangeOf(p))
			b.AddPrefix(p)
		}
		want, _ := b.IPSet()
		got := New(ranges, nil)
		probe := prefix.Draw(t, "probe")
		if !slices.Equal(got.Prefixes(), want.Prefixes()) || got.ContainsPrefix(probe) != want.ContainsPrefix(probe) {
			t.Fatalf("%v differs from %v at %v", got.Prefixes(), want.Prefixes(), probe)
		}
	})
}
