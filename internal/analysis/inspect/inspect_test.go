package inspect

import (
	"bytes"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

const krill = "rrdp/krill-dev-2656/e9be21e7-c537-4564-b742-64700978c6b4/"

// described has, for each real file, texts of its description, parted by "|".
// One that starts with a number and "×" must occur so often.
var described = map[string]string{
	"objects/ripe-2019-chain/ca1.cer":  "subject: CN=2a7dd1d787d793e4c8af56e197d4eed92af6ba13|issuer: CN=ripe-ncc-ta|2019-02-26T|2020-07-01T",
	"objects/ripe-2019-chain/ca1.crl":  "2019-04-06T09:35|2019-04-07T09:35|163×- serial",
	"objects/ripe-2019-chain/ca1.mft":  "number: 1705|3×- name|2019-04-06T09:35|2019-04-07T09:35|//rpki.ripe.net/",
	"objects/ripe-2019-chain/ripe.tal": "kind: tal",
	"objects/ripe-2019-chain/ta.cer":   "2×CN=ripe-ncc-ta|2017-11-28T|2117-11-28T",
	"objects/ripe-2019-chain/ta.crl":   "2019-02-26T13:14|2019-05-26T13:14|6×- serial",
	"objects/ripe-2019-chain/ta.mft":   "number: 50|2×- name|2019-02-26T13:14|2019-05-26T13:14",

	"objects/single/4DAr1VXnjh69GoQkxjmIQdkRVtQ.roa":      "1× => |198.133.206.0/24 => AS203274|not_after: 2020-07-01T00:00|//ca.rg.net/",
	"objects/single/557B4C46969B11E681906146C4F9AE02.roa": "796× => AS24440|43.242.100.0/22 =>|43.242.101.0/24 =>|not_after: 2019-07-30T00:00|//rpki.apnic.net/",
	"objects/single/5m80fwYws_3FiFD7JiQjAqZ1RYQ.asa":      "kind: aspa|customer: 15562 providers: - 2914 - 8283 - 51088 - 206238 cert",
	"objects/single/6C76EDB2225D11E286C4BD8F7A2F2747.roa": "problem: |RFC 6488 section 2.1.6.4|kind: roa| => ",
	"objects/single/Hf1ZR31W9DN5QSF6xJEO5qgH4ac.roa":      "4× => AS3130|147.28.0.0/16 =>|192.83.230.0/24 =>|198.180.151.0/24 =>|198.180.153.0/24 =>",
	"objects/single/RjQZ5pSL7riIcFGhdm4iFtIalko.mft":      "number: 17|6×- name|2019-06-18T03:12|2019-06-18T09:12",
	"objects/single/aaI5ikDRYL7nJH9kwrv4b80iIAI.cer":      "subject: CN=69A2398A40D160BEE7247F64C2BBF86FCD222002|CN=463419e6948beeb8887051a1766e2216d21a964a|2020-06-16T",
	"objects/single/afrinic_mft1.mft":                     "number: 126|6×- name|2019-07-03T07:44|2019-08-10T07:44|//rpki.afrinic.net/",
	"objects/single/apnic-rpki-root-iana-origin.cer":      "2×CN=apnic-rpki-root-iana-origin|2021-09-20T|2026-09-19T",
	"objects/single/apnic.tal":                            "kind: tal",
	"objects/single/big_cert.cer":                         "subject: CN=a8cfe3ada95c2de7b503c9dd201e91f6bf49cfc0|2019-01-14T|2020-07-01T",
	"objects/single/example-ripe.roa":                     "1× => |2a0c:b642:fc0::/43 => AS209870|not_after: 2020-07-01T00:00",
	"objects/single/router.cer":                           "kind: router certificate|subject: CN=ROUTER-1234|2020-10-07T|2021-10-07T|AS3000-AS9001",

	"rrdp/krill-benchmark/ta.tal":                "kind: tal",
	"rrdp/krill-benchmark/ta.cer":                "kind: ca certificate",
	"rrdp/krill-benchmark/rrdp/notification.xml": "serial: 3 |deltas: 1 ",
	"rrdp/krill-benchmark/rrdp/cd0c701d-ff09-4e95-8f2a-fa24de875fb5/3/0ab6e84be3ec9561/delta.xml":    "serial: 3 published: 122 ",
	"rrdp/krill-benchmark/rrdp/cd0c701d-ff09-4e95-8f2a-fa24de875fb5/3/0ab6e84be3ec9561/snapshot.xml": "serial: 3 published: 135 ",
	"rrdp/krill-dev-2656/notification.xml":                                                           "serial: 2656 |deltas: 5 ",
	krill + "2652/delta.xml":                                                                         "published: 2 ",
	krill + "2653/delta.xml":                                                                         "published: 2 ",
	krill + "2653/snapshot.xml":                                                                      "published: 440 ",
	krill + "2654/delta.xml":                                                                         "published: 2 ",
	krill + "2655/delta.xml":                                                                         "published: 2 ",
	krill + "2656/delta.xml":                                                                         "published: 11 ",
	krill + "2656/snapshot.xml":                                                                      "published: 440 ",
	"rrdp/ripe-2019/ripe-delta.xml":                                                                  "serial: 1739 published: 65 withdrawn: 1 ",
	"rrdp/ripe-2019/ripe-notification.xml":                                                           "serial: 1742 |deltas: 91 ",
	"rrdp/ripe-2019/ripe-snapshot.xml":                                                               "serial: 1742 published: 277 ",

	"slurm/fort-demo.slurm":      "prefix_filters: 3 bgpsec_filters: 1 aspa_filters: 0 prefix_assertions: 2 bgpsec_assertions: 0 aspa_assertions: 0",
	"slurm/rpki-rs-full.json":    "prefix_filters: 3 bgpsec_filters: 3 aspa_filters: 0 prefix_assertions: 2 bgpsec_assertions: 1 aspa_assertions: 0",
	"slurm/rpki-rs-full-v2.json": "prefix_filters: 3 bgpsec_filters: 3 aspa_filters: 1 prefix_assertions: 2 bgpsec_assertions: 1 aspa_assertions: 1",
}

func TestRealFiles(t *testing.T) {
	corpus := os.DirFS(need.Corpus(t, "."))
	for name, wants := range described {
		data, err := fs.ReadFile(corpus, name)
		rig.Must(t, err)
		d, err := Describe("file", bytes.NewReader(data))
		rig.Must(t, err)
		text, err := d.Text()
		rig.Must(t, err)
		got := strings.Join(strings.Fields(strings.ReplaceAll(string(text), `"`, "")), " ") + " "
		if (d.Problem != "") != strings.Contains(wants, "problem") {
			t.Errorf("%s: the problem is %q", name, d.Problem)
		}
		for want := range strings.SplitSeq(wants, "|") {
			if times, part, counted := strings.Cut(want, "×"); (counted && times != strconv.Itoa(strings.Count(got, part))) || (!counted && !strings.Contains(got, want)) {
				t.Errorf("%s: no %q in %.2000s", name, want, got)
			}
		}
		if cut, err := Describe("file", bytes.NewReader(data[:len(data)*3/4])); err == nil && cut.Problem == "" {
			t.Errorf("%s passes when cut short", name)
		}
	}
}

func TestTextHasNoControlCharacters(t *testing.T) {
	text, err := Description{File: "\x1b[2J\u009b\x7f", Kind: "true"}.Text()
	if err != nil || bytes.ContainsAny(text, "\x1b\u009b\x7f") || !bytes.Contains(text, []byte(`kind: "true"`)) {
		t.Errorf("got %q, %v", text, err)
	}
}
