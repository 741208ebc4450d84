package dataset

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	notAROA       Cause = "the statement is not a prefix with a maximum length and an origin"
	notAStatement Cause = "it is not a statement about ROAs"
)

var (
	birdLine = regexp.MustCompile(`(?i)^\s*(roa[46]? table\s|roa[46]\s*[{;]|Table \w+:\s*$)|` +
		`(^|[\s{;])[\da-f.:]+/\d+\s+max\s+\d+\s+as\s+\d`)
	openBGPDLine = regexp.MustCompile(`(?i)^\s*(roa|aspa)-set\s*(\{|$)|` +
		`^\s*[\da-f.:]+/\d+\s+(maxlen\s+\d+\s+)?source-as\s`)
	listingLine = regexp.MustCompile(`(?i)^\s*[\da-f.:]+/\d+-\d+\s+(=> *)?AS ?-?\d`)
)

// statementFormat returns the format if a line shows that a file holds VRPs in a router's syntax, and otherwise "".
func statementFormat(line string) string {
	switch {
	case isBlankOrComment(line, ' '):
		return ""
	case birdLine.MatchString(line):
		return birdFormat
	case openBGPDLine.MatchString(line):
		return openBGPDFormat
	case listingLine.MatchString(line):
		return listingFormat
	}
	return ""
}

// openingWords may start a line outside any block: in a configuration, or in what birdc or rtrclient prints.
var openingWords = []string{
	"define", "roa", "roa4", "roa6", "aspa", "protocol", "route", "roa-set", "aspa-set", "add", "flush",
	"{", "}", ";", "bird", "bird>", "table", "sync",
}

// valueKeywords are each followed by a value.
var valueKeywords = []string{"max", "maxlen", "as", "source-as", "expires"}

// statementReader reads VRPs word by word, in any of these forms and whatever blocks they are in:
//
//	route 192.0.2.0/24 max 24 as 64500;                   BIRD 2, and with "roa" BIRD 1
//	192.0.2.0/24 maxlen 24 source-as 64500 expires 1      OpenBGPD
//	192.0.2.0/24-24 AS64500 [rpki1 12:00:00] * (100)      birdc and rtrclient
type statementReader struct {
	*source
	visit func(VRP) Cause

	lineEnded bool // the last one read
	inComment bool
	depth     int    // of braces
	block     string // the word that began the outermost one
	previous  string // the last word
	open      *statement
	aspas     int
}

type statement struct {
	where                     func() string
	prefix, maxLength, origin string
	needsSemicolon            bool
	unknownWord               bool
}

func (s *source) statements(visit func(VRP) Cause) error {
	s.notation = asdot
	if s.format == listingFormat {
		s.notation = signed
	}
	r := &statementReader{source: s, visit: visit}
	if err := s.lines(r.take); err != nil {
		return err
	}
	if r.lineEnded {
		if err := r.finish(); err != nil {
			return err
		}
	}
	switch {
	case r.open != nil:
		return fmt.Errorf("%s: %w", r.open.where(), errTruncated)
	case r.depth > 0 || r.inComment:
		return fmt.Errorf("%w: a block or a comment has no end", errTruncated)
	case r.aspas > 0:
		s.note("its %d ASPAs are not used", r.aspas)
	}
	return s.checkBadRows()
}

var punctuation = strings.NewReplacer("{", " { ", "}", " } ", ";", " ; ", ",", " , ", "=>", " ")

