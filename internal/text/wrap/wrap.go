// Package wrap folds text to the width of a standard terminal.
package wrap

import (
	"strings"
	"unicode/utf8"
)

// Width is the number of columns that output must fit.
const Width = 80

// Hanging returns a text after a prefix, folded at spaces, with its later lines indented by the prefix's width.
// Each line ends in a newline. A line that fits keeps its spacing, and a word is never split, so that a path can be copied.
func Hanging(prefix, text string) string {
	indent := strings.Repeat(" ", utf8.RuneCountInString(prefix))
	var b strings.Builder
	for paragraph := range strings.SplitSeq(text, "\n") {
		for _, line := range fold(paragraph, Width-len(indent)) {
			b.WriteString(strings.TrimRight(prefix+line, " ") + "\n")
			prefix = indent
		}
	}
	return b.String()
}

func fold(text string, width int) (lines []string) {
	if utf8.RuneCountInString(text) <= width {
		return []string{text}
	}
	line := ""
	for word := range strings.FieldsSeq(text) {
		switch {
		case line == "":
			line = word
		case utf8.RuneCountInString(line)+1+utf8.RuneCountInString(word) <= width:
			line += " " + word
		default:
			lines = append(lines, line)
			line = word
		}
	}
	return append(lines, line)
}
