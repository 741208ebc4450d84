package dialogue

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

const (
	aspaWord      = "aspa "
	routerKeyWord = "router_key "
)

// Payload names payloads as a case's outcomes do: "AS64501" for any VRP of that origin, "10.0.1.0/24 => AS64501",
// "aspa AS64500", "aspa AS64500 => AS64510, AS64511" or "router_key AS64500".
type Payload string

// UnmarshalText reads a payload's name, and puts it in its usual form.
func (p *Payload) UnmarshalText(text []byte) error {
	rest := strings.TrimSpace(string(text))
	word := ""
	for _, w := range []string{aspaWord, routerKeyWord} {
		if strings.HasPrefix(rest, w) {
			word = w
		}
	}
	rest = strings.TrimSpace(strings.TrimPrefix(rest, word))
	var value fmt.Stringer
	var err error
	switch {
	case !strings.Contains(rest, "=>") || word == routerKeyWord:
		value, err = rov.ParseASN(rest)
	case word == aspaWord:
		value, err = rov.ParseASPA(rest)
	default:
		value, err = rov.ParseVRP(rest)
	}
	if err != nil {
		return err
	}
	*p = Payload(word + value.String())
	return nil
}

// asn returns the origin, the customer or the router's AS.
func (p Payload) asn() rov.ASN {
	words := strings.Fields(string(p))
	i := slices.IndexFunc(words, func(word string) bool { return strings.HasPrefix(word, "AS") })
	if i < 0 {
		return 0
	}
	asn, _ := rov.ParseASN(words[i]) // it was checked when it was read
	return asn
}

func (p Payload) matches(r record) bool { return string(p) == r.String() || string(p) == r.family() }

// record is the content of a payload PDU.
type record struct {
	kind      pduType
	asn       rov.ASN
	prefix    netip.Prefix
	maxLength uint8
	ski, key  string
	providers []rov.ASN
}

// family returns the name that the record shares with the others of its kind and AS.
func (r record) family() string {
	switch r.kind {
	case aspa:
		return aspaWord + r.asn.String()
	case routerKey:
		return routerKeyWord + r.asn.String()
	default:
		return r.asn.String()
	}
}

func (r record) String() string {
	switch {
	case r.prefix.IsValid():
		return rov.VRP{Prefix: r.prefix, MaxLength: r.maxLength, ASN: r.asn}.String()
	case len(r.providers) > 0:
		return r.family() + " => " + join(r.providers, ", ")
	default:
		return r.family()
	}
}

// sameEntry reports whether two records take the same place in a router's table. An ASPA's place is its customer.
func (r record) sameEntry(s record) bool {
	return r.kind == s.kind && r.asn == s.asn && r.prefix == s.prefix && r.maxLength == s.maxLength &&
		r.ski == s.ski && r.key == s.key
}

// change is an announcement or a withdrawal.
type change struct {
	record
	announce bool
}

func (c change) String() string {
	if c.announce {
		return "+" + c.record.String()
	}
	return "-" + c.record.String()
}

// readChange reads a payload PDU, and says what is wrong with it. The AS is zero if the PDU is too broken to have one.
func readChange(p pdu) (c change, defect string) {
	switch p.kind {
	case ipv4Prefix:
		return readPrefix(p, 4)
	case ipv6Prefix:
		return readPrefix(p, 16)
	case routerKey:
		return readRouterKey(p)
	case aspa:
		return readASPA(p)
	default:
		return c, fmt.Sprintf("it has a %s among its payloads", p.kind)
	}
}

func readPrefix(p pdu, addressBytes int) (c change, defect string) {
	if defect := p.lengthDefect(headerBytes + 4 + addressBytes + 4); defect != "" {
		return c, defect
	}
	address, _ := netip.AddrFromSlice(p.body[4 : 4+addressBytes])
	c.kind = p.kind
	c.announce = p.body[0]&1 == 1
	c.prefix = netip.PrefixFrom(address, int(p.body[1]))
	c.maxLength = p.body[2]
	c.asn = rov.ASN(p.word(4 + addressBytes))
	switch {
	case c.maxLength < p.body[1] || int(c.maxLength) > address.BitLen():
		return c, fmt.Sprintf("%s/%d-%d has impossible lengths", address, p.body[1], c.maxLength)
	case p.field != 0 || p.body[0] > 1 || p.body[3] != 0:
		return c, fmt.Sprintf("%s has reserved bits set", c)
	}
	return c, ""
}

// announceFlag is the header field of a Router Key or an ASPA PDU that announces.
const announceFlag = 0x0100

func readRouterKey(p pdu) (c change, defect string) {
	const skiBytes = 20
	if len(p.body) <= skiBytes+4 {
		return c, "a router-key is too short to hold a key"
	}
	c.kind = routerKey
	c.announce = p.field&announceFlag != 0
	c.ski = string(p.body[:skiBytes])
	c.asn = rov.ASN(p.word(skiBytes))
	c.key = string(p.body[skiBytes+4:])
	if p.field&^announceFlag != 0 {
		return c, fmt.Sprintf("%s has reserved bits set", c)
	}
	return c, ""
}

func readASPA(p pdu) (c change, defect string) {
	if len(p.body) < 4 || len(p.body)%4 != 0 {
		return c, "an aspa does not hold whole AS numbers"
	}
	c.kind = aspa
	c.announce = p.field&announceFlag != 0
	c.asn = rov.ASN(p.word(0))
	for offset := 4; offset < len(p.body); offset += 4 {
		c.providers = append(c.providers, rov.ASN(p.word(offset)))
	}
	switch {
	case p.field&^announceFlag != 0:
		return c, fmt.Sprintf("%s has reserved bits set", c)
	case c.announce != (len(c.providers) > 0):
		return c, fmt.Sprintf("%s must list providers if it announces, and none if it withdraws", c)
	}
	return c, ""
}

// misorder names two changes that break the order of draft-ietf-sidrops-8210bis section 11.2, or returns "".
func misorder(changes []change) string {
	for i := 1; i < len(changes); i++ {
		if compareChanges(changes[i-1], changes[i]) > 0 {
			return fmt.Sprintf("%s comes before %s", changes[i-1], changes[i])
		}
	}
	return ""
}

func compareChanges(a, b change) int {
	switch {
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.announce && !b.announce:
		return -1
	case b.announce && !a.announce:
		return 1
	}
	ascending := cmp.Or(
		a.prefix.Addr().Compare(b.prefix.Addr()),
		cmp.Compare(a.maxLength, b.maxLength),
		cmp.Compare(a.prefix.Bits(), b.prefix.Bits()),
		cmp.Compare(a.ski, b.ski),
		cmp.Compare(len(a.key), len(b.key)),
		cmp.Compare(a.key, b.key),
		cmp.Compare(a.asn, b.asn),
	)
	if a.announce && a.prefix.IsValid() {
		return -ascending
	}
	return ascending
}
