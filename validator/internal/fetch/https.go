package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/rpkilab/rpkilab/internal/limit"
)

// session is the requests of one sync. They share a connection, which ends with
// them: ten thousand idle ones would cost more memory than all the objects.
type session struct {
	client http.Client
	origin *url.URL
}

func (f *Fetcher) newSession(uri string) (*session, error) {
	origin, err := url.Parse(uri)
	if err != nil {
		return nil, err
	}
	s := &session{origin: origin}
	s.client.Transport = &http.Transport{
		DialContext: f.dial, TLSClientConfig: f.tls, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10,
		ReadBufferSize: 1 << 10, WriteBufferSize: 1 << 10,
	}
	s.client.CheckRedirect = func(r *http.Request, via []*http.Request) error {
		if len(via) > limit.Redirects {
			return errors.New("too many redirects")
		}
		return s.sameOrigin(r.URL)
	}
	return s, nil
}

func (s *session) close() { s.client.CloseIdleConnections() }

func (s *session) sameOrigin(u *url.URL) error {
	host := func(u *url.URL) string { return strings.TrimSuffix(strings.ToLower(u.Host), ":443") }
	if u.Scheme != "https" || host(u) != host(s.origin) {
		return fmt.Errorf("%s has another origin than %s (RFC 9674 section 3.2)", u.Redacted(), s.origin.Redacted())
	}
	return nil
}

func (f *Fetcher) dial(ctx context.Context, _, authority string) (net.Conn, error) {
	addrs, err := f.addresses(ctx, authority, 443)
	for _, addr := range addrs {
		var conn net.Conn
		dialer := net.Dialer{Timeout: f.Silence / time.Duration(len(addrs)), KeepAlive: -1}
		if conn, err = dialer.DialContext(ctx, "tcp", addr.String()); err == nil {
			return impatientConn{conn, f.Silence}, nil
		}
	}
	return nil, err
}

// impatientConn fails after a time in which nothing has moved.
type impatientConn struct {
	net.Conn
	silence time.Duration
}

func (c impatientConn) Read(b []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(c.silence))
	return c.Conn.Read(b)
}

func (c impatientConn) Write(b []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.silence))
	return c.Conn.Write(b)
}

var (
	errNotModified = errors.New("not modified")
	gzipReaders    = sync.Pool{New: func() any { return new(gzip.Reader) }}
)

// get hands read the decompressed body, and takes its size from the budget.
func (s *session) get(ctx context.Context, uri string, header http.Header, budget *int64, read func(io.Reader, http.Header) error) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, uri, nil)
	if err != nil {
		return err
	}
	if err := s.sameOrigin(request.URL); err != nil {
		return err
	}
	if header != nil {
		request.Header = header
	}
	request.Header.Set("Accept-Encoding", "gzip")
	request.Header.Set("User-Agent", "rpkilab")
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err // without the URI, which the caller names
	} else if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode == http.StatusNotModified && header != nil {
		return errNotModified
	}
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("HTTP status %d", response.StatusCode)
	}
	var body io.Reader = response.Body
	if response.Header.Get("Content-Encoding") == "gzip" {
		unzipped := gzipReaders.Get().(*gzip.Reader)
		defer gzipReaders.Put(unzipped)
		if err := unzipped.Reset(body); err != nil {
			return err
		}
		body = unzipped
	}
	return read(&budgetReader{body, budget}, response.Header)
}

var errTooLarge = errors.New("the answer is larger than the limit")

type budgetReader struct {
	io.Reader
	left *int64
}

func (r *budgetReader) Read(b []byte) (int, error) {
	n, err := r.Reader.Read(b)
	if *r.left -= int64(n); *r.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}

// Get fetches one object over HTTPS.
func (f *Fetcher) Get(ctx context.Context, uri string) (data []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, limit.SyncTime)
	defer cancel()
	s, err := f.newSession(uri)
	if err != nil {
		return nil, err
	}
	defer s.close()
	err = s.get(ctx, uri, nil, new(int64(limit.ObjectBytes)), func(r io.Reader, _ http.Header) error {
		data, err = io.ReadAll(r)
		return err
	})
	return data, err
}
