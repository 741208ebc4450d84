package generator

import (
	"slices"
	"testing"

	"github.com/rpkilab/rpkilab/rov"
)

func generateBoth(t *testing.T, s Settings) (basic, realistic *Topology) {
	t.Helper()
	basic, err := Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	s.Profile = RealProfile
	realistic, err = Generate(s)
	if err != nil {
		t.Fatal(err)
	}
	return basic, realistic
}

func TestTailsTakeNothingAwayAndStayInsideTheirCertificates(t *testing.T) {
	for _, routes := range []int{1, 10, 300, 20_000} {
		settings := Settings{Seed: 2, Routes: routes, Deployment: 0.57, Rounds: 1, Churn: Churn{Updates: 20}}
		basic, realistic := generateBoth(t, settings)
		vrps := realistic.countVRPs()
		for v := range basic.countVRPs() {
			if vrps[v] == 0 {
				t.Fatalf("%d routes: %v is gone", routes, v)
			}
		}
		for _, r := range basic.Routes {
			if _, found := slices.BinarySearchFunc(realistic.Routes, r, rov.Route.Compare); !found {
				t.Fatalf("%d routes: %v is gone", routes, r)
			}
		}
		h := newHierarchy(realistic)
		for _, ca := range realistic.CAs {
			if parent := h[ca.Parent]; parent != nil {
				if excess, over := ca.Resources.Outside(parent.Resources); over {
					t.Fatalf("%s claims %s", ca.Name, excess)
				}
			}
			for _, v := range slices.Concat(ca.ROAs...) {
				if !ca.Resources.ContainsPrefix(v.Prefix) {
					t.Fatalf("%s does not hold %v", ca.Name, v)
				}
			}
		}
		if routes >= 300 && len(realistic.Changes) != 20 {
			t.Errorf("%d routes: %d changes", routes, len(realistic.Changes))
		}
	}
}

func TestASmallWorldHasEveryTail(t *testing.T) {
	_, topology := generateBoth(t, Settings{Seed: 1, Routes: 20_000, Deployment: 1})
	found := map[string]bool{}
	note := func(tail string, is bool) { found[tail] = found[tail] || is }
	var table rov.Table
	for _, ca := range topology.CAs {
		note("a CA with hundreds of ROAs", len(ca.ROAs) > 500)
		for _, roa := range ca.ROAs {
			note("a ROA of single addresses", len(roa) > 50 && roa[0].Prefix.IsSingleIP())
			note("a ROA for another AS", !holdsAS(ca.Resources, roa[0].ASN))
			for _, v := range roa {
				table.Add(v)
			}
		}
	}
	for i, r := range topology.Routes[1:] {
		before := topology.Routes[i]
		bothValid := table.Validate(r) == rov.Valid && table.Validate(before) == rov.Valid
		note("a prefix with two valid origins", r.Prefix == before.Prefix && bothValid)
		note("an invalid route", table.Validate(r) == rov.Invalid)
	}
	for tail, is := range found {
		if !is {
			t.Errorf("%s is missing", tail)
		}
	}
}
