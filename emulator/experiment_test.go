package emulator

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func load(t *testing.T, text string, overrides ...string) (*Experiment, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	rig.Must(t, os.WriteFile("s.yaml", []byte(text), 0o644))
	return Load(t.Context(), "s.yaml", overrides...)
}

func describe(t *testing.T, text string, overrides ...string) string {
	t.Helper()
	e, err := load(t, text, overrides...)
	rig.Must(t, err)
	var plan strings.Builder
	rig.Must(t, e.Describe(&plan))
	return plan.String()
}

const small = "topology:\n  routes: 500\n  pubpoints: 12\n"

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 10; i++ {
		laughs += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	written := "topology:\n  cas:\n    - name: rir\n      resources: [10.0.0.0/8]\n"
	for text, want := range map[string]string{
		small + "  deploymnet: 1":                                                           `s.yaml:4: topology: unknown field "deploymnet"; did you mean "deployment"?`,
		small + "  routes: 7":                                                               `s.yaml:4: topology: the field "routes" is already given on line 2`,
		small + "  deployment: 80":                                                          `s.yaml:4: topology.deployment: 80 is not a share`,
		small + "rounds: 1.5":                                                               `s.yaml:4: rounds: "1.5" is not a whole number`,
		small + "format: 2\nnovelty: 1":                                                     `s.yaml:4: format: this release reads format 1`,
		small + "network: {delay: 815}":                                                     `s.yaml:4: network.delay: "815" is not a time with its unit`,
		small + "---\nname: two":                                                            `s.yaml:4: a second YAML document`,
		small + "\trounds: 1":                                                               `s.yaml:4: not valid YAML: the line is indented with a tab`,
		small + "name: caf\xe9":                                                             `s.yaml:4: the text is not UTF-8`,
		small + "seed:\u00a01\nrounds: 1":                                                   `s.yaml:4: not valid YAML: the line has a no-break space`,
		"```yaml\n" + small:                                                                 `s.yaml:1: not valid YAML: the line is a Markdown fence`,
		small + "faults:\n  - dely: 1s":                                                     `s.yaml:5: faults.0: unknown field "dely"; did you mean "delay"?`,
		small + "faults:\n  - target: {pubpoint: rpie}":                                     `s.yaml:5: faults.0.target.pubpoint: no publication point is named "rpie"; did you mean "ripe"?`,
		small + "faults:\n  - target: {tier: rir, count: 6}":                                `s.yaml:5: faults.0.target.count: 6 is more than the 5`,
		small + "faults:\n  - {down: true, rounds: [4]}":                                    `s.yaml:5: faults.0.rounds.0: round 4 is not`,
		small + "faults:\n  - {down: true, transport: rsync}":                               `s.yaml:5: faults.0.transport: rsync is not among network.transports`,
		small + "faults:\n  - {target: {ca: ripe}, revoked: true}":                          `s.yaml:5: faults.0.target.ca: ripe is a trust anchor`,
		small + "validators:\n  - kind: frot":                                               `s.yaml:5: validators.0.kind: unknown kind "frot"; did you mean "fort"?`,
		small + "validators:\n  - name: fort":                                               `s.yaml:5: validators.0.name: this would be the built-in validator`,
		small + "validators:\n  - name: ../x":                                               `s.yaml:5: validators.0.name: "../x" cannot name a validator`,
		small + "validators:\n  - {kind: fort, mode: naive}":                                `s.yaml:5: validators.0.mode: only the built-in validator`,
		small + "validators:\n  - name: a\n  - name: A":                                     `s.yaml:6: validators.1.name: another validator`,
		small + "expect:\n  - validators.piplined.missing == 0":                             `s.yaml:5: expect.0: unknown name "validators.piplined"; did you mean "pipelined"?`,
		small + "expect:\n  - validators.pipelined.latency_s.men < 1":                       `s.yaml:5: expect.0: unknown name "validators.pipelined.latency_s.men"; did you mean "mean"?`,
		small + "expect:\n  - all(values(validators), .mising == 0)":                        `s.yaml:5: expect.0: unknown name "mising"; did you mean "missing"?`,
		small + "expect:\n  - validators.pipelined.rounds[4].vrps > 1":                      `s.yaml:5: expect.0: validators.pipelined.rounds has 4 items`,
		small + "expect:\n  - validators.pipelined.latency_s < 1":                           `s.yaml:5: expect.0: invalid operation`,
		small + "expect:\n  - topology.vrps":                                                `s.yaml:5: expect.0: the expression must be true or false`,
		small + "sweep:\n  topology.pubpoint: [5]":                                          `s.yaml:5: topology: unknown field "pubpoint"`,
		small + "sweep:\n  topology.pubpoints:\n    - 5\n    - 400":                         `s.yaml:7: topology.pubpoints: 400 publication points are more than the CAs can fill`,
		small + "sweep:\n  seed: 4":                                                         `s.yaml:5: sweep.seed: expected a path with a list`,
		written + "      children:\n        - name: isp\n          resources: [11.0.0.0/8]": `s.yaml:7: topology.cas.0.children.0.resources: isp claims 11.0.0.0/8, which is outside the resources of its parent rir`,
		written + "      roas:\n        - 10.0.0.0/8-7 => AS1":                              `s.yaml:6: topology.cas.0.roas.0: maximum length "7"`,
		written + "      pubpoint: ../up":                                                   `s.yaml:5: topology.cas.0.pubpoint: "../up" cannot name a publication point`,
		written + "changes:\n  - {round: 1, ca: rri, revoke: true}":                         `s.yaml:6: changes.0.ca: no CA is named "rri"; did you mean "rir"?`,
		"":                         `s.yaml: the file is empty`,
		"- a\n- b":                 `s.yaml:1: expected fields`,
		laughs:                     `passes the limit of`,
		strings.Repeat("#", 5<<20): `s.yaml: the file is larger than the limit of 4 MiB`,
	} {
		if _, err := load(t, text); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestOverrides(t *testing.T) {
	swept := small + "faults: [{target: {tier: rir, count: 1}, delay: 1s}]\nsweep: {faults.0.target.count: [1, 2, 3]}"
	for override, want := range map[string]string{
		"topology.pubpoints=7":            "7: 5 RIR",
		"network.delay=2s":                "delay 2s at the median and 2s",
		"faults[0].target.count=5":        "narrowed to faults.0.target.count=5",
		"faults=[]":                       "scenario s\n  topology",
		"faults.1={down: true}":           "down at",
		"sweep.seed=[1, 2]":               "in all: 6 labs",
		"validators.0.mode=NAIVE":         "validators  naive (naive)\n",
		"validators=[{name: monolithic}]": "monolithic (monolithic)\n",
	} {
		if got := describe(t, swept, override); !strings.Contains(got, want) {
			t.Errorf("--set %s: no %q in\n%s", override, want, got)
		}
	}
	for override, want := range map[string]string{
		"topology.rutes=5": `--set topology.rutes=5: topology: unknown field "rutes"; did you mean "routes"?`,
		"rounds=-1":        "--set rounds=-1: rounds: -1 is not from 0",
		"faults.3.down=1":  `--set faults.3.down=1: faults: the list has no item "3"`,
		"rounds":           "--set rounds: expected path=value",
	} {
		if _, err := load(t, swept, override); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestEncodingAndLetterCaseChangeNothing(t *testing.T) {
	text := small + "keys: lab\nfaults:\n  - {target: {tier: rir}, expired: crl}\nvalidators:\n  - {name: v, mode: naive}\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := describe(t, text)
	for name, variant := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": string(wide),
		"upper case": strings.NewReplacer("lab", "LAB", "rir", "RIR", "crl", "CRL", "naive", "Naive").Replace(text),
	} {
		if got := describe(t, variant); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

// Those on the full table are checked on a smaller one.
func TestLongBundledScenariosLoadAndResolveToThemselves(t *testing.T) {
	for _, name := range scenario.Bundled() {
		file, err := scenario.LoadBundled(name, nil)
		rig.Must(t, err)
		again, err := scenario.Parse("again.yaml", file.Resolved, nil)
		if err != nil || !bytes.Equal(again.Resolved, file.Resolved) || len(again.Points) != len(file.Points) || file.Name != name || file.Description == "" {
			t.Errorf("%s: %v\n%s", name, err, file.Resolved)
		}
		var overrides []string
		if file.Points[0].Scenario.Topology.Routes > 100_000 {
			overrides = []string{"topology.routes=5000", "topology.pubpoints=50"}
		}
		if _, err := Load(t.Context(), name, overrides...); err != nil {
			t.Error(err)
		}
	}
}

func TestWhatCannotFitIsRefusedWithARemedy(t *testing.T) {
	e, err := load(t, small+"  pubpoints_per_container: 1")
	rig.Must(t, err)
	for want, c := range map[string]runtime.Capacity{
		"s.yaml:4: topology.pubpoints_per_container: the lab would have 15 nodes": {Nodes: 10},
		"of memory, and there is 1 MB; lower topology.routes":                     {Nodes: 99, Memory: 1e6},
		"of disk, and 1 MB is free; lower topology.routes":                        {Nodes: 99, Disk: 1e6},
		"<nil>": {Nodes: 15, Memory: 1e10, Disk: 1e10},
	} {
		if err := e.points[0].checkCapacity(Docker, c); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAdapterMistakes(t *testing.T) {
	const daemon = "image: x\ncommand: [v]\nrtr: {port: 1, "
	for text, want := range map[string]string{
		"image: x\ncommand: [v]":                                        "a.yaml:1: output: give either output or rtr",
		"image: x\noutput: {format: csv}\ncommand: [v, '{tals}']":       `a.yaml:3: command.1: unknown placeholder {tals}; did you mean "{tal}"?`,
		"image: x y\ncommand: [v]":                                      `a.yaml:1: image: "x y" is not`,
		daemon + "run_ended: {}}":                                       "a.yaml:3: rtr.run_ended: give either log or metric",
		daemon + "run_ended: {log: '(('}}":                              "a.yaml:3: rtr.run_ended.log: error parsing regexp",
		daemon + "run_ended: {metric: runs}}":                           "a.yaml:3: rtr.run_ended.metric: also give the port",
		daemon + "run_ended: {metric: runs, port: 1, path: '@host'}}":   `a.yaml:3: rtr.run_ended.path: "@host" does not start`,
		daemon + "}\ngives: [roas]":                                     `a.yaml:4: gives.0: "roas" is neither`,
		daemon + "}\nclear_before_run: [../x]":                          `a.yaml:4: clear_before_run.0: "../x" is not a name inside`,
		daemon + "}\nvolumes: [data]":                                   `a.yaml:4: volumes.0: "data" is not a directory of the container`,
		daemon + "}\nconfig: '{tal}'":                                   "a.yaml:4: config: unknown placeholder {tal}",
		"image: x\noutput: {format: csv}\ncommand: [v, '{config}']":     "a.yaml:3: command.1: {config} needs the field config",
		"image: x\noutput: {format: csv}\ncommand: [v]\ngives: [aspas]": "a.yaml:4: gives: a CSV file holds only VRPs",
		"dockerfile: no\noutput: {format: csv}\ncommand: [v]":           "a.yaml:1: dockerfile: open",
	} {
		path := filepath.Join(t.TempDir(), "a.yaml")
		rig.Must(t, os.WriteFile(path, []byte(text), 0o644))
		if _, err := load(t, small+"validators: [{adapter: "+path+"}]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
