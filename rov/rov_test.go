package rov

import (
	"net/netip"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseVRP(t *testing.T) {
	for _, text := range []string{"10.1.0.0/16-24 => AS64501", "2001:db8::/32 => AS0"} {
		if v, err := ParseVRP(text); err != nil || v.String() != text {
			t.Errorf("%q read as %v, %v", text, v, err)
		}
	}
	for text, cause := range map[string]string{
		"10.0.0.0/8":                 "is not a ROA",
		"10.0.0.1/8 => AS1":          "did you mean 10.0.0.0/8",
		"10.0.0.0/8-7 => AS1":        "from 8 to 32",
		"10.0.0.0/8-33 => AS1":       "from 8 to 32",
		"10.0.0.0/8 => AS4294967296": "not an AS number",
	} {
		if _, err := ParseVRP(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestTableAgreesWithALinearScan(t *testing.T) {
	prefix := rapid.Custom(func(t *rapid.T) netip.Prefix {
		addr := netip.AddrFrom4([4]byte{10, rapid.Byte().Draw(t, "octet"), 0, 0})
		return netip.PrefixFrom(addr, rapid.IntRange(8, 11).Draw(t, "bits")).Masked()
	})
	rapid.Check(t, func(t *rapid.T) {
		var table Table
		set := map[VRP]bool{}
		for range 30 {
			p := prefix.Draw(t, "prefix")
			v := VRP{p, uint8(rapid.IntRange(p.Bits(), 11).Draw(t, "max")), ASN(rapid.IntRange(0, 2).Draw(t, "asn"))}
			if set[v] {
				if table.Add(v) || !table.Remove(v) || table.Has(v) {
					t.Fatalf("%v was not held once", v)
				}
				delete(set, v)
			} else if set[v] = true; table.Remove(v) || !table.Add(v) {
				t.Fatalf("%v was held early", v)
			}
			r := Route{prefix.Draw(t, "route"), ASN(rapid.IntRange(0, 2).Draw(t, "origin"))}
			want := NotFound
			for v := range set {
				if v.Prefix.Bits() > r.Prefix.Bits() || !v.Prefix.Contains(r.Prefix.Addr()) || want == Valid {
					continue
				}
				want = Invalid
				if v.ASN != 0 && v.ASN == r.Origin && r.Prefix.Bits() <= int(v.MaxLength) {
					want = Valid
				}
			}
			if got := table.Validate(r); got != want || table.Len() != len(set) {
				t.Fatalf("%v is %v among %d, want %v among %d", r, got, table.Len(), want, len(set))
			}
		}
	})
}
