package deredit

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"
)

var testContext = Context{
	Start:     time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC),
	Directory: "d/",
	Host:      "h",
	Name:      "n",
	Stem:      "s",
}

func hexOf(text string) string { return hex.EncodeToString([]byte(text)) }

var notations = map[string]string{
	"":                                         "",
	"SEQUENCE { NULL SET{} }":                  "300405003100",
	"SET { INTEGER 2 INTEGER 1 }":              "3106020102020101",
	`[0] { [6p] "a" } tag(0x24) { }`:           "a0038601612400",
	"INTEGER 0 INTEGER 127":                    "02010002017f",
	"INTEGER 128":                              "02020080",
	"INTEGER -1 INTEGER -128":                  "0201ff020180",
	"INTEGER -129":                             "0202ff7f",
	"INTEGER AS64501":                          "020300fbf5",
	"INTEGER 2^159-1":                          "02147f" + strings.Repeat("ff", 19),
	"INTEGER 2^8+1 INTEGER -2^7":               "02020101020180",
	"INTEGER 0x0001":                           "02020001",
	"BOOLEAN true BOOLEAN false":               "0101ff010100",
	"NULL 0x00":                                "050100",
	"OID 1.2.840.113549":                       "06062a864886f70d",
	"BITS 10.0.128.0/17":                       "0304070a0080",
	"BITS ::/0":                                "030100",
	"OCTETS { SEQUENCE { } }":                  "04023000",
	"UTCTime +1h":                              "170d" + hexOf("260102130000Z"),
	"GeneralizedTime -2d":                      "180f" + hexOf("20251231120000Z"),
	`"{directory}{host}{name}{stem}"`:          hexOf("d/hns"),
	`IA5String "\xff \"}\\"`:                   "1605ff20227d5c",
	"flip { 0x0102 }":                          "0103",
	"cut(1) { 0x0102 }":                        "01",
	"OCTETS { repeat(256) { 0x01 } }":          "04820100" + strings.Repeat("01", 256),
	"long { NULL }":                            "058100",
	"indefinite { SEQUENCE { NULL } }":         "308005000000",
	"indefinite { OCTETS 0x01 }":               "24800401010000",
	"long { OCTETS { repeat(128) { 0x01 } } }": "04820080" + strings.Repeat("01", 128),
}

func TestNotation(t *testing.T) {
	for notation, want := range notations {
		if got, err := Build(notation, testContext); err != nil || hex.EncodeToString(got) != want {
			t.Errorf("%s gives %x, %v; want %s", notation, got, err, want)
		}
	}
}

func TestMistakesInNotation(t *testing.T) {
	for notation, want := range map[string]string{
		"SEQUENC { }":                            `did you mean "SEQUENCE"`,
		"SEQUENCE {":                             "never closed",
		"NULL }":                                 "no { before it",
		`"open`:                                  "never closed",
		"INTEGER":                                "needs a value",
		"OCTETS five":                            "needs a value",
		"INTEGER five":                           "not a number",
		"0x123":                                  "even number",
		"OID 9":                                  "not an OID",
		"BITS 10.0.0.1/8":                        "not a prefix",
		"UTCTime 1h":                             "not a time",
		"UTCTime +36500d":                        "1950 to 2049",
		`"{hots}"`:                               `did you mean "{host}"`,
		`"\q"`:                                   "not an escape",
		"$":                                      "no object here",
		"flip { }":                               "no bytes",
		"flip 0x00":                              "needs { }",
		"cut(3) { NULL }":                        "only 2 bytes",
		"long { NULL NULL }":                     "exactly one element",
		"indefinite { 0x30 }":                    "exactly one element",
		"repeat(9999) { repeat(9999) { NULL } }": "limit of 32 MiB",
		strings.Repeat("SET { ", 101):            "100 levels",
	} {
		if _, err := Build(notation, testContext); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", notation, err, want)
		}
	}
}
