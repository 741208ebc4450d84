package fetch

import (
	"context"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// countingServer serves https://example.com/ and its subdomains, and counts its connections.
type countingServer struct {
	*httptest.Server
	fetcher              *Fetcher
	connections, resumed atomic.Int32
}

func newCountingServer(t *testing.T, kept int, handler http.HandlerFunc) *countingServer {
	s := &countingServer{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.TLS.DidResume {
			s.resumed.Add(1)
		}
		handler(w, r)
	}))
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.connections.Add(1)
		}
	}
	s.StartTLS()
	t.Cleanup(s.Close)
	roots := x509.NewCertPool()
	roots.AddCert(s.Certificate())
	resolve := func(context.Context, string, uint16) ([]netip.AddrPort, error) {
		return []netip.AddrPort{netip.MustParseAddrPort(s.Listener.Addr().String())}, nil
	}
	s.fetcher = New(nil, Options{Resolve: resolve, Roots: roots, Silence: time.Minute, KeptConnections: kept})
	t.Cleanup(s.fetcher.Close)
	return s
}

func (s *countingServer) get(t *testing.T, host string, wantConnections int32) {
	t.Helper()
	data, err := s.fetcher.Get(t.Context(), "https://"+host+"/")
	rig.Must(t, err)
	if string(data) != "hello" || s.connections.Load() != wantConnections {
		t.Errorf("got %q after %d connections, want %d", data, s.connections.Load(), wantConnections)
	}
}

func hello(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "hello") }

func TestAConnectionIsKeptUntilTheServerClosesIt(t *testing.T) {
	s := newCountingServer(t, 1, hello)
	s.get(t, "example.com", 1)
	s.get(t, "EXAMPLE.com:443", 1)
	s.CloseClientConnections()
	s.get(t, "example.com", 2)
	if s.resumed.Load() != 1 {
		t.Errorf("%d sessions were resumed", s.resumed.Load())
	}
}

func TestKeptConnectionsAreCappedAndServeOnlyTheirOrigin(t *testing.T) {
	s := newCountingServer(t, 1, hello)
	s.get(t, "example.com", 1)
	s.get(t, "other.example.com", 2)
	s.get(t, "other.example.com", 3)
	s.get(t, "example.com", 3)
	if _, err := s.fetcher.Get(t.Context(), "https://stranger.test/"); err == nil {
		t.Error("a certificate for another host was accepted")
	}
}

func TestAServerCanRefuseToKeepAConnection(t *testing.T) {
	s := newCountingServer(t, 1, func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusEarlyHints)
		w.Header().Set("Connection", "close")
		hello(w, r)
	})
	s.get(t, "example.com", 1)
	if s.fetcher.kept.take("example.com") != nil {
		t.Error("the connection was kept")
	}
}

func TestAnAnswerThatWasNotReadIsNotTakenForTheNext(t *testing.T) {
	s := newCountingServer(t, 1, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/endless":
			w.WriteHeader(http.StatusNotFound)
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		case "/header":
			w.Header().Set("Filler", strings.Repeat("x", maxHeaderBytes))
		default:
			hello(w, r)
		}
	})
	for path, want := range map[string]string{"endless": "status 404", "header": "larger than the limit"} {
		before := s.connections.Load()
		if _, err := s.fetcher.Get(t.Context(), "https://example.com/"+path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", path, err)
		}
		s.get(t, "example.com", before+2)
		s.fetcher.Close()
	}
}

func TestARequestEndsWithItsContext(t *testing.T) {
	for _, afterHeader := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		s := newCountingServer(t, 1, func(w http.ResponseWriter, r *http.Request) {
			if afterHeader {
				_ = http.NewResponseController(w).Flush()
			}
			time.AfterFunc(10*time.Millisecond, cancel)
			<-r.Context().Done()
		})
		if _, err := s.fetcher.Get(ctx, "https://example.com/"); !errors.Is(err, context.Canceled) {
			t.Errorf("after the header: %t: got %v", afterHeader, err)
		}
	}
}
