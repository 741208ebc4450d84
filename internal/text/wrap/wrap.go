// Package wrap fits prose and tables to a standard terminal. [Hanging] and [Indented] fold a paragraph into lines,
// and a [Table] aligns cells. None of them loses any text.
package wrap

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Width is the number of columns that output fits. It does not follow the terminal, so that output reads the same
// in a log, a pipe and a paper.
const Width = 80

// Columns returns the number of columns that a line takes on a terminal.
func Columns(line string) (n int) {
	for _, r := range line {
		n += runeColumns(r)
	}
	return n
}

func runeColumns(r rune) int {
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	if unicode.Is(unicode.Mn, r) {
		return 0
	}
	return 1
}

// Hanging returns a text after a prefix, folded at spaces, with its later lines indented by the prefix's width.
// Each line ends in a newline. Spacing within a line is kept, and a word is never split, so that a path can be copied.
func Hanging(prefix, text string) string {
	return fold(prefix, strings.Repeat(" ", Columns(prefix)), text, cutAtSpace)
}

// Indented is like [Hanging], with an indent of the caller's choice. No line is wider than [Width]: a word that is
// longer than a whole line is split, after a punctuation mark if it has one.
func Indented(prefix, indent, text string) string { return fold(prefix, indent, text, cutAtMark) }

// fold breaks lines between words. If a line's first word overflows at some byte, cutWord says where the line ends.
func fold(prefix, indent, text string, cutWord func(text string, overflow int) int) string {
	var b strings.Builder
	for rest := range strings.SplitSeq(strings.ReplaceAll(text, "\t", " "), "\n") {
		for more := true; more; more = rest != "" {
			end := fitting(rest, Width-Columns(prefix))
			if end < len(rest) {
				margin := len(rest) - len(strings.TrimLeft(rest, " "))
				if space := strings.LastIndexByte(rest[:end+1], ' '); space > margin {
					end = space
				} else {
					end = cutWord(rest, end)
				}
			}
			b.WriteString(strings.TrimRight(prefix+rest[:end], " ") + "\n")
			rest = strings.TrimLeft(rest[end:], " ")
			prefix = indent
		}
	}
	return b.String()
}

// fitting returns the length of the start of a text that fits some columns, and has at least one character.
func fitting(text string, room int) int {
	for i, r := range text {
		room -= runeColumns(r)
		if room < 0 && i > 0 {
			return i
		}
	}
	return len(text)
}

func cutAtSpace(text string, overflow int) int {
	if space := strings.IndexByte(text[overflow:], ' '); space >= 0 {
		return overflow + space
	}
	return len(text)
}

func cutAtMark(text string, overflow int) int {
	if mark := strings.LastIndexAny(text[:overflow], ",;/._-"); mark > overflow/2 {
		return mark + 1
	}
	return overflow
}
