package fetch

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"crypto/x509"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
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
	for host, isPublic := range map[string]bool{
		"127.0.0.1": false, "10.0.0.1": false, "fe80::1": false, "::ffff:192.168.0.1": false, "0.0.0.0": false, "192.0.2.1": true,
		"64:ff9b::10.0.0.1": false, "64:ff9b::192.0.2.1": true, "fec0::1%1": false, "240.0.0.1": false,
	} {
		_, refused := DNS(false)(t.Context(), host, 443) // a literal asks no server, and nothing is dialled
		if _, err := DNS(true)(t.Context(), host, 443); err != nil || (refused == nil) != isPublic {
			t.Errorf("%s: %v, and when allowed %v", host, refused, err)
		}
	}
}

// mock serves files as https://example.com/, which httptest's certificate covers.
type mock struct {
	*Fetcher
	files map[string][]byte
	last  Result
	agent string // of the last request
}

func newMock(t *testing.T) *mock {
	m := &mock{files: map[string][]byte{}}
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.agent = r.UserAgent()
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

func versionAt(serial uint64) rrdp.Version {
	return rrdp.Version{Session: uuid.MustParse("9df4b597-af9e-4dca-bdda-719cce2c4e28"), Serial: serial}
}

func (m *mock) link(path string, kind rrdp.Kind, serial uint64, uri, data string) rrdp.Link {
	var file bytes.Buffer
	_ = rrdp.Write(&file, kind, versionAt(serial), slices.Values([]rrdp.Element{{URI: uri, Data: []byte(data)}}))
	m.files[path] = file.Bytes()
	return rrdp.Link{Version: versionAt(serial), URI: "https://example.com" + path, Hash: sha256.Sum256(file.Bytes())}
}

func (m *mock) sync(t *testing.T, path string, snapshot rrdp.Link, deltas ...rrdp.Link) error {
	m.files[path] = (&rrdp.Notification{Version: snapshot.Version, Snapshot: snapshot, Deltas: deltas}).XML()
	return m.fetch(t, path)
}

func (m *mock) fetch(t *testing.T, path string) error {
	uri := "https://example.com" + path
	var err error
	m.last, err = m.Sync(t.Context(), uri, m.store.Repositories.Get(uri), func() {})
	if err == nil {
		m.store.Repositories.Put(uri, m.last.Repository)
	}
	return err
}

// list returns a directory's files, or none if they cannot be read.
func (f *Fetcher) list(r *store.Repository, directory string) store.Listing {
	files, _ := f.store.List(r.Dir(directory))
	return files
}

func (m *mock) holds(path, name, data string) bool {
	dir := m.list(m.store.Repositories.Get("https://example.com"+path), "rsync://h/m/")
	return dir.Find(name) >= 0 && dir[dir.Find(name)].Hash == sha256.Sum256([]byte(data))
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
		{m.fetch(t, "/moved"), "RFC 9674"},
		{m.sync(t, "/n", m.link("/s3", rrdp.Snapshot, 2, "rsync://h/m/../../a", "bad")), "not a plain rsync URI"},
		{m.sync(t, "/n", m.link("/s4", rrdp.Snapshot, 2, "rsync://h/m/a", strings.Repeat("x", limit.ObjectBytes+1))), "larger than the limit"},
		{m.fetch(t, "/bomb"), "larger than the limit"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.cause) {
			t.Errorf("got %v, want %s", c.err, c.cause)
		}
	}
	if err := m.sync(t, "/other", m.link("/s5", rrdp.Snapshot, 1, "rsync://h/m/a", "another repository's")); err != nil || !m.holds("/n", "a", "good") {
		t.Errorf("the good object is gone; %v", err)
	}
}

func TestADeltaThatRedirectsToAnotherOriginEndsTheSync(t *testing.T) {
	m := newMock(t)
	first, _ := m.history(1, "x")
	rig.Must(t, m.sync(t, "/n", first))
	snapshot, delta := m.history(2, "x")
	delta.URI = "https://example.com/moved"
	if err := m.sync(t, "/n", snapshot, delta); err == nil || !strings.Contains(err.Error(), "RFC 9674") {
		t.Errorf("got %v", err)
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

func TestKrillsDeltasLeadToItsSnapshot(t *testing.T) {
	const session = "e9be21e7-c537-4564-b742-64700978c6b4"
	corpus := need.Corpus(t, "rrdp/krill-dev-2656")
	m := newMock(t)
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join(corpus, name))
		rig.Must(t, err)
		return data
	}
	files, _ := fs.Glob(os.DirFS(corpus), session+"/*/*.xml")
	for _, name := range files {
		m.files["/rrdp/"+name] = read(name)
	}
	latest := bytes.ReplaceAll(read("notification.xml"), []byte("krill-ui-dev.do.nlnetlabs.nl"), []byte("example.com"))
	m.files["/whole"] = latest
	rig.Must(t, m.fetch(t, "/whole"))

	path := "/rrdp/" + session + "/2653/snapshot.xml"
	m.files["/steps"] = (&rrdp.Notification{
		Version: rrdp.Version{Session: uuid.MustParse(session), Serial: 2653}, Snapshot: rrdp.Link{URI: "https://example.com" + path, Hash: sha256.Sum256(m.files[path])},
	}).XML()
	rig.Must(t, m.fetch(t, "/steps"))
	snapshot := m.files["/rrdp/"+session+"/2656/snapshot.xml"]
	m.files["/steps"], m.files["/rrdp/"+session+"/2656/snapshot.xml"] = latest, nil // only the deltas can serve
	rig.Must(t, m.fetch(t, "/steps"))

	whole := m.store.Repositories.Get("https://example.com/whole")
	steps := m.store.Repositories.Get("https://example.com/steps")
	objects := 0
	rig.Must(t, rrdp.Read(bytes.NewReader(snapshot), rrdp.Snapshot, whole.Version, limit.ObjectBytes, func(e rrdp.Element) error {
		directory := e.URI[:strings.LastIndex(e.URI, "/")+1]
		objects++
		if !slices.EqualFunc(m.list(whole, directory), m.list(steps, directory), func(a, b store.Entry) bool { return a.Name == b.Name && a.Hash == b.Hash }) {
			t.Errorf("%s differs", directory)
		}
		return nil
	}))
	if objects != 440 {
		t.Errorf("%d objects", objects)
	}
}

// The three files are of one repository, but of different moments.
func TestRIPEsMismatchedFilesAreRefused(t *testing.T) {
	corpus := need.Corpus(t, "rrdp/ripe-2019")
	m := newMock(t)
	notification, err := os.ReadFile(filepath.Join(corpus, "ripe-notification.xml"))
	rig.Must(t, err)
	m.files["/n"] = bytes.ReplaceAll(notification, []byte("rrdp.ripe.net"), []byte("example.com"))
	n, err := rrdp.ReadNotification(bytes.NewReader(m.files["/n"]))
	rig.Must(t, err)
	m.files[strings.TrimPrefix(n.Snapshot.URI, "https://example.com")], err = os.ReadFile(filepath.Join(corpus, "ripe-snapshot.xml"))
	rig.Must(t, err)
	if err := m.fetch(t, "/n"); err == nil || !strings.Contains(err.Error(), "its hash is not the one in the notification") {
		t.Errorf("got %v", err)
	}
	delta, err := os.ReadFile(filepath.Join(corpus, "ripe-delta.xml"))
	if i := slices.IndexFunc(n.Deltas, func(d rrdp.Link) bool { return d.Serial == 1739 }); err != nil || n.Deltas[i].Hash == sha256.Sum256(delta) {
		t.Errorf("the delta matches; %v", err)
	}
}
