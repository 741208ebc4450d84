package store

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"path"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The store is driven beside a plain map, through updates that are finished or
// dropped, saves, and restarts that lose what was not saved.
func TestLongStoreAgreesWithAMap(t *testing.T) {
	compactions := 0
	rapid.Check(t, func(r *rapid.T) {
		directory := t.TempDir()
		open := func() *Store {
			s, err := Open(directory)
			if err != nil {
				r.Fatal(err)
			}
			return s
		}
		s := open()
		model := map[string][]byte{}
		saved := map[string][]byte{}
		defer func() { _ = s.Close() }()
		uri := rapid.StringMatching(`rsync://h/m/[ab]/[xyz]`)
		r.Repeat(map[string]func(*rapid.T){
			"update": func(r *rapid.T) {
				old := s.Repositories.Get("repo")
				whole := old == nil || rapid.Bool().Draw(r, "whole")
				u := s.Replace(old)
				next := map[string][]byte{}
				if !whole {
					u = s.Amend(old)
					next = maps.Clone(model)
				}
				for _, name := range rapid.SliceOfN(uri, 0, 4).Draw(r, "uris") {
					data := bytes.Repeat([]byte{rapid.ByteMax(3).Draw(r, "byte")}, 300<<10)
					var err error
					switch held := sha256.Sum256(next[name]); {
					case next[name] == nil:
						err = u.Publish(name, data, nil)
						next[name] = data
					case whole:
					case u.Publish(name, data, nil) == nil || u.Withdraw(name, [32]byte{}) == nil:
						r.Fatal("a delta with the wrong hash was taken")
					case data[0] == 0:
						err = u.Withdraw(name, held)
						delete(next, name)
					default:
						err = u.Publish(name, data, &held)
						next[name] = data
					}
					if err != nil {
						r.Fatal(err)
					}
				}
				if updated, err := u.Finish(State{}); err != nil {
					r.Fatal(err)
				} else if rapid.Bool().Draw(r, "kept") {
					s.Repositories.Put("repo", updated)
					model = next
				}
			},
			"save": func(r *rapid.T) {
				pack := s.pack
				if err := s.Save(time.Now(), func() bool { return true }); err != nil {
					r.Fatal(err)
				}
				saved = model
				if s.pack != pack {
					compactions++
				}
			},
			"trim": func(r *rapid.T) {
				if err := s.Trim(); err != nil {
					r.Fatal(err)
				}
			},
			"restart": func(*rapid.T) {
				_ = s.Close()
				s = open()
				model = saved
			},
			"": func(r *rapid.T) {
				got := map[string][]byte{}
				for _, name := range []string{"rsync://h/m/a/", "rsync://h/m/b/"} {
					listing, _ := s.List(s.Repositories.Get("repo").Dir(name))
					for _, e := range listing {
						got[name+path.Base(e.Name)], _ = s.Read(&e, nil)
					}
				}
				if !maps.EqualFunc(got, model, bytes.Equal) {
					r.Fatalf("the store has %d objects that differ from the model's %d", len(got), len(model))
				}
			},
		})
	})
	if compactions == 0 {
		t.Error("no save compacted the pack")
	}
}

func TestUnusedRowsExpire(t *testing.T) {
	var table Table[string, int]
	now := time.Now()
	table.Put("used", 1)
	table.Put("unused", 2)
	table.expire(now, time.Hour)
	table.Get("used")
	table.expire(now.Add(2*time.Hour), time.Hour)
	if table.Get("used") != 1 || table.Get("unused") != 0 {
		t.Errorf("got %v", table.rows)
	}
}
