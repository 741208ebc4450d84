package dataset

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/rov"
)

// peerPath is one peer's way to a prefix. It ends in its origin, or in a set of that and the next AS.
type peerPath struct {
	prefix netip.Prefix
	peer   uint32
	origin uint32
	set    bool
}

func (p peerPath) end() string {
	if p.set {
		return fmt.Sprintf("{%d,%d}", p.origin, p.origin+1)
	}
	return fmt.Sprint(p.origin)
}

func (p peerPath) String() string { return fmt.Sprint(p.peer, " ", p.end()) }

func randomPrefix(random *rand.Rand) netip.Prefix {
	address := []byte{byte(1 + random.IntN(223)), byte(random.Uint32()), byte(random.Uint32()), byte(random.Uint32())}
	bits := 8 + random.IntN(25)
	if random.IntN(3) == 0 {
		address = slices.Concat([]byte{0x20}, address, address, make([]byte, 7))
		bits = 16 + random.IntN(49)
	}
	ip, _ := netip.AddrFromSlice(address)
	return netip.PrefixFrom(ip, bits).Masked()
}

// randomASN gives numbers of every width.
func randomASN(random *rand.Rand) uint32 { return 1 + random.Uint32N(1<<32-2)>>random.IntN(32) }

// randomTable has several peers and origins for some prefixes. Half of the tables are in order.
func randomTable(random *rand.Rand) (table []peerPath) {
	for range 5 + random.IntN(30) {
		p := peerPath{prefix: randomPrefix(random)}
		for peer := range 1 + random.Uint32N(4) {
			if peer == 0 || random.IntN(3) == 0 {
				p.origin = randomASN(random)
				p.set = random.IntN(10) == 0
			}
			p.peer = 64496 + peer
			table = append(table, p)
		}
	}
	if random.IntN(2) == 0 {
		slices.SortStableFunc(table, func(a, b peerPath) int { return a.prefix.Compare(b.prefix) })
	} else {
		random.Shuffle(len(table), func(i, j int) { table[i], table[j] = table[j], table[i] })
	}
	return table
}

func mrtEntry(p peerPath) string {
	segments := fmt.Sprintf("0202 %08x %08x", p.peer, p.origin)
	if p.set {
		segments = fmt.Sprintf("0201 %08x 0102 %08x %08x", p.peer, p.origin, p.origin+1)
	}
	subtype := ribIPv4
	if p.prefix.Addr().Is6() {
		subtype = ribIPv6
	}
	size := len(unhex(segments))
	address := p.prefix.Addr().AsSlice()[:(p.prefix.Bits()+7)/8]
	return record(tableDumpV2, subtype, fmt.Sprintf("00000000 %02x %x 0001 0000 00000000 %04x 4002%02x %s", p.prefix.Bits(), address, size+3, size, segments))
}

// ciscoEntry leaves out a network that repeats and the length of a classful one, and writes asdot.
func ciscoEntry(p, previous peerPath) string {
	network := p.prefix.String()
	first := p.prefix.Addr().AsSlice()[0]
	classful := p.prefix.Addr().Is4() && p.prefix.Bits() == []int{8, 8, 16, 24}[first>>6]
	switch {
	case p.prefix == previous.prefix:
		network = ""
	case classful:
		network = p.prefix.Addr().String()
	case len(network) > 16:
		network += "\n" + strings.Repeat(" ", 21)
	}
	end := p.end()
	if !p.set && p.origin > 0xffff {
		end = fmt.Sprint(p.origin>>16, ".", p.origin&0xffff)
	}
	return fmt.Sprintf("V*> i%-16s %-20s%6d%7s%7d %d %s i\n", network, "203.0.113.1", 0, "", 0, p.peer, end)
}

