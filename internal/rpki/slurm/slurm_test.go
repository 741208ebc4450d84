package slurm

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/rov"
)

func file(prefixFilters, keyFilters, assertions string) string {
	return fmt.Sprintf(`{"slurmVersion": 1,
"validationOutputFilters": {"prefixFilters": [%s],
"bgpsecFilters": [%s]},
"locallyAddedAssertions": {"prefixAssertions": [%s], "bgpsecAssertions": []}}`, prefixFilters, keyFilters, assertions)
}

func load(t *testing.T, texts ...string) (*Set, error) {
	var paths []string
	for i, text := range texts {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprint(i, ".json")))
		if err := os.WriteFile(paths[i], []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return Load(paths...)
}

var example = file(`{"prefix": "10.0.0.0/8"}, {"asn": 1}, {"prefix": "11.0.0.0/8", "asn": 2, "comment": "both"}`,
	`{"asn": 1}, {"asn": 2, "SKI": "AQAAAAAAAAAAAAAAAAAAAAAAAAA"}`, `{"prefix": "2001:DB8::/32", "asn": 3, "maxPrefixLength": 48}`)

func TestFilters(t *testing.T) {
	s, err := load(t, "\ufeff"+strings.ReplaceAll(example, "\n", "\r\n\t"))
	if err != nil || fmt.Sprint(s.Asserted.VRPs) != "[2001:db8::/32-48 => AS3]" {
		t.Fatal(s, err)
	}
	for text, want := range map[string]bool{
		"10.0.0.0/8 => AS9": true, "10.1.0.0/16 => AS9": true, "10.0.0.0/7-8 => AS9": false, "12.0.0.0/8 => AS1": true,
		"11.1.0.0/16 => AS2": true, "11.1.0.0/16 => AS9": false, "12.0.0.0/8 => AS2": false, "a00::/8 => AS9": false,
	} {
		if v, _ := rov.ParseVRP(text); s.FilterVRP(v) != want {
			t.Errorf("%s: want filtered to be %v", text, want)
		}
	}
	for key, want := range map[rov.RouterKey]bool{{ASN: 1}: true, {ASN: 2}: false, {ASN: 2, SKI: [20]byte{1}}: true, {ASN: 3, SKI: [20]byte{1}}: false} {
		if s.FilterRouterKey(key) != want {
			t.Errorf("%v: want filtered to be %v", key, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                      "0.json:1: the file ends",
		example[:len(example)-3]:                "0.json:4: locallyAddedAssertions: ",
		example + "{}":                          "more follows",
		`{"slurmVersion": 1}`:                   "validationOutputFilters is missing",
		file(`{"Prefix": "::/0"}`, "", ""):      `0.json:2: validationOutputFilters: prefixFilters: unknown member "Prefix"`,
		file(`{"comment": "all"}`, "", ""):      "needs a prefix, an asn or both",
		file(`{"asn": "AS1"}`, "", ""):          "with no quotes",
		file(`{"asn": null}`, "", ""):           "expected an AS number",
		file(`{"asn": 1, "asn": 2}`, "", ""):    "given twice",
		file(`{"asn": 1},`, "", ""):             "0.json:2: validationOutputFilters: prefixFilters: not JSON",
		file(`{"prefix": "::1/8"}`, "", ""):     "host bits",
		file("", `{"SKI": "AQ"}`, ""):           "0.json:3: validationOutputFilters: bgpsecFilters: SKI",
		file("", "", `{"prefix": "::/0"}`):      "asn is missing",
		strings.Replace(example, "48", "31", 1): "must be from 32 to 128",
		strings.Replace(example, "1", "3", 1):   "slurmVersion must be",
		strings.Replace(example, `"prefixFilters"`, `"aspaFilters": [], "prefixFilters"`, 1): "slurmVersion must be",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

func TestFilesMustNotOverlap(t *testing.T) {
	for other, cause := range map[string]string{
		file("", "", `{"prefix": "10.1.0.0/16", "asn": 1}`): "10.1.0.0/16",
		file("", `{"asn": 2}`, ""):                          "the router keys of AS2",
		file(`{"prefix": "12.0.0.0/8"}`, `{"asn": 3}`, ""):  "",
	} {
		if _, err := load(t, example, other); (err == nil) != (cause == "") || (err != nil && !strings.Contains(err.Error(), cause)) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(example))
	f.Add([]byte(strings.NewReplacer(`: 1,`, `: 2,`, `"bgpsecAssertions": []`,
		`"aspaAssertions": [{"customerAsn": 1, "providerAsns": [2]}], "bgpsecAssertions": [{"asn": 1, "SKI": "AQAAAAAAAAAAAAAAAAAAAAAAAAA", "routerPublicKey": "AA"}]`).Replace(example)))
	f.Fuzz(func(t *testing.T, text []byte) {
		file, err := Parse("f", text)
		if err != nil {
			return
		}
		if !json.Valid(bytes.TrimPrefix(text, []byte("\ufeff"))) {
			t.Fatal("accepted what is not JSON")
		}
		s, _ := merge([]*File{file})
		for _, v := range s.Asserted.VRPs {
			if again, err := rov.ParseVRP(v.String()); again != v {
				t.Fatalf("%v: %v", v, err)
			}
		}
	})
}
