package dataset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

const (
	maxLineBytes = 1 << 20
	// maxPeerLines bounds a table that repeats each route for each of a collector's peers.
	maxPeerLines = 200_000_000
)

// terminalNoise is what a captured session has besides its text: colours, and a
// pager's prompt with the characters that rub it out.
var terminalNoise = regexp.MustCompile(`\x1b\[[\d;?]*[A-Za-z]| ?--More-- ?(\x08+ +\x08+)?`)

func cleanLine(line string) string {
	line = strings.TrimPrefix(line, "\ufeff")
	if strings.IndexByte(line, '\x1b') >= 0 || strings.Contains(line, "--More--") {
		return terminalNoise.ReplaceAllString(line, "")
	}
	return line
}

// withPlainSpaces replaces the no-break spaces of text that was copied from a web page.
func withPlainSpaces(line string) string { return strings.ReplaceAll(line, "\u00a0", " ") }

// headLines returns the whole lines at the start of a file, numbered as [source.lines] does.
func headLines(head []byte) []string {
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(head)), "\n")
	if len(head) == headBytes && len(lines) > 1 {
		lines = lines[:len(lines)-1]
	}
	for i, line := range lines {
		lines[i] = cleanLine(line)
	}
	return lines
}

// lineAt names a line in a report.
func lineAt(n int, line string) func() string {
	return func() string { return fmt.Sprintf("line %d, %.80q", n, line) }
}

// isBlankOrComment reports whether a line is blank or a comment.
func isBlankOrComment(line string, separator byte) bool {
	line = strings.TrimLeft(line, " \t\"")
	return strings.Trim(line, " \t\",;|\x1a\x00") == "" || line[0] == '#' || line[0] == '%' ||
		(line[0] == ';' && separator != ';') ||
		strings.HasPrefix(line, "//") || strings.HasPrefix(line, "sep=") || strings.HasPrefix(line, "```")
}

// split appends a line's fields, without their quotes or the space around them.
// A space as the separator stands for any run of white space.
func split(fields []string, line string, separator byte) []string {
	if separator == ' ' {
		return append(fields, strings.Fields(line)...)
	}
	quoted := false
	braced := false
	start := 0
	for i := 0; i <= len(line); i++ {
		switch {
		case i == len(line) || (line[i] == separator && !quoted && !braced):
			fields = append(fields, strings.TrimSpace(strings.Trim(strings.TrimSpace(line[start:i]), `"'`)))
			start = i + 1
		case line[i] == '"':
			quoted = !quoted
		case line[i] == '{' || line[i] == '}':
			braced = line[i] == '{'
		}
	}
	return fields
}

// lines visits each line, with any kind of line ending. The argument ended is false for
// a last line that has no line ending.
func (s *source) lines(visit func(n int, line string, ended bool) error) error {
	scanner := bufio.NewScanner(s.Reader)
	n := 0
	ended := true
	scanner.Buffer(make([]byte, headBytes), maxLineBytes)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		switch i := bytes.IndexAny(data, "\r\n"); {
		case i < 0 && atEOF && len(data) > 0 && scanner.Err() == nil:
			ended = false
			return len(data), data, nil
		case i < 0 || (data[i] == '\r' && i+1 == len(data) && !atEOF):
			return 0, nil, nil
		case bytes.HasPrefix(data[i:], []byte("\r\n")):
			return i + 2, data[:i], nil
		default:
			return i + 1, data[:i], nil
		}
	})
	limit := maxRows
	if s.hasRowPerPeer() {
		limit = maxPeerLines
	}
	for scanner.Scan() {
		n++
		if n > limit {
			return fmt.Errorf("it has more than the limit of %d lines", limit)
		}
		line := cleanLine(scanner.Text())
		if s.separator == 0 { // In a table, a no-break space may be a thousands separator.
			line = withPlainSpaces(line)
		}
		if err := visit(n, line, ended); err != nil {
			return fmt.Errorf("line %d: %w", n, err)
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d: it is longer than the limit of %d bytes", n+1, maxLineBytes)
	} else if scanner.Err() != nil {
		return fmt.Errorf("line %d: %w", n+1, scanner.Err())
	}
	return nil
}