func (r *statementReader) take(n int, line string, ended bool) error {
	r.lineEnded = ended
	text, _, _ := strings.Cut(r.withoutComments(line), "[") // birdc's protocol and time
	words := strings.Fields(punctuation.Replace(strings.ToLower(text)))
	if len(words) == 0 {
		return nil
	}
	where := lineAt(n, line)
	if r.depth == 0 && r.open == nil {
		if words[0] != "{" {
			r.block = words[0]
		}
		isAttribute := indentOf(line) > 0 && strings.HasSuffix(words[0], ":")
		if !isAttribute && !slices.Contains(openingWords, words[0]) && !startsStatement(words[0]) {
			if !ended && r.good > 0 {
				return fmt.Errorf("%w, or its last line is bad: %.80q", errTruncated, line)
			}
			r.Rows++
			r.depth += strings.Count(text, "{") - strings.Count(text, "}")
			return r.count(notAStatement, where)
		}
	}
	for _, word := range words {
		if err := r.takeWord(word, where); err != nil {
			return err
		}
		r.previous = word
	}
	if r.open == nil || r.open.needsSemicolon || (r.open.origin == "" && !ended) {
		return nil
	}
	r.cautionIfUnended(ended || r.depth > 0)
	return r.finish()
}

func (r *statementReader) withoutComments(line string) string {
	var kept strings.Builder
	for {
		if r.inComment {
			_, after, closed := strings.Cut(line, "*/")
			if !closed {
				return kept.String()
			}
			line = " " + after
			r.inComment = false
		}
		before, after, opened := strings.Cut(line, "/*")
		before, _, toEnd := strings.Cut(before, "#")
		kept.WriteString(before)
		if !opened || toEnd {
			return kept.String()
		}
		line = after
		r.inComment = true
	}
}

// startsStatement reports whether a word is meant as a prefix.
func startsStatement(word string) bool {
	return word != "" && strings.ContainsAny(word, ".:") && strings.IndexByte("0123456789abcdef:", word[0]) >= 0 &&
		!strings.HasSuffix(word, ":")
}

func (r *statementReader) takeWord(word string, where func() string) error {
	switch word {
	case "{":
		r.depth++
		return nil
	case "}":
		r.depth = max(0, r.depth-1)
		return r.finish()
	case ";", ",":
		return r.finish()
	}
	if word == "customer-as" || (word == "aspa" && r.previous == "route") {
		r.aspas++
	}
	if strings.HasSuffix(r.block, "-set") && r.block != "roa-set" {
		return nil
	}
	isValue := slices.Contains(valueKeywords, r.previous)
	switch {
	case r.open != nil && isValue:
		r.open.takeValue(r.previous, word)
	case startsStatement(word) && strings.Contains(word, "/"):
		if err := r.finish(); err != nil {
			return err
		}
		needsSemicolon := (r.previous == "route" || r.previous == "roa") && r.block != "add"
		r.open = &statement{where: where, needsSemicolon: needsSemicolon}
		r.open.prefix, r.open.maxLength, _ = strings.Cut(word, "-")
	case r.open != nil:
		r.open.takeKeyword(word)
	case word == "max" || word == "maxlen" || word == "source-as" ||
		(startsStatement(word) && r.depth == 0 && r.block == word):
		r.open = &statement{where: where} // whose prefix is damaged
	}
	return nil
}

func (s *statement) takeValue(keyword, value string) {
	switch keyword {
	case "max", "maxlen":
		s.maxLength = value
	case "as", "source-as":
		s.unknownWord = s.unknownWord || s.origin != ""
		s.origin = value
	}
}

func (s *statement) takeKeyword(word string) {
	switch {
	case slices.Contains(valueKeywords, word):
	case s.origin == "" && withoutAS(word) != word:
		s.origin = word
	case s.origin == "" || word[0] <= '9':
		s.unknownWord = true
	}
}

// finish takes the open statement, if there is one.
func (r *statementReader) finish() error {
	s := r.open
	if s == nil {
		return nil
	}
	r.open = nil
	r.Rows++
	prefix, cause := parsePrefix(s.prefix)
	if cause == "" && (s.unknownWord || s.origin == "") {
		cause = notAROA
	}
	var v VRP
	if cause == "" {
		_, length, _ := strings.Cut(s.prefix, "/")
		v.VRP, cause = r.notation.vrp(prefix, cmp.Or(s.maxLength, length), s.origin)
	}
	if cause == "" {
		if leftOut := r.visit(v); leftOut != "" {
			r.skip(leftOut, s.where)
		}
	}
	return r.count(cause, s.where)
}
