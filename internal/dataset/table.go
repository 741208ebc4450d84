package dataset

import (
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// maxTitleLines is how much text above a table with no header is not held against it.
const maxTitleLines = 8

// These causes say what is wrong with a row.
const (
	notInTable   Cause = "text above the table"
	totalsRow    Cause = "it is a row of totals"
	badFields    Cause = "it has another number of fields than the first row"
	badPrefix    Cause = "not an IP prefix"
	badHostBits  Cause = "the prefix has host bits set"
	badMaxLength Cause = "the maximum length is not from the prefix's length to 32 or 128"
)

// row is a line of a table. It is valid only during its visit.
type row struct {
	*source
	n      int
	line   string
	fields []string
}

func (r *row) get(c column) string { return cells(r.fields).at(r.columns[c] - 1) }

func (r *row) where() string { return lineAt(r.n, r.line)() }

// leaveOut skips a row that is well formed.
func (r *row) leaveOut(cause Cause) {
	if cause != "" {
		r.skip(cause, r.where)
	}
}

// tableReader goes through a table's lines.
type tableReader struct {
	row
	visit      func(*row) Cause
	titles     int      // the lines of text above the table
	header     []string // nil if there is none
	firstWidth int      // of the first good row
}

// rows visits the table's rows, and skips those for which it is given a cause.
func (s *source) rows(visit func(*row) Cause) error {
	t := &tableReader{row: row{source: s}, visit: visit}
	if err := s.lines(t.take); err != nil {
		return err
	}
	if !s.headed && s.good == 1 && t.titles+s.bad > 0 && s.identifiedByShape() {
		first := s.Skipped[0]
		return fmt.Errorf("%s: %s; only one line looks like a row; %s", first.First, first.Cause, advice[s.kind])
	}
	return s.checkBadRows()
}

// identifiedByShape reports whether the table was identified only by the look of its values.
func (l layout) identifiedByShape() bool { return l.columns != [columnCount]int{} }

func (t *tableReader) take(n int, line string, ended bool) error {
	if isBlankOrComment(line, t.separator) {
		return nil
	}
	t.n = n
	t.line = line
	t.fields = split(t.fields[:0], line, t.separator)
	if len(t.fields) == 1 && t.separator == '\t' { // typed with blanks among lines with tabs
		t.fields = split(t.fields[:0], line, ' ')
	}
	if t.headed && n == t.preamble {
		t.header = slices.Clone(t.fields)
		return nil
	}
	t.Rows++
	if n <= t.preamble {
		return t.title()
	}
	cause := badFields
	if !t.shifted() {
		cause = t.visit(&t.row)
	}
	switch {
	case cause != "" && isTotal(cmp.Or(t.fields...)):
		t.leaveOut(totalsRow)
		return nil
	case cause != "" && slices.Equal(t.fields, t.header): // files were joined
		t.Rows--
		return nil
	case !ended && t.good > 0 && (cause != "" || t.lacksFields()):
		return fmt.Errorf("%w, or its last line is bad: %.80q", errTruncated, line)
	case cause == "" && t.firstWidth == 0:
		t.firstWidth = len(t.fields)
	}
	t.cautionIfUnended(ended)
	if cause == "" {
		t.good++
		return nil
	}
	return t.count(cause, t.where)
}

var mentionsPrefix = regexp.MustCompile(`[\d:]\.?[\da-fA-F]*[.:][\da-fA-F]*/\d`)

// title passes over a line above the table. With no header to vouch for the
// table, a line that has a prefix is a row that was not understood.
func (t *tableReader) title() error {
	t.titles++
	if !t.headed && (t.titles > maxTitleLines || mentionsPrefix.MatchString(t.line)) {
		return t.count(notInTable, t.where)
	}
	t.leaveOut(notInTable)
	return nil
}

// pathFillsLine reports whether the rows end in a path whose ASes are fields of their own.
func (l layout) pathFillsLine() bool { return l.separator == ' ' && l.columns[pathColumn] > 0 }

func (t *tableReader) lacksFields() bool {
	return len(t.fields) < t.firstWidth && !t.pathFillsLine()
}

// shifted reports whether a separator inside a value, as in 13,335, has moved the columns.
func (t *tableReader) shifted() bool {
	if !t.headed || t.pathFillsLine() {
		return false
	}
	extra := cells(t.fields).at(t.width)
	if extra != "" && number.MatchString(extra) && (len(extra) == 3 || t.separator == ' ') {
		return true
	}
	widest := max(t.width, t.firstWidth)
	return t.firstWidth > 0 && len(t.fields) > widest && strings.Join(t.fields[widest:], "") != ""
}

var totalWord = regexp.MustCompile(`^(?i)(grand |sub-? ?)?` +
	`(totals?|sum|average|avg|mean|median|min(imum)?|max(imum)?|count|overall|all)(:|$|\s)`)

func isTotal(firstField string) bool { return totalWord.MatchString(firstField) }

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

// joinPrefix reads a prefix whose length may be a value of its own.
func joinPrefix(address, length string) (netip.Prefix, Cause) {
	if length != "" && !strings.Contains(address, "/") {
		return parsePrefix(address + "/" + wholeDigits(strings.TrimPrefix(length, "/")))
	}
	return parsePrefix(address)
}

func (r *row) prefix() (netip.Prefix, Cause) {
	return joinPrefix(r.get(prefixColumn), r.get(lengthColumn))
}

// wholeDigits undoes a spreadsheet's 24.0 or 2.4E+01, and leaves other text as it is.
func wholeDigits(text string) string {
	if strings.ContainsAny(text, "eE") {
		return cmp.Or(exponentDigits(text), text)
	}
	return strings.TrimSuffix(text, ".0")
}
