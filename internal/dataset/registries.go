package dataset

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/gaissmai/bart"
	"go4.org/netipx"

	"github.com/rpkilab/rpkilab/rov"
)

// RIR is a regional registry, named as its trust anchor is in a lab.
type RIR string

// RIRs lists the five regional registries.
var RIRs = []RIR{"afrinic", "apnic", "arin", "lacnic", "ripe"}

// registryOf returns the RIR in a name such as "ripencc" or "APNIC RPKI Root", or "" if there is none.
func registryOf(name string) RIR {
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return r < 'a' || r > 'z' }) {
		if rir := RIR(strings.TrimSuffix(word, "ncc")); slices.Contains(RIRs, rir) {
			return rir
		}
	}
	return ""
}

// Holder is where a resource is registered. Either part may be unknown.
type Holder struct {
	RIR     RIR
	Country string
}

// Registries is what statistics files say. The zero value knows nothing.
type Registries struct {
	prefixes bart.Table[Holder]
	systems  []asRange // sorted
}

type asRange struct {
	first, last rov.ASN
	Holder
}

// OfAS returns the holder of an AS number.
func (g *Registries) OfAS(asn rov.ASN) Holder {
	i := sort.Search(len(g.systems), func(i int) bool { return g.systems[i].first > asn }) - 1
	if i >= 0 && asn <= g.systems[i].last {
		return g.systems[i].Holder
	}
	return Holder{}
}

// OfPrefix returns the holder of a prefix's first address.
func (g *Registries) OfPrefix(p netip.Prefix) Holder {
	holder, _ := g.prefixes.Lookup(p.Addr())
	return holder
}

// Delegated returns the addresses that each registry has given out.
func (g *Registries) Delegated() map[RIR]*netipx.IPSetBuilder {
	sets := map[RIR]*netipx.IPSetBuilder{}
	for prefix, holder := range g.prefixes.All() {
		if sets[holder.RIR] == nil {
			sets[holder.RIR] = &netipx.IPSetBuilder{}
		}
		sets[holder.RIR].AddPrefix(prefix)
	}
	return sets
}

// Read adds the records of a statistics file.
func (g *Registries) Read(path string) (Report, error) { return read(path, g.read) }

// These are the fields of a record in the RIRs' statistics exchange format.
const (
	registryField = iota
	countryField
	typeField
	startField
	valueField
	dateField
	statusField
)

func (g *Registries) read(s *source) error {
	if err := s.want(delegations); err != nil {
		return err
	}
	declared := 0
	counts := map[string]int{}
	err := s.rows(func(r *row) Cause {
		f := r.fields
		switch {
		case r.headed && r.get(prefixColumn) != "":
			address, bits, _ := strings.Cut(r.get(prefixColumn), "/")
			bits = cmp.Or(bits, r.get(lengthColumn))
			f = []string{r.get(registryColumn), r.get(countryColumn), "prefix", address, bits, "", r.get(statusColumn)}
		case r.headed:
			f = []string{
				r.get(registryColumn), r.get(countryColumn), "asn", r.get(originColumn), "1", "", r.get(statusColumn),
			}
		case len(f) > dateField && strings.EqualFold(f[dateField], "summary"):
			n, _ := strconv.Atoi(f[valueField])
			declared += n
			s.Rows--
			return ""
		case len(f) <= statusField:
			return badFields
		case number.MatchString(f[registryField]): // the version line
			s.Rows--
			return ""
		}
		f[typeField] = strings.ToLower(f[typeField])
		counts[f[typeField]]++
		holder := Holder{registryOf(f[registryField]), strings.ToUpper(f[countryField])}
		if slices.Contains([]string{"available", "reserved", "ianapool", "ietf"}, strings.ToLower(f[statusField])) ||
			strings.EqualFold(f[registryField], "iana") {
			r.leaveOut("it is not delegated")
			return ""
		} else if holder.RIR == "" {
			return "the registry is no RIR"
		}
		return g.add(f[typeField], f[startField], f[valueField], holder, s.notation)
	})
	if err == nil && s.Rows < declared {
		err = fmt.Errorf("%w: its summary counts %d records, and it has %d", errTruncated, declared, s.Rows)
	}
	if err == nil && len(counts) == 0 {
		s.caution("it has no records")
	}
	if !s.headed {
		s.note("%d asn, %d ipv4, %d ipv6", counts["asn"], counts["ipv4"], counts["ipv6"])
	}
	slices.SortStableFunc(g.systems, func(a, b asRange) int { return cmp.Compare(a.first, b.first) })
	return err
}

func (g *Registries) add(kind, start, value string, holder Holder, dots notation) Cause {
	const badCount Cause = "the count is no number, or runs past the end"
	count, err := strconv.ParseUint(wholeDigits(value), 10, 32)
	if err != nil {
		return badCount
	}
	switch kind {
	case "asn":
		first, cause := dots.asn(start)
		if cause != "" || count == 0 || uint64(first)+count-1 > math.MaxUint32 {
			return cmp.Or(cause, badCount)
		}
		g.systems = append(g.systems, asRange{first, first + rov.ASN(count-1), holder})
	case "ipv4": // a count of addresses, which need not make one prefix
		first, err := netip.ParseAddr(start)
		if err != nil || !first.Is4() {
			return badPrefix
		}
		end := uint64(asnOf(first.AsSlice())) + count - 1
		if count == 0 || end > math.MaxUint32 {
			return badCount
		}
		last := netip.AddrFrom4([4]byte{byte(end >> 24), byte(end >> 16), byte(end >> 8), byte(end)})
		for _, p := range netipx.IPRangeFrom(first, last).Prefixes() {
			g.prefixes.Insert(p, holder)
		}
	case "ipv6", "prefix":
		p, cause := parsePrefix(start + "/" + wholeDigits(value))
		if cause != "" {
			return cause
		}
		g.prefixes.Insert(p, holder)
	default:
		return "the type is not asn, ipv4 or ipv6"
	}
	return ""
}
