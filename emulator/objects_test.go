package emulator

import (
	"bytes"
	"encoding/gob"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

// oneISP has 10 lines, so that what a test appends starts on line 11.
const oneISP = `topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8, AS1-AS9]
      children:
        - name: isp
          resources: [10.0.0.0/16, AS1-AS9]
          roas: ["10.0.1.0/24 => AS1", "10.0.2.0/24 => AS2"]
          aspas: ["AS1 => AS2"]
          router_keys: [AS1]
`

func planOf(name, text string) (*plan.Plan, error) {
	file, err := scenario.Parse(name, []byte(text), nil)
	if err != nil {
		return nil, err
	}
	return plan.New(file.Base)
}

// signRounds returns each round's files by their names. The publications travel as they do to a node.
func signRounds(t *testing.T, p *plan.Plan) (rounds []map[string][]byte) {
	t.Helper()
	signer := pubpoint.NewSigner(p.Signing(time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)))
	schedule := p.Schedule()
	for range p.Topology.Rounds + 1 {
		var wire bytes.Buffer
		var publications []*generator.Publication
		rig.Must(t, gob.NewEncoder(&wire).Encode(schedule.Next().Publications))
		rig.Must(t, gob.NewDecoder(&wire).Decode(&publications))
		rig.Must(t, signer.Sign(t.Context(), publications))
		files := map[string][]byte{}
		for uri, data := range signer.Objects() {
			files[path.Base(uri)] = data
		}
		rounds = append(rounds, files)
	}
	return rounds
}