func TestOneTableGivesTheSameRoutesInEveryLayout(t *testing.T) {
	line := func(format string) func(p, _ peerPath) string {
		return func(p, _ peerPath) string {
			return strings.NewReplacer(
				"PREFIX", p.prefix.String(), "ADDRESS", p.prefix.Addr().String(), "BITS", fmt.Sprint(p.prefix.Bits()),
				"PATH", p.String(), "PEER", fmt.Sprint(p.peer), "END", p.end(),
			).Replace(format) + "\n"
		}
	}
	layouts := map[string]struct {
		head string
		row  func(p, previous peerPath) string
	}{
		"MRT":         {peers, func(p, _ peerPath) string { return mrtEntry(p) }},
		"show ip bgp": {heading, ciscoEntry},
		"bgpdump":     {"", line("TABLE_DUMP2|1|B|::1|PEER|PREFIX|PATH|IGP|::1|0|0||NAG||")},
		"bgpreader 1": {"", line("R|R|1|ris|rrc00|PEER|::1|PREFIX|::1|PATH|END|||")},
		"bgpreader 2": {"", line("R|R|1.000000|ris|rrc00|||PEER|::1|PREFIX|::1|PATH|END|||")},
		"pfx2as":      {"", line("ADDRESS\tBITS\tEND")},
		"RIS":         {"", line("END\tPREFIX\t300")},
		"bgp.tools":   {"", line(`{"CIDR":"PREFIX","ASN":"END"}`)},
		"origins":     {"", line("PREFIX END")},
		"paths":       {"", line("PREFIX PATH")},
		"piped paths": {"", line("PREFIX|PATH")},
		"named paths": {"as_path,prefix\n", line(`"PATH",PREFIX`)},
		"named peers": {"prefix;asn;origin_asn\n", line("PREFIX;PEER;END")},
	}
	for seed := range uint64(50) {
		table := randomTable(rand.New(rand.NewPCG(seed, 0)))
		var want []string
		for _, p := range table {
			route := fmt.Sprint(p.prefix, " ", p.end())
			if p.set {
				route = fmt.Sprint(p.prefix, " 0", p.end())
			}
			if !slices.Contains(want, route) {
				want = append(want, route)
			}
		}
		for name, layout := range layouts {
			text := layout.head
			var previous peerPath
			for _, p := range table {
				text += layout.row(p, previous)
				previous = p
			}
			if got := as(routes, text); got != strings.Join(want, "; ") {
				t.Fatalf("seed %d, %s:\n%s\n got %s\nwant %s", seed, name, text, got, want)
			}
			if got := as(vrps, text); !strings.HasPrefix(got, "error: f: this is a routing table") {
				t.Fatalf("seed %d, %s, as VRPs: %s", seed, name, got)
			}
		}
	}
}

func TestOneSetGivesTheSameVRPsInEveryLayout(t *testing.T) {
	layouts := map[string]struct{ head, row, between, tail string }{
		"CSV":               {"ASN,IP Prefix,Max Length\n", "AS<as>,<prefix>,<max>", "\n", "\n"},
		"bare CSV":          {"", "<as>,<prefix>,<max>", "\n", "\n"},
		"JSON":              {`{"roas":[`, `{"asn":<as>,"prefix":"<prefix>","maxLength":<max>}`, ",", "]}"},
		"BIRD 1":            {"roa table R {\n", "\troa <prefix> max <max> as <as>;", "\n", "\n}\n"},
		"BIRD 2":            {"define t = 1;\nroa4 table R;\nprotocol static {\n\troa4 { table R; };\n", "\troute <prefix> max <max> as <as>;", "\n", "\n}\n"},
		"birdc":             {"Table r:\n", "<prefix>-<max> AS<as>  [rpki1 12:00:00.000] * (100)", "\n", "\n"},
		"OpenBGPD":          {"roa-set {\n", "\t<prefix> maxlen <max> source-as <as> expires 1700000000", "\n", "\n}\n"},
		"rtrclient":         {"", "<prefix>-<max> AS <signed>", "\n", "\n\n "},
		"rtrclient's CSV":   {"", "<address>, <bits>, <max>, <signed>", "\n", "\n\n "},
		"and with a header": {"prefix, minlen, maxlen, asn\n", "<address>, <bits>, <max>, <signed>", "\n", "\n\n "},
		"rtrclient's JSON":  {"[\n", `{"prefix": "<address>", "length": "<bits>", "maxlen": "<max>", "origin": "<signed>"}`, ",\n", "\n]\n"},
	}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var want []string
		var values []*strings.Replacer
		for range 1 + random.IntN(20) {
			p := randomPrefix(random)
			asn := randomASN(random)
			maxLength := p.Bits() + random.IntN(p.Addr().BitLen()-p.Bits()+1)
			want = append(want, rov.VRP{Prefix: p, MaxLength: uint8(maxLength), ASN: rov.ASN(asn)}.String())
			values = append(values, strings.NewReplacer(
				"<prefix>", p.String(), "<address>", p.Addr().String(), "<bits>", fmt.Sprint(p.Bits()),
				"<max>", fmt.Sprint(maxLength), "<as>", fmt.Sprint(asn), "<signed>", fmt.Sprint(int32(asn)),
			))
		}
		for name, layout := range layouts {
			var rows []string
			for _, v := range values {
				rows = append(rows, v.Replace(layout.row))
			}
			text := layout.head + strings.Join(rows, layout.between) + layout.tail
			if got := as(vrps, text); got != strings.Join(want, "; ") {
				t.Fatalf("seed %d, %s:\n%s\n got %s\nwant %s", seed, name, text, got, want)
			}
			if got := as(routes, text); !matches(got, isVRPs) {
				t.Fatalf("seed %d, %s, as routes: %s", seed, name, got)
			}
			// Wherever it is cut, it gives no other VRP without a word.
			cut := text[:random.IntN(len(text))]
			got := as(vrps, cut)
			if !strings.Contains(got, "f: ") && !strings.HasPrefix(strings.Join(want, "; ")+"; ", got+"; ") {
				t.Fatalf("seed %d, %s:\n%s\n got %s", seed, name, cut, got)
			}
		}
	}
}
