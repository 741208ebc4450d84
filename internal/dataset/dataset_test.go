package dataset

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// as reads text as one kind of file, and tells all that came of it.
func as(k kind, text string) string {
	var got []string
	add := func(format string, args ...any) Cause {
		got = append(got, strings.TrimSpace(fmt.Sprintf(format, args...)))
		return ""
	}
	report, err := readFrom("f", strings.NewReader(text), func(s *source) error {
		switch k {
		case routes:
			return s.routes(func(r Route) Cause {
				if r.Local {
					return add("%s local", r.Prefix)
				}
				return add("%s %d%s %s", r.Prefix, r.Origin, r.Set, r.Country)
			})
		case vrps:
			return s.vrps(func(v VRP) Cause { return add("%s %s %s", v.VRP, v.Anchor, v.URI) })
		case delays:
			syncs, err := s.syncs()
			add("%v", syncs)
			return err
		case objects:
			return s.objects(func(_ string, der []byte) { add("%x", der) }, 0)
		}
		var g Registries
		err := g.read(s)
		add("%v %v", g.OfAS(11), g.OfPrefix(netip.MustParsePrefix("10.0.2.0/24")))
		return err
	})
	if err != nil {
		return "error: " + strings.TrimSuffix(err.Error(), "; "+advice[k])
	}
	return strings.Join(append(got, report.Warnings()...), "; ")
}

func unhex(text string) string {
	b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return string(b)
}

func record(kind, subtype int, body string) string {
	body = unhex(body)
	return unhex(fmt.Sprintf("5c000000 %04x %04x %08x", kind, subtype, len(body))) + body
}

var (
	peers = record(13, 1, "01010101 0000 0001 02 01010101 0a000001 0000fde8")
	// Three paths to 10.0.0.0/8: one that ends in AS7, one in a set, and an empty one.
	addPath = record(13, 8, "00000000 08 0a 0003 0000 00000000 00000001 000d 40020a 0202 00000001 00000007"+
		"0000 00000000 00000002 000e 5002000a 0102 00000008 00000009 0000 00000000 00000003 0003 400200")
	// The origin is AS_TRANS, and AS4_PATH has the true one.
	version1 = record(12, 1, "0000 0000 c0000200 18 01 00000000 0a000001 0001 0012 400206 0202 0001 5ba0 c01106 0201 00020000")
)

const (
	oneVRP   = "10.0.0.0/8-16 => AS1 ripe"
	vrpCSV   = "ASN,IP Prefix,Max Length,Trust Anchor\nAS1,10.0.0.0/8,16,ripe\n"
	vrpJSON  = `{"roas": [` + "\n" + `{"asn": 1, "prefix": "10.0.0.0/8", "maxLength": 16, "ta": "ripe"}`
	oneStats = "2|apnic|20260206|2|1|2|+1000\napnic|*|asn|*|1|summary\napnic|*|ipv4|*|1|summary\napnic|JP|asn|10|2|20020801|allocated\n"
)

// example is a file, and all that comes of reading it as one kind.
type example struct {
	kind       kind
	text, want string
}

