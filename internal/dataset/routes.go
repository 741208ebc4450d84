package dataset

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// Route is one origin of a prefix.
type Route struct {
	rov.Route
	// Set is the AS set that ends the path, as in "{1,2}". The route then has no
	// origin (RFC 6811 section 2), which is given as AS0, since that matches nothing.
	Set string
	// Local marks a router's own route, where the file does not say what that
	// router's AS is. Origin then means nothing.
	Local bool
	// Mixed is the prefix as written, if that is in IPv6's notation with dots.
	Mixed string
	// Country is given by few tables.
	Country string
}

// UnknownOrigin is the cause for leaving out a route that is Local.
const UnknownOrigin Cause = `it is the router's own route, and the file does not give the router's AS; ` +
	`above the output of show ip bgp, add a line such as "local AS 64500"`

// ReadRoutes visits a table's routes in its order, each once however many rows
// have it. One for which visit gives a cause is reported as skipped.
func ReadRoutes(path string, visit func(Route) Cause) (Report, error) {
	return read(path, func(s *source) error { return s.routes(visit) })
}

func (s *source) routes(visit func(Route) Cause) error {
	if err := s.want(routes); err != nil {
		return err
	}
	table := &distinctRoutes{visit: visit}
	var err error
	switch s.format {
	case mrtFormat:
		return s.mrt(table)
	case showBGPFormat:
		err = s.showBGP(table)
	case bgpdumpFormat:
		err = s.collectorRows(table, bgpdumpEntry)
	case bgpreaderFormat:
		err = s.collectorRows(table, bgpreaderEntry)
	default:
		err = s.routeRows(table)
	}
	switch {
	case err != nil:
		return err
	case table.count > maxRows:
		return errTooManyRoutes
	case table.count == 0 && len(s.Skipped) > 0:
		return fmt.Errorf("%s: %s, and no route is left; %s", s.Skipped[0].First, s.Skipped[0].Cause, advice[routes])
	case table.count == 0:
		return fmt.Errorf("line %d: no route follows the header", max(1, s.preamble))
	case table.repeats > 0:
		s.note("%d routes, as %d rows repeat one", table.count, table.repeats)
	}
	return nil
}

var pyasnCount = regexp.MustCompile(`(?m)^; Prefixes(?:-v[46])? *: *(\d+)`)

// routeRows reads a table with columns for the prefix, and for its origin or its path.
func (s *source) routeRows(table *distinctRoutes) error {
	declared := 0
	head, _ := s.Peek(1024)
	for _, match := range pyasnCount.FindAllSubmatch(head, -1) {
		n, _ := strconv.Atoi(string(match[1]))
		declared += n
		s.Format = "pyasn"
	}
	var found []Route
	err := s.rows(func(r *row) Cause {
		var cause Cause
		found, cause = r.appendRoutes(found[:0])
		for _, route := range found {
			r.leaveOut(table.add(route))
		}
		return cause
	})
	if err == nil && s.Rows < declared {
		return fmt.Errorf("%w: its header counts %d prefixes, and it has %d", errTruncated, declared, s.Rows)
	}
	return err
}

// appendRoutes adds a row's routes to an empty list, or none if there is a cause.
func (r *row) appendRoutes(list []Route) ([]Route, Cause) {
	address := r.get(prefixColumn)
	origins := r.get(originColumn)
	if r.format == bgpToolsFormat {
		var line struct{ CIDR, ASN scalar }
		if json.Unmarshal([]byte(r.line), &line) != nil {
			return nil, "not JSON"
		}
		address = string(line.CIDR)
		origins = string(line.ASN)
	}
	prefix, cause := joinPrefix(address, r.get(lengthColumn))
	switch {
	case cause != "":
	case r.hasStrayNumber():
		cause = badFields
	case r.columns[pathColumn] > 0:
		list, cause = r.appendPathOrigin(list)
	default:
		list, cause = r.appendOrigins(list, origins)
	}
	if cause != "" {
		return nil, cause
	}
	for i := range list {
		list[i].Prefix = prefix
		if country := r.get(countryColumn); len(country) == 2 {
			list[i].Country = country
		}
		if prefix.Addr().Is6() && strings.Contains(address, ".") && strings.Contains(address, "/") {
			list[i].Mixed = address
		}
	}
	return list, ""
}

// hasStrayNumber reports whether a row with no header has a number straight
// after its origin, which may be the true one.
func (r *row) hasStrayNumber() bool {
	at := r.originAt()
	if r.headed || at == 0 || r.pathFillsLine() {
		return false
	}
	next := cells(r.fields).at(at)
	return next != "" && (next[0] <= '9' || next[0] == '{') && looksLikeOrigin(next)
}

func (r *row) appendPathOrigin(list []Route) ([]Route, Cause) {
	path := r.get(pathColumn)
	if r.pathFillsLine() {
		path = afterPrefix(r.fields)
	}
	route, cause := r.notation.originOfPath(path)
	route = route.orSpeakerAS(r.get(peerColumn))
	if path == "" && route.Local {
		return nil, badPath // as likely a missing value
	}
	return append(list, route), cause
}

// appendOrigins reads origins that are joined by underscores, each an AS or a set.
func (r *row) appendOrigins(list []Route, origins string) ([]Route, Cause) {
	for origin := range strings.SplitSeq(origins, "_") {
		// Outside pfx2as a bare comma may as well be a thousands separator.
		if r.format == pfx2asFormat && strings.Contains(origin, ",") && origin[0] != '{' {
			origin = "{" + origin + "}"
		}
		route, cause := r.notation.origin(origin)
		if cause != "" {
			return nil, cause
		}
		list = append(list, route)
	}
	return list, ""
}
