package pubpoint

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

const (
	// gzipFrom is the size below which a document is not worth compressing.
	gzipFrom = 1 << 10
	// headerTimeout is how long a client may take over its handshake, or over a request.
	headerTimeout = 5 * time.Minute
	// flushTime lets the HTTP/2 server, which writes in the background, send what a handler has flushed.
	flushTime = 10 * time.Millisecond
)

// protocols are those that points offer in the TLS handshake.
var protocols = []string{"h2", "http/1.1"}

type connKey struct{}

// ServeHTTPS serves RRDP and trust anchors' certificates until ctx ends, over HTTP/1.1
// and HTTP/2, and lets clients resume TLS sessions. The TLS server name picks the point.
func (s *Server) ServeHTTPS(ctx context.Context, l net.Listener) error {
	server := &http.Server{
		Handler:           http.HandlerFunc(s.handle),
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       s.options.IdleTimeout,
		ErrorLog:          log.New(io.Discard, "", 0), // Failed handshakes are recorded as syncs.
		ConnContext: func(ctx context.Context, conn net.Conn) context.Context {
			return context.WithValue(ctx, connKey{}, conn.(*tls.Conn).NetConn())
		},
		ConnState: func(conn net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				s.open.add(conn.(*tls.Conn).NetConn())
			case http.StateClosed:
				s.open.remove(conn.(*tls.Conn).NetConn())
			default:
			}
		},
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	err := server.Serve(tls.NewListener(clientListener{l}, &tls.Config{
		MinVersion: tls.VersionTLS12, NextProtos: protocols, GetConfigForClient: s.configForClient,
		GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
			p, _ := s.findHost(hello.ServerName, time.Now())
			if p == nil {
				return nil, errNoPoint
			}
			if name := strings.ToLower(hello.ServerName); isMirror(name) {
				return s.issue(name)
			}
			return p.certificate, nil
		},
	}))
	if ctx.Err() != nil {
		return nil
	}
	return err
}

var errNoPoint = errors.New("no such publication point")

func (s *Server) findHost(host string, now time.Time) (*point, *pointState) {
	return s.find(strings.TrimSuffix(PointHost(strings.ToLower(host)), ".test"), now)
}

// configForClient applies the distance and the faults of a TLS handshake. If there are no faults
// it returns nil, which selects the usual configuration.
func (s *Server) configForClient(hello *tls.ClientHelloInfo) (*tls.Config, error) {
	now := time.Now()
	conn := hello.Conn.(*clientConn)
	p, state := s.findHost(hello.ServerName, now)
	if p != nil && state.rrdp.RTT > 0 {
		if err := s.moveAway(conn, p, RRDP, tripsToServerHello); err != nil {
			return nil, err
		}
		now = time.Now()
		p, state = s.findHost(hello.ServerName, now)
	}
	if p == nil {
		return nil, errNoPoint
	}
	if !state.rrdp.CloseAtOnce && !state.rrdp.UntrustedCertificate {
		return nil, nil
	}
	q := s.recorder.begin(p.name, RRDP, fault.Notification, state.rrdp.names, now)
	defer q.end()
	q.journey = conn.arrive(now)
	if state.rrdp.CloseAtOnce {
		return nil, errors.Join(errors.New("the point is down"), hello.Conn.Close())
	}
	certificate, err := s.untrusted(p.name.Host())
	if err != nil {
		return nil, err
	}
	// A resumed session would never show the certificate.
	return &tls.Config{
		MinVersion:             tls.VersionTLS12,
		NextProtos:             protocols,
		Certificates:           []tls.Certificate{*certificate},
		SessionTicketsDisabled: true,
	}, nil
}

