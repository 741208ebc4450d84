package dataset

import (
	"slices"
	"strings"
	"testing"
)

const (
	cutWarning = "f: its last line has no line end, so it may be cut short"
	isVRPs     = "error: f: this is a VRP dump…"
	unclear    = "error: f: this is a table whose origins are not in plain digits…"
)

// In these examples, "…" in what is wanted stands for any text.
var tableExamples = []example{
	// Paths.
	{routes, "0.0.0.0/0 64496\n10.0.0.0/8 64496 64500\n", "0.0.0.0/0 64496; 10.0.0.0/8 64500"},
	{routes, "10.0.0.0/8 100 200 i\n11.0.0.0/8 100 {7, 8} ?\n12.0.0.0/8 (65001 65002) 9 # nine\n", "10.0.0.0/8 200; 11.0.0.0/8 0{7,8}; 12.0.0.0/8 9"},
	{routes, "10.0.0.0/8 64496 1\n11.0.0.0/8 64496 2\n12.0.0.0/8 64496 3x\n", `10.0.0.0/8 1; 11.0.0.0/8 2; f: skipped 1, the first at line 3…`},
	{routes, "Prefix  AS Path\n10.0.0.0/8  1 2\n", "10.0.0.0/8 2"},
	{routes, "prefix|peer_as|as_path|origin\n10.0.0.0/8|5|5 6|IGP\n11.0.0.0/8|5||IGP\n", "10.0.0.0/8 6; 11.0.0.0/8 5"},
	{routes, "Prefix Nexthop MED AS path\n10.0.0.0/8 203.0.113.1 64496 64500 I\n", "error: f: this is text with no row…"},

	// Which column is the origin.
	{routes, "prefix,asn,origin_asn\n10.0.0.0/8,1,2\n", "10.0.0.0/8 2"},
	{routes, "asn,prefix,origin\n1,10.0.0.0/8,2\n", "10.0.0.0/8 2"},
	{routes, "prefix,origin,asn\n10.0.0.0/8,IGP,2\n", "10.0.0.0/8 2"},
	{routes, "prefix,asn,as_path\n10.0.0.0/8,1,1 2\n", "10.0.0.0/8 2"},
	{routes, "prefix,peer_asn\n10.0.0.0/8,1\n11.0.0.0/8,1\n", `error: f: this is a table with "peerasn" where the origin should be…`},
	{routes, "Routes by prefix and origin\n10.0.0.0/8 1\n11.0.0.0/8 2\n", "10.0.0.0/8 1; 11.0.0.0/8 2; f: skipped 1…text above the table"},

	// How an origin is written.
	{routes, "1.3335E+04\t10.0.0.0/8\t300\n", "10.0.0.0/8 13335"},
	{routes, "10.0.0.0\t8\t1.3335E+04\n", "10.0.0.0/8 13335"},
	{routes, "10.0.0.0/8 AS 7\n", "10.0.0.0/8 7"},
	{routes, "prefix,origin\n10.0.0.0/8,1.10\n11.0.0.0/8,3.356\n", "10.0.0.0/8 65546; 11.0.0.0/8 196964"},
	{routes, "prefix,origin\n10.0.0.0/8,64500.0\n11.0.0.0/8,2.0\n", "10.0.0.0/8 64500; 11.0.0.0/8 2"},
	{routes, "prefix;origin\n10.0.0.0/8;3.356\n", "error: f: line 2…" + string(ambiguousASN) + "…"},
	{routes, "prefix,origin\n10.0.0.0/8,13,335\n", "error: f: line 2…" + string(badFields) + "…"},
	{routes, "10.0.0.0/8;13 335\n11.0.0.0/8;174\n", unclear},
	{routes, "10.0.0.0\t8\t13,335\n", unclear},
	{routes, "10.0.0.0/8 12.5\n11.0.0.0/8 7.25\n", unclear},

	// What is not understood.
	{routes, "We saw this today:\n10.0.0.0/8 1\n", "error: f: line 1…only one line looks like a row"},
	{routes, "a 1.0.0.0/8 b\nc 2.0.0.0/8 d\ne 3.0.0.0/8 f\n10.0.0.0/8 1\n11.0.0.0/8 2\n", "error: f: line 1…3 of 5 rows cannot be read"},
	{routes, "10.0.0.0/8 64500\n11.0.0.0/8 645", "10.0.0.0/8 64500; 11.0.0.0/8 645; " + cutWarning},
	{routes, "prefix,origin\n10.0.0.0/8,1\nprefix,origin\n11.0.0.0/8,2\nTotal,3", "10.0.0.0/8 1; 11.0.0.0/8 2; f: skipped 1…" + string(totalsRow)},

	// Collectors.
	{routes, "TABLE_DUMP2|1|B|::1|5|10.0.0.0/8|5 7|IGP\nBGP4MP|2|A|::1|5|11.0.0.0/8|5 8|IGP\nTABLE_DUMP2|1|B|::1|5|12.0.0.0/8|(1 2)|IGP\n",
		"10.0.0.0/8 7; 12.0.0.0/8 5; f: skipped 1…" + string(updateRow)},
	{routes, "TABLE_DUMP2|1|B|::1|5|10.0.0.0/8|5 7|IGP\nTABLE_DUMP2|1|B|::1|5|11.0.0.0/8|5 64", "error: f: line 2: the file is cut short…"},
	{routes, "R|B|1|ris|rrc00\nR|R|1|ris|rrc00|5|::1|10.0.0.0/8|::1|5 7|7|||\nU|W|2|ris|rrc00|5|::1|11.0.0.0/8||||||\nR|E|1|ris|rrc00\n",
		"10.0.0.0/8 7; f: skipped 1…" + string(updateRow)},
	{routes, "U|A|1.0|ris|rrc00|||5|::1|10.0.0.0/8|::1|5 7|7|||\n", "error: f: line 1…" + string(updateRow) + ", and no route is left"},

	// VRPs are not routes, and routes are not VRPs.
	{routes, "10.0.0.0, 8, 16, 1\n", isVRPs},
	{routes, "1,10.0.0.0/8,16\n", isVRPs},
	{routes, "1\t10.0.0.0/8\t16\n", isVRPs},
	{routes, "10.0.0.0/8 16 AS64500\n", isVRPs},
	{routes, "10.0.0.0/8 16 64500\n", "error: f: this is a table with several numbers…"},
	{routes, "% <origin> <prefix> <seen by #rispeers>\n1\t10.0.0.0/8\t16\n", "10.0.0.0/8 1"},
	{vrps, "10.0.0.0\t8\t16\n", "error: f: this is a routing table…"},
	{vrps, "ASN,IP Prefix,Max Length\n", "f: it has no VRPs"},

	// Delays.
	{delays, "host,seconds\na.test,12\nTotal,12\n", "[{[a.test] 12s}]; f: skipped 1…" + string(totalsRow)},
	{delays, "a.test;1,5\nb.test;2m\nc.test;815 ms\nripe;1\nSumme;9\n", "[{[a.test] 1.5s} {[b.test] 2m0s} {[c.test] 815ms} {[ripe] 1s}]; f: skipped 1…not a host"},
	{delays, "host,delay (ms)\na.test,815\n", "[{[a.test] 815ms}]"},
	{delays, "host,minutes\na.test,2\nb.test,3\n", `error: f: this is a table with "minutes" where the seconds should be…`},
	{delays, "host\tseconds\na.test\t1,300\n", "error: f: line 2…" + string(badSeconds) + "…"},
	{delays, "rpki_client_repository_duration{carepo=\"rsync://a.test/TA.CER\"} 1\nrpki_client_repository_duration{carepo=\"rsync://b.test/r\"} 2",
		"[{[b.test] 2s}]; f: skipped 1…trust anchor's certificate; " + cutWarning},
}

