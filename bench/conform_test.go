package bench

import (
	"os/exec"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// conform runs some cases for a validator, which may fail only the known ones, and gives the seconds in all.
func conform(b *testing.B, validator, pattern string) float64 {
	b.Helper()
	cmd := exec.CommandContext(b.Context(), "../bin/rpkilab", "conform", "--validator", validator, "--case", pattern,
		"--known", example("known-failures.txt"), "--out", b.TempDir())
	cmd.Stdout = b.Output()
	cmd.Stderr = b.Output()
	start := time.Now()
	rig.Must(b, cmd.Run())
	return time.Since(start).Seconds()
}

func BenchmarkConform(b *testing.B) {
	atMost(b, "seconds for the built-in validator", conform(b, "builtin", "*"), 60)
	conform(b, "rpki-client", "rsync/only-transport") // This builds the images, which is not timed.
	atMost(b, "seconds for rpki-client", conform(b, "rpki-client", "*"), 300)
}
