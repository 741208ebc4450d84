package emulator

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

// everyFault has each fault in each of its forms, and whether RRDP alone then
// keeps a change from a validator.
var everyFault = map[string]bool{
	"delay: 5ms": false, "drip: 5ms": false, "bandwidth: 10MB/s": false, "down: true": true, "hang: true": true, "reset: true": true,
	"cut: true": true, "status: 503": true, "bad_tls: true": true, "rtt: 2ms": false,
	"new_session: true": false, "missing_delta: true": false, "wrong_hash: delta": false, "wrong_hash: all": true,
	"stale_notification: true": true, "serial_back: true": false, "serial_behind: true": true, "late_files: 1h": true,
	"serial: 18446744073709551615": false, "serial: 36893488147419103232": false, "empty_delta: true": false, "delta_gap: true": false,
	"delta_order: oldest_first": false, "delta_order: shuffled": false, "rewritten_delta: newest": false, "rewritten_delta: older": false,
	"answer: {notification: html}": true, "answer: {notification: 304}": true, "answer: {delta: 500}": false, "answer: {anchor: 404}": false,
	"answer: {notification: {redirect: same_origin}}": false, "answer: {notification: {redirect: other_origin}}": true,
	"answer: {delta: {redirect: loop}, snapshot: {redirect: http}}": true,
	"xml: {notification: wrong_version}":                            true, "xml: {delta: bad_base64}": false, "xml: {delta: wrong_serial, snapshot: unclosed}": true,
	"xml: {notification: comments, delta: upper_case_hashes, snapshot: wrapped_base64}": false,
	"expired: manifest": true, "expired: crl": true, "expired: roa": true, "expired: certificate": true,
	"wrong_key: manifest": true, "wrong_key: crl": true, "wrong_key: roa": true, "wrong_key: certificate": true,
	"withhold: manifest": true, "withhold: crl": true, "withhold: roa": true, "corrupt: manifest": true, "corrupt: crl": true, "corrupt: roa": true,
	"out_of_step: true": true, "overclaim: true": true, "revoked: true": true, "frozen: true": true,
	"edit: {object: roa, set: {cms.version: INTEGER 2}}": true, "edit: {object: roa, name: other.roa, valid: true}": false,
	"edit: {object: roa, revoked: true}": true, "edit: {object: roa, unlisted: true}": true, "edit: {object: roa, key: rsa-1024}": true,
	"edit: {object: roa, name: a+b.roa, fails_fetch: true}": true,
	"edit: {object: manifest, revoked: true}":               true, "edit: {object: manifest, name: other.mft, valid: true}": false,
	"edit: {object: crl, unlisted: true}": true, "edit: {object: crl, name: other.crl, valid: true}": false,
	"edit: {object: certificate, set: {certificate.ski: ''}}": true, "edit: {object: certificate, name: other.cer, valid: true}": false,
	"publish: {name: extra.roa, text: hello}": false, "publish: {name: c+d.roa, der: 'NULL', fails_fetch: true}": true,
}

const threeLevels = `
rounds: 3
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8]
      roas: ["10.0.0.0/16 => AS1"]
      children:
        - name: isp
          pubpoint: isp
          resources: [10.128.0.0/9]
          roas: ["10.128.0.0/16 => AS2"]
          children:
            - {name: customer, pubpoint: customer, resources: [10.200.0.0/16], roas: ["10.200.0.0/16 => AS3"]}
changes:
  - {round: 1, ca: isp, add_roa: "10.129.0.0/16 => AS4"}
  - {round: 1, ca: customer, add_roa: "10.200.1.0/24 => AS5"}
  - {round: 2, ca: isp, remove_roa: "10.128.0.0/16 => AS2"}
`

// playInProcess holds the built-in validator to the ground truth in every
// round, and gives the truth of each.
func playInProcess(t *testing.T, text string) (truths []string, p *plan.Plan) {
	t.Helper()
	file, err := scenario.Parse("test.yaml", []byte(text), nil)
	rig.Must(t, err)
	p, err = plan.New(file.Points[0].Scenario)
	rig.Must(t, err)
	server := rig.Start(t, p.Topology, rig.Options{Rsync: p.Rsync})
	options := validator.Options{TLSRoots: server.Roots, Resolve: server.Resolve, NoRsync: !p.Rsync}
	if strings.Contains(text, "hang") {
		options.Timeout = time.Second
	}
	for _, tal := range p.TALs() {
		anchor, err := validator.ParseAnchor(string(tal.Name), tal.Text)
		rig.Must(t, err)
		options.Anchors = append(options.Anchors, anchor)
	}
	v, err := validator.New(options)
	rig.Must(t, err)
	defer func() { rig.Must(t, v.Close()) }()
	schedule := p.Schedule()
	for range p.Topology.Rounds + 1 {
		round := schedule.Next()
		rig.Must(t, server.Publish(t.Context(), round.Publications, round.Conditions))
		server.Record()
		report, err := v.Run(t.Context())
		rig.Must(t, err)
		_, got := v.Cache().Snapshot()
		slices.SortFunc(got, rov.VRP.Compare)
		want := slices.SortedFunc(schedule.Truth.All(), rov.VRP.Compare)
		if !slices.Equal(got, want) {
			t.Fatalf("round %d: the validator has %d VRPs and the truth %d\nproblems: %.2000v\n%s", round.Number, len(got), len(want), report.Problems, text)
		}
		truths = append(truths, fmt.Sprint(want))
	}
	return truths, p
}

