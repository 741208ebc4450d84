package dataset

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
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
	// Mixed is the prefix as written, if that is in IPv6's notation with dots.
	Mixed string
	// Country is given by few tables.
	Country string
}

// ReadRoutes visits a table's routes in its order. One for which visit gives a
// cause is reported as skipped.
func ReadRoutes(path string, visit func(Route) Cause) (Report, error) {
	return read(path, func(s *source) error { return s.routes(visit) })
}

var pyasnCount = regexp.MustCompile(`(?m)^; Prefixes(?:-v[46])? *: *(\d+)`)

func (s *source) routes(visit func(Route) Cause) error {
	if err := s.want(routes); err != nil {
		return err
	}
	if s.format == mrtFormat {
		return s.mrt(visit)
	}
	promised := 0
	head, _ := s.Peek(1024)
	for _, match := range pyasnCount.FindAllSubmatch(head, -1) {
		n, _ := strconv.Atoi(string(match[1]))
		promised, s.Format = promised+n, "pyasn"
	}
	var found []Route
	err := s.rows(func(r *row) Cause {
		prefix, origins, cause := r.route()
		if cause == "" {
			found, cause = appendOrigins(found[:0], prefix, origins)
		}
		for i := 0; i < len(found) && cause == ""; i++ {
			if country := r.get(countryColumn); len(country) == 2 {
				found[i].Country = country
			}
			if text := r.get(prefixColumn); prefix.Addr().Is6() && strings.Contains(text, ".") && strings.Contains(text, "/") {
				found[i].Mixed = text
			}
			r.leaveOut(visit(found[i]))
		}
		return cause
	})
	if err == nil && s.Rows < promised {
		return fmt.Errorf("%w: its header counts %d prefixes, and it has %d", errCut, promised, s.Rows)
	}
	if err == nil && s.Rows == 0 {
		return fmt.Errorf("line %d: no route follows the header", s.preamble)
	}
	return err
}

func (r *row) route() (prefix netip.Prefix, origins string, cause Cause) {
	switch r.format {
	case bgpToolsFormat:
		var line struct {
			CIDR string
			ASN  scalar
		}
		if json.Unmarshal([]byte(r.line), &line) != nil {
			return prefix, "", "not JSON"
		}
		prefix, cause = parsePrefix(line.CIDR)
		return prefix, string(line.ASN), cause
	case bgpdumpFormat:
		const peerAt, prefixAt = 4, 5
		pathAt := prefixAt + 1
		if strings.HasSuffix(r.fields[0], "_AP") { // a path identifier comes between
			pathAt++
		}
		if len(r.fields) <= pathAt {
			return prefix, "", badFields
		}
		path := cmp.Or(r.fields[pathAt], r.fields[peerAt])
		prefix, cause = parsePrefix(r.fields[prefixAt])
		return prefix, path[strings.LastIndexByte(path, ' ')+1:], cause
	case pfx2asFormat:
		origins = r.get(originColumn)
	default:
		// Outside pfx2as a bare comma may as well be a thousands separator.
		if origins = r.get(originColumn); strings.Contains(origins, ",") && origins[0] != '{' {
			return prefix, "", badASN
		}
		if !r.headed && number.MatchString(r.get(countryColumn)) {
			return prefix, "", badFields
		}
	}
	prefix, cause = r.prefix()
	return prefix, origins, cause
}

// appendOrigins reads origins that are joined by underscores, each an AS or a set.
func appendOrigins(list []Route, prefix netip.Prefix, origins string) ([]Route, Cause) {
	for origin := range strings.SplitSeq(origins, "_") {
		r, members := Route{Route: rov.Route{Prefix: prefix}}, strings.Trim(origin, "{}")
		for member := range strings.SplitSeq(members, ",") {
			var cause Cause
			if r.Origin, cause = parseASN(strings.TrimSpace(member)); cause != "" {
				return nil, cause
			}
		}
		if members != origin || strings.Contains(members, ",") {
			r.Origin, r.Set = 0, "{"+members+"}"
		}
		list = append(list, r)
	}
	return list, ""
}
