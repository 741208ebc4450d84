// Package shell writes command lines that a user can paste into a shell.
package shell

import (
	"regexp"
	"slices"
	"strings"
)

// plainWord matches what no shell expands or splits. In zsh a leading equals sign is not plain.
var plainWord = regexp.MustCompile(`^[\w./-][\w./:,=@+-]*$`)

// Line returns the line from which a POSIX shell reads exactly these words.
func Line(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
