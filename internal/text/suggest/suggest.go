// Package suggest helps a user who has given a name that is not known. It names what they probably meant only if
// theirs is a plausible slip, since a wrong guess misleads. Otherwise it gives the choices, or says where they are.
package suggest

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

const (
	// mostGuesses is how many equally close names are still a suggestion.
	mostGuesses = 3
	// mostChoices is how many names are few enough to list, and examples is how many of a longer list are given.
	mostChoices = 16
	examples    = 4
)

// Nearest returns the end of an error message about a wrong name. That is `; did you mean "x"?` if a known name is
// close, and else the known names, or some of them if there are many. It is empty if no name is known.
func Nearest[S ~string](wrong S, known iter.Seq[S]) string { return NearestOr(wrong, known, "") }

// NearestOr is like [Nearest], but in place of some of many names it gives a clause that says where they all are.
func NearestOr[S ~string](wrong S, known iter.Seq[S], where string) string {
	var names []string
	for name := range known {
		names = append(names, string(name))
	}
	slices.Sort(names)
	names = slices.Compact(names)
	hint := guess(string(wrong), names)
	switch {
	case hint != "" || len(names) == 0:
		return hint
	case len(names) == 1:
		return "; the only choice is " + names[0]
	case len(names) <= mostChoices:
		return "; the choices are " + series(names, "and")
	case where != "":
		return "; " + where
	}
	var spread []string
	for i := range examples {
		spread = append(spread, names[i*len(names)/examples])
	}
	return fmt.Sprintf("; there are %d, such as %s", len(names), series(spread, "and"))
}

// IfClose returns `; did you mean "x"?` if a known name is close to a wrong one, and else nothing.
func IfClose(wrong string, known []string) string {
	return guess(wrong, slices.Compact(slices.Sorted(slices.Values(known))))
}

func guess(wrong string, names []string) string {
	guesses := closest(wrong, names)
	if len(guesses) == 0 || len(guesses) > mostGuesses {
		return ""
	}
	for i, name := range guesses {
		guesses[i] = fmt.Sprintf("%q", name)
	}
	return "; did you mean " + series(guesses, "or") + "?"
}

// series joins items as in "a, b and c".
func series(items []string, conjunction string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}