const heading = "     Network          Next Hop            Metric LocPrf Weight Path\n"

var showBGPExamples = []example{
	{routes, "R1#show ip bgp\nStatus codes: s suppressed, * valid, > best, i - internal,\n              r RIB-failure, S Stale\n" + heading + `
V*>i 10.0.0.0         203.0.113.9              0    100      0 64496 1.10 i
I*                    203.0.113.8                            0 (65001) 64497 {7,8} ?
N r> 172.16.0.0       203.0.113.9     4294967295    100      0 64496 2 e
 *>  0.0.0.0          203.0.113.9                          200 3 i
 *>  192.0.2.128/25
                      0.0.0.0                  0         32768 i
 --More-- ` + "\b\b\b\b\b\b\b\b\b         \b\b\b\b\b\b\b\b\b" + ` *>  198.51.100.0     203.0.113.9                            0 64496 64497
                                                               4 i

Total number of prefixes 5
R1#`, "10.0.0.0/8 65546; 10.0.0.0/8 0{7,8}; 172.16.0.0/16 2; 0.0.0.0/0 3; 192.0.2.128/25 local; 198.51.100.0/24 4"},
	{routes, `Default local pref 100, local AS 65000
   Network          Next Hop            Metric LocPrf Weight Path
*>ifd00::/8         ::1                      0    100      0 i
*> 2001:db8:1234::/48
                    fe80::216:3eff:fee0:2b4b
                                                           0 64496 5 i
*=                  swp2                                   0 64496 6 i
*> 2001:db8::/32    ::                       0           100 (65001 65002) i
`, "fd00::/8 65000; 2001:db8:1234::/48 5; 2001:db8:1234::/48 6; 2001:db8::/32 65000"},
	{routes, `Router identifier 10.0.0.1, local AS number 9
         Network                Next Hop            Metric  LocPref Weight  Path
 * >     10.0.0.0/8             -                   -       -       0       i
 * >Ec   11.0.0.0/8             10.0.0.2            0       100     0       7 i Or-ID: 10.0.0.3 C-LST: 10.0.0.4
`, "10.0.0.0/8 9; 11.0.0.0/8 7"},
	{routes, heading + ` *>  10.0.0.0/8       203.0.113.9                            0 1 i
 *>  11.0.0.0/8       203.0.113.9                            0 2 i
 h                    203.0.113.8                            0 3 i
 *>  12.0.0.0/80      203.0.113.9                            0 4 i
 *                    203.0.113.8                            0 5 i
`, "10.0.0.0/8 1; 11.0.0.0/8 2; f: skipped 1…" + string(historyEntry) + "; f: skipped 2…" + string(badPrefix)},
	{routes, `   Network            Next Hop            Metric     LocPrf     Weight Path
*>e10.0.0.0/8         203.0.113.9                                    0 64496 645
00 i
*>e11.0.0.0/8         203.0.113.9                                    0 64496 64
501 i
`, "10.0.0.0/8 64500; 11.0.0.0/8 501"},
	{routes, heading + " *>  10.0.0.0/8       203.0.113.9                            0 645", "error: f: line 2…the file is cut short"},
	{routes, "Network Next Hop Metric LocPrf Weight Path\n*> 10.0.0.0/8 0.0.0.0 0 32768 i\n", "error: f: line 2…" + string(notAligned) + "…"},
	{routes, " *>  10.0.0.128/25\n                      0.0.0.0                  0         32768 i\n", "error: f: this is text with no row…"},
}

