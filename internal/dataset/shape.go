package dataset

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// sampleRows is how many rows decide what a table's columns are.
const sampleRows = 2000

var (
	number            = regexp.MustCompile(`^\d+(\.\d+)?$`)
	spreadsheetNumber = regexp.MustCompile(`^\d+\.[\d.]+([eE]\+?\d+)?$`)
	groupedDigits     = regexp.MustCompile(`^\d{1,3}([,\s\pZ]\d{3})+$`)
	fourDigits        = regexp.MustCompile(`\d{4}`)
	host              = regexp.MustCompile(`^(\w+://\S+|[\w.-]*[A-Za-z][\w.-]*(:\d+)?(/\S*)?)$`)
)

// These layouts are refused, because their columns could mean several things.
var (
	severalNumbers = layout{format: "a table with several numbers after each prefix and no header to name the origin"}
	unclearOrigins = layout{format: "a table whose origins are not in plain digits"}
)

// tableOf returns a layout with the columns in the given order.
func tableOf(k kind, format string, columns ...column) layout {
	l := layout{kind: k, format: format}
	for i, c := range columns {
		l.columns[c] = i + 1
	}
	return l
}

func isPrefix(field string) bool {
	_, err := netip.ParsePrefix(field)
	return err == nil
}

// byRows identifies a table with no header. Its first row says which tables it may
// be, and the rows that follow say which it is.
func byRows(s sample) layout {
	first := s.firstRow()
	if l := byMarks(first, s.separator); l.format != "" {
		return l
	}
	var choose func(sample, []cells) layout
	switch {
	case isPrefix(first.at(0)) && startsPath(first, s.separator):
		choose = prefixFirst
	case isPrefix(first.at(0)) && spreadsheetNumber.MatchString(first.at(1)) && !isAddress(first.at(1)):
		return unclearOrigins
	case isPrefix(first.at(1)) && looksLikeOrigin(first.at(0)):
		choose = originFirst
	case isAddress(first.at(0)) && number.MatchString(wholeDigits(first.at(1))) && looksLikePath(first.at(2)) &&
		!isOriginCode(first[len(first)-1]):
		choose = addressFirst
	case isHostAndTime(first, s.separator):
		return s.unlessRenamed(tableOf(delays, "host and seconds", hostColumn, secondsColumn))
	default:
		return layout{}
	}
	rows := s.rows(s.first, sampleRows)
	return s.unlessRenamed(choose(s, rows).withNotation(rows))
}

// byMarks identifies the formats whose rows say what they are.
func byMarks(row cells, separator byte) layout {
	switch {
	case len(row) >= 7 && (number.MatchString(row[0]) || registryOf(row[0]) != "") && isResourceType(row[typeField]):
		return layout{kind: delegations, format: statsFormat}
	case separator == ' ':
		return layout{}
	case len(row) >= 7 && strings.HasPrefix(row[0], "TABLE_DUMP"):
		return layout{kind: routes, format: bgpdumpFormat}
	case strings.HasPrefix(row[0], "BGP4MP"):
		return layout{format: "a list of BGP updates"}
	case isBGPReaderRow(row):
		return layout{kind: routes, format: bgpreaderFormat}
	case separator != '|':
		return layout{}
	case len(row) <= 4 && number.MatchString(row[0]) && number.MatchString(row.at(1)) && isRelationship(row.at(2)):
		return layout{kind: relationships, format: "CAIDA as-rel"}
	case len(row) >= 7 && (number.MatchString(row[0]) || registryOf(row[0]) != "") && !slices.ContainsFunc(row, isPrefix):
		return layout{kind: delegations, format: statsFormat}
	}
	return layout{}
}

func isResourceType(field string) bool {
	return slices.Contains([]string{"asn", "ipv4", "ipv6"}, strings.ToLower(field))
}

func isHostAndTime(row cells, separator byte) bool {
	if len(row) < 2 || strings.Join(row[2:], "") != "" || !host.MatchString(row[0]) || isAddress(row[0]) {
		return false
	}
	_, cause := parseSeconds(row[1], separator)
	return cause == "" && (separator != ' ' || strings.Contains(row[0], "."))
}

// afterPrefix returns the rest of a row that blanks separate, up to any comment.
func afterPrefix(row cells) string {
	rest, _, _ := strings.Cut(strings.Join(row[min(1, len(row)):], " "), "#")
	return strings.TrimSpace(rest)
}

func startsPath(row cells, separator byte) bool {
	return looksLikePath(row.at(1)) || (separator == ' ' && looksLikePath(afterPrefix(row)))
}

// most reports whether over half of the rows pass a test.
func most(rows []cells, test func(cells) bool) bool {
	passed := 0
	for _, row := range rows {
		if test(row) {
			passed++
		}
	}
	return 2*passed > len(rows)
}

// couldBeMaxLength reports whether a value is one that a VRP of a prefix may have.
func couldBeMaxLength(prefix, value string) bool {
	p, err := netip.ParsePrefix(prefix)
	if err != nil {
		return false
	}
	_, cause := parseMaxLength(p, value)
	return cause == ""
}

