package dataset

import (
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// VRP is a row of a dump. Its trust anchor and the URI of its ROA may be empty.
type VRP struct {
	rov.VRP
	Anchor, URI string
}

// RIR is the registry that the trust anchor, or else the URI, names, if any.
func (v VRP) RIR() RIR {
	if v.Anchor == "" {
		return registryOf(string(registryAt(hostOf(v.URI))))
	}
	return registryOf(v.Anchor)
}

// ReadVRPs visits a dump's rows in its order, repeats included. One for which
// visit gives a cause is reported as skipped.
func ReadVRPs(path string, visit func(VRP) Cause) (Report, error) {
	report, err := read(path, func(s *source) error { return s.vrps(visit) })
	report.Date = cmp.Or(report.Date, dateInName(path))
	return report, err
}

func (s *source) vrps(visit func(VRP) Cause) error {
	if err := s.want(vrps); err != nil {
		return err
	}
	if s.format == jsonFormat {
		return s.jsonVRPs(visit)
	}
	s.Format = "CSV"
	return s.rows(func(r *row) Cause {
		prefix, cause := r.prefix()
		if cause != "" {
			return cause
		}
		v, cause := newVRP(prefix, r.get(maxLengthColumn), r.get(originColumn))
		if cause == "" {
			r.leaveOut(visit(VRP{v, known(r.get(anchorColumn)), known(r.get(uriColumn))}))
		}
		return cause
	})
}

// known drops Routinator's word for no value.
func known(text string) string {
	if text == "N/A" {
		return ""
	}
	return text
}

func newVRP(prefix netip.Prefix, maxLength, origin string) (rov.VRP, Cause) {
	asn, cause := parseASN(origin)
	length, err := strconv.ParseFloat(strings.TrimPrefix(maxLength, "/"), 32) // as a spreadsheet writes 24.0
	if err != nil || length != float64(int(length)) || int(length) < prefix.Bits() || int(length) > prefix.Addr().BitLen() {
		cause = badMaxLength
	}
	return rov.VRP{Prefix: prefix, MaxLength: uint8(length), ASN: asn}, cause
}
