package rrdp

import (
	"bytes"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// unusualElements are on either side of what [decoder.plainPublish] takes.
var unusualElements = []string{
	"\n <publish uri=\"rsync://h/m/a\">\n  QU\r\nJD\n </publish>",
	`<publish uri="rsync://h/m/a"></publish><publish uri="rsync://h/m/b">QU JD</publish>`,
	`<publish uri="rsync://h/m/a&amp;">QUJD</publish>`,
	`<publish uri="">QUJD</publish>`,
	`<publish uri="a<b">QUJD</publish>`,
	`<publish uri="a">QUJD<!-- -->QUJD</publish>`,
	`<publish uri="a">QUJ&#68;</publish>`,
	"\f<publish uri=\"a\">QUJD</publish>",
}

// FuzzRead wants what is accepted to read the same when written anew, and in whatever pieces it arrives.
func FuzzRead(f *testing.F) {
	for _, kind := range []Kind{Snapshot, Delta} {
		var file bytes.Buffer
		elements := []Element{{URI: "rsync://h/m/a&b", Data: []byte("object")}, {URI: "rsync://h/m/c", Withdraw: kind == Delta, Replaces: &Hash{1}}}
		_ = Write(&file, kind, Version{Serial: 1}, slices.Values(elements))
		f.Add(file.Bytes())
	}
	f.Add((&Notification{at(2), Link{URI: "https://h/s"}, []Link{{Version: at(2), URI: "https://h/d"}}}).XML())
	for _, elements := range unusualElements {
		root := appendRoot(nil, "snapshot", Version{Serial: 1})
		f.Add(slices.Concat(root, []byte(elements+"</snapshot>")))
		f.Add(slices.Concat(bytes.Replace(root, []byte(">"), []byte("/>"), 1), []byte(elements)))
		prefixed := strings.NewReplacer("<snapshot", "<r:snapshot", "xmlns", "xmlns:r").Replace(string(root))
		f.Add([]byte(prefixed + elements + "</r:snapshot>"))
	}
	read := func(file io.Reader, kind Kind, version Version) (elements []Element, err error) {
		err = Read(file, kind, version, 1<<10, func(e Element) error {
			e.Data = append([]byte{}, e.Data...)
			if e.Withdraw {
				e.Data = nil
			}
			elements = append(elements, e)
			return nil
		})
		return elements, err
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if n, err := ReadNotification(bytes.NewReader(file)); err == nil {
			if links, ok := n.DeltasFrom(n.Serial - 1); ok && links[0].Serial != n.Serial {
				t.Fatalf("the delta to %d is %+v", n.Serial, links)
			}
			if again, err := ReadNotification(bytes.NewReader(n.XML())); err != nil || again.Snapshot != n.Snapshot || len(again.Deltas) != len(n.Deltas) {
				t.Fatalf("%+v came back as %+v, %v", n, again, err)
			}
			return
		}
		kind, version, err := Identify(file)
		if err != nil || (kind != Snapshot && kind != Delta) {
			return
		}
		elements, err := read(bytes.NewReader(file), kind, version)
		// With one byte in the buffer, encoding/xml reads every element.
		general, generalErr := read(iotest.OneByteReader(bytes.NewReader(file)), kind, version)
		if (err == nil) != (generalErr == nil) || !reflect.DeepEqual(elements, general) {
			t.Fatalf("got %+v, %v at once, and %+v, %v byte by byte", elements, err, general, generalErr)
		}
		if err == nil {
			var written bytes.Buffer
			_ = Write(&written, kind, version, slices.Values(elements))
			if again, err := read(&written, kind, version); err != nil || !reflect.DeepEqual(again, elements) {
				t.Fatalf("%+v came back as %+v, %v", elements, again, err)
			}
		}
	})
}
