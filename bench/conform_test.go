package bench

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

// conform runs some cases for a validator, which may fail only the known ones. It gives the outcomes of the
// "must" cases, and the seconds in all.
func conform(b *testing.B, validator, pattern string) (must result.Tally, seconds float64) {
	b.Helper()
	out := b.TempDir()
	cmd := exec.CommandContext(b.Context(), "../bin/rpkilab", "conform", "--validator", validator, "--case", pattern,
		"--known", example("known-failures.txt"), "--out", out)
	cmd.Stderr = b.Output()
	start := time.Now()
	rig.Must(b, cmd.Run())
	seconds = time.Since(start).Seconds()
	text, err := os.ReadFile(filepath.Join(out, resultdir.ConformanceFile))
	rig.Must(b, err)
	var c result.Conformance
	rig.Must(b, json.Unmarshal(text, &c))
	return c.Validators[validator].Tally(result.Must), seconds
}

func BenchmarkConform(b *testing.B) {
	_, seconds := conform(b, "builtin", "*")
	atMost(b, "seconds for the built-in validator", seconds, 60)
	conform(b, "rpki-client", "rsync/only-transport") // This builds the images, which is not timed.
	must, seconds := conform(b, "rpki-client", "*")
	atMost(b, "seconds for rpki-client", seconds, 300)
	within(b, "percent of the must cases that rpki-client passes", 100*float64(must.Passed)/float64(must.Run()), 95, 100)
}
