package shell_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/text/shell"
)

func TestAShellReadsBackTheWords(t *testing.T) {
	words := []string{"", "two words", "it's", `"$HOME"`, "`id`", "*", "~", "a\nb", `\`, "#", "a;b", "{a,b}", "é"}
	out, err := exec.CommandContext(t.Context(), "sh", "-c", `printf '%s\0' `+shell.Line(words...)).Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); !slices.Equal(got, words) {
		t.Errorf("the shell read %q, want %q", got, words)
	}
}

func TestOnlyWhatNeedsQuotesGetsThem(t *testing.T) {
	got := shell.Line("bin/rpkilab", "--set", "topology.routes=5", "=ls")
	if want := "bin/rpkilab --set topology.routes=5 '=ls'"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
