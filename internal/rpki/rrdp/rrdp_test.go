package rrdp

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/uuid"
	"pgregory.net/rapid"
)

var version = Version{uuid.MustParse("9df4b597-af9e-4dca-bdda-719cce2c4e28"), 3, ""}

func at(serial uint64) Version { return Version{Session: version.Session, Serial: serial} }

func document(kind Kind, body string) string {
	return string(appendRoot(nil, string(kind), version)) + body + "</" + string(kind) + ">"
}

func TestDeltaRoundTrips(t *testing.T) {
	element := rapid.Custom(func(t *rapid.T) Element {
		e := Element{URI: rapid.StringMatching(`rsync://[a-z<>&"'/]{1,9}`).Draw(t, "uri"), Withdraw: rapid.Bool().Draw(t, "withdraw")}
		if e.Withdraw || rapid.Bool().Draw(t, "replace") {
			e.Replaces = &Hash{7}
		}
		if !e.Withdraw {
			e.Data = bytes.Repeat([]byte{0xfe}, rapid.IntRange(1, 30_000).Draw(t, "size"))
		}
		return e
	})
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(element, 1, 5).Draw(t, "elements")
		var file bytes.Buffer
		if err := Write(&file, Delta, version, slices.Values(want)); err != nil {
			t.Fatal(err)
		}
		var got []Element
		err := Read(iotest.HalfReader(&file), Delta, version, 1<<20, func(e Element) error {
			e.Data = append([]byte(nil), e.Data...)
			got = append(got, e)
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("read back differently: %v", err)
		}
	})
}

func TestEveryWayToWriteTheSameText(t *testing.T) {
	for _, text := range []string{"aGVsbG8=", "\n  aGVs\n\tbG8=\r\n ", "aGVs&#10;bG8=", "aG<!-- < -->Vs<![CDATA[bG]]>8="} {
		var got []string
		file := `<?xml version="1.0" encoding="US-ASCII"?>` + document(Snapshot, `<publish uri="a"/> <publish uri="b">`+text+"</publish>")
		err := Read(strings.NewReader(file), Snapshot, version, 9, func(e Element) error { got = append(got, string(e.Data)); return nil })
		if err != nil || !slices.Equal(got, []string{"", "hello"}) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestBadSnapshots(t *testing.T) {
	good := document(Snapshot, `<publish uri="a">aGVsbG8=</publish>`)
	cases := map[string]string{
		strings.Replace(good, `serial="3"`, `serial="4"`, 1):                "not the notification's",
		strings.Replace(good, "ripe.net", "example.net", 1):                 "namespace",
		strings.Replace(good, "aGVs", "a!Vs", 1):                            "base64",
		strings.Replace(good, "aGVs", "aGVsaGVsaGVs", 1):                    "larger than the limit",
		strings.Replace(good, "aGVs", strings.Repeat("A", 1<<20), 1):        "larger than the limit",
		strings.Replace(good, `"a"`, `"`+strings.Repeat("a", 1<<20)+`"`, 1): "too long",
		`<!DOCTYPE x [<!ENTITY a "b">]>` + good:                             "document type",
		good + "more":                                                       "only elements",
		good + good:                                                         "second root",
		good + "<!-- caf\u00e9 -->":                                         "US-ASCII",
		strings.Replace(good, `serial="3"`, `serial="0"`, 1):                "not a positive number",
		strings.Replace(good, `uri="a"`, `uri="a" uri="a"`, 1):              "twice",
		strings.Replace(good, `uri="a"`, `uri="a" hash="00"`, 1):            "unexpected attribute",
		document(Snapshot, `<withdraw uri="a" hash="00"/>`):                 "unexpected <withdraw>",
		document(Snapshot, `<publish uri="a"><publish uri="b"/></publish>`): "unexpected <publish>",
		document(Delta, `<publish uri="a">aGVsbG8=</publish>`):              "not a version 1 <snapshot>",
	}
	for cut := range len(good) {
		cases[good[:cut]] = ""
	}
	for file, cause := range cases {
		if err := Read(strings.NewReader(file), Snapshot, version, 9, func(Element) error { return nil }); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.200q: got %v, want %q", file, err, cause)
		}
	}
}

func TestADeltaNeedsAnElement(t *testing.T) {
	for kind, refused := range map[Kind]bool{Delta: true, Snapshot: false} {
		err := Read(strings.NewReader(document(kind, "")), kind, version, 9, func(Element) error { return nil })
		if (err != nil) != refused {
			t.Errorf("an empty %s: %v", kind, err)
		}
	}
}

func TestSerialsHaveNoBound(t *testing.T) {
	last := at(1<<64 - 1)
	first := last.Plus(1)
	second := last.Plus(2)
	if first.SerialText() != "18446744073709551616" || first.Plus(-1) != last {
		t.Fatalf("after %+v comes %+v", last, first)
	}
	written := &Notification{second, Link{second, "s", Hash{}}, []Link{{last, "a", Hash{}}, {first, "b", Hash{}}, {second, "c", Hash{}}}}
	n, err := ReadNotification(bytes.NewReader(written.XML()))
	if err != nil || n.Version != second {
		t.Fatalf("got %+v, %v", n, err)
	}
	if links, ok := n.DeltasFrom(first.Serial); !ok || len(links) != 1 || links[0].Version != second {
		t.Errorf("from 2^64: got %v, %v", links, ok)
	}
}

func TestNotificationDeltas(t *testing.T) {
	want := &Notification{at(9), Link{at(9), "https://a.test/s?a&b", Hash{1}}, []Link{{at(5), "a", Hash{}}, {at(8), "b", Hash{}}, {at(9), "c", Hash{}}}}
	n, err := ReadNotification(bytes.NewReader(want.XML()))
	if err != nil || !reflect.DeepEqual(n, want) {
		t.Fatalf("got %+v, %v", n, err)
	}
	for serial, want := range map[uint64]string{10: "0 false", 9: "0 true", 8: "1 true", 7: "2 true", 6: "0 false", 1: "0 false"} {
		if links, ok := n.DeltasFrom(serial); fmt.Sprint(len(links), ok) != want {
			t.Errorf("from %d: got %v, %v", serial, links, ok)
		}
	}
}

func BenchmarkReadSnapshot(b *testing.B) {
	var file bytes.Buffer
	e := Element{URI: "rsync://ripe.test/ripe/as131072/0123456789abcdefghijklmnopq.roa", Data: make([]byte, 1600)}
	_ = Write(&file, Snapshot, version, slices.Values(slices.Repeat([]Element{e}, 2000)))
	b.Run("Read", func(b *testing.B) {
		b.SetBytes(int64(file.Len()))
		for b.Loop() {
			if err := Read(bytes.NewReader(file.Bytes()), Snapshot, version, 1<<20, func(Element) error { return nil }); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("xml.Unmarshal", func(b *testing.B) {
		b.SetBytes(int64(file.Len()))
		for b.Loop() {
			var s struct {
				Publish []string `xml:"publish"`
			}
			if err := xml.Unmarshal(file.Bytes(), &s); err != nil {
				b.Fatal(err)
			}
			for _, text := range s.Publish {
				_, _ = base64.StdEncoding.DecodeString(text)
			}
		}
	})
}
