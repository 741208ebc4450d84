package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path"
	"testing"
)

func openTemporary(t *testing.T) *Store {
	s, err := Open("")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// Two snapshots arrive at once, twice over, and the second time half of their objects are the same.
func TestLargeSnapshotsReadBack(t *testing.T) {
	s := openTemporary(t)
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	want := [2]map[string][]byte{{}, {}}
	var repositories [2]*Repository
	var written int64
	for range 2 {
		updates := [2]*Update{s.Replace(repositories[0]), s.Replace(repositories[1])}
		for i := range 8 * batchFrom {
			r := i % 2
			uri := fmt.Sprintf("rsync://h/m/%d/%d", i%7, i)
			if want[r][uri] == nil || random.IntN(2) == 0 {
				size := 8 + random.IntN(3000)
				if i%101 == 0 {
					size = batchBytes - 1 + i%3
				}
				want[r][uri] = make([]byte, size)
				_, _ = source.Read(want[r][uri])
				written += int64(len(want[r][uri]))
			}
			if err := updates[r].Publish(uri, want[r][uri], nil); err != nil {
				t.Fatal(err)
			}
		}
		for r, u := range updates {
			var err error
			if repositories[r], err = u.Finish(State{}); err != nil {
				t.Fatal(err)
			}
			for uri, data := range want[r] {
				directory, name := path.Split(uri)
				d, _ := s.List(repositories[r].Dir(directory))
				if got, err := s.Read(&d[d.Find(name)], nil); err != nil || !bytes.Equal(got, data) {
					t.Fatalf("%s differs: %v", uri, err)
				}
			}
		}
	}
	if s.end.Load() != written {
		t.Errorf("the pack has %d bytes for %d of objects", s.end.Load(), written)
	}
}

func TestALastBatchThatCannotBeWrittenFailsTheUpdate(t *testing.T) {
	s := openTemporary(t)
	u := s.Replace(nil)
	for i := range batchFrom + 1 {
		if err := u.Publish(fmt.Sprint("rsync://h/m/", i), []byte{1}, nil); err != nil {
			t.Fatal(err)
		}
	}
	_ = s.pack.Close()
	if _, err := u.Finish(State{}); err == nil || !s.Failed() {
		t.Errorf("got %v", err)
	}
}