func (s *Server) handle(w http.ResponseWriter, r *http.Request) {
	if isMisdirected(r) {
		http.Error(w, "this connection is to another host", http.StatusMisdirectedRequest)
		return
	}
	conn := r.Context().Value(connKey{}).(*clientConn)
	journey := s.receive(r.Context(), conn, r.TLS.ServerName)
	now := time.Now()
	p, state := s.findHost(r.TLS.ServerName, now)
	// A connection from before a bad certificate must not get around it.
	if p == nil || (state.rrdp.UntrustedCertificate && conn.accepted.Before(state.from) && s.live.Load() != nil) {
		drop(conn, r, false)
	}
	doc := state.documents[r.URL.Path]
	redirected := isMirror(strings.ToLower(r.TLS.ServerName))
	if path, moved := strings.CutPrefix(r.URL.Path, movedPath); moved && doc == nil {
		doc = state.documents[path]
		redirected = true
	}
	if doc == nil {
		http.NotFound(w, r)
		return
	}
	transport := RRDP
	if doc.resource == fault.Anchor {
		transport = HTTPS
	}
	q := s.recorder.begin(p.name, transport, doc.resource, state.rrdp.names, now)
	defer q.end()
	q.journey = journey
	sent := &countingWriter{Writer: flushingWriter{w}}
	x := &fault.Exchange{Context: r.Context(), Resource: doc.resource, Size: doc.size, Body: sent}
	x.Redirected = redirected
	x.SyncAge = q.syncAge
	err := s.intercept(p, &state.rrdp, x, now)
	if err == nil {
		q.answered(x.Waited)
		if x.Reply != nil && x.Status == 0 {
			q.outcome, err = sendReply(w, sent, x.Reply, p.name.Host(), doc)
		} else {
			q.outcome, err = s.answer(w, r, x, doc, state.view)
		}
	}
	q.bytes = sent.n
	if err != nil {
		q.outcome = Failed
		if errors.Is(err, fault.ErrReset) {
			conn.reset()
		}
		drop(conn, r, sent.n > 0)
	}
}

// isMisdirected reports whether a request is for another point than its connection. An HTTP/2 client
// may try that, since points share addresses (RFC 9113 section 9.1.1).
func isMisdirected(r *http.Request) bool {
	if r.TLS == nil { // HTTP/2 lets a request name the scheme http.
		return true
	}
	host, _, _ := strings.Cut(strings.ToLower(r.Host), ":")
	return strings.HasSuffix(host, ".test") && !strings.EqualFold(host, r.TLS.ServerName)
}

// drop ends a request together with its connection, and does not return. An HTTP/2 client that has
// itself given up the request keeps the connection for its others.
func drop(conn *clientConn, r *http.Request, hasWritten bool) {
	if r.ProtoMajor == 2 && r.Context().Err() == nil {
		if hasWritten {
			time.Sleep(flushTime)
		}
		_ = conn.Close()
	}
	panic(http.ErrAbortHandler) // With this net/http drops an HTTP/1 connection, but only an HTTP/2 stream.
}

var (
	outcomes = map[fault.Resource]Outcome{
		fault.Notification: Unchanged,
		fault.Delta:        Deltas,
		fault.Snapshot:     Snapshot,
		fault.Anchor:       Files,
	}
	gzipWriters = sync.Pool{New: func() any {
		w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
		return w
	}}
)

// answer writes the response to a request that the faults have let through.
func (s *Server) answer(
	w http.ResponseWriter,
	r *http.Request,
	x *fault.Exchange,
	doc *document,
	v *view,
) (Outcome, error) {
	if x.Status != 0 {
		http.Error(w, http.StatusText(x.Status), x.Status)
		return Failed, nil
	}
	header := w.Header()
	header.Set("Content-Type", "application/xml")
	switch doc.resource {
	case fault.Anchor:
		header.Set("Content-Type", "application/pkix-cert")
	case fault.Notification:
		header.Set("ETag", v.etag)
		header.Set("Last-Modified", v.modified.UTC().Format(http.TimeFormat))
		if !x.Whole && v.notModified(r) {
			w.WriteHeader(http.StatusNotModified)
			return NotModified, nil
		}
	default:
	}
	if s.options.NoGzip || x.Whole || doc.size < gzipFrom || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		header.Set("Content-Length", strconv.FormatInt(doc.size, 10))
		return outcomes[doc.resource], doc.write(x.Body)
	}
	header.Set("Content-Encoding", "gzip")
	header.Set("Vary", "Accept-Encoding")
	return outcomes[doc.resource], writeCompressed(x.Body, doc)
}

// notModified reports whether the client already has the notification.
func (v *view) notModified(r *http.Request) bool {
	if tags := r.Header.Get("If-None-Match"); tags != "" {
		return strings.Contains(tags, v.etag)
	}
	since, err := http.ParseTime(r.Header.Get("If-Modified-Since"))
	return err == nil && !since.Before(v.modified)
}

func writeCompressed(w io.Writer, doc *document) error {
	zipped := gzipWriters.Get().(*gzip.Writer)
	defer gzipWriters.Put(zipped)
	buffered := bufio.NewWriterSize(w, int(min(doc.size, 64<<10))) // gzip makes many small writes.
	zipped.Reset(buffered)
	if err := doc.write(zipped); err != nil {
		return err
	}
	if err := zipped.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

type flushingWriter struct{ http.ResponseWriter }

func (w flushingWriter) Write(b []byte) (int, error) {
	n, err := w.ResponseWriter.Write(b)
	if err == nil {
		err = http.NewResponseController(w.ResponseWriter).Flush()
	}
	return n, err
}
