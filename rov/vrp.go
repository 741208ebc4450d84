// Package rov is route origin validation (RFC 6811). An [Index] or a [Table]
// holds the [VRP]s that a router has learned and gives each [Route] its [State].
// The index is faster. The table is simpler, and can list its VRPs. [Payloads]
// groups VRPs with the [ASPA]s and [RouterKey]s that a validator also sends.
package rov

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// ASN is an autonomous system number.
type ASN uint32

// ParseASN reads "AS64496" or "64496".
func ParseASN(s string) (ASN, error) {
	n, err := strconv.ParseUint(strings.TrimPrefix(strings.ToUpper(s), "AS"), 10, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is not an AS number from AS0 to AS4294967295", s)
	}
	return ASN(n), nil
}

func (a ASN) String() string { return "AS" + strconv.FormatUint(uint64(a), 10) }

// ParsePrefix reads an IP prefix and refuses one with host bits set.
func ParsePrefix(s string) (netip.Prefix, error) {
	p, err := netip.ParsePrefix(s)
	if err != nil {
		return netip.Prefix{}, fmt.Errorf("%q is not an IP prefix such as 192.0.2.0/24", s)
	}
	if p != p.Masked() {
		return netip.Prefix{}, fmt.Errorf("%q has host bits set; did you mean %s?", s, p.Masked())
	}
	return p, nil
}

// VRP is a validated ROA payload: ASN may originate Prefix, and its more
// specifics down to MaxLength.
type VRP struct {
	Prefix    netip.Prefix
	MaxLength uint8
	ASN       ASN
}

// ParseVRP reads "10.1.0.0/16 => AS64501" or, with a maximum length,
// "10.1.0.0/16-24 => AS64501".
func ParseVRP(s string) (VRP, error) {
	left, right, ok := strings.Cut(s, "=>")
	if !ok {
		return VRP{}, fmt.Errorf("%q is not a ROA such as \"10.1.0.0/16-24 => AS64501\"", s)
	}
	prefix, limit, limited := strings.Cut(strings.TrimSpace(left), "-")
	p, err := ParsePrefix(prefix)
	if err != nil {
		return VRP{}, err
	}
	length := p.Bits()
	if limited {
		length, err = strconv.Atoi(limit)
		if err != nil || length < p.Bits() || length > p.Addr().BitLen() {
			return VRP{}, fmt.Errorf("maximum length %q of %s must be from %d to %d", limit, p, p.Bits(), p.Addr().BitLen())
		}
	}
	asn, err := ParseASN(strings.TrimSpace(right))
	if err != nil {
		return VRP{}, err
	}
	return VRP{Prefix: p, MaxLength: uint8(length), ASN: asn}, nil
}

// String returns the form that [ParseVRP] reads.
func (v VRP) String() string {
	if int(v.MaxLength) == v.Prefix.Bits() {
		return fmt.Sprintf("%s => %s", v.Prefix, v.ASN)
	}
	return fmt.Sprintf("%s-%d => %s", v.Prefix, v.MaxLength, v.ASN)
}

// MarshalText returns [VRP.String].
func (v VRP) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads what [ParseVRP] reads.
func (v *VRP) UnmarshalText(text []byte) (err error) {
	*v, err = ParseVRP(string(text))
	return err
}

// Compare orders VRPs by address, prefix length, maximum length and ASN.
func (v VRP) Compare(w VRP) int {
	if c := comparePrefix(v.Prefix, w.Prefix); c != 0 {
		return c
	}
	return cmp.Or(cmp.Compare(v.MaxLength, w.MaxLength), cmp.Compare(v.ASN, w.ASN))
}

// Route is a BGP announcement, reduced to what origin validation looks at.
type Route struct {
	Prefix netip.Prefix `json:"prefix"`
	Origin ASN          `json:"origin"`
}

func (r Route) String() string { return fmt.Sprintf("%s from %s", r.Prefix, r.Origin) }

// Compare orders routes by address, prefix length and origin, so that the
// routes inside a prefix follow it directly.
func (r Route) Compare(s Route) int {
	return cmp.Or(comparePrefix(r.Prefix, s.Prefix), cmp.Compare(r.Origin, s.Origin))
}

func comparePrefix(a, b netip.Prefix) int {
	if c := a.Addr().Compare(b.Addr()); c != 0 {
		return c
	}
	return cmp.Compare(a.Bits(), b.Bits())
}
