package dataset

import (
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

type column int

const (
	prefixColumn column = iota
	lengthColumn
	originColumn
	pathColumn
	peerColumn
	maxLengthColumn
	anchorColumn
	uriColumn
	countryColumn
	registryColumn
	statusColumn
	hostColumn
	secondsColumn
	millisecondsColumn
	columnCount
)

// These are the names of an origin's column. A plain name may also mean the peer's AS, and
// "origin" may mean BGP's ORIGIN attribute, so explicit names win over "origin", and "origin" over plain names.
var (
	explicitOriginNames = []string{
		"originas", "originasn", "originasns", "originasnumber", "originatingas", "asorigin", "sourceas",
	}
	plainOriginNames = []string{
		"asn", "as", "asnumber", "asnnumber", "asnum", "asid", "autnum", "autonomoussystem", "autonomoussystemnumber",
	}
)

// columnNames are in lower case, with only their letters and digits.
var columnNames = [columnCount][]string{
	prefixColumn:    {"prefix", "ipprefix", "network", "cidr", "route"},
	lengthColumn:    {"length", "len", "prefixlength", "prefixlen", "minlen", "minlength"},
	originColumn:    slices.Concat(explicitOriginNames, []string{"origin"}, plainOriginNames),
	pathColumn:      {"aspath", "path"},
	peerColumn:      {"peeras", "peerasn"},
	maxLengthColumn: {"maxlength", "maxlen", "maxprefixlength", "maxprefixlen", "maximumlength", "max"},
	anchorColumn:    {"trustanchor", "ta", "tal", "anchor"},
	uriColumn:       {"uri"},
	countryColumn:   {"country", "countrycode", "cc"},
	registryColumn:  {"rir", "registry"},
	statusColumn:    {"status"},
	hostColumn:      {"host", "hostname", "pubpoint", "repository", "url"},
	secondsColumn: {
		"seconds", "secs", "delay", "delays", "duration", "durations", "delayseconds", "durationseconds",
	},
	millisecondsColumn: {"ms", "milliseconds", "delayms", "durationms", "timems", "latencyms"},
}

// nameOf returns a header's field in the form of columnNames.
func nameOf(field string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, field)
}

func isColumnName(name string) bool {
	return slices.ContainsFunc(columnNames[:], func(names []string) bool { return slices.Contains(names, name) })
}

// headerNames returns the names in a line. "AS Path" is one name even if blanks separate the fields.
func headerNames(s sample) (names []string) {
	for _, field := range s.firstRow() {
		name := nameOf(field)
		last := len(names) - 1
		if s.separator == ' ' && last >= 0 && names[last] != "prefix" && isColumnName(names[last]+name) {
			names[last] += name
		} else {
			names = append(names, name)
		}
	}
	return names
}

// position returns the first column with one of some names, counted from 1, or else 0.
func position(header, names []string) int {
	return 1 + slices.IndexFunc(header, func(name string) bool { return slices.Contains(names, name) })
}

// byHeader identifies a table by the names in its first line.
func byHeader(s sample) layout {
	if slices.ContainsFunc(s.firstRow(), isAddress) {
		return layout{}
	}
	names := headerNames(s)
	l := layout{format: "a table with a header", headed: true, width: len(names)}
	for c := range columnCount {
		l.columns[c] = position(names, columnNames[c])
	}
	has := func(c column) bool { return l.columns[c] > 0 }
	hasOrigin := has(originColumn) || has(pathColumn)
	switch {
	case has(prefixColumn) && has(originColumn) && has(maxLengthColumn):
		l.kind = vrps
	case has(prefixColumn) && has(originColumn) && has(anchorColumn):
		l.format = "a table of VRPs with no Max Length column"
	case has(prefixColumn) && hasOrigin:
		l.kind = routes
	case has(registryColumn) && (has(prefixColumn) || has(originColumn)):
		l.kind = delegations
	case (has(secondsColumn) || has(millisecondsColumn)) && (has(hostColumn) || has(uriColumn)):
		l.kind = delays
		l.columns[hostColumn] = max(l.columns[hostColumn], l.columns[uriColumn])
	default:
		return layout{}
	}
	if s.separator == ' ' && !l.fitsBlankSeparated(s.rows(s.first+1, maxTitleLines)) {
		return layout{}
	}
	rows := s.rows(s.first+1, sampleRows)
	l.chooseOrigin(names, rows)
	l.notation = notationOf(valuesAt(rows, l.originAt()-1))
	return l
}

// chooseOrigin keeps the one column, of origins or of paths, that says most surely where a route is from.
func (l *layout) chooseOrigin(names []string, rows []cells) {
	explicit := position(names, explicitOriginNames)
	bare := position(names, []string{"origin"})
	if slices.ContainsFunc(valuesAt(rows, bare-1), isOriginCode) && position(names, plainOriginNames) > 0 {
		bare = 0
	}
	// A column that is just called "path" may as well hold the names of files.
	hasPaths := l.kind == routes && slices.ContainsFunc(valuesAt(rows, l.columns[pathColumn]-1), looksLikePath)
	switch {
	case explicit > 0:
		l.columns[originColumn] = explicit
	case hasPaths || l.columns[originColumn] == 0:
		l.columns[originColumn] = 0
		return
	case bare > 0:
		l.columns[originColumn] = bare
	default:
		l.columns[originColumn] = position(names, plainOriginNames)
	}
	l.columns[pathColumn] = 0
}

// fitsBlankSeparated tells a header from a sentence that has the same words. Empty
// cells cannot be seen between blanks, so a path must be the second of two columns.
func (l layout) fitsBlankSeparated(rows []cells) bool {
	if l.columns[pathColumn] > 0 && (l.columns[pathColumn] != 2 || l.width != 2) {
		return false
	}
	if len(rows) == 0 {
		return true
	}
	if at := l.columns[prefixColumn]; at > 0 {
		return slices.ContainsFunc(valuesAt(rows, at-1), isAddress)
	}
	return slices.ContainsFunc(rows, func(row cells) bool { return len(row) == l.width })
}

// isAddress reports whether a field is an IP address, with a length or without.
func isAddress(field string) bool {
	address, _, _ := strings.Cut(field, "/")
	_, err := netip.ParseAddr(address)
	return err == nil
}
