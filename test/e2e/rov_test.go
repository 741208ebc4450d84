package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/analysis/audit"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestROVOnRealData(t *testing.T) {
	t.Parallel()
	packed, err := gzip.NewReader(bytes.NewReader(readFile(t, need.Corpus(t, "routes"), "expected-rov-20190304-ipv6.tsv.gz")))
	rig.Must(t, err)
	expected, err := io.ReadAll(packed)
	rig.Must(t, err)
	want := strings.Split(strings.TrimSpace(string(expected)), "\n")
	got := strings.Split(rpkilab(t, 0, "rov", "--format", "tsv",
		"--vrps", need.Corpus(t, "vrps/routinator-20190304.csv.gz"), "--routes", need.Corpus(t, "routes/riswhoisdump-20190304.IPv6.gz")), "\n")
	if len(got)-1 != len(want) {
		t.Fatalf("%d rows, want %d", len(got)-1, len(want))
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]+"\t") {
			t.Fatalf("row %d is %q, want %q", i+1, got[i], want[i])
		}
	}
	// These totals are RTRlib's.
	start(t, nil, "rov", "--vrps", need.Corpus(t, "vrps/rpki-client-20250720T093135Z.json.bz2"), "--routes", need.Corpus(t, "routes/libloc-2022-prefix-origin-country.tsv.gz")).
		finish(0, "\nvalid      545471 ", "\ninvalid    84913 ", "\nnot-found  515890 ")
}

func TestROVExplains(t *testing.T) {
	t.Parallel()
	const header = "ASN,IP Prefix,Max Length,Trust Anchor\n"
	vrps := write(t, "vrps-20240102.csv", header+"AS1,10.0.0.0/16,20,ripe\nAS1,10.0.0.0/17,17,ripe\nAS0,11.1.0.0/16,32,arin\nAS3,2001:db8::/32,32,ripe\n")
	const rows = `0.0.0.0/0	9	not-found			
10.0.0.0/16	1	valid			
10.0.0.0/16	2	invalid	origin	10.0.0.0/16	valid
10.0.1.0/24	1	invalid	length	10.0.0.0/16	valid
10.0.2.0/24	2	invalid	both	10.0.0.0/16	valid
10.0.16.0/20	{1}	invalid	origin	10.0.0.0/16	valid
11.0.0.0/8	4	not-found			
11.1.0.0/24	0	invalid	origin	11.0.0.0/8	not-found
2001:db8::/48	3	invalid	length		
`
	table := ""
	for line := range strings.Lines(rows) {
		table += strings.Join(strings.Fields(line)[:2], "\t") + "\n"
	}
	routes := write(t, "routes.tsv", table)
	if got := rpkilab(t, 0, "rov", "--vrps", vrps, "--routes", routes, "--format", "tsv"); got != rows {
		t.Errorf("got\n%s", got)
	}

	earlier := write(t, "vrps-20230102.csv", header)
	delegated := write(t, "stats", "ripencc|NL|ipv4|10.0.128.0|131072|20200101|allocated\n")
	both := []string{"rov", "--vrps", earlier, "--vrps", vrps, "--routes", routes, "--delegations", delegated}
	var out struct{ Audits []audit.Summary }
	rig.Must(t, json.Unmarshal([]byte(rpkilab(t, 0, append(both, "--format", "json")...)), &out))
	counts := audit.Counts{Routes: 9, Valid: 1, Invalid: 6, NotFound: 2, Length: 2, Origin: 3, Both: 1, RescuedByValid: 4, RescuedByNotFound: 1, Unreachable: 1}
	if ripe := out.Audits[1].Coverage[1]; out.Audits[0].Counts.NotFound != 9 || out.Audits[1].Counts != counts ||
		ripe.Covered != (audit.Space{IPv4: 65536, IPv6: 65536}) || ripe.DelegatedCovered.IPv4 != 32768 {
		t.Errorf("%+v", out)
	}
	start(t, nil, both...).finish(0, "25.0%", "\n2023-01-02 ", "\n2024-01-02 ")
	start(t, nil, "rov", "--vrps", vrps, "--routes", routes, "10.0.9.0/24", "AS1").finish(0, "invalid by its length", "covered by 10.0.0.0/16-20 => AS1", "rescued by 10.0.0.0/16")
	start(t, nil, "rov", "--vrps", routes, "--routes", vrps).finish(2, "routes.tsv: this is a routing table")
	start(t, nil, "rov", "--vrps", vrps, "10.0.0.1/8", "1").finish(2, "host bits")
}

func TestROVDoesNotGuess(t *testing.T) {
	t.Parallel()
	vrps := write(t, "roas.conf", "route 10.0.0.0/8 max 8 as 64500;\n")
	const table = `   Network          Next Hop            Metric LocPrf Weight Path
*> 10.0.0.0         0.0.0.0                  0         32768 i
*> 11.0.0.0         0.0.0.0                  0         32768 i
`
	args := []string{"rov", "--vrps", vrps, "--format", "tsv", "--routes"}
	start(t, nil, append(args, write(t, "unnamed", table))...).finish(0, "11.0.0.0/8\tlocal\tnot-found", "skipped 1, the first at line 2", "local AS 64500")
	start(t, nil, append(args, write(t, "named", "local AS 64500\n"+table))...).finish(0, "10.0.0.0/8\t64500\tvalid")
	start(t, nil, append(args, write(t, "cut", "10.0.0.0/8 645"))...).finish(0, "it may be cut short")
}
