package dataset

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// These causes say what is wrong with an origin.
const (
	badASN       Cause = "not an AS number in plain digits"
	ambiguousASN Cause = "the AS number may be in asdot or be a decimal; write it in plain digits"
	badPath      Cause = "not an AS path"
)

// notation settles what an AS number means where the number alone does not:
// 13.335 may be in asdot or have a thousands separator.
type notation int

const (
	undecided   notation = iota
	asdot                // RFC 5396, as routers print it
	wholeFloats          // 64500.0, as data frames write it
	signed               // rtrclient prints the numbers from 2^31 up as negative ones
)

// notationOf infers the notation from a sample of a file's origins.
func notationOf(origins []string) notation {
	floats := 0
	for _, text := range origins {
		if strings.HasSuffix(text, ".0") {
			floats++
		} else if _, cause := undecided.asn(text); cause == "" && dottedForm.MatchString(withoutAS(text)) {
			return asdot
		}
	}
	if 2*floats > len(origins) {
		return wholeFloats
	}
	return undecided
}

var (
	dottedForm   = regexp.MustCompile(`^([1-9]\d*)\.(0|[1-9]\d*)$`)
	exponentForm = regexp.MustCompile(`^([1-9])(?:\.(\d+))?[eE]\+?(\d+)$`)
)

func withoutAS(text string) string {
	if len(text) > 2 && strings.EqualFold(text[:2], "AS") {
		return strings.TrimSpace(text[2:])
	}
	return text
}

// asn reads an AS number. Every layout reads its numbers here.
func (n notation) asn(text string) (rov.ASN, Cause) {
	digits := withoutAS(text)
	if n == wholeFloats {
		digits = strings.TrimSuffix(digits, ".0")
	}
	if value, err := strconv.ParseUint(digits, 10, 32); err == nil {
		return rov.ASN(value), ""
	}
	if value, err := strconv.ParseInt(digits, 10, 32); err == nil && n == signed {
		return rov.ASN(uint32(value)), ""
	}
	if value, err := strconv.ParseUint(exponentDigits(digits), 10, 32); err == nil {
		return rov.ASN(value), ""
	}
	halves := dottedForm.FindStringSubmatch(digits)
	if halves == nil {
		return 0, badASN
	}
	high, highErr := strconv.ParseUint(halves[1], 10, 16)
	low, lowErr := strconv.ParseUint(halves[2], 10, 16)
	mayBeDecimal := low == 0 || (len(halves[1]) <= 3 && len(halves[2]) == 3)
	switch {
	case highErr != nil || lowErr != nil:
		return 0, badASN
	case mayBeDecimal && n != asdot:
		return 0, ambiguousASN
	}
	return rov.ASN(high<<16 | low), ""
}

// exponentDigits spells out 1.3335E+04. It gives nothing for 4.2E+09, which may have been rounded.
func exponentDigits(text string) string {
	if m := exponentForm.FindStringSubmatch(text); m != nil {
		if exponent, err := strconv.Atoi(m[3]); err == nil && exponent == len(m[2]) {
			return m[1] + m[2]
		}
	}
	return ""
}

// origin reads an AS number, or a set of them in braces. The route has no prefix yet.
func (n notation) origin(text string) (Route, Cause) {
	inner, isSet := strings.CutPrefix(text, "{")
	if !isSet {
		asn, cause := n.asn(text)
		return Route{Route: rov.Route{Origin: asn}}, cause
	}
	inner, closed := strings.CutSuffix(inner, "}")
	var members []string
	for member := range strings.FieldsFuncSeq(inner, func(r rune) bool { return r == ',' || r == ' ' }) {
		asn, cause := n.asn(member)
		if cause != "" {
			return Route{}, cause
		}
		members = append(members, strconv.FormatUint(uint64(asn), 10))
	}
	if !closed || members == nil {
		return Route{}, badASN
	}
	return Route{Set: "{" + strings.Join(members, ",") + "}"}, ""
}

// isOriginCode reports whether text is BGP's ORIGIN attribute, which routers print after the path.
func isOriginCode(text string) bool {
	switch strings.ToLower(text) {
	case "i", "e", "?", "igp", "egp", "incomplete":
		return true
	}
	return false
}

// cutLastWord splits text at its last run of blanks.
func cutLastWord(text string) (before, word string) {
	at := strings.LastIndexAny(text, " \t")
	return strings.TrimRight(text[:at+1], " \t"), text[at+1:]
}

// originOfPath follows RFC 6811 section 2. The origin is the last AS, and there is
// none after a set. A path that is empty, or that ends in a confederation's
// segment, is of the speaker's own AS, which is given as Local.
func (n notation) originOfPath(path string) (Route, Cause) {
	path = strings.TrimSpace(path)
	if before, word := cutLastWord(path); isOriginCode(word) {
		path = before
	}
	for i := range len(path) {
		if c := path[i]; (c < '0' || c > '9') && strings.IndexByte(" \t.,{}()[]ASas", c) < 0 {
			// A path of one AS may have been through a spreadsheet.
			return n.origin(path)
		}
	}
	if path == "" {
		return Route{Local: true}, ""
	}
	switch last := path[len(path)-1]; {
	case last == ')' && strings.Contains(path, "("):
		return Route{Local: true}, ""
	case last == ']' && n != asdot:
		return Route{}, badPath // a router's confederation set, but elsewhere it may be a list
	case last == ']' && strings.Contains(path, "["):
		return Route{Local: true}, ""
	case last == '}' && strings.Contains(path, "{"):
		return asdot.origin(path[strings.LastIndexByte(path, '{'):])
	}
	if strings.Count(path, "{") != strings.Count(path, "}") || strings.Count(path, "(") != strings.Count(path, ")") {
		return Route{}, badPath
	}
	before, word := cutLastWord(path)
	if before == "" {
		return n.origin(word)
	}
	return asdot.origin(word)
}

// orSpeakerAS returns a local route the speaker's AS, if that is known.
func (r Route) orSpeakerAS(speaker string) Route {
	if !r.Local {
		return r
	}
	if asn, cause := asdot.asn(speaker); cause == "" {
		r.Origin = asn
		r.Local = false
	}
	return r
}

// looksLikeOrigin reports whether a field is meant as one or more origins. Whether
// it is well formed is for its reader to say.
func looksLikeOrigin(field string) bool {
	if exponentDigits(field) != "" {
		return true
	}
	return originShape.MatchString(field)
}

// looksLikePath is [looksLikeOrigin] for a whole path.
func looksLikePath(field string) bool {
	return looksLikeOrigin(field) || pathShape.MatchString(field)
}

var (
	originShape = regexp.MustCompile(`^\{?((?i:AS) ?)?\d+(\.\d+)?([{},_]+ ?(?i:AS)?\d+(\.\d+)?)*\}?$`)
	pathShape   = regexp.MustCompile(`^(?i)[{(\[]?(AS ?)?\d+(\.\d+)?([\s\pZ,{}()\[\]]+(AS ?)?\d+(\.\d+)?)*` +
		`[})\]]?(\s+[ie?])?$`)
)
