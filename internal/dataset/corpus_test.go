package dataset

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// corpus has what each file must give. The counts are those of bgpdump and of
// the collection's own description.
var corpus = map[string]string{
	"routes/expected-rov-20190304-ipv6.tsv.gz":               "; 78322 read",
	"routes/ipasn_20140513.dat.gz":                           "pyasn; 512621 read",
	"routes/libloc-2022-prefix-origin-country.tsv.gz":        "; 1146274 read",
	"routes/quagga_rib.mrt":                                  "; 9 read; 6 prefixes",
	"routes/ris.rrc06.updates.1427846400.gz":                 "this is an MRT file of BGP updates",
	"routes/riswhoisdump-20190304.IPv6.gz":                   "; 78322 read",
	"routes/routeviews-rib-20140523-head.mrt.gz":             "; 52435 read; 1719 prefixes",
	"routes/routeviews-rib6-20151101-head.mrt.gz":            "; 36784 read; 1917 prefixes",
	"routes/routeviews-rv6-20210726-0800.pfx2as.gz":          "pfx2as; 136621 read",
	"routes/routeviews.route-views.jinx.ribs.1401487200.bz2": "; 503590 read; 497407 prefixes",

	"vrps/format-samples/octorpki-style.json":    "; 2 read",
	"vrps/format-samples/routinator.csv":         "; 2 read",
	"vrps/format-samples/routinator.csvcompat":   "; 2 read",
	"vrps/format-samples/routinator.csvext":      "; 2 read",
	"vrps/format-samples/routinator.json":        "; 2 read",
	"vrps/format-samples/routinator.jsonext":     "; 2 read",
	"vrps/ripe-archive-afrinic-roas.csv.gz":      "; 4372 read",
	"vrps/routinator-20190304.csv.gz":            "; 76803 read",
	"vrps/routinator-afrinic.json.gz":            "; 9760 read",
	"vrps/rpki-client-20250720T093135Z.json.bz2": "; 723521 read",
	"vrps/rpki-client-old-metadata-excerpt.json": "; 19 read",
	"vrps/string-asn-excerpt.json":               "; 10 read, less 1: the prefix has host bits set, less 3: " + string(badMaxLength),

	"delegated/asn-country-afrinic-2024-01.csv.gz":        "; 3326 read",
	"delegated/asn-country-apnic-2024-01.csv.gz":          "; 12987 read",
	"delegated/asn-country-arin-2024-01.csv.gz":           "; 30902 read",
	"delegated/asn-country-lacnic-2024-01.csv.gz":         "; 14642 read",
	"delegated/asn-country-ripencc-2024-01.csv.gz":        "; 45617 read",
	"delegated/delegated-afrinic-extended-2024-01.gz":     "3326 asn, 5302 ipv4, 7186 ipv6",
	"delegated/delegated-apnic-20260206.gz":               "13463 asn, 53968 ipv4, 16713 ipv6, less 2: the registry is no RIR",
	"delegated/delegated-lacnic-extended-2024-01.gz":      "14642 asn, 19778 ipv4, 54199 ipv6",
	"delegated/iana-as-numbers.xml":                       "this is an IANA registry in XML",
	"delegated/iana-ipv4-address-space.xml":               "this is an IANA registry in XML",
	"delegated/iana-ipv6-unicast-address-assignments.xml": "this is an IANA registry in XML",
	"delegated/nrostats-20190101-v6.csv.gz":               "; 90099 read",

	"logs/rpki-client-prepdev.metrics":   "; 3 read, less 1: it is the fetch of a trust anchor",
	"logs/20250820_rpki_client_orig.txt": "the log has no timestamps",
}

func TestLongCorpus(t *testing.T) {
	root := need.Corpus(t, ".")
	for _, folder := range []string{"routes", "vrps", "delegated"} {
		rig.Must(t, fs.WalkDir(os.DirFS(root), folder, func(file string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && corpus[file] == "" {
				t.Errorf("nothing is expected of %s", file)
			}
			return err
		}))
	}
	for file, want := range corpus {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			var report Report
			var err error
			switch path := filepath.Join(root, file); strings.Split(file, "/")[0] {
			case "routes":
				report, err = ReadRoutes(path, func(Route) Cause { return "" })
			case "vrps":
				report, err = ReadVRPs(path, func(VRP) Cause { return "" })
			case "logs":
				_, report, err = ReadSyncs(path)
			default:
				report, err = new(Registries).Read(path)
			}
			got := report.String()
			for _, s := range report.Skipped {
				if s.Cause != "it is not delegated" {
					got += fmt.Sprintf(", less %d: %s", s.Count, s.Cause)
				}
			}
			if err != nil {
				got = err.Error()
			}
			if !strings.Contains(got, want) || strings.Count(got, ", less") != strings.Count(want, ", less") {
				t.Errorf("got %s\nwant %s\n%s", got, want, report.Warnings())
			}
		})
	}
}

func TestADumpWithURIsKeepsItsROAsAndCAs(t *testing.T) {
	cas, _, err := NewImporter().Dump(need.Corpus(t, "vrps/ripe-archive-afrinic-roas.csv.gz"))
	rig.Must(t, err)
	roas := 0
	largest := 0
	for _, ca := range cas {
		roas = roas + len(ca.ROAs)
		largest = max(largest, len(ca.ROAs))
		if ca.Anchor != "afrinic" || ca.Pubpoint != "afrinic" {
			t.Fatalf("%s is under %s at %s", ca.Name, ca.Anchor, ca.Pubpoint)
		}
	}
	if len(cas) != 379 || roas != 3458 || largest != 913 {
		t.Errorf("%d CAs, %d ROAs, at most %d in one", len(cas), roas, largest)
	}
}
