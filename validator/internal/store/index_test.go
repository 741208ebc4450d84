package store

import (
	"bytes"
	"crypto/sha256"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
)

// FuzzIndex mends the checksum, to reach what it guards.
func FuzzIndex(f *testing.F) {
	s, err := Open("")
	if err != nil {
		f.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	u := s.Replace(nil)
	_ = u.Publish("rsync://h/m/a", []byte("object"), nil)
	r, _ := u.Finish(State{})
	s.Repositories.Put("repository", r)
	s.Accepted.Put(object.KeyID{1}, Accepted{Dir: r.Dir("rsync://h/m/")})
	var index bytes.Buffer
	_ = s.encodeIndex(&index, s.liveDirs(), s.end.Load())
	f.Add(index.Bytes()[:index.Len()-sha256.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := sha256.Sum256(body)
		read := &Store{listings: s.listings}
		defer s.listings.end.Store(s.listings.end.Load())
		if _, err := read.decodeIndex(append(bytes.Clone(body), sum[:]...)); err != nil {
			return
		}
		for d := range read.liveDirs() {
			listing, err := d.list()
			if err != nil {
				t.Fatal(err)
			}
			for _, e := range listing {
				if e.size < 0 {
					t.Fatalf("accepted %+v", e)
				}
			}
		}
	})
}
