package object

import (
	"slices"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"

	"github.com/rpkilab/rpkilab/rov"
)

// ROA is a route origin authorization. It has at least one VRP, and all of
// them have the same ASN.
type ROA struct {
	EE   *Certificate
	VRPs []rov.VRP
}

// Sign returns the ROA in DER. The subject holds the key of its EE certificate.
func (r *ROA) Sign(subject, issuer Signer) []byte {
	var addresses [ipv6 + 1][]byte
	// RFC 9582 section 4.3.3 asks for sorted prefixes with no duplicates.
	for _, v := range slices.Compact(slices.SortedFunc(slices.Values(r.VRPs), rov.VRP.Compare)) {
		var limit []byte
		if int(v.MaxLength) != v.Prefix.Bits() {
			limit = integer(uint64(v.MaxLength))
		}
		f := familyOf(v.Prefix.Addr())
		addresses[f] = append(addresses[f], sequence(addressBits(v.Prefix.Addr(), v.Prefix.Bits()), limit)...)
	}
	var blocks []byte
	for f, list := range addresses {
		if list != nil {
			blocks = append(blocks, sequence(family(f).der(), sequence(list))...)
		}
	}
	return signObject(oidROA, sequence(integer(uint64(r.VRPs[0].ASN)), sequence(blocks)), r.EE, subject, issuer)
}

// ParseROA reads a ROA and checks it against RFC 9582.
func ParseROA(der []byte) (*ROA, error) { return Checker{}.ParseROA(der) }

// ParseROA is [ParseROA] with the object's own signature left to the Checker.
func (c Checker) ParseROA(der []byte) (*ROA, error) {
	return parseSigned(c, der, oidROA, readROA)
}

func readROA(s *signed) (*ROA, error) {
	r := &ROA{EE: s.ee}
	var body, blocks cryptobyte.String
	var asn uint32
	switch {
	case s.ee.Inherit.IPv4 || s.ee.Inherit.IPv6:
		return r, Violation(9582, "5", "a ROA's certificate must list its addresses, and not inherit them")
	case (s.ee.Inherit.AS || len(s.ee.Resources.AS) > 0) && s.isRecent():
		return r, Violation(9582, "5", "a ROA's certificate must have no AS resources")
	case !readSole(s.content, &body, asn1.SEQUENCE) || hasVersion(body):
		return r, Violation(9582, "4.1", "the ROA is malformed or its version is not the default")
	case !body.ReadASN1Integer(&asn):
		return r, Violation(9582, "4.2", "the AS number is out of range")
	case !readSole(body, &blocks, asn1.SEQUENCE) || blocks.Empty():
		return r, Violation(9582, "4.3", "the ROA lists no addresses")
	}
	var seen [ipv6 + 1]bool
	for !blocks.Empty() {
		var block, addresses cryptobyte.String
		var f family
		if !blocks.ReadASN1(&block, asn1.SEQUENCE) || !readFamily(&block, &f) || seen[f] ||
			!readSole(block, &addresses, asn1.SEQUENCE) || addresses.Empty() {
			return r, Violation(9582, "4.3.1", "an address family must be IPv4 or IPv6, appear once and list addresses")
		}
		seen[f] = true
		for !addresses.Empty() {
			v, err := readROAAddress(&addresses, f)
			if err != nil {
				return r, err
			}
			if !s.ee.Resources.ContainsPrefix(v.Prefix) {
				return r, Violation(9582, "5", "%s is outside the resources of the ROA's certificate", v.Prefix)
			}
			v.ASN = rov.ASN(asn)
			r.VRPs = append(r.VRPs, v)
		}
	}
	return r, nil
}

func readROAAddress(s *cryptobyte.String, f family) (v rov.VRP, err error) {
	var address cryptobyte.String
	if !s.ReadASN1(&address, asn1.SEQUENCE) || !readPrefix(&address, f, &v.Prefix) {
		return v, Violation(9582, "4.3.2.1", "a prefix is malformed")
	}
	if v.Prefix.Addr().Is4In6() {
		return v, Violation(9582, "4.3.1", "%s is an IPv4 prefix written as IPv6", v.Prefix)
	}
	length := v.Prefix.Bits()
	if !address.Empty() && (!address.ReadASN1Integer(&length) || !address.Empty() ||
		length < v.Prefix.Bits() || length > v.Prefix.Addr().BitLen()) {
		return v, Violation(9582, "4.3.2.2", "the maxLength of %s is out of range", v.Prefix)
	}
	v.MaxLength = uint8(length)
	return v, nil
}