var cases = []example{
	{routes, "; pyasn\n10.0.0.0/8\t1\n", "10.0.0.0/8 1"},
	{routes, "10.0.0.0/8 1\r2001:db8::/32 AS2\r", "10.0.0.0/8 1; 2001:db8::/32 2"},
	{routes, "10.0.0.0\t8\t1_2,3\n", "10.0.0.0/8 1; 10.0.0.0/8 0{2,3}"},
	{routes, "% RIS\n{7}\t::/0\t2\n", "::/0 0{7}"},
	{routes, `{"CIDR":"10.0.0.0/8","ASN":1,"Hits":9}` + "\n", "10.0.0.0/8 1"},
	{routes, "TABLE_DUMP2|1|B|10.0.0.1|5|10.0.0.0/8|5 6 7|IGP\n", "10.0.0.0/8 7"},
	{routes, "Our routes\n\nOrigin AS;Hits;Prefix;CC\n\"1\";9; 10.0.0.0/8 ;JP\n;;;\n", `10.0.0.0/8 1 JP; f: skipped 1, the first at line 1, "Our routes": text above the table`},
	{routes, "10.0.0.0/8 1\n10.0.0.1/8 1\n11.0.0.0/8 2\n", `10.0.0.0/8 1; 11.0.0.0/8 2; f: skipped 1, the first at line 2, "10.0.0.1/8 1": the prefix has host bits set`},
	{routes, peers + addPath, "10.0.0.0/8 7; 10.0.0.0/8 0{8,9}; 10.0.0.0/8 65000"},
	{routes, version1, "192.0.2.0/24 131072"},
	{routes, peers + addPath[:30], "error: f: record 2: the file is cut short"},
	{routes, "prefix\torigin\n10.0.0.0/8\t13,335\n", `error: f: line 2, "10.0.0.0/8\t13,335": not an AS number in plain digits; 1 of 1 rows cannot be read`},
	{routes, "10.0.0.0/8 1.3335E+04\n11.0.0.0/8 7E+00\n12.0.0.0/8 4.2E+09\n13.0.0.0/8 9.980e3\n", `10.0.0.0/8 13335; 11.0.0.0/8 7; 13.0.0.0/8 9980; f: skipped 1, the first at line 3, "12.0.0.0/8 4.2E+09": not an AS number in plain digits`},
	{routes, "10.0.0.0/8 1.33E+04\n", "error: f: this is a table whose origins are not in plain digits, and not a routing table"},
	{routes, "10.0.0.0/8 1.2345E+02\n", "error: f: this is a table whose origins are not in plain digits, and not a routing table"},
	{routes, "10.0.0.0/8,5,6,7\n", "error: f: this is a table with several numbers after each prefix and no header to name the origin, and not a routing table"},
	{routes, "10.0.0.0/8 1\n11.0.", `error: f: line 2: the file is cut short, or its last line is bad: "11.0."`},
	{routes, "; Prefixes : 2\n10.0.0.0/8\t1\n", "error: f: the file is cut short: its header counts 2 prefixes, and it has 1"},
	{routes, vrpCSV, "error: f: this is a VRP dump (a table with a header), and not a routing table"},
	{routes, "", "error: f: this is an empty file, and not a routing table"},

	{vrps, vrpCSV, oneVRP},
	{vrps, "AS1,10.0.0.0/8,16,ripe\n", oneVRP},
	{vrps, "ASN,Prefix,Max prefix length\nAS1,10.0.0.0/8,8\n", "10.0.0.0/8 => AS1"},
	{vrps, vrpJSON + "]}", oneVRP},
	{vrps, `{"roas": [{"asn": "AS1", "prefix": "10.0.0.0/8", "maxLength": "16", "source": [{"uri": "rsync://a/b.roa", "tal": "ripe"}]}]}`, oneVRP + " rsync://a/b.roa"},
	{vrps, vrpJSON + ",\n" + `{"asn": 1, "prefix": "10.0.0.0/8", "maxLength": 7}]}`, oneVRP + "; f: skipped 1, the first at line 3, item 2: " + string(badMaxLength)},
	{vrps, vrpJSON, "error: f: line 2: the file is cut short"},
	{vrps, `{"vrps": 1}`, `error: f: this is JSON with no list of "roas", and not a VRP dump`},
	{vrps, "<html>404</html>", "error: f: this is an HTML or XML document, and not a VRP dump"},

	{delegations, oneStats + "ripencc|NL|ipv4|10.0.0.0|768|20020801|assigned|id\n", "{apnic JP} {ripe NL}"},
	{delegations, oneStats, "error: f: the file is cut short: its summary counts 2 records, and it has 1"},

	{delays, "host,seconds\nrrdp.a.test,1.5\n", "[{[rrdp.a.test] 1.5s}]"},
	{delays, "Jul  9 23:59:59 rpki-client: https://a.test/n.xml: pulling from network\nJul 10 00:00:02 rpki-client: https://a.test/n.xml: loaded from network\n", "[{[a.test] 3s}]"},
	{delays, "2025-07-20T09:30:00.25Z rpki-client: .rsync/b.test/m: pulling from rsync://b.test/m\n2025-07-20T09:30:01Z rpki-client: .rsync/b.test/m: load from network failed\n", "[{[b.test] 750ms}]"},

	{objects, unhex("3080 0601aa 3080 0000 0000 ffff 308103 0601bb 0000"), "30800601aa308000000000; 3081030601bb"},
}

