package suggest

import (
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// slip ranks how a wrong name differs from a known one. A lower one is more plausible.
type slip int

const (
	// spelling is another case, or other separators between the same words.
	spelling slip = iota
	oneEdit
	// part is a name that is cut short, lacks its first words, or has an ending too many.
	part
	twoEdits
	threeEdits
	unrelated
)

const (
	// These are the least lengths of a name in which that many edits are still a slip.
	shortestForOne, shortestForTwo, shortestForThree = 3, 8, 16
	// shortestPart is the least length of a part that tells what was meant.
	shortestPart = 3
	// longestCompared keeps the comparison quick on any input.
	longestCompared = 120
)

// closest returns the names from which wrong differs by the most plausible slip, in their order.
func closest(wrong string, names []string) (best []string) {
	if len(wrong) > longestCompared {
		return nil
	}
	least := unrelated
	for _, name := range names {
		found := slipOf(strings.ToLower(wrong), strings.ToLower(name))
		if found < least {
			least = found
			best = nil
		}
		if found == least && found != unrelated {
			best = append(best, name)
		}
	}
	return best
}

func slipOf(wrong, name string) slip {
	// Steps that two paths share, such as "manifest/", do not make the rest any closer.
	for {
		step := strings.IndexAny(name, "./") + 1
		if step == 0 || !strings.HasPrefix(wrong, name[:step]) {
			break
		}
		wrong = wrong[step:]
		name = name[step:]
	}
	bareWrong := without(isSeparator, wrong)
	bareName := without(isSeparator, name)
	if bareWrong == bareName {
		return spelling
	}
	if without(unicode.IsDigit, bareWrong) == without(unicode.IsDigit, bareName) &&
		strings.ContainsFunc(wrong, unicode.IsDigit) && strings.ContainsFunc(name, unicode.IsDigit) {
		return unrelated // Another number is another thing: whoever asks for p95 does not mean p99.
	}
	edited := editSlip([]rune(bareWrong), []rune(bareName))
	if isPart(wrong, name) {
		return min(edited, part)
	}
	return edited
}

func isSeparator(r rune) bool { return r == '-' || r == '_' || r == ' ' }

func without(unwanted func(rune) bool, text string) string {
	return strings.Join(strings.FieldsFunc(text, unwanted), "")
}

func isPart(wrong, name string) bool {
	if min(len(wrong), len(name)) < shortestPart {
		return false
	}
	start, isEnd := strings.CutSuffix(name, wrong)
	isLastWords := isEnd && strings.LastIndexAny(start, "-_./") == len(start)-1
	hasEnding := strings.HasPrefix(wrong, name) && 2*len(name) >= len(wrong)
	return strings.HasPrefix(name, wrong) || isLastWords || hasEnding
}

// editSlip counts the edits between two names. A swap of two neighbours is one.
func editSlip(wrong, name []rune) slip {
	const mostEdits = 3
	length := max(len(wrong), len(name))
	if length-min(len(wrong), len(name)) > mostEdits {
		return unrelated
	}
	edits := levenshtein.ComputeDistance(string(wrong), string(name))
	for i := 1; i < len(wrong) && edits <= mostEdits+1; i++ {
		swapped := string(wrong[:i-1]) + string(wrong[i]) + string(wrong[i-1]) + string(wrong[i+1:])
		edits = min(edits, 1+levenshtein.ComputeDistance(swapped, string(name)))
	}
	switch {
	case edits == 1 && length >= shortestForOne:
		return oneEdit
	case edits == 2 && length >= shortestForTwo:
		return twoEdits
	case edits == mostEdits && length >= shortestForThree:
		return threeEdits
	}
	return unrelated
}
