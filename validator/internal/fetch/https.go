package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/validator/internal/gunzip"
)

// session makes the HTTPS requests of one sync, which share a connection.
type session struct {
	client http.Client
	origin *url.URL
}

func (f *Fetcher) newSession(ctx context.Context, uri string) (*session, error) {
	origin, err := url.Parse(uri)
	if err != nil {
		return nil, err
	}
	proxy, err := f.Proxies.forHTTPS(ctx, origin)
	if err != nil {
		return nil, err
	}
	var transport http.RoundTripper = &direct{fetcher: f}
	if proxy != nil {
		transport = &http.Transport{
			Proxy:                  http.ProxyURL(proxy),
			ProxyConnectHeader:     http.Header{"User-Agent": {userAgent}},
			OnProxyConnectResponse: checkTunnel,
			DialContext:            f.dialProxy,
			TLSClientConfig:        f.tls,
			DisableCompression:     true,
			MaxResponseHeaderBytes: maxHeaderBytes,
			ReadBufferSize:         bufferBytes,
			WriteBufferSize:        bufferBytes,
		}
	}
	s := &session{client: http.Client{Transport: transport}, origin: origin}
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
	if u.Scheme != "https" || originOf(u) != originOf(s.origin) {
		return fmt.Errorf("%s has %w than %s (RFC 9674 section 3.2)", u.Redacted(), errOtherOrigin, s.origin.Redacted())
	}
	return nil
}

func (f *Fetcher) dial(ctx context.Context, authority string) (net.Conn, error) {
	addrs, err := f.addresses(ctx, authority, 443)
	if err != nil {
		return nil, err
	}
	winner := f.connect(ctx, addrs)
	if winner.err != nil {
		return nil, winner.err
	}
	return idleTimeoutConn{winner.conn, f.Silence}, nil
}

// dialProxy allows any address, since the operator chose it.
func (f *Fetcher) dialProxy(ctx context.Context, network, authority string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: f.Silence, KeepAlive: -1}).DialContext(ctx, network, authority)
	if err != nil {
		return nil, err
	}
	return idleTimeoutConn{conn, f.Silence}, nil
}

func checkTunnel(_ context.Context, proxy *url.URL, _ *http.Request, response *http.Response) error {
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the proxy %s answered with HTTP status %d", proxy.Host, response.StatusCode)
	}
	return nil
}

var userAgent = "rpkilab/" + version.String()

var (
	errNotModified = errors.New("not modified")
	errOtherOrigin = errors.New("another origin")
	gzipReaders    = sync.Pool{New: func() any { return new(gunzip.Reader) }}
)

// get fetches a URI, passes the decompressed body to read, and subtracts its size from the budget.
func (s *session) get(
	ctx context.Context,
	uri string,
	header http.Header,
	budget *int64,
	read func(io.Reader, http.Header) error,
) error {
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
	request.Header.Set("User-Agent", userAgent)
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err // The caller names the URI.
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
		unzipped := gzipReaders.Get().(*gunzip.Reader)
		defer gzipReaders.Put(unzipped)
		defer unzipped.Reset(nil) // The pool must not keep the connection.
		unzipped.Reset(body)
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
	*r.left -= int64(n)
	if *r.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}

func (f *Fetcher) getOverHTTPS(ctx context.Context, uri string) (data []byte, err error) {
	s, err := f.newSession(ctx, uri)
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
