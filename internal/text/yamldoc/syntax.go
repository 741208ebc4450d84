package yamldoc

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// explain turns a parser's error into an [Error]. The parser's line can be off, and it
// cannot name mistakes that do not show on a screen, so explain looks for those first.
func explain(name string, text []byte, err error) error {
	wide := bytes.HasPrefix(text, []byte{0xff, 0xfe}) || bytes.HasPrefix(text, []byte{0xfe, 0xff})
	for i, line := range strings.Split(string(text), "\n") {
		code, _, _ := strings.Cut(line, "#")
		cause := ""
		switch {
		case wide:
		case !utf8.ValidString(line) || strings.Contains(line, "\x00"):
			cause = "the text is not UTF-8; save the file as UTF-8"
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t") && strings.TrimSpace(code) != "":
			cause = "not valid YAML: the line is indented with a tab; use spaces"
		case strings.Contains(code, ":\u00a0"):
			cause = "not valid YAML: the line has a no-break space after a colon"
		case strings.HasPrefix(line, "```"):
			cause = "not valid YAML: the line is a Markdown fence"
		}
		if cause != "" {
			return &Error{Where: fmt.Sprintf("%s:%d", name, i+1), Cause: cause}
		}
	}
	match := syntaxError.FindStringSubmatch(err.Error())
	return &Error{Where: strings.TrimSuffix(name+":"+match[1], ":"), Cause: "not valid YAML: " + match[2]}
}
