package emulator

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// Each variant is the only way to round 1's change, so the validator's verdict on it shows in the VRPs.
func TestValidatorMatchesTheTruthUnderEveryXMLVariant(t *testing.T) {
	healthy, _ := playInProcess(t, threeLevels)
	for kind, others := range map[fault.Resource]string{
		fault.Notification: "",
		fault.Delta:        ", answer: {snapshot: 404}",
		fault.Snapshot:     ", missing_delta: true",
	} {
		for _, name := range fault.Variants(kind) {
			t.Run(fmt.Sprint(kind, " ", name), func(t *testing.T) {
				t.Parallel()
				entry := fmt.Sprintf("{target: {ca: isp}, rounds: [1], xml: {%s: %s}%s}", kind, name, others)
				truths, _ := playInProcess(t, threeLevels+"faults: ["+entry+"]")
				if harmed := truths[1] != healthy[1]; harmed != fault.Variant(name).Invalid() || truths[2] != healthy[2] {
					t.Errorf("harmed: %v; the truths are %v", harmed, truths)
				}
			})
		}
	}
}

func TestValidatorMatchesTheTruthUnderMixedRRDPFaults(t *testing.T) {
	answers := []string{
		"answer: {snapshot: 404}", "answer: {snapshot: html}", "xml: {snapshot: bad_base64}", "answer: {notification: 503}",
		"answer: {notification: 304}", "answer: {delta: {redirect: other_origin}}", "answer: {anchor: html}",
	}
	others := []string{
		"new_session: true", "missing_delta: true", "wrong_hash: delta", "serial_behind: true", "empty_delta: true",
		"delta_gap: true", "delta_order: shuffled", "rewritten_delta: older", "rewritten_delta: newest", "down: true",
		"xml: {delta: wrong_replace_hash}", "serial: 9223372036854775807", "stale_notification: true",
	}
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		text := strings.Replace(threeLevels, "rounds: 3", "rounds: 5", 1) +
			"  - {round: 4, ca: isp, add_roa: \"10.130.0.0/16 => AS6\"}\n" +
			"  - {round: 5, ca: isp, add_roa: \"10.131.0.0/16 => AS7\"}\nfaults:\n"
		for round := range 6 {
			for _, choices := range [][]string{answers, others} {
				choice := choices[rng.IntN(len(choices))]
				if rng.IntN(2) == 0 && (round > 0 || !strings.HasPrefix(choice, "stale")) {
					text += fmt.Sprintf("  - {target: {ca: isp}, rounds: [%d], %s}\n", round, choice)
				}
			}
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			playInProcess(t, text+"  - {target: {ca: rir}, rounds: [3], answer: {anchor: 500}}\n")
		})
	}
}

func TestRRDPFaultsThatCannotWorkAreRefused(t *testing.T) {
	const live = "live: {duration: 1h}\n"
	for _, c := range []struct{ head, entry, cause string }{
		{"", "answer: {delta: 99}", "from 200 to 599"},
		{"", "answer: {delta: {redirect: loop, status: 404}}", "the status of a redirect"},
		{"", "answer: {delta: {redirect: 'https://example.com/'}}", "is not one of"},
		{"", "answer: {delta: {with_file: true}}", "with_file needs"},
		{"", `answer: {notification: {body: '<snapshot uri="https://example.com/s"/>'}}`, "outside the lab"},
		{"", "xml: {snapshot: no_snapshot}", "is not a variant of a snapshot"},
		{"", "serial: 12", "is not a whole number from"},
		{"", "late_files: 1ms", "less than 1s"},
		{live, "late_files: 5s", "no turns"},
		{live, "serial_behind: true", "cannot go back"},
		{live, "answer: {snapshot: 404}", "spoil the deltas too"},
		{live, "answer: {delta: {redirect: http}}", "the same answer"},
		{live, "answer: {delta: 404, snapshot: 404}, xml: {delta: cdata}", ""},
	} {
		_, err := scenario.Parse("test.yaml", []byte(c.head+"faults: [{"+c.entry+"}]"), nil)
		if (err == nil) != (c.cause == "") || !strings.Contains(fmt.Sprint(err), c.cause) {
			t.Errorf("%s: got %v, want %q", c.entry, err, c.cause)
		}
	}
}
