package fetch

import (
	"bufio"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// serveEach handles each connection to a port of loopback, until the test ends.
func serveEach(t *testing.T, handle func(*net.TCPConn)) netip.AddrPort {
	return rig.Listen(t, func(ctx context.Context, l net.Listener) error {
		context.AfterFunc(ctx, func() { _ = l.Close() })
		var handlers sync.WaitGroup
		defer handlers.Wait()
		for {
			conn, err := l.Accept()
			if err != nil {
				return nil // the test has ended
			}
			handlers.Go(func() {
				handle(conn.(*net.TCPConn))
				_ = conn.Close()
			})
		}
	})
}

// tunnel returns a proxy that connects the user u with the password p to one server, whatever
// host is asked for, if the port is the given one.
func tunnel(t *testing.T, port string, server netip.AddrPort) string {
	addr := serveEach(t, func(client *net.TCPConn) {
		request, err := http.ReadRequest(bufio.NewReader(client))
		if err != nil || !strings.HasSuffix(request.Host, port) || request.Header.Get("Proxy-Authorization") != "Basic "+base64.StdEncoding.EncodeToString([]byte("u:p")) {
			_, _ = io.WriteString(client, "HTTP/1.0 403 Forbidden\r\n\r\n")
			return
		}
		onward, err := dialTCP(t.Context(), server)
		if err != nil {
			return
		}
		_, _ = io.WriteString(client, "HTTP/1.0 200 OK\r\n\r\n")
		go func() {
			_, _ = io.Copy(onward, client)
			_ = onward.Close()
		}()
		_, _ = io.Copy(client, onward)
	})
	return "u:p@" + addr.String()
}

// proxies reads these variables alone, and knows only the names of a table.
func proxies(t *testing.T, names map[string]string, variables ...string) (*Proxies, error) {
	for _, name := range []string{"https_proxy", "all_proxy", "no_proxy", "rsync_proxy"} {
		t.Setenv(name, "")
		t.Setenv(strings.ToUpper(name), "")
	}
	for _, v := range variables {
		name, value, _ := strings.Cut(v, "=")
		t.Setenv(name, value)
	}
	p, err := ProxiesFromEnvironment(false)
	if err == nil {
		p.lookup = func(_ context.Context, _, host string) (addrs []netip.Addr, _ error) {
			for text := range strings.FieldsSeq(names[host]) {
				addrs = append(addrs, netip.MustParseAddr(text))
			}
			return addrs, nil
		}
	}
	return p, err
}

func (f *Fetcher) use(t *testing.T, variables ...string) {
	var err error
	f.Proxies, err = proxies(t, nil, variables...)
	rig.Must(t, err)
}

func noDNS(context.Context, string, uint16) ([]netip.AddrPort, error) {
	return nil, errors.New("there is no DNS")
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestHTTPSGoesThroughTheProxy(t *testing.T) {
	m := newMock(t)
	server, _ := m.Resolve(t.Context(), "", 0)
	m.Resolve = noDNS
	snapshot := m.link("/s", rrdp.Snapshot, 1, "rsync://h/m/a", "x")
	proxy := tunnel(t, ":443", server[0])
	for _, variable := range []string{"https_proxy=http://", "HTTPS_PROXY=", "all_proxy=http://"} {
		m.use(t, variable+proxy)
		rig.Must(t, m.sync(t, "/n", snapshot))
	}
	m.use(t, "https_proxy="+proxy, "no_proxy=example.com")
	wantError(t, m.sync(t, "/n", snapshot), "there is no DNS")
	m.use(t, "https_proxy="+strings.Replace(proxy, "u:p", "u:wrong", 1))
	wantError(t, m.sync(t, "/n", snapshot), "answered with HTTP status 403")
}

func TestRsyncGoesThroughTheProxy(t *testing.T) {
	d := newRsyncDaemon(t)
	d.put("a.cer", "x")
	open := tunnel(t, ":873", d.addr)
	closed := tunnel(t, ":443", d.addr)

	d.use(t, "https_proxy="+closed)
	if r, err := d.sync(); err != nil || !strings.Contains(fmt.Sprint(r.Warnings), "the server was reached without it") {
		t.Errorf("got %v, %v", r.Warnings, err)
	}
	d.use(t, "RSYNC_PROXY="+closed)
	_, err := d.sync()
	wantError(t, err, "403")

	d.Resolve = noDNS
	for _, variables := range [][]string{{"https_proxy=http://" + open}, {"RSYNC_PROXY=" + open, "https_proxy=" + closed}} {
		d.use(t, variables...)
		if r, err := d.sync(); err != nil || len(r.Warnings) > 0 || d.list(r.Repository, mockModule).Find("a.cer") < 0 {
			t.Errorf("%v: %v, %v", variables, r.Warnings, err)
		}
	}
}

// Nothing is dialled here.
func TestPrivateAddressesAreRefusedBehindAProxy(t *testing.T) {
	p, err := proxies(t, map[string]string{"public.test": "192.0.2.1", "private.test": "10.0.0.1", "mixed.test": "192.0.2.1 fd00::1"}, "https_proxy=proxy.test:3128")
	rig.Must(t, err)
	for host, admitted := range map[string]bool{
		"public.test": true, "unknown.test": true, "192.0.2.1": true,
		"private.test": false, "mixed.test": false, "10.0.0.1": false, "[fd00::1]": false, "intranet": false, "a.Internal.": false, "0xa.1": false, "167772161": false,
	} {
		_, overRsync := p.forRsync(t.Context(), host+":873")
		_, overHTTPS := p.forHTTPS(t.Context(), &url.URL{Scheme: "https", Host: host})
		if (overRsync == nil) != admitted || (overHTTPS == nil) != admitted {
			t.Errorf("%s: %v, %v", host, overRsync, overHTTPS)
		}
	}
	p.allowPrivate = true
	rig.Must(t, p.checkPublic(t.Context(), "private.test"))
}

func TestASOCKSProxyIsForHTTPSAlone(t *testing.T) {
	p, err := proxies(t, nil, "ALL_PROXY=socks://proxy.test:1080/")
	rig.Must(t, err)
	https, _ := p.forHTTPS(t.Context(), &url.URL{Scheme: "https", Host: "repo.test"})
	rsync, _ := p.forRsync(t.Context(), "repo.test")
	if fmt.Sprint(https) != "socks5://proxy.test:1080/" || rsync != "" {
		t.Errorf("got %v and %q", https, rsync)
	}
}

func TestABadProxyIsRefusedAndNotQuoted(t *testing.T) {
	for _, variable := range []string{"https_proxy=ftp://u:secret@proxy.test", "https_proxy=http://u:secret@", "RSYNC_PROXY=socks5://u:secret@proxy.test"} {
		if _, err := proxies(t, nil, variable); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", variable, err)
		}
	}
}