func TestFormats(t *testing.T) {
	for _, c := range cases {
		if got := as(c.kind, c.text); got != c.want {
			t.Errorf("%q\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestWrappings(t *testing.T) {
	compress := func(open func(io.Writer) (io.WriteCloser, error)) string {
		var b bytes.Buffer
		w, err := open(&b)
		rig.Must(t, err)
		_, err = io.WriteString(w, vrpCSV)
		rig.Must(t, err)
		rig.Must(t, w.Close())
		return b.String()
	}
	bzip2 := exec.CommandContext(t.Context(), need.Program(t, "bzip2"))
	bzip2.Stdin = strings.NewReader(vrpCSV)
	bzipped, err := bzip2.Output()
	rig.Must(t, err)
	for name, text := range map[string]string{
		"gzip":  compress(func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }),
		"xz":    compress(func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) }),
		"zstd":  compress(func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) }),
		"bzip2": string(bzipped),
	} {
		if got := as(vrps, text); got != oneVRP {
			t.Errorf("%s: %s", name, got)
		}
		for end := 12; end < len(text); end++ {
			if got := as(vrps, text[:end]); !strings.Contains(got, "cut short") {
				t.Errorf("%s, cut to %d of %d bytes: %s", name, end, len(text), got)
			}
		}
	}
	var wide []byte
	for _, unit := range utf16.Encode([]rune(vrpCSV)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, text := range []string{"\ufeff" + vrpCSV, "\xff\xfe" + string(wide), string(wide), strings.ReplaceAll(vrpCSV, "\n", "\r\n")} {
		if got := as(vrps, text); got != oneVRP {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range slices.Concat(cases, tableExamples, showBGPExamples, statementExamples) {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		accepted := 0
		for _, k := range []kind{routes, vrps, delegations, delays} {
			if !strings.HasPrefix(as(k, text), "error: f: ") {
				accepted++
			}
		}
		as(objects, text)
		if accepted > 1 {
			t.Errorf("it is of %d kinds", accepted)
		}
	})
}

func TestDelaysFindTheirPoints(t *testing.T) {
	m := NewImporter()
	named := m.point("https://rrdp.example.net/n.xml", "rsync://rsync.example.net/m/a.mft")
	points := []generator.Pubpoint{{Name: "ripe", Tier: generator.RIR}, {Name: named, Tier: generator.Delegated}, {Name: "pp-1", Tier: generator.Delegated}}
	delays, stray := m.Delays([]Sync{
		{[]Host{"rrdp.ripe.net"}, 1}, {[]Host{"rrdp.example.net"}, 2}, {[]Host{"rsync.example.net"}, 3}, {[]Host{"rrdp.paas.rpki.ripe.net"}, 4}, {[]Host{"z.example.org"}, 5},
	}, points)
	if got := fmt.Sprint(delays, stray); got != "map[pp-1:4ns ripe:1ns rsync-example-net:3ns] 1" {
		t.Errorf("got %s", got)
	}
}

// BenchmarkRows is the load time of docs/performance.md.
func BenchmarkRows(b *testing.B) {
	for name, f := range map[string]struct{ head, row, tail string }{
		"routes": {"", "2001:db8:%x:%x::/64\t%d\n", ""},
		"csv":    {vrpCSV, "AS%[3]d,2001:db8:%[1]x:%[2]x::/64,64,ripe\n", ""},
		"json":   {vrpJSON, ",\n" + `{"asn": %[3]d, "prefix": "2001:db8:%[1]x:%[2]x::/64", "maxLength": 64, "ta": "ripe"}`, "]}"},
	} {
		load := func(rows int) float64 {
			text := []byte(f.head)
			path := filepath.Join(b.TempDir(), name)
			for i := range rows {
				text = fmt.Appendf(text, f.row, i>>16, i&0xffff, 1+i*7919%50_000)
			}
			rig.Must(b, os.WriteFile(path, append(text, f.tail...), 0o644))
			var err error
			start := b.Elapsed()
			if name == "routes" {
				_, _, _, err = NewImporter().Table(path)
			} else {
				_, _, err = NewImporter().Dump(path)
			}
			rig.Must(b, err)
			return (b.Elapsed() - start).Seconds()
		}
		million := load(1_000_000)
		ten := load(10_000_000)
		b.Logf("%s: %.2f s for a million rows, and %.1f times that for ten million", name, million, ten/million)
		if million > 5 || ten > 12*million {
			b.Error("that misses the target of 5 s and 12 times")
		}
	}
}
