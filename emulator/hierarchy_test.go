package emulator

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// everyEvent has each kind of change to the hierarchy, at CAs with children and without.
var everyEvent = strings.Replace(threeLevels, "rounds: 3", "rounds: 8", 1) + `
  - {round: 3, ca: isp, rollover: true}
  - {round: 3, ca: customer, add_ca: {name: branch, pubpoint: Far_Away, resources: [10.200.8.0/24], roas: ["10.200.8.0/24 => AS6"]}}
  - {round: 5, ca: isp, pubpoint: elsewhere}
  - {round: 6, ca: branch, rollover: true}
  - {round: 7, ca: branch, pubpoint: rir}
  - {round: 8, ca: isp, pubpoint: isp}
`

func sizesOf(truths []string) (sizes []int) {
	for _, truth := range truths {
		sizes = append(sizes, strings.Count(truth, "=>"))
	}
	return sizes
}

func TestNoVRPIsLostInARolloverOrAMove(t *testing.T) {
	for _, transport := range []string{"rrdp", "rsync"} {
		truths, _ := playInProcess(t, everyEvent+"network: {transports: ["+transport+"]}")
		if got, want := sizesOf(truths), []int{3, 5, 4, 5, 5, 5, 5, 5, 5}; !slices.Equal(got, want) {
			t.Errorf("over %s: got %v, want %v", transport, got, want)
		}
	}
}

func TestANewKeyHasNothingInTheCache(t *testing.T) {
	for fault, want := range map[string][]int{
		// The parent has dropped the old key, and the new one's manifest is still the empty one.
		"{target: {pubpoint: isp}, rounds: [4], down: true}": {3, 5, 4, 5, 1, 5, 5, 5, 5},
		// The parent still certifies the old key, whose last good manifest stands.
		"{target: {pubpoint: rir}, rounds: [3, 4], down: true}":    {3, 5, 4, 5, 5, 5, 5, 5, 5},
		"{target: {pubpoint: elsewhere}, rounds: [5], down: true}": {3, 5, 4, 5, 5, 1, 5, 5, 5},
		"{target: {ca: branch}, expired: roa}":                     {3, 5, 4, 4, 4, 4, 4, 4, 4},
	} {
		truths, _ := playInProcess(t, everyEvent+"faults: ["+fault+"]")
		if got := sizesOf(truths); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", fault, got, want)
		}
	}
}

func TestLongValidatorMatchesTheTruthAsTheHierarchyLivesUnderFaults(t *testing.T) {
	faults := []string{"down: true", "withhold: roa", "frozen: true", "revoked: true", "out_of_step: true", "stale_notification: true"}
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		playInProcess(t, fmt.Sprintf(`
seed: %d
rounds: 6
time_scale: 0
topology: {routes: 100, deployment: 0.8, pubpoints: 8}
churn: {updates: 10, new_cas: 0.2, rollovers: 0.4, moves: 0.3, reissued: 0.1}
faults: [{probability: 0.15, %s}, {probability: 0.15, %s}]
`, seed, faults[rng.IntN(len(faults))], faults[rng.IntN(len(faults))]))
	}
}

func TestMistakesInChangesToTheHierarchy(t *testing.T) {
	const head = "topology: {cas: [{name: rir, resources: [10.0.0.0/8], children: [{name: isp, resources: [10.0.0.0/9]}]}]}\n"
	for text, want := range map[string]string{
		"changes: [{round: 1, ca: rir, rollover: true}]":                               "changes.0.ca: rir is a trust anchor",
		"changes: [{round: 1, ca: isp, pubpoint: rir}]":                                "changes.0.pubpoint: isp is already at rir",
		"changes: [{round: 1, ca: isp, pubpoint: a/b}]":                                `changes.0.pubpoint: "a/b" cannot name`,
		"changes: [{round: 1, ca: isp, add_ca: {name: ISP, resources: [10.0.0.0/9]}}]": "changes.0.add_ca.name: another CA is already named",
		"changes: [{round: 1, ca: isp, add_ca: {name: a, resources: [10.0.0.0/8]}}]":   "changes.0.add_ca.resources: a claims",
		"churn: {moves: 2}":                                              "churn.moves: 2 is not a share",
		"restarts: [{validator: piplined, round: 1}]":                    `restarts.0.validator: no validator is named "piplined"; did you mean`,
		"restarts: [{round: 9}]":                                         "restarts.0.round: round 9 is not",
		"restarts: [{round: 1, cache: lost}]":                            "restarts.0.cache:",
		"restarts: [{round: 1, cache: damaged}]\nfaults: [{down: true}]": "restarts.0.cache: nobody can say",
	} {
		if _, err := load(t, head+text); !strings.HasPrefix(fmt.Sprint(err), "s.yaml:2: "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
