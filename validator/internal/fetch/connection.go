package fetch

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"os"
	"strings"
)

const (
	maxHeaderBytes = 64 << 10
	// bufferBytes is enough for the usual request or header. A body is read past the buffer.
	bufferBytes = 1 << 10
)

// connection is HTTP/1.1 over TLS, for one request at a time. It runs on its caller's goroutine, where
// [http.Transport] would add three of its own to each of thousands of syncs.
type connection struct {
	origin string
	tls    *tls.Conn
	// limited lies between tls and in. It counts what is read of a header.
	limited io.LimitedReader
	in      *bufio.Reader
}

// direct is the [http.RoundTripper] of a sync that needs no proxy. All its requests are to one origin.
type direct struct {
	fetcher *Fetcher
	idle    *connection // idle is the connection of the last request, if it can take another.
}

func originOf(u *url.URL) string { return strings.TrimSuffix(strings.ToLower(u.Host), ":443") }

// RoundTrip sends a request with no body. If the server has closed a connection that was idle, it makes a new one.
func (d *direct) RoundTrip(request *http.Request) (*http.Response, error) {
	c := d.idle
	d.idle = nil
	if c == nil {
		c = d.fetcher.kept.take(originOf(request.URL))
	}
	if c != nil {
		response, err := d.exchange(c, request)
		wasClosed := err != nil && c.limited.N == maxHeaderBytes && !errors.Is(err, os.ErrDeadlineExceeded)
		if !wasClosed || request.Context().Err() != nil {
			return response, err
		}
	}
	c, err := d.fetcher.open(request.Context(), request.URL)
	if err != nil {
		return nil, err
	}
	return d.exchange(c, request)
}

// CloseIdleConnections ends the sync's use of its connection, which the fetcher may keep.
func (d *direct) CloseIdleConnections() {
	if d.idle != nil {
		d.fetcher.kept.put(d.idle)
		d.idle = nil
	}
}

func (f *Fetcher) open(ctx context.Context, u *url.URL) (*connection, error) {
	authority := u.Host
	if u.Port() == "" {
		authority = u.Hostname()
	}
	conn, err := f.dial(ctx, authority)
	if err != nil {
		return nil, err
	}
	config := f.tls.Clone()
	config.ServerName = u.Hostname()
	c := &connection{origin: originOf(u), tls: tls.Client(conn, config)}
	if err := c.tls.HandshakeContext(ctx); err != nil {
		c.abort()
		return nil, err
	}
	c.limited.R = c.tls
	c.in = bufio.NewReaderSize(&c.limited, bufferBytes)
	return c, nil
}

// abort closes the connection with no farewell, which could block. It may be called during a read.
func (c *connection) abort() { _ = c.tls.NetConn().Close() }

func (c *connection) close() { _ = c.tls.Close() }

// exchange sends a request and reads the response's header. After an error the connection is closed.
func (d *direct) exchange(c *connection, request *http.Request) (*http.Response, error) {
	ctx := request.Context()
	stopWatching := context.AfterFunc(ctx, c.abort)
	response, err := c.roundTrip(request)
	if err != nil {
		stopWatching()
		c.abort()
		return nil, causeOf(ctx, err)
	}
	b := &body{ctx: ctx, reader: response.Body, ended: response.Body == http.NoBody}
	b.release = func() {
		if stopWatching() && b.ended && !response.Close && c.in.Buffered() == 0 {
			d.idle = c
		} else {
			c.abort()
		}
	}
	response.Body = b
	return response, nil
}

func (c *connection) roundTrip(request *http.Request) (*http.Response, error) {
	c.limited.N = maxHeaderBytes
	out := bufio.NewWriterSize(c.tls, bufferBytes)
	if err := request.Write(out); err != nil {
		return nil, err
	}
	if err := out.Flush(); err != nil {
		return nil, err
	}
	for {
		response, err := http.ReadResponse(c.in, request)
		switch {
		case err != nil && c.limited.N == 0:
			return nil, fmt.Errorf("the response's header is larger than the limit of %d KiB", maxHeaderBytes>>10)
		case err != nil:
			return nil, err
		case response.StatusCode >= http.StatusOK: // Those below are interim, and have no body.
			c.limited.N = math.MaxInt64
			return response, nil
		}
	}
}

// causeOf returns the reason why ctx has ended in place of the error that this has led to.
func causeOf(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// body is a response's body. Closing it reads no further, so it never waits for the server.
type body struct {
	ctx     context.Context
	reader  io.Reader
	ended   bool
	release func()
}

func (b *body) Read(p []byte) (int, error) {
	n, err := b.reader.Read(p)
	if errors.Is(err, io.EOF) {
		b.ended = true
	} else if err != nil {
		err = causeOf(b.ctx, err)
	}
	return n, err
}

func (b *body) Close() error {
	if b.release != nil {
		b.release()
		b.release = nil
	}
	return nil
}
