package slurm

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/rov"
)

// Exceptions are what the files filter and assert. They convert to the pipeline's type of that name.
type Exceptions struct {
	FilterVRP       func(rov.VRP) bool
	FilterASPA      func(rov.ASPA) bool
	FilterRouterKey func(rov.RouterKey) bool
	Asserted        rov.Payloads
}

// Set is the union of some files.
type Set struct {
	Exceptions
	// Warnings name what was left out.
	Warnings []string
	// Digest changes when any file does.
	Digest [sha256.Size]byte
}

// Load reads files, and refuses all of them if one is bad or two overlap
// (RFC 8416 section 4.2).
func Load(paths ...string) (*Set, error) {
	var files []*File
	var digest [sha256.Size]byte
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		text, err := io.ReadAll(io.LimitReader(f, limit.SLURMBytes+1))
		if len(text) > limit.SLURMBytes {
			err = fmt.Errorf("%s is larger than %d bytes", path, limit.SLURMBytes)
		}
		if err = errors.Join(err, f.Close()); err != nil {
			return nil, err
		}
		file, err := Parse(path, text)
		if err != nil {
			return nil, err
		}
		for _, other := range files {
			if shared := file.overlap(other); shared != "" {
				return nil, fmt.Errorf("%s and %s both have a rule for %s (RFC 8416 section 4.2)", other.Name, path, shared)
			}
		}
		files = append(files, file)
		digest = sha256.Sum256(append(text, digest[:]...))
	}
	s, err := merge(files)
	s.Digest = digest
	return s, err
}

func (f *File) prefixes() (all []netip.Prefix) {
	for _, filter := range f.PrefixFilters {
		if filter.Prefix != nil {
			all = append(all, *filter.Prefix)
		}
	}
	for _, v := range f.Asserted.VRPs {
		all = append(all, v.Prefix)
	}
	return all
}

// subjects names the ASes whose router keys or ASPAs the file has a rule for.
func (f *File) subjects() (all []string) {
	keys := func(asn rov.ASN) { all = append(all, "the router keys of "+asn.String()) }
	aspas := func(asn rov.ASN) { all = append(all, "the ASPAs of "+asn.String()) }
	for _, filter := range f.KeyFilters {
		if filter.ASN != nil {
			keys(*filter.ASN)
		}
	}
	for _, k := range f.Asserted.RouterKeys {
		keys(k.ASN)
	}
	for _, customer := range f.ASPAFilters {
		aspas(customer)
	}
	for _, a := range f.Asserted.ASPAs {
		aspas(a.Customer)
	}
	slices.Sort(all)
	return all
}

// overlap names something that both files have a rule for, if there is any.
func (f *File) overlap(other *File) string {
	var theirs bart.Lite
	for _, p := range other.prefixes() {
		theirs.Insert(p)
	}
	for _, p := range f.prefixes() {
		if theirs.OverlapsPrefix(p) {
			return p.String()
		}
	}
	subjects := other.subjects()
	for _, s := range f.subjects() {
		if _, shared := slices.BinarySearch(subjects, s); shared {
			return s
		}
	}
	return ""
}

func merge(files []*File) (*Set, error) {
	s := &Set{}
	var prefixes bart.Table[[]*rov.ASN] // nil for any AS
	origins := map[rov.ASN]bool{}
	customers := map[rov.ASN]bool{}
	var keys []KeyFilter
	for _, f := range files {
		for _, filter := range f.PrefixFilters {
			if filter.Prefix == nil {
				origins[*filter.ASN] = true
			} else {
				others, _ := prefixes.Get(*filter.Prefix)
				prefixes.Insert(*filter.Prefix, append(others, filter.ASN))
			}
		}
		for _, customer := range f.ASPAFilters {
			customers[customer] = true
		}
		keys = append(keys, f.KeyFilters...)
		s.Asserted.VRPs = append(s.Asserted.VRPs, f.Asserted.VRPs...)
		for _, a := range rov.MergeASPAs(f.Asserted.ASPAs) {
			s.Asserted.ASPAs = append(s.Asserted.ASPAs, a)
			if len(a.Providers) > limit.AssertedProviders {
				return s, fmt.Errorf("%s: %s has more than %d providers", f.Name, a.Customer, limit.AssertedProviders)
			}
		}
		for _, k := range f.Asserted.RouterKeys {
			if isRouterKey(k.SPKI) {
				s.Asserted.RouterKeys = append(s.Asserted.RouterKeys, k)
			} else { // it could verify nothing, and a router may drop the session over it
				s.Warnings = append(s.Warnings, fmt.Sprintf("%s: the routerPublicKey of %s is not a P-256 key, and is left out",
					f.Name, k.ASN))
			}
		}
	}
	s.FilterASPA = func(a rov.ASPA) bool { return customers[a.Customer] }
	s.FilterRouterKey = func(k rov.RouterKey) bool {
		return slices.ContainsFunc(keys, func(f KeyFilter) bool {
			return (f.ASN == nil || *f.ASN == k.ASN) && (f.SKI == nil || *f.SKI == k.SKI)
		})
	}
	if prefixes.Size()+len(origins) > 0 {
		s.FilterVRP = func(v rov.VRP) bool {
			for _, asns := range prefixes.Supernets(v.Prefix) {
				if slices.ContainsFunc(asns, func(asn *rov.ASN) bool { return asn == nil || *asn == v.ASN }) {
					return true
				}
			}
			return origins[v.ASN]
		}
	}
	return s, nil
}
