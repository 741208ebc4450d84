package judge

import (
	"encoding/json"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

func TestConflictsAgreeWithComparingEveryPair(t *testing.T) {
	update := rapid.Custom(func(t *rapid.T) generator.Update {
		p := netip.PrefixFrom(netip.AddrFrom4([4]byte{rapid.ByteRange(0, 63).Draw(t, "octet")}), rapid.IntRange(4, 8).Draw(t, "bits")).Masked()
		return generator.Update{VRP: rov.VRP{Prefix: p}, Causes: [][]generator.Place{{{CA: rapid.SampledFrom([]generator.CAName{"a", "b"}).Draw(t, "ca")}}}}
	})
	rapid.Check(t, func(t *rapid.T) {
		updates := rapid.SliceOfN(update, 1, 12).Draw(t, "updates")
		slices.SortFunc(updates, func(a, b generator.Update) int { return a.VRP.Compare(b.VRP) })
		conflicting := map[int]bool{}
		crossing := map[int]bool{}
		for i, a := range updates {
			for j, b := range updates {
				if i != j && a.VRP.Prefix.Overlaps(b.VRP.Prefix) {
					conflicting[i] = true
					if a.Causes[0][0] != b.Causes[0][0] {
						crossing[i] = true
					}
				}
			}
		}
		var c Conflicts
		c.Add(updates)
		if got := c.Result(plan.UpdateSource{}); got.Updates != len(updates) || got.Conflicting != len(conflicting) || got.CrossCA != len(crossing) {
			t.Fatalf("got %+v, want %d and %d", got, len(conflicting), len(crossing))
		}
	})
}

func TestSharesThatAreNoFinding(t *testing.T) {
	p := netip.MustParsePrefix("10.0.0.0/8")
	var c Conflicts
	c.Add([]generator.Update{
		{VRP: rov.VRP{Prefix: p, ASN: 1}, Causes: [][]generator.Place{{{CA: "a"}}}},
		{VRP: rov.VRP{Prefix: p, ASN: 2}, Causes: [][]generator.Place{{{CA: "b"}}}},
	})
	for source, wants := range map[plan.UpdateSource][]string{
		{}:                  {`"cross_ca":2`, `"within_ca_share":0`, `"setting":false`},
		{RandomChurn: true}: {`"cross_ca":2`, `"setting":true`},
		{InventedCAs: true}: {`"cross_ca":null`, `"within_ca_share":null`, `"free_share":0`, `"null_because":"a VRP dump has no URIs`},
	} {
		text, err := json.Marshal(c.Result(source))
		if err != nil || slices.ContainsFunc(wants, func(want string) bool { return !strings.Contains(string(text), want) }) {
			t.Errorf("%+v: got %s, %v", source, text, err)
		}
	}
}