func TestValidatorMatchesTheTruthUnderEveryFault(t *testing.T) {
	healthy, _ := playInProcess(t, threeLevels)
	covered := map[string]bool{}
	for text, harms := range everyFault {
		covered[strings.Split(text, ":")[0]] = true
		for cache, rounds := range map[string]string{"warm": "[1, 2]", "cold": "[0, 1, 2]"} {
			if cache == "cold" && strings.HasPrefix(text, "stale") {
				continue
			}
			t.Run(text+" "+cache, func(t *testing.T) {
				t.Parallel()
				truths, _ := playInProcess(t, fmt.Sprintf("%sfaults: [{target: {ca: isp}, rounds: %s, %s}]", threeLevels, rounds, text))
				if harmed := truths[1] != healthy[1]; harmed != harms || truths[3] != healthy[3] {
					t.Errorf("harmed: %v; the truths are %v", harmed, truths)
				}
			})
		}
	}
	covered["replay"] = true // It needs more rounds, and has a test of its own.
	if want := reflect.TypeFor[fault.Set]().NumField(); len(covered) != want {
		t.Errorf("%d of %d faults are covered", len(covered), want)
	}
}

func TestRsyncMakesUpForRRDP(t *testing.T) {
	both := threeLevels + "network: {transports: [rrdp, rsync]}\n"
	healthy, _ := playInProcess(t, both)
	for text, harms := range map[string]bool{
		"down: true, transport: rrdp": false, "bad_tls: true": false, "wrong_hash: all": false, "cut: true, transport: rrdp": false,
		"down: true, transport: rsync": false, "down: true": true, "cut: true": true, "status: 500": true, "stale_notification: true": true,
	} {
		t.Run(text, func(t *testing.T) {
			t.Parallel()
			truths, _ := playInProcess(t, fmt.Sprintf("%sfaults: [{target: {ca: isp}, rounds: [1], %s}]", both, text))
			if harmed := !slices.Equal(truths, healthy); harmed != harms {
				t.Errorf("harmed: %v; the truths are %v", harmed, truths)
			}
		})
	}
}

func TestLongValidatorMatchesTheTruthUnderRandomFaults(t *testing.T) {
	var quick []string
	for text := range everyFault {
		// One name for the certificates of all CAs at a point is refused, since siblings would share it.
		if !strings.HasPrefix(text, "hang") && !strings.Contains(text, "other.cer") {
			quick = append(quick, text)
		}
	}
	slices.Sort(quick)
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		text := fmt.Sprintf("seed: %d\nrounds: 5\ntime_scale: 0\ntopology: {routes: 200, deployment: 0.8, pubpoints: 12}\nchurn: {updates: 30, cross_ca: 0.2}\nfaults:\n", seed)
		for range 5 {
			kind := quick[rng.IntN(len(quick))]
			rounds := "[0, 1, 2, 3, 4]"
			if strings.HasPrefix(kind, "stale") || rng.IntN(2) == 0 {
				rounds = "[1, 2, 3, 4]"
			}
			text += fmt.Sprintf("  - {probability: 0.2, rounds: %s, %s}\n", rounds, kind)
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { playInProcess(t, text) })
	}
}

func TestFaultsOnObjectsThatMeetEachOther(t *testing.T) {
	const rename = "{target: {ca: isp}, rounds: [1], edit: {object: manifest, name: other.mft, valid: true}}"
	for name, faults := range map[string]string{
		"an unlisted ROA is corrupt": "{target: {ca: isp}, rounds: [1], corrupt: roa, edit: {object: roa, unlisted: true}}",
		"a later edit replaces one": "{target: {ca: isp}, rounds: [1], edit: {object: roa, name: a+b.roa, fails_fetch: true}}, " +
			"{target: {ca: isp}, rounds: [1], edit: {object: roa, name: other.roa, valid: true}}",
		"the new name is not seen": rename + ", {target: {pubpoint: rir}, rounds: [1], down: true}",
	} {
		t.Run(name, func(t *testing.T) { playInProcess(t, threeLevels+"faults: ["+faults+"]") })
	}
}

func TestValidatorFollowsCAsThatShrinkMoveAndVanish(t *testing.T) {
	truths, _ := playInProcess(t, strings.Replace(threeLevels, "rounds: 3", "rounds: 7", 1)+`
  - {round: 3, ca: isp, resources: [10.128.0.0/10]}
  - {round: 4, ca: customer, parent: rir}
  - {round: 5, ca: isp, parent: rir}
  - {round: 5, ca: customer, revoke: true}
  - {round: 6, ca: isp, resources: [10.128.0.0/9]}
  - {round: 6, ca: customer, parent: isp}
  - {round: 7, ca: isp, revoke: true}
`)
	var counts []int
	for _, truth := range truths {
		counts = append(counts, strings.Count(truth, "=>"))
	}
	if want := []int{3, 5, 4, 2, 4, 2, 4, 1}; !slices.Equal(counts, want) {
		t.Errorf("got %v, want %v", counts, want)
	}
}
