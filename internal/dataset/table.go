package dataset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

const maxLineBytes = 1 << 20

// What is wrong with a row.
const (
	notInTable   Cause = "text above the table"
	badFields    Cause = "it has another number of fields than the first row"
	badPrefix    Cause = "not an IP prefix"
	badHostBits  Cause = "the prefix has host bits set"
	badASN       Cause = "not an AS number in plain digits"
	badMaxLength Cause = "the maximum length is not from the prefix's length to 32 or 128"
)

// isRemark reports whether a line is blank or a comment.
func isRemark(line string, separator byte) bool {
	line = strings.TrimLeft(line, " \t\"")
	return strings.Trim(line, " \t\",;|\x1a\x00") == "" || line[0] == '#' || line[0] == '%' || (line[0] == ';' && separator != ';') ||
		strings.HasPrefix(line, "//") || strings.HasPrefix(line, "sep=")
}

// split appends a line's fields, without their quotes or the space around them.
// A space as the separator stands for any run of white space.
func split(fields []string, line string, separator byte) []string {
	if separator == ' ' {
		return append(fields, strings.Fields(line)...)
	}
	quoted, braced, start := false, false, 0
	for i := 0; i <= len(line); i++ {
		switch {
		case i == len(line) || (line[i] == separator && !quoted && !braced):
			fields, start = append(fields, strings.TrimSpace(strings.Trim(strings.TrimSpace(line[start:i]), `"'`))), i+1
		case line[i] == '"':
			quoted = !quoted
		case line[i] == '{' || line[i] == '}':
			braced = line[i] == '{'
		}
	}
	return fields
}

// lines visits each line, whatever ends it. Ended is false for a last one that nothing does.
func (s *source) lines(visit func(n int, line string, ended bool) error) error {
	scanner, n, ended := bufio.NewScanner(s.Reader), 0, true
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
	for scanner.Scan() {
		if n++; n > maxRows {
			return fmt.Errorf("it has more than the limit of %d lines", maxRows)
		}
		if err := visit(n, strings.TrimPrefix(scanner.Text(), "\ufeff"), ended); err != nil {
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

// row is a line of a table. It is good only during its visit.
type row struct {
	*source
	n      int
	line   string
	fields []string
}

func (r *row) get(c column) string {
	if at := r.columns[c]; at > 0 && at <= len(r.fields) {
		return r.fields[at-1]
	}
	return ""
}

func (r *row) where() string { return fmt.Sprintf("line %d, %.80q", r.n, r.line) }

// leaveOut skips a row that is well formed.
func (r *row) leaveOut(cause Cause) {
	if cause != "" {
		r.skip(cause, r.where)
	}
}

// rows visits the table's rows, and skips those for which it is given a cause.
func (s *source) rows(visit func(*row) Cause) error {
	r, bad, width := &row{source: s}, 0, 0
	err := s.lines(func(n int, line string, ended bool) error {
		if r.n, r.line = n, line; isRemark(line, s.separator) {
			return nil
		}
		r.fields = split(r.fields[:0], line, s.separator)
		if s.headed && n == s.preamble {
			return nil
		}
		var cause Cause
		switch s.Rows++; {
		case n <= s.preamble:
			r.leaveOut(notInTable)
			return nil
		case s.headed && width > 0 && len(r.fields) > width && strings.Join(r.fields[width:], "") != "":
			cause = badFields // a separator inside a value has moved the columns
		default:
			cause = visit(r)
		}
		if !ended && (cause != "" || len(r.fields) < width) && s.Rows > 1 {
			return fmt.Errorf("%w, or its last line is bad: %.80q", errCut, line)
		}
		if cause != "" {
			bad++
			r.leaveOut(cause)
		} else if width == 0 {
			width = len(r.fields)
		}
		if !ended {
			s.note("its last line has no line end, so it may be cut short")
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.mostlyBad(bad)
}

func parsePrefix(text string) (netip.Prefix, Cause) {
	p, err := netip.ParsePrefix(text)
	switch {
	case err != nil:
		return p, badPrefix
	case p != p.Masked():
		return p, badHostBits
	}
	return p, ""
}

// prefix joins the address and its length, where they have a column each.
func (r *row) prefix() (netip.Prefix, Cause) {
	if text := r.get(prefixColumn); r.columns[lengthColumn] > 0 && !strings.Contains(text, "/") {
		return parsePrefix(text + "/" + r.get(lengthColumn))
	}
	return parsePrefix(r.get(prefixColumn))
}

// parseASN refuses 13.335, which may be either asdot or have a thousands separator.
func parseASN(text string) (rov.ASN, Cause) {
	if len(text) > 2 && strings.EqualFold(text[:2], "AS") {
		text = strings.TrimSpace(text[2:])
	}
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		n, err = strconv.ParseUint(exponentDigits(text), 10, 32)
	}
	if err != nil {
		return 0, badASN
	}
	return rov.ASN(n), ""
}

var exponentForm = regexp.MustCompile(`^([1-9])(?:\.(\d+))?[eE]\+?(\d+)$`)

// exponentDigits spells out 1.3335E+04. It gives nothing for 4.2E+09, which may have been rounded.
func exponentDigits(text string) string {
	if m := exponentForm.FindStringSubmatch(text); m != nil {
		if exponent, err := strconv.Atoi(m[3]); err == nil && exponent == len(m[2]) {
			return m[1] + m[2]
		}
	}
	return ""
}
