package conform

import (
	"bufio"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// Known is the failures that a project accepts.
type Known map[knownFailure]bool

// knownFailure is a case, and a validator or the empty string for any.
type knownFailure struct{ validator, name string }

// ReadKnown reads a file whose lines are "CASE" or "VALIDATOR CASE". A # starts a comment.
func (s *Suite) ReadKnown(path string) (Known, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	known := Known{}
	lines := bufio.NewScanner(f)
	number := 1
	for ; lines.Scan(); number++ {
		text, _, _ := strings.Cut(strings.TrimPrefix(lines.Text(), "\uFEFF"), "#")
		var k knownFailure
		switch words := strings.Fields(text); len(words) {
		case 0:
			continue
		case 1:
			k.name = words[0]
		case 2:
			k = knownFailure{words[0], words[1]}
		default:
			return nil, fmt.Errorf("%s:%d: a line is CASE or VALIDATOR CASE, and a comment starts with #", path, number)
		}
		if !slices.Contains(s.Names, k.name) {
			hint := suggest.NearestOr(k.name, slices.Values(s.Names), whereCasesAre)
			return nil, fmt.Errorf("%s:%d: no case is named %.80q%s", path, number, k.name, hint)
		}
		known[k] = true
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, number, err)
	}
	return known, nil
}

// Has reports whether a validator is known to fail a case.
func (k Known) Has(validator, name string) bool {
	return k[knownFailure{validator, name}] || k[knownFailure{"", name}]
}
