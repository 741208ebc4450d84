package wrap

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestEveryWordIsKeptAndOnlyALoneWordOverflows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var words []string
		for range 1 + random.IntN(40) {
			words = append(words, strings.Repeat("µ", 1+random.IntN(1+random.IntN(90))))
		}
		got := Hanging("- ", strings.Join(words, " "))
		if !slices.Equal(strings.Fields(got[2:]), words) {
			t.Fatalf("words changed:\n%s", got)
		}
		for i, line := range strings.Split(strings.TrimSuffix(got, "\n"), "\n") {
			overflows := utf8.RuneCountInString(line) > Width && strings.Contains(line[2:], " ")
			if overflows || (i > 0 && !strings.HasPrefix(line, "  µ")) {
				t.Fatalf("line %d is wrong:\n%s", i, got)
			}
		}
	}
}

func TestALineThatFitsKeepsItsSpacing(t *testing.T) {
	if got := Hanging("a: ", "  x   y\nz"); got != "a:   x   y\n   z\n" {
		t.Errorf("got %q", got)
	}
}
