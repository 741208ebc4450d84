package generator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

func held(items ...string) *Resources {
	set, _ := resources.Parse(items...)
	return &set
}

func roa(text string) *rov.VRP {
	v, _ := rov.ParseVRP(text)
	return &v
}

// family is rir > isp > customer, each with a ROA for the AS of its depth.
func family(rounds int, changes ...Change) Settings {
	return Settings{Rounds: rounds, Changes: changes, CAs: []WrittenCA{{
		Name: "rir", Resources: resources.All(), ROAs: []rov.VRP{*roa("11.0.0.0/8 => AS1")},
		Children: []WrittenCA{{
			Name: "isp", Pubpoint: "isp", Resources: *held("10.0.0.0/8"), ROAs: []rov.VRP{*roa("10.0.0.0/9 => AS2")},
			Children: []WrittenCA{{Name: "customer", Pubpoint: "customer", Resources: *held("10.200.0.0/16"), ROAs: []rov.VRP{*roa("10.200.0.0/16 => AS3")}}},
		}},
	}}}
}

func origins(truth *Truth) string {
	var out []string
	for v := range truth.All() {
		out = append(out, fmt.Sprint(uint32(v.ASN)))
	}
	slices.Sort(out)
	return strings.Join(out, "")
}

func TestTruthFollowsChanges(t *testing.T) {
	topology := generate(t, family(6,
		Change{Round: 1, CA: "isp", Resources: held("10.0.0.0/9")},
		Change{Round: 2, CA: "isp", Resources: held("10.128.0.0/9")},
		Change{Round: 3, CA: "customer", Parent: "rir"},
		Change{Round: 4, CA: "customer", Revoke: true},
		Change{Round: 5, CA: "rir", AddROA: roa("10.200.0.0/16 => AS3")},
		Change{Round: 6, CA: "rir", RemoveROA: roa("10.200.0.0/16 => AS3")},
		Change{Round: 6, CA: "customer", Parent: "isp"},
	))
	world := NewWorld(topology)
	truth := NewTruth()
	for round, want := range []string{"123", "12 -AS3@isp", "13 -AS2@rir +AS3@customer", "13", "1 -AS3@rir", "13 +AS3@rir", "13"} {
		updates := truth.Next(world.Next(nil), nil)
		got := origins(truth)
		for _, u := range updates {
			got += fmt.Sprintf(" %s%s@%s", map[bool]string{false: "+", true: "-"}[u.Withdraw], u.VRP.ASN, u.Causes[0][0].Pubpoint)
		}
		if got != want {
			t.Errorf("round %d: got %q, want %q", round, got, want)
		}
	}
}

// The ISP adds a ROA for AS4 in round 1. A warm cache meets the fault in
// rounds 1 and 2, a cold one in rounds 0 to 2.
func TestTruthFollowsRFC9286(t *testing.T) {
	const lastGood, nothingCached = "123 123 123 1234", "1 1 1 1234"
	topology := generate(t, family(3, Change{Round: 1, CA: "isp", AddROA: roa("10.4.0.0/16 => AS4")}))
	for name, c := range map[string]struct {
		flaws      Flaws
		reach      Reach
		warm, cold string
	}{
		"unreachable":         {Flaws{}, Reach{Unreachable: true}, lastGood, nothingCached},
		"expired manifest":    {Flaws{Expired: Manifest}, Reach{}, lastGood, nothingCached},
		"forged CRL":          {Flaws{WrongKey: CRL}, Reach{}, lastGood, nothingCached},
		"withheld ROA":        {Flaws{Withheld: ROAs}, Reach{}, lastGood, nothingCached},
		"out of step":         {Flaws{OutOfStep: true}, Reach{}, lastGood, nothingCached},
		"expired ROAs":        {Flaws{Expired: ROAs}, Reach{}, "123 13 13 1234", "13 13 13 1234"},
		"expired certificate": {Flaws{Expired: OwnCertificate}, Reach{}, "123 1 1 1234", nothingCached},
		"over-claim":          {Flaws{Overclaim: true}, Reach{}, "123 1 1 1234", nothingCached},
		"frozen":              {Flaws{Frozen: true}, Reach{}, lastGood, lastGood},
		"frozen until stale":  {Flaws{Frozen: true, Lifetime: time.Second}, Reach{}, "123 123 1 1234", "123 1 1 1234"},
	} {
		for first, want := range []string{c.cold, c.warm} {
			world := NewWorld(topology)
			truth := NewTruth()
			var got []string
			for round := range 4 {
				if round >= first && round <= 2 {
					truth.Next(world.Next(map[CAName]Flaws{"isp": c.flaws}), map[PointName]Reach{"isp": c.reach})
				} else {
					truth.Next(world.Next(nil), nil)
				}
				got = append(got, origins(truth))
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s from round %d: got %q, want %q", name, first, got, want)
			}
		}
	}
}

