package pubpoint_test

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

var config = pubpoint.Config{Seed: 1, Start: time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)}

func generate(t testing.TB, s generator.Settings) *generator.Topology {
	topology, err := generator.Generate(s)
	rig.Must(t, err)
	return topology
}

func TestSharesMakeTheSameBytesAsTheWhole(t *testing.T) {
	topology := generate(t, generator.Settings{Seed: 1, Rounds: 2, Routes: 500, Deployment: 0.8, Pubpoints: 12, Churn: generator.Churn{Updates: 20}})
	whole := pubpoint.NewSigner(config)
	shares := map[generator.PointName]*pubpoint.Signer{}
	world := generator.NewWorld(topology)
	for _, p := range topology.Pubpoints {
		shares[p.Name] = pubpoint.NewSigner(config)
	}
	for range 3 {
		publications := world.Next(nil)
		rig.Must(t, whole.Sign(t.Context(), publications))
		for _, p := range slices.Backward(publications) {
			rig.Must(t, shares[p.Pubpoint].Sign(t.Context(), []*generator.Publication{p}))
		}
	}
	joined := map[string][]byte{}
	keys := map[object.PublicKey]bool{}
	for _, share := range shares {
		maps.Insert(joined, share.Objects())
	}
	if !maps.EqualFunc(joined, maps.Collect(whole.Objects()), bytes.Equal) {
		t.Error("the objects differ")
	}
	for uri, der := range joined {
		if roa, err := object.ParseROA(der); err == nil {
			if keys[roa.EE.Key] {
				t.Errorf("%s shares its key", uri)
			}
			keys[roa.EE.Key] = true
		}
	}
	if len(keys) < 200 {
		t.Errorf("only %d ROAs", len(keys))
	}
}

func TestOnlyChangesAreSignedAndWhatGoesIsRevoked(t *testing.T) {
	topology := rig.Family(t, 2)
	topology.Changes[1] = generator.Change{Round: 2, CA: "isp", RemoveROA: topology.Changes[0].AddROA}
	signer := pubpoint.NewSigner(config)
	world := generator.NewWorld(topology)
	var rounds []map[string][]byte
	for range 3 {
		rig.Must(t, signer.Sign(t.Context(), world.Next(nil)))
		rounds = append(rounds, maps.Collect(signer.Objects()))
	}
	var changed []string
	for uri, der := range rounds[1] {
		if !bytes.Equal(der, rounds[0][uri]) {
			changed = append(changed, path.Ext(uri))
		}
		if roa, err := object.ParseROA(der); err == nil {
			crl, _ := object.ParseCRL(rounds[2][roa.EE.CRLURI])
			if gone := rounds[2][uri] == nil; len(crl.Revoked) != 1 || gone != (crl.Revoked[0].Serial == roa.EE.Serial) {
				t.Errorf("%s: gone %v, with %v revoked", uri, gone, crl.Revoked)
			}
		}
	}
	slices.Sort(changed)
	if strings.Join(changed, "") != ".crl.mft.roa" {
		t.Errorf("round 1 changed %v", changed)
	}
}

// defects lists what is wrong with the ISP's objects, from the DER alone.
func defects(objects map[string][]byte) (found []string) {
	const directory = "rsync://isp.test/isp/isp/"
	note := func(wrong bool, what string) {
		if wrong && !slices.Contains(found, what) {
			found = append(found, what)
		}
	}
	anchor, _ := object.ParseCertificate(objects["rsync://rir.test/rir_ta/rir.cer"])
	above, _ := object.ParseCRL(objects["rsync://rir.test/rir/rir/rir.crl"])
	ca, _ := object.ParseCertificate(objects["rsync://rir.test/rir/rir/isp.cer"])
	_, overclaims := ca.Resources.Outside(anchor.Resources)
	note(overclaims, "over-claim")
	note(slices.ContainsFunc(above.Revoked, func(r object.Revocation) bool { return r.Serial == ca.Serial }), "revoked")
	check := func(kind string, signed bool, end time.Time) {
		note(!signed, "forged "+kind)
		note(end.Before(config.Start), "expired "+kind)
	}
	check("certificate", ca.SignedBy(anchor.Key.Verifier()), ca.NotAfter)
	m, err := object.ParseManifest(objects[directory+"isp.mft"])
	if err != nil {
		return append(found, "no manifest")
	}
	check("manifest", m.EE.SignedBy(ca.Key.Verifier()), m.NextUpdate)
	note(m.Number == object.NumberOf(1), "old manifest")
	for _, f := range m.Files {
		der := objects[directory+f.Name]
		if der == nil || sha256.Sum256(der) != f.Hash {
			note(true, map[bool]string{true: "missing ", false: "other "}[der == nil]+path.Ext(f.Name))
		} else if roa, err := object.ParseROA(der); err == nil {
			check("roa", roa.EE.SignedBy(ca.Key.Verifier()), roa.EE.NotAfter)
		} else if crl, err := object.ParseCRL(der); err == nil {
			check("crl", crl.SignedBy(ca.Key.Verifier()), crl.NextUpdate)
		}
	}
	return found
}

func TestContentFaultsShowInTheObjectsAndThenGo(t *testing.T) {
	cases := map[fault.Set]string{
		{}: "", {Overclaim: true}: "over-claim", {Revoked: true}: "revoked", {Frozen: fault.Frozen{On: true}}: "old manifest",
		{OutOfStep: true}: "other .crl, missing .roa", {Withhold: "roa"}: "missing .roa", {Withhold: "crl"}: "missing .crl", {Withhold: "manifest"}: "no manifest",
		{Corrupt: "roa"}: "other .roa", {Corrupt: "crl"}: "other .crl", {Corrupt: "manifest"}: "no manifest",
	}
	for _, kind := range []string{"manifest", "crl", "roa", "certificate"} {
		cases[fault.Set{Expired: fault.Expired(kind)}], cases[fault.Set{WrongKey: fault.WrongKey(kind)}] = "expired "+kind, "forged "+kind
	}
	for faults, defect := range cases {
		signer := pubpoint.NewSigner(config)
		world := generator.NewWorld(rig.Family(t, 1))
		for round, want := range []string{"old manifest", defect, ""} {
			flaws := map[generator.CAName]generator.Flaws{}
			if round == 1 {
				flaws["isp"] = faults.Effect().Flaws
			}
			rig.Must(t, signer.Sign(t.Context(), world.Next(flaws)))
			if got := strings.Join(defects(maps.Collect(signer.Objects())), ", "); got != want {
				t.Errorf("%v, round %d: got %q, want %q", faults.Names(), round, got, want)
			}
		}
	}
}
