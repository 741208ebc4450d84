package store

import (
	"errors"
	"testing"
	"time"
)

const someDir = "rsync://h/m/"

func withOneObject(t *testing.T, prepare func(*Store)) (*Store, *Dir) {
	s, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	prepare(s)
	u := s.Replace(nil)
	err = u.Publish(someDir+"a.roa", []byte("object"), nil)
	r, finishErr := u.Finish(State{})
	if err != nil || finishErr != nil {
		t.Fatal(err, finishErr)
	}
	s.Repositories.Put("repository", r)
	return s, r.Dir(someDir)
}

func TestAListingStaysInMemoryIfItCannotBeWritten(t *testing.T) {
	s, d := withOneObject(t, func(s *Store) { _ = s.listings.Close() })
	if listing, err := s.List(d); err != nil || listing.Find("a.roa") != 0 || s.Failed() {
		t.Errorf("got %v, %v", listing, err)
	}
}

func TestADamagedListingIsDroppedAndNeverSaved(t *testing.T) {
	s, d := withOneObject(t, func(*Store) {})
	if _, err := s.listings.WriteAt([]byte("b"), 6); err != nil { // This is the name's first letter.
		t.Fatal(err)
	}
	if listing, err := s.List(d); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v, %v", listing, err)
	}
	err := s.Save(time.Now(), func() bool { return true })
	if err != nil || s.Repositories.Has("repository") || len(s.Damage()) != 1 {
		t.Errorf("saving gave %v", err)
	}
}
