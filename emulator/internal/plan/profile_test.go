package plan

import (
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// realSizes holds the bytes of each kind of object in a Routinator cache of 2026-07-27: the
// object_types of the corpus's stats/cache-profile-20260727.json.
var realSizes = map[string]struct{ median, p95, largest int }{
	".roa": {2125, 2135, 194_541},
	".mft": {2072, 3002, 3_869_107},
	".crl": {510, 698, 1_766_661},
	".cer": {1537, 1827, 102_689},
	".asa": {1801, 2123, 3070},
}

const (
	// realNewObjects is for half an hour, at the two a second of draft-ietf-sidrops-rpki-erik-protocol.
	realNewObjects = 3600
	// These counts are from an rpki-client run of 2025-07-20, and that of ASPAs from the cache.
	realCAs   = 47_473
	realROAs  = 314_021
	realVRPs  = 723_521
	realASPAs = 2552
	// rpkiClientFileLimit is the largest file that rpki-client 8.2 reads.
	rpkiClientFileLimit = 4_000_000
)

func planOfText(t *testing.T, text string) *Plan {
	t.Helper()
	file, err := scenario.Parse("s.yaml", []byte(text), nil)
	rig.Must(t, err)
	p, err := New(file.Points[0].Scenario)
	rig.Must(t, err)
	return p
}

func TestLongRealProfileHasTheRealSizesAndPace(t *testing.T) {
	near := func(what string, got, want int, tolerance float64) {
		t.Helper()
		t.Logf("%s: %d against %d", what, got, want)
		if math.Abs(float64(got-want)) > tolerance*float64(want) {
			t.Errorf("%s is not within %.0f%%", what, 100*tolerance)
		}
	}
	p := planOfText(t, "{topology: {routes: full}, live: {}}")
	near("CAs", p.Size.CAs, realCAs, 0.1)
	near("ROAs", p.Size.ROAs, realROAs, 0.1)
	near("VRPs", p.Size.VRPs, realVRPs, 0.1)
	near("ASPAs", p.Size.ASPAs, realASPAs, 0.1)
	var table rov.Table
	for _, ca := range p.Topology.CAs {
		for _, v := range slices.Concat(ca.ROAs...) {
			table.Add(v)
		}
	}
	states := map[rov.State]int{}
	for _, r := range p.Topology.Routes {
		states[table.Validate(r)]++
	}
	t.Logf("routes: %v", states)

	signer := pubpoint.NewSigner(p.Signing(time.Now()))
	rig.Must(t, signer.Sign(t.Context(), generator.NewWorld(p.Topology).Next(nil)))
	before := maps.Collect(signer.Objects())
	sizes := map[string][]int{}
	total := 0
	for uri, der := range before {
		sizes[path.Ext(uri)] = append(sizes[path.Ext(uri)], len(der))
		total += len(der)
	}
	t.Logf("mean size: %d", total/len(before))
	for _, kind := range slices.Sorted(maps.Keys(realSizes)) {
		want := realSizes[kind]
		got := slices.Sorted(slices.Values(sizes[kind]))
		near(kind+" median", got[len(got)/2], want.median, 0.1)
		near(kind+" p95", got[len(got)*95/100], want.p95, 0.1)
		largest := got[len(got)-1]
		t.Logf("%s largest: %d against %d", kind, largest, want.largest)
		if largest < want.largest/2 || largest > min(2*want.largest, rpkiClientFileLimit) {
			t.Errorf("the largest %s is not within a factor of 2, or is too large for rpki-client", kind)
		}
	}

	schedule := p.Schedule()
	schedule.Next()
	timeline := schedule.Timeline()
	end := p.Real(30 * time.Minute)
	for step := timeline.Next(end); step != nil; step = timeline.Next(end) {
		for _, publication := range step.Publications {
			renewed := *publication
			renewed.Round = 1 // With its own round, the signer would wait for the clock.
			rig.Must(t, signer.Sign(t.Context(), []*generator.Publication{&renewed}))
		}
	}
	fresh := 0
	for uri, der := range signer.Objects() {
		if !slices.Equal(der, before[uri]) {
			fresh++
		}
	}
	near("new objects in half an hour", fresh, realNewObjects, 0.2)
}

func TestOnlyGeneratedCAsOutsideRIPEKeepASlowerPace(t *testing.T) {
	for topology, wants := range map[string]map[generator.CAName]int{
		"{routes: 300}":                                  {"ripe-members": 1, "arin-group-1": 6, "apnic": 6},
		"{routes: 300}\n  lifetime: 24h":                 {"ripe-members": 1, "arin-group-1": 1},
		"{routes: 300, profile: basic}":                  {"ripe-members": 1, "arin-group-1": 1},
		"{cas: [{name: arin, resources: [10.0.0.0/8]}]}": {"arin": 1},
	} {
		_, steps := stepsOf(t, "topology: "+strings.Replace(topology+"\n", "\n", "\nlive:\n  duration: 96h\n  updates_per_hour: 0\n", 1))
		reissues := map[generator.CAName]int{}
		for _, step := range steps[1:] {
			for _, p := range step.Publications {
				reissues[p.CA]++
				if pace := wants[p.CA]; pace != 0 && (p.Expires-step.At).Round(time.Minute) != time.Duration(pace)*24*time.Hour {
					t.Errorf("%s: a manifest of %s lasts %v", topology, p.CA, p.Expires-step.At)
				}
			}
		}
		for ca, pace := range wants {
			if reissues[ca] != 12/pace {
				t.Errorf("%s: %s reissued %d times in four days", topology, ca, reissues[ca])
			}
		}
	}
}

func TestProfileDefaultsReadBackTheSame(t *testing.T) {
	type defaults struct {
		profile         generator.Profile
		reissued, aspas float64
	}
	basic := defaults{generator.BasicProfile, 0, 0}
	realistic := defaults{generator.RealProfile, 0.04, generator.RealASPAs}
	for text, want := range map[string][]defaults{
		"seed: 1":                                  {basic},
		"live: {}":                                 {realistic},
		"topology: {profile: real}":                {realistic},
		"{live: {}, topology: {profile: basic}}":   {basic},
		"sweep: {topology.profile: [basic, real]}": {basic, realistic},
		"sweep: {topology.profile: [real, basic]}": {realistic, basic},
		"{topology: {profile: real, aspas: 0}, churn: {reissued: 0}}":   {{generator.RealProfile, 0, 0}},
		"topology: {profile: real, cas: [{name: a, resources: [AS1]}]}": {{generator.RealProfile, 0.04, 0}},
	} {
		source := []byte(text)
		for range 2 {
			file, err := scenario.Parse("s.yaml", source, nil)
			rig.Must(t, err)
			var got []defaults
			for _, point := range file.Points {
				s := point.Scenario.Settings()
				got = append(got, defaults{s.Profile, s.Churn.Reissued, s.ASPAs})
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %v, want %v, from:\n%s", got, want, source)
			}
			source = file.Resolved
		}
	}
	if _, err := scenario.Parse("s.yaml", []byte("topology: {profile: huge}"), nil); err == nil {
		t.Error("an unknown profile was accepted")
	}
}