func TestMistakesInFaultsOnObjects(t *testing.T) {
	const isp = "faults:\n  - target: {ca: isp}\n    "
	for text, want := range map[string]string{
		isp + "edit:\n      object: roa\n      set:\n        content.asn: NULL\n        cms.verison: NULL":  `:17: faults.0.edit.set.cms.verison: unknown field "cms.verison"; did you mean "cms.version"?`,
		isp + "edit:\n      object: roa\n      set:\n        content.asn: NULL\n        content.1.7: NULL":  ":17: faults.0.edit.set.content.1.7: in the roa of isp, the index 7 is past the end",
		isp + "edit:\n    - {object: roa, revoked: true}\n    - {object: certificate, set: {file.9: NULL}}": ":15: faults.0.edit.1.set.file.9: in the certificate of isp",

		isp + "edit: {object: roa, set: {cms.version: INTEGR 2}}":                                 `did you mean "INTEGER"`,
		isp + "edit: {object: roa, set: {cms.version: }}":                                         "expected a notation",
		isp + "edit: {object: crl, set: {cms.version: NULL}}":                                     "not of CRLs",
		isp + "edit: {object: rao, revoked: true}":                                                `did you mean "roa"`,
		isp + "edit: {object: roa, revokd: true}":                                                 `did you mean "revoked"`,
		isp + "edit: {revoked: true}":                                                             "give the object",
		isp + "edit: {object: roa}":                                                               "changes nothing",
		isp + "edit: {object: crl, key: rsa-1024}":                                                "does not apply",
		isp + "edit: {object: roa, key: rsa-512}":                                                 "unknown key",
		isp + "edit: [{object: roa, revoked: true}, {object: roa, name: a.roa}]":                  "the same roa",
		isp + "edit: {object: roa, name: ../a.roa}":                                               "not the name of a file",
		isp + "edit: {object: roa, name: isp.crl}":                                                "another file of isp is named",
		isp + "edit: {object: roa, roa: 10.0.9.0/24 => AS9, revoked: true}":                       "no such roa",
		isp + "edit: {object: anchor, set: {file: NULL}}":                                         "not a trust anchor",
		isp + `edit: {object: tal, text: "{kye}"}`:                                                `did you mean "{key}"`,
		isp + `edit: {object: roa, set: {file: "repeat(99999) { $ }"}}`:                           "limit of 32 MiB",
		isp + "publish: {name: .., text: a}":                                                      "not the name of a file",
		isp + `publish: {name: "a\0", text: a}`:                                                   "control character",
		isp + "publish: {name: isp.mft, text: a}":                                                 "another file of isp is named",
		isp + "publish: {name: a.roa, text: a, der: 0x00}":                                        "exactly one",
		isp + "publish: {name: a.roa, base64: a}":                                                 "base64",
		isp + "publish: {name: a.roa, file: missing}":                                             "no such file",
		isp + "publish: {name: a.roa, file: .}":                                                   "not a regular file",
		isp + "replay: true":                                                                      "published only once",
		isp + "replay: true\nlive: {duration: 1m}":                                                "needs rounds",
		isp + "edit: {object: roa, set: {file.9: NULL}}\nlive: {duration: 1m}":                    "past the end",
		isp + "edit: {object: roa, roa: 10.0.9.0/24 => AS9, revoked: true}\nlive: {duration: 1m}": "no such roa",
		"faults: [{target: {ca: rir}, edit: {object: certificate, name: a.cer}}]":                 "the object anchor",
		"faults: [{target: {ca: rir}, edit: {object: aspa, revoked: true}}]":                      "no such aspa",
		"faults: [{edit: {object: tal, text: a}}]":                                                "needs a trust anchor",
	} {
		_, err := planOf("test.yaml", oneISP+text)
		if err == nil || !strings.HasPrefix(err.Error(), "test.yaml:1") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestAMistakeInAnAddedFaultLeavesThePlanAlone(t *testing.T) {
	p, err := planOf("test.yaml", oneISP)
	rig.Must(t, err)
	for text, want := range map[string]string{
		"{target: {ca: isp}, edit: {object: roa, set: {file.9: NULL}}}": "past the end",
		"{target: {ca: isp}, publish: {name: a.roa, file: a.roa}}":      "base64",
		"{target: {ca: rir}, edit: {object: tal, text: a}}":             "already have their TALs",
	} {
		if err := p.AddFault(text); err == nil || !strings.Contains(err.Error(), want) || len(p.Faults) > 0 {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	rig.Must(t, p.AddFault("{target: {ca: isp}, edit: {object: roa, revoked: true}}"))
}

func TestEditsAddUpAndSurviveTheResolvedScenario(t *testing.T) {
	dir := t.TempDir()
	rig.Must(t, os.WriteFile(filepath.Join(dir, "own"), []byte("mine"), 0o644))
	text := oneISP + `rounds: 2
faults:
  - target: {ca: isp}
    rounds: [1]
    edit: {object: roa, roa: 10.0.1.0/24 => AS1, name: a.roa, set: {content.asn: INTEGER 7}}
    publish: [{name: b.txt, file: own}, {name: c.txt, der: '"{host} {name}"', unlisted: true}]
  - target: {ca: isp}
    rounds: [1]
    edit: [{object: manifest, name: other.mft, valid: true}, {object: crl, name: other.crl, valid: true}]
    publish: {name: d.txt, text: ""}
`
	name := filepath.Join(dir, "test.yaml")
	p, err := planOf(name, text)
	rig.Must(t, err)
	rounds := signRounds(t, p)
	files := rounds[1]
	roa, err := object.ParseROA(files["a.roa"])
	rig.Must(t, err)
	if roa.VRPs[0].String() != "10.0.1.0/24 => AS7" ||
		path.Base(roa.EE.ObjectURI) != "a.roa" || path.Base(roa.EE.CRLURI) != "other.crl" {
		t.Errorf("the ROA has %v under %+v", roa.VRPs, roa.EE)
	}
	certificate, err := object.ParseCertificate(files["isp.cer"])
	rig.Must(t, err)
	manifest, err := object.ParseManifest(files[path.Base(certificate.ManifestURI)])
	rig.Must(t, err)
	for name, want := range map[string]bool{"a.roa": true, "b.txt": true, "c.txt": false, "d.txt": true} {
		if slices.ContainsFunc(manifest.Files, func(f object.File) bool { return f.Name == name }) != want {
			t.Errorf("%s: want listed to be %v", name, want)
		}
	}
	if string(files["b.txt"]) != "mine" || string(files["c.txt"]) != "rir.test c.txt" {
		t.Errorf("the extra files hold %q and %q", files["b.txt"], files["c.txt"])
	}
	if before, after := slices.Sorted(maps.Keys(rounds[0])), slices.Sorted(maps.Keys(rounds[2])); !slices.Equal(before, after) {
		t.Errorf("the files were %v, and are %v after the fault", before, after)
	}

	file, err := scenario.Parse(name, []byte(text), nil)
	rig.Must(t, err)
	resolved, err := planOf("elsewhere.yaml", string(file.Resolved))
	rig.Must(t, err)
	if !maps.EqualFunc(files, signRounds(t, resolved)[1], bytes.Equal) {
		t.Errorf("other objects come from\n%s", file.Resolved)
	}
}

func TestRevokingAnObjectKeepsItsBytesUntilTheFaultEnds(t *testing.T) {
	p, err := planOf("test.yaml", oneISP+`rounds: 2
faults: [{target: {ca: isp}, rounds: [1], edit: [{object: router, revoked: true}, {object: aspa, unlisted: true}]}]`)
	rig.Must(t, err)
	rounds := signRounds(t, p)
	const name = "_router-AS1.cer"
	router, err := object.ParseCertificate(rounds[0][name])
	rig.Must(t, err)
	crl, err := object.ParseCRL(rounds[2]["isp.crl"])
	rig.Must(t, err)
	if len(crl.Revoked) != 1 || crl.Revoked[0].Serial != router.Serial {
		t.Errorf("the CRL lists %v, and the router has %v", crl.Revoked, router.Serial)
	}
	if !bytes.Equal(rounds[0][name], rounds[1][name]) || bytes.Equal(rounds[1][name], rounds[2][name]) {
		t.Error("the certificate must be replaced when the fault ends, and not before")
	}
	schedule := p.Schedule()
	for round, want := range []int{1, 0, 1} {
		schedule.Next()
		if got := p.Attested(schedule.Truth); len(got.ASPAs) != want || len(got.RouterKeys) != want {
			t.Errorf("round %d: the truth has %+v", round, got)
		}
	}
}

func TestReplay(t *testing.T) {
	text := oneISP + `rounds: 4
changes:
  - {round: 1, ca: isp, add_roa: "10.0.3.0/24 => AS3"}
  - {round: 3, ca: isp, add_roa: "10.0.4.0/24 => AS4"}
faults:
  - {target: {ca: isp}, rounds: [2, 3], replay: true}
`
	truths, p := playInProcess(t, text)
	if truths[2] != truths[1] || truths[3] != truths[1] || !strings.Contains(truths[4], "AS4") {
		t.Errorf("the truths are %v", truths)
	}
	if rounds := signRounds(t, p); !maps.EqualFunc(rounds[0], rounds[3], bytes.Equal) {
		t.Error("the replayed files are not those of round 0")
	}

	// A validator that has missed the later publication takes the replayed one.
	truths, _ = playInProcess(t, text+"  - {target: {pubpoint: rir}, rounds: [0, 1], down: true}")
	if !strings.Contains(truths[2], "AS1") || strings.Contains(truths[2], "AS3") {
		t.Errorf("from a cold cache, the truths are %v", truths)
	}
}

func TestEditsOfAnchorsAndTALs(t *testing.T) {
	for text, want := range map[string][]bool{
		`rounds: [0], edit: {object: anchor, set: {certificate.signature: "flip { $ }"}}`: {false, true, true},
		`rounds: [1], edit: {object: anchor, set: {certificate.signature: "flip { $ }"}}`: {true, true, true},
		`rounds: [1], edit: {object: manifest, name: other.mft, valid: true}`:             {true, true, true},
		`edit: {object: tal, text: "{https}\n\n{stranger_key}\n"}`:                        {false, false, false},
		`edit: {object: tal, text: "# A comment\n{https}\n\n{key_lines}\n", valid: true}`: {true, true, true},
	} {
		truths, _ := playInProcess(t, oneISP+"rounds: 2\nfaults: [{target: {ca: rir}, "+text+"}]")
		for round, accepted := range want {
			if strings.Contains(truths[round], "AS1") != accepted {
				t.Errorf("%s: round %d has %s", text, round, truths[round])
			}
		}
	}
}

func TestEditsFollowARollover(t *testing.T) {
	for _, profile := range []string{"basic", "real"} {
		truths, _ := playInProcess(t, oneISP+"  profile: "+profile+`
rounds: 3
changes: [{round: 1, ca: isp, rollover: true}]
faults:
  - target: {ca: isp}
    rounds: [1, 2]
    publish: {name: a.txt, text: a}
    edit:
      - {object: roa, revoked: true}
      - {object: certificate, name: a.cer, valid: true}
      - {object: manifest, name: a.mft, valid: true}
      - {object: crl, name: a.crl, valid: true}`)
		if truths[1] != "[10.0.1.0/24 => AS1]" || truths[2] != truths[1] || truths[3] != truths[0] {
			t.Errorf("%s: the truths are %v", profile, truths)
		}
	}
}
