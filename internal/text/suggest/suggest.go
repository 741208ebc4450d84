// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns `; did you mean "x"?` for the known name nearest to a wrong
// one, or nothing if no name is known.
func Nearest[S ~string](wrong S, known iter.Seq[S]) string {
	const longest = 80 // keeps the comparison quick on any input
	text := strings.ToLower(string(wrong[:min(len(wrong), longest)]))
	var best S
	least := -1
	for name := range known {
		d := levenshtein.ComputeDistance(text, strings.ToLower(string(name)))
		if least < 0 || d < least || (d == least && name < best) {
			best = name
			least = d
		}
	}
	if least < 0 {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
