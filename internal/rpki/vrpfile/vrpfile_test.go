package vrpfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/rov"
)

func TestRoundTrips(t *testing.T) {
	v, _ := rov.ParseVRP("2001:db8::/32-48 => AS64496")
	rows := []Row{{v, `a,"b"`}, {v, "=1+1"}}
	var asJSON, asCSV bytes.Buffer
	if WriteJSON(&asJSON, rows, rov.Payloads{}, time.Now()) != nil || WriteCSV(&asCSV, rows) != nil {
		t.Fatal("writing failed")
	}
	if got, _, err := ReadJSON(&asJSON); err != nil || !slices.Equal(got, rows) {
		t.Errorf("JSON: %v, %v", got, err)
	}
	rows[1].Anchor = "'=1+1" // stays text in a spreadsheet
	if got, err := ReadCSV(&asCSV); err != nil || !slices.Equal(got, rows) {
		t.Errorf("CSV: %v, %v", got, err)
	}
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"": "no header", "a,b,c\n": "line 1", "ASN,Prefix,Max prefix length\nAS1,10.0.0.0/8,8\nAS1,10.0.0.0/8,7\n": "line 3", "ASN,Prefix,Max\nAS1,10.0": "line 2",
	} {
		if _, err := ReadCSV(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	for _, text := range []string{"{}", `{"roas": [{"asn": 1, "prefix": "10.0.0.0/8"}]}`, `{"roas": [`} {
		if _, _, err := ReadJSON(strings.NewReader(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestASPAsAndRouterKeysInJSON(t *testing.T) {
	const ski, both = "00112233445566778899AABBCCDDEEFF00112233", `[AS1 => AS2, AS3 AS4 => AS0] [AS7 "\xfb\xff"] `
	for lists, want := range map[string]string{
		`"aspas": [{"customer_asid": 1, "providers": [3]}, {"customer_asid": 1, "providers": [2]}, {"customer_asid": 4, "providers": [0]}],
		 "bgpsec_keys": [{"asn": 7, "ski": "` + ski + `", "pubkey": "+/8="}]`: both + "false",
		`"aspas": [{"customer": "AS1", "providers": ["AS2", "AS3"]}, {"customer": "AS4", "providers": []}],
		 "routerKeys": [{"asn": "AS7", "SKI": "` + ski + `", "routerPublicKey": "-_8"}]`: both + "false",
		`"metadata": {}`: "[] [] false",
		`"aspas": [{"customer_asid": 1, "providers": [{"asid": 2}]}]`: "[] [] true",
		`"bgpsec_keys": [{"asn": 7, "ski": "00", "pubkey": "+/8="}]`:  "[] [] true",
	} {
		rows, others, err := ReadJSON(strings.NewReader(`{"roas": [{"asn": 1, "prefix": "10.0.0.0/8", "maxLength": 8}], ` + lists + "}"))
		var keys []string
		for _, k := range others.RouterKeys {
			keys = append(keys, fmt.Sprintf("%s %q", k.ASN, k.SPKI))
		}
		if got := fmt.Sprint(others.ASPAs, " ", keys, " ", errors.Is(err, ErrOtherPayloads)); got != want || len(rows) != 1 {
			t.Errorf("%s: got %s, %v", lists, got, err)
		}
	}
}
