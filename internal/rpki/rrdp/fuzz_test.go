package rrdp

import (
	"bytes"
	"reflect"
	"slices"
	"testing"
)

// FuzzRead wants what is accepted to read the same when written anew.
func FuzzRead(f *testing.F) {
	for _, kind := range []Kind{Snapshot, Delta} {
		var file bytes.Buffer
		elements := []Element{{URI: "rsync://h/m/a&b", Data: []byte("object")}, {URI: "rsync://h/m/c", Withdraw: kind == Delta, Replaces: &Hash{1}}}
		_ = Write(&file, kind, Version{Serial: 1}, slices.Values(elements))
		f.Add(file.Bytes())
	}
	f.Add((&Notification{at(2), Link{URI: "https://h/s"}, []Link{{Version: at(2), URI: "https://h/d"}}}).XML())
	read := func(file []byte, kind Kind, version Version) (elements []Element, err error) {
		err = Read(bytes.NewReader(file), kind, version, 1<<10, func(e Element) error {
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
		if elements, err := read(file, kind, version); err == nil {
			var written bytes.Buffer
			_ = Write(&written, kind, version, slices.Values(elements))
			if again, err := read(written.Bytes(), kind, version); err != nil || !reflect.DeepEqual(again, elements) {
				t.Fatalf("%+v came back as %+v, %v", elements, again, err)
			}
		}
	})
}