var statementExamples = []example{
	{vrps, "route 10.0.0.0/8 max 16 as 1;\n", "10.0.0.0/8-16 => AS1"},
	{vrps, "roa table R { roa 10.0.0.0/8 max 16 as 1; /* roa 11.0.0.0/8 max 8 as 2;\n*/ roa ::/0\n max 8 as 3; } # roa 12.0.0.0/8 max 8 as 4;\n",
		"10.0.0.0/8-16 => AS1; ::/0-8 => AS3"},
	{vrps, "aspa table A;\nroa4 table R;\nprotocol static { aspa { table A; };\n route aspa 1 providers 2, 3;\n}\n", "f: it has no VRPs"},
	{vrps, "roa-set {\n 10.0.0.0/8 source-as 1 expires 9,\n 11.0.0.0/8 maxlen 9 source-as 2\n}\naspa-set {\n customer-as 1 provider-as { 2, 3 }\n}\n" +
		"origin-set \"o\" {\n 12.0.0.0/8 source-as 3\n}\n", "10.0.0.0/8 => AS1; 11.0.0.0/8-9 => AS2…"},
	{vrps, "roa-set {\n 10.0.0.0/8 source-as 1\n 11.0.0.0/8 prefixlen 8 - 9 source-as 2\n}\n", "10.0.0.0/8 => AS1; f: skipped 1…" + string(notAROA)},
	{vrps, "BIRD 2.0.12 ready.\nTable r4:\n10.0.0.0/8-16 AS1  [rpki1 12:00:00] * (100)\n\tType: RPKI univ\n         [rpki2 12:00:00] (100)\n", "10.0.0.0/8-16 => AS1"},
	{vrps, "roa-set {\n 10.0.0.0/8 source-as 1\n", "error: f: the file is cut short: a block or a comment has no end"},
	{vrps, "route 10.0.0.0/8 max 16 as 1;\nroute 11.0.0.0/8 max 16 as 645", "error: f: line 2…the file is cut short"},
	{vrps, "Please add\nthis one:\nroute 10.0.0.0/8 max 16 as 1;\n", "error: f: line 1…2 of 3 rows cannot be read"},
}

func TestExamples(t *testing.T) {
	for _, c := range slices.Concat(tableExamples, showBGPExamples, statementExamples) {
		if got := as(c.kind, c.text); !matches(got, c.want) {
			t.Errorf("%q\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func matches(got, want string) bool {
	parts := strings.Split(want, "…")
	rest, ok := strings.CutPrefix(got, parts[0])
	for _, part := range parts[1:] {
		if ok {
			_, rest, ok = strings.Cut(rest, part)
		}
	}
	return ok && (rest == "" || strings.HasSuffix(want, "…"))
}

func TestARefusalNamesAFormatThatWorks(t *testing.T) {
	for k, file := range map[kind]struct{ header, row string }{
		routes:      {"prefix,as_path", "10.0.0.0/8,1 2"},
		vrps:        {"ASN,IP Prefix,Max Length", "1,10.0.0.0/8,8"},
		delegations: {"rir,country,prefix", "apnic,JP,10.0.0.0/8"},
		delays:      {"host,seconds", "a.test,1"},
	} {
		_, err := readFrom("f", strings.NewReader("nothing of use\n"), func(s *source) error { return s.want(k) })
		if err == nil || !strings.Contains(err.Error(), file.header) {
			t.Errorf("%s: %v", k, err)
		}
		if got := as(k, file.header+"\n"+file.row+"\n"); strings.Contains(got, "f: ") {
			t.Errorf("%s: %s", k, got)
		}
	}
}
