package dataset

import (
	"cmp"
	"net/netip"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

// VRP is a row of a dump. Its trust anchor and the URI of its ROA may be empty.
type VRP struct {
	rov.VRP
	Anchor, URI string
}

// RIR returns the registry that the trust anchor, or else the URI, names, if any.
func (v VRP) RIR() RIR {
	if v.Anchor == "" {
		return registryOf(string(registryAt(hostOf(v.URI))))
	}
	return registryOf(v.Anchor)
}

// ReadVRPs visits a dump's rows in its order, repeats included. One for which
// visit returns a cause is reported as skipped.
func ReadVRPs(path string, visit func(VRP) Cause) (Report, error) {
	report, err := read(path, func(s *source) error { return s.vrps(visit) })
	report.Date = cmp.Or(report.Date, dateInName(path))
	return report, err
}

func (s *source) vrps(visit func(VRP) Cause) error {
	if err := s.want(vrps); err != nil {
		return err
	}
	var err error
	switch s.format {
	case jsonFormat:
		err = s.jsonVRPs(visit)
	case birdFormat, openBGPDFormat, listingFormat:
		err = s.statements(visit)
	default:
		err = s.vrpRows(visit)
	}
	if err == nil && s.good == 0 {
		s.caution("it has no VRPs")
	}
	return err
}

func (s *source) vrpRows(visit func(VRP) Cause) error {
	if s.format != rtrclientFormat {
		s.Format = "CSV"
	}
	if s.columns[lengthColumn] > 0 && s.notation == undecided { // as only rtrclient writes them
		s.notation = signed
	}
	return s.rows(func(r *row) Cause {
		prefix, cause := r.prefix()
		if cause != "" {
			return cause
		}
		v, cause := s.notation.vrp(prefix, r.get(maxLengthColumn), r.get(originColumn))
		if cause == "" {
			r.leaveOut(visit(VRP{v, known(r.get(anchorColumn)), known(r.get(uriColumn))}))
		}
		return cause
	})
}

// known returns text, or "" for "N/A", which is Routinator's word for no value.
func known(text string) string {
	if text == "N/A" {
		return ""
	}
	return text
}

func (n notation) vrp(prefix netip.Prefix, maxLength, origin string) (rov.VRP, Cause) {
	asn, originCause := n.asn(origin)
	length, lengthCause := parseMaxLength(prefix, maxLength)
	return rov.VRP{Prefix: prefix, MaxLength: length, ASN: asn}, cmp.Or(lengthCause, originCause)
}

func parseMaxLength(prefix netip.Prefix, text string) (uint8, Cause) {
	length, err := strconv.ParseFloat(strings.TrimPrefix(text, "/"), 32) // as a spreadsheet writes 24.0
	if err != nil || length != float64(int(length)) || int(length) < prefix.Bits() ||
		int(length) > prefix.Addr().BitLen() {
		return 0, badMaxLength
	}
	return uint8(length), ""
}

var namedDate = regexp.MustCompile(`(?:^|\D)(20\d\d)-?(\d\d)-?(\d\d)(?:T(\d\d):?(\d\d):?(\d\d)Z|\D|$)`)

// dateInName returns the date in a file's name, or the zero time.
func dateInName(path string) (date time.Time) {
	if m := namedDate.FindStringSubmatch(filepath.Base(path)); m != nil {
		date, _ = time.Parse("20060102150405", (strings.Join(m[1:], "") + "000000")[:14])
	}
	return date
}
