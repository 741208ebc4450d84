package fetch

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"crypto/x509"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rrdp"
	"github.com/rpkilab/rpkilab/validator/internal/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

func TestModule(t *testing.T) {
	for _, uri := range []string{"rsync://a.test:873/m/", "rsync://a.test:873/m/x/y.roa"} {
		if module, err := Module(uri); module != "rsync://a.test:873/m/" {
			t.Errorf("%s: got %q, %v", uri, module, err)
		}
	}
	for _, uri := range []string{
		"https://a/m/x", "rsync://a/m", "rsync://../m/x", "rsync://a/../x", "rsync://a/m/../../x", "rsync://a/m//x", "rsync://-e/m/x",
		"rsync://a/--rsh=x/y", "rsync://u@a/m/x", "rsync://a/*/x", "rsync://a/m/x y", "rsync://a/m/\x00", "rsync://a/m/" + strings.Repeat("x", limit.URIBytes),
	} {
		if _, err := Module(uri); err == nil {
			t.Errorf("%.40q was accepted", uri)
		}
	}
}

func TestPrivateAddressesAreRefusedUnlessAllowed(t *testing.T) {
	for host, public := range map[string]bool{"127.0.0.1": false, "10.0.0.1": false, "fe80::1": false, "::ffff:192.168.0.1": false, "0.0.0.0": false, "192.0.2.1": true} {
		_, refused := DNS(false)(t.Context(), host, 443) // a literal asks no server, and nothing is dialled
		if _, err := DNS(true)(t.Context(), host, 443); err != nil || (refused == nil) != public {
			t.Errorf("%s: %v, and when allowed %v", host, refused, err)
		}
	}
}

// mock serves files as https://example.com/, which httptest's certificate covers.
type mock struct {
	*Fetcher
	files map[string][]byte
}

func newMock(t *testing.T) *mock {
	m := &mock{files: map[string][]byte{}}
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/moved" {
			http.Redirect(w, r, "https://elsewhere.test/n", http.StatusFound)
			return
		}
		w.Header().Set("Content-Encoding", "gzip")
		zipped := gzip.NewWriter(w)
		_, _ = zipped.Write(m.files[r.URL.Path])
		_ = zipped.Close()
	}))
	s, err := store.Open("")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close(); _ = s.Close() })
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	m.Fetcher = New(s, Options{Roots: roots, Silence: time.Minute, Resolve: func(context.Context, string, uint16) ([]netip.AddrPort, error) {
		return []netip.AddrPort{netip.MustParseAddrPort(server.Listener.Addr().String())}, nil
	}})
	return m
}

func (m *mock) link(path string, kind rrdp.Kind, serial uint64, uri, data string) rrdp.Link {
	var file bytes.Buffer
	_ = rrdp.Write(&file, kind, rrdp.Version{Serial: serial}, slices.Values([]rrdp.Element{{URI: uri, Data: []byte(data)}}))
	m.files[path] = file.Bytes()
	return rrdp.Link{Serial: serial, URI: "https://example.com" + path, Hash: sha256.Sum256(file.Bytes())}
}

func (m *mock) sync(t *testing.T, path string, snapshot rrdp.Link, deltas ...rrdp.Link) error {
	m.files[path] = (&rrdp.Notification{Version: rrdp.Version{Serial: snapshot.Serial}, Snapshot: snapshot, Deltas: deltas}).XML()
	return m.Sync(t.Context(), "https://example.com"+path, func() {})
}

func (m *mock) holds(path, name, data string) bool {
	dir := m.store.Repositories.Get("https://example.com" + path).Dir("rsync://h/m/")
	return dir.Find(name) >= 0 && dir.Entries[dir.Find(name)].Hash == sha256.Sum256([]byte(data))
}

func TestBadServersChangeNothing(t *testing.T) {
	m := newMock(t)
	if err := m.sync(t, "/n", m.link("/s", rrdp.Snapshot, 1, "rsync://h/m/a", "good")); err != nil {
		t.Fatal(err)
	}
	foreign := m.link("/s2", rrdp.Snapshot, 2, "rsync://h/m/a", "bad")
	foreign.URI = "https://elsewhere.test/s2"
	m.files["/bomb"] = bytes.Repeat([]byte("<!-- -->"), limit.NotificationBytes/8+1)
	for _, c := range []struct {
		err   error
		cause string
	}{
		{m.sync(t, "/n", foreign), "RFC 9674"},
		{m.Sync(t.Context(), "https://example.com/moved", func() {}), "RFC 9674"},
		{m.sync(t, "/n", m.link("/s3", rrdp.Snapshot, 2, "rsync://h/m/../../a", "bad")), "not a plain rsync URI"},
		{m.sync(t, "/n", m.link("/s4", rrdp.Snapshot, 2, "rsync://h/m/a", strings.Repeat("x", limit.ObjectBytes+1))), "larger than the limit"},
		{m.Sync(t.Context(), "https://example.com/bomb", func() {}), "larger than the limit"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.cause) {
			t.Errorf("got %v, want %s", c.err, c.cause)
		}
	}
	if err := m.sync(t, "/other", m.link("/s5", rrdp.Snapshot, 1, "rsync://h/m/a", "another repository's")); err != nil || !m.holds("/n", "a", "good") {
		t.Errorf("the good object is gone; %v", err)
	}
}

func TestRewrittenDeltaLeadsToTheSnapshot(t *testing.T) {
	m := newMock(t)
	first := m.sync(t, "/n", m.link("/s", rrdp.Snapshot, 2, "rsync://h/m/a", "old"), m.link("/d", rrdp.Delta, 2, "rsync://h/m/a", "old"))
	second := m.sync(t, "/n", m.link("/s", rrdp.Snapshot, 2, "rsync://h/m/a", "new"), m.link("/d", rrdp.Delta, 2, "rsync://h/m/a", "new"))
	if first != nil || second != nil || !m.holds("/n", "a", "new") {
		t.Errorf("the rewrite went unseen; %v, %v", first, second)
	}
}
