package object

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Ghostbusters is the record of whom to call about a CA. Routers get nothing from it.
type Ghostbusters struct {
	EE    *Certificate
	VCard string
}

// ParseGhostbusters reads a record and checks it against RFC 6493.
func ParseGhostbusters(der []byte) (*Ghostbusters, error) { return Checker{}.ParseGhostbusters(der) }

// ParseGhostbusters is [ParseGhostbusters] with the object's own signature left to the Checker.
func (c Checker) ParseGhostbusters(der []byte) (*Ghostbusters, error) {
	return parseSigned(c, der, oidGhostbusters, readGhostbusters)
}

var unfold = strings.NewReplacer("\r\n ", "", "\r\n\t", "", "\r\n", "\n")

func readGhostbusters(s *signed) (*Ghostbusters, error) {
	g := &Ghostbusters{s.ee, string(s.content)}
	if !s.ee.Resources.IsZero() {
		return g, Violation(6493, "6", "a Ghostbusters record's certificate must inherit its resources")
	}
	text, begun := strings.CutPrefix(strings.ToUpper(unfold.Replace(g.VCard)), "BEGIN:VCARD\nVERSION:4.0\n")
	text, ended := strings.CutSuffix(strings.TrimRight(text, "\n"), "END:VCARD")
	if !begun || !ended || !utf8.ValidString(g.VCard) {
		return g, Violation(6493, "5", "the content is not a vCard of version 4.0")
	}
	var named, reachable bool
	for line := range strings.Lines(text) {
		property := line[:max(0, strings.IndexAny(line, ":;"))]
		if !slices.Contains([]string{"FN", "ORG", "ADR", "TEL", "EMAIL"}, property) {
			return g, Violation(6493, "5", "the vCard property %.40q is not allowed", property)
		}
		named = named || property == "FN"
		reachable = reachable || (property != "FN" && property != "ORG")
	}
	if !named || !reachable {
		return g, Violation(6493, "5", "the vCard needs FN, and one of ADR, TEL and EMAIL")
	}
	return g, nil
}
