package vrpfile

import (
	"bytes"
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
	if got, err := ReadJSON(&asJSON); err != nil || !slices.Equal(got, rows) {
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
		if _, err := ReadJSON(strings.NewReader(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}
