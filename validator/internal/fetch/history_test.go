package fetch

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// history returns the snapshot and the delta of a serial, in which a file of that number is new.
func (m *mock) history(serial uint64, data string) (snapshot, delta rrdp.Link) {
	uri := fmt.Sprint("rsync://h/m/", serial)
	return m.link(fmt.Sprint("/s", serial), rrdp.Snapshot, serial, uri, data), m.link(fmt.Sprint("/d", serial), rrdp.Delta, serial, uri, data)
}

func (m *mock) want(t *testing.T, method Method, detour string) {
	t.Helper()
	if told := fmt.Sprint(m.last.Warnings); m.last.Method != method || !strings.Contains(told, detour) || (detour == "") != (told == "[]") {
		t.Errorf("got %s with %s, want %s with %q", m.last.Method, told, method, detour)
	}
}

func TestAServerASerialBehindCostsNoSnapshot(t *testing.T) {
	m := newMock(t)
	s1, _ := m.history(1, "x")
	s2, d2 := m.history(2, "x")
	s3, d3 := m.history(3, "x")
	rig.Must(t, m.sync(t, "/n", s1))
	rig.Must(t, m.sync(t, "/n", s2, d2))
	m.want(t, Deltas, "")
	rig.Must(t, m.sync(t, "/n", s1))
	m.want(t, Unchanged, "at serial 1, behind the stored 2")
	rig.Must(t, m.sync(t, "/n", s3, d2, d3))
	m.want(t, Deltas, "")
	ownSnapshot := s2
	ownSnapshot.Hash[0]++
	rig.Must(t, m.sync(t, "/n", ownSnapshot, d2))
	m.want(t, Unchanged, "at serial 2, behind the stored 3")
}

func TestAServerThatHasLostItsStateCostsOne(t *testing.T) {
	for name, c := range map[string]struct {
		stored uint64
		data   string
		since  time.Duration
	}{
		"with another history": {2, "other", 0},
		"far behind":           {2 + limit.LagSerials, "x", 0},
		"behind for long":      {2, "x", limit.Lag + time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMock(t)
			first, _ := m.history(1, "x")
			rig.Must(t, m.sync(t, "/n", first))
			latest, _ := m.history(c.stored, "x")
			rig.Must(t, m.sync(t, "/n", latest))
			m.want(t, Snapshot, "are not all listed")
			m.last.Repository.Fetched = time.Now().Add(-c.since)
			again, _ := m.history(1, c.data)
			rig.Must(t, m.sync(t, "/n", again))
			m.want(t, Snapshot, "the serial went back")
		})
	}
}

func TestNoDeltaLeadsFromAnotherSessionOrEra(t *testing.T) {
	n := &rrdp.Notification{Version: versionAt(2), Deltas: []rrdp.Link{{Version: versionAt(2)}}}
	if links, err := deltasFrom(store.State{Version: versionAt(1)}, n); len(links) != 1 {
		t.Fatalf("within the session: got %v, %v", links, err)
	}
	for _, stored := range []rrdp.Version{{Serial: 1}, {Session: n.Session, Serial: 1, Era: "1"}} {
		if links, err := deltasFrom(store.State{Version: stored}, n); err == nil {
			t.Errorf("from %+v: got %v", stored, links)
		}
	}
}

func TestAnotherOriginAnywhereRefusesTheNotification(t *testing.T) {
	m := newMock(t)
	s2, d2 := m.history(2, "x")
	rig.Must(t, m.sync(t, "/known", s2, d2))
	for _, uri := range []string{"https://elsewhere.test/d", "https://example.com:8443/d", "http://example.com/d"} {
		snapshot := s2
		delta := d2
		snapshot.URI = uri
		delta.URI = uri
		for _, err := range []error{m.sync(t, "/new", s2, delta), m.sync(t, "/known", snapshot, d2)} { // neither needs that file
			if err == nil || !strings.Contains(err.Error(), "RFC 9674") {
				t.Errorf("%s: %v", uri, err)
			}
		}
	}
	if !strings.HasPrefix(m.agent, "rpkilab/") || m.agent == "rpkilab/" {
		t.Errorf("the User-Agent is %q", m.agent)
	}
}
