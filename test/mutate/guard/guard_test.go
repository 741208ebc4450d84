package guard

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAMutantOverrulesOnlyItsOwnCheck(t *testing.T) {
	tracePath := filepath.Join(t.TempDir(), "trace")
	t.Setenv(EnvTrace, tracePath)
	clear(traced)
	for _, c := range []struct {
		mutant               string
		inValidator          bool
		rejects, readsSecond bool
	}{
		{"", true, true, false},
		{"8", true, true, false},
		{"7", false, true, false},
		{"7", true, false, true},
		{"7.1", true, true, true},
		{"7.2", true, true, false},
	} {
		mutant = c.mutant
		inValidator = c.inValidator
		readsSecond := false
		rejects := Rejects(7, func() bool { return true }, func() bool {
			readsSecond = true
			return true
		})
		if rejects != c.rejects || readsSecond != c.readsSecond {
			t.Errorf("%+v: rejects is %v, and readsSecond %v", c, rejects, readsSecond)
		}
	}
	if text, err := os.ReadFile(tracePath); string(text) != "7.1\n7.2\n" {
		t.Errorf("the trace is %q, %v", text, err)
	}
}

func TestACheckThatIsOutCannotPanic(t *testing.T) {
	mutant = "7"
	inValidator = true
	var empty []byte
	if !Accepts(7, func() bool { return len(empty) > 0 }, func() bool { return empty[0] == 1 }) {
		t.Error("the check still rejects")
	}
}