func TestImpossibleChangesAreNamed(t *testing.T) {
	for want, change := range map[string]Change{
		`changes.0.ca: no CA is named "ips"; did you mean "isp"?`: {Round: 1, CA: "ips", Revoke: true},
		"changes.0.round: round 2":                                {Round: 2, CA: "isp", Revoke: true},
		"changes.0.ca: a change needs exactly one":                {Round: 1, CA: "isp"},
		"changes.0.ca: rir is a trust anchor":                     {Round: 1, CA: "rir", Revoke: true},
		"changes.0.add_roa: 9.0.0.0/8 is outside":                 {Round: 1, CA: "isp", AddROA: roa("9.0.0.0/8 => AS1")},
		"changes.0.remove_roa: isp has no ROA":                    {Round: 1, CA: "isp", RemoveROA: roa("10.0.0.0/8 => AS1")},
		"changes.0.resources: customer would claim 9.0.0.0/8":     {Round: 1, CA: "customer", Resources: held("9.0.0.0/8")},
		"changes.0.parent: isp cannot move into its own subtree":  {Round: 1, CA: "isp", Parent: "customer"},
	} {
		if _, err := Generate(family(1, change)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// A validator can learn of an update from the highest publication that tells of it.
func TestCausesNeedNoPointBelowTheOneThatTells(t *testing.T) {
	for want, changes := range map[string][]Change{
		"-AS3 isp rir": { // moved, with a certificate that no longer covers its ROA
			{Round: 1, CA: "customer", Resources: held("10.201.0.0/16")}, {Round: 1, CA: "customer", Parent: "rir"},
		},
		"-AS2 rir": { // shrunk, and publishing for another reason too
			{Round: 1, CA: "isp", AddASPA: &rov.ASPA{Customer: 2, Providers: []rov.ASN{1}}}, {Round: 1, CA: "isp", Resources: held("10.128.0.0/9", "AS2")},
		},
		"-AS2 rir; -AS3 rir": {{Round: 1, CA: "isp", Revoke: true}},
		"+AS4 customer rir": { // by its new chain
			{Round: 1, CA: "customer", Parent: "rir"}, {Round: 1, CA: "customer", AddROA: roa("10.200.1.0/24 => AS4")},
		},
		"-AS3 customer isp rir": {{Round: 1, CA: "customer", RemoveROA: roa("10.200.0.0/16 => AS3")}},
	} {
		settings := family(1, changes...)
		settings.CAs[0].Children[0].Resources = *held("10.0.0.0/8", "AS2")
		world := NewWorld(generate(t, settings))
		truth := NewTruth()
		truth.Next(world.Next(nil), nil)
		var got []string
		for _, u := range truth.Next(world.Next(nil), nil) {
			text := map[bool]string{false: "+", true: "-"}[u.Withdraw] + u.VRP.ASN.String()
			for _, place := range slices.Concat(u.Causes...) {
				text += " " + string(place.CA)
			}
			got = append(got, text)
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
