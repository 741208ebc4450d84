// Package cell escapes untrusted text, so that a spreadsheet or a terminal only displays it.
package cell

import (
	"strings"
	"unicode"
)

// CSV guards text that a spreadsheet would run as a formula, with a leading apostrophe.
func CSV(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}

// Terminal replaces the control characters that a terminal would obey.
func Terminal(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