// prefixFirst chooses among a prefix with an origin, with a path, and with a maximum length and an origin.
func prefixFirst(s sample, rows []cells) layout {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row cells) bool { return !isPrefix(row.at(0)) })
	maxLengthAt := func(i int) bool {
		return most(rows, func(row cells) bool {
			return couldBeMaxLength(row[0], row.at(i)) && looksLikeOrigin(row.at(3-i)) &&
				(s.separator != ' ' || !looksLikeOrigin(row.at(3)))
		})
	}
	second := maxLengthAt(1)
	third := maxLengthAt(2)
	// Between blanks, two bare numbers may be a path.
	named := s.separator != ' ' || strings.Contains(strings.ToUpper(rows[0].at(1)+rows[0].at(2)), "AS")
	switch {
	case second && !third && named:
		return tableOf(vrps, "CSV with no header", prefixColumn, maxLengthColumn, originColumn)
	case third && !second && named:
		return tableOf(vrps, "CSV with no header", prefixColumn, originColumn, maxLengthColumn)
	case second || third:
		return severalNumbers
	}
	paths := tableOf(routes, "prefix and AS path", prefixColumn, pathColumn)
	origins := tableOf(routes, "prefix and origin", prefixColumn, originColumn, countryColumn)
	isLongPath := func(text string) bool { return looksLikePath(text) && !looksLikeOrigin(text) }
	if s.separator == ' ' {
		hasPath := func(row cells) bool { return looksLikePath(afterPrefix(row)) }
		if most(rows, hasPath) && slices.ContainsFunc(rows, func(row cells) bool { return len(row) > 2 && hasPath(row) }) {
			return paths
		}
	} else if slices.ContainsFunc(valuesAt(rows, 1), isLongPath) {
		origins = paths
	}
	if most(rows, func(row cells) bool { return looksLikeOrigin(row.at(2)) }) {
		return severalNumbers
	}
	return origins
}

// originFirst chooses between VRPs and RIS's routes, whose third column counts peers.
func originFirst(s sample, rows []cells) layout {
	first := rows[0]
	fromRIS := slices.ContainsFunc(s.lines[:s.first], func(line string) bool {
		return strings.Contains(line, "rispeers")
	})
	fits := most(rows, func(row cells) bool { return couldBeMaxLength(row.at(1), row.at(2)) })
	// Counts of peers often fall among the lengths of IPv6 prefixes, but seldom among IPv4's.
	telling := slices.ContainsFunc(rows, func(row cells) bool {
		return strings.Contains(row.at(1), ".") || strings.HasSuffix(row.at(1), "/"+row.at(2)) || row.at(3) != ""
	})
	named := withoutAS(first[0]) != first[0] && number.MatchString(first.at(2))
	if named || (fits && !fromRIS && (telling || s.separator != '\t')) {
		return tableOf(vrps, "CSV with no header", originColumn, prefixColumn, maxLengthColumn, anchorColumn)
	}
	return tableOf(routes, "origin and prefix, as RIS dumps them", originColumn, prefixColumn)
}

// addressFirst chooses between pfx2as and rtrclient's CSV, which has a maximum length before the origin.
func addressFirst(_ sample, rows []cells) layout {
	hasFourthNumber := func(row cells) bool { return looksLikeOrigin(strings.TrimPrefix(row.at(3), "-")) }
	switch {
	case !most(rows, hasFourthNumber):
		return tableOf(routes, pfx2asFormat, prefixColumn, lengthColumn, originColumn)
	case most(rows, func(row cells) bool { return couldBeMaxLength(row.at(0)+"/"+wholeDigits(row.at(1)), row.at(2)) }):
		return tableOf(vrps, rtrclientFormat, prefixColumn, lengthColumn, maxLengthColumn, originColumn)
	}
	return severalNumbers
}

// withNotation settles how the origins are written, or refuses a table in which
// they may be other numbers: all with fractions, or in groups of three digits.
func (l layout) withNotation(rows []cells) layout {
	origins := valuesAt(rows, l.originAt()-1)
	l.notation = notationOf(origins)
	if l.kind == unknown {
		return l
	}
	isWhole := func(text string) bool {
		_, err := strconv.ParseUint(text, 10, 32)
		return err == nil || withoutAS(text) != text
	}
	grouped := slices.ContainsFunc(origins, groupedDigits.MatchString) &&
		!slices.ContainsFunc(origins, fourDigits.MatchString)
	fractions := l.notation == asdot && l.columns[pathColumn] == 0 && !slices.ContainsFunc(origins, isWhole)
	if grouped || fractions {
		return unclearOrigins
	}
	return l
}

var (
	originLikeName = regexp.MustCompile(`^(as|aut)|origin`)
	timeLikeName   = regexp.MustCompile(`sec|^(time|latency|took|elapsed|synctime)s?$`)
)

// unlessRenamed returns l, unless an unrecognised header above the table calls the column
// of origins or of seconds something else, such as "peer" or "minutes". Then it refuses the table.
func (s sample) unlessRenamed(l layout) layout {
	above := s.first - 1
	for above >= 0 && isBlankOrComment(s.lines[above], s.separator) {
		above--
	}
	if above < 0 || l.kind == unknown {
		return l
	}
	names := cells(headerNames(sample{s.lines, above, s.separator}))
	key := l.columns[prefixColumn]
	value := l.originAt()
	keyNames := columnNames[prefixColumn]
	valueName := originLikeName
	meant := "the origin"
	if l.kind == delays {
		key = l.columns[hostColumn]
		value = l.columns[secondsColumn]
		keyNames = columnNames[hostColumn]
		valueName = timeLikeName
		meant = "the seconds"
	}
	isHeader := len(names) == len(s.firstRow()) && slices.Contains(keyNames, names.at(key-1))
	if name := names.at(value - 1); isHeader && name != "" && !valueName.MatchString(name) {
		return layout{format: fmt.Sprintf("a table with %.40q where %s should be", name, meant)}
	}
	return l
}
