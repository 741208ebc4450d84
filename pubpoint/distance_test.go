package pubpoint_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"net/http"
	"os/exec"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

const rtt = 200 * time.Millisecond

// pipeListener accepts connections in memory, so that a test can run on the clock of synctest.
type pipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
}

func (l pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l pipeListener) Close() error {
	close(l.closed)
	return nil
}

func (pipeListener) Addr() net.Addr { return &net.UnixAddr{} }

func (l pipeListener) dial(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	l.conns <- server
	return client, nil
}

// farLab is a server of rig.Family past round 0, with a client that keeps connections and TLS sessions.
type farLab struct {
	*testing.T
	*pubpoint.Server
	world  *generator.World
	client *http.Transport
}

// inBubble runs a test on a simulated clock, once over HTTP/1.1 and once over HTTP/2.
func inBubble(t *testing.T, options pubpoint.ServerOptions, test func(*farLab)) {
	for name, h2 := range map[string]bool{"h1": false, "h2": true} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { test(startFarLab(t, options, h2)) })
		})
	}
}

func startFarLab(t *testing.T, options pubpoint.ServerOptions, h2 bool) *farLab {
	root, err := pubpoint.NewTLSRoot()
	rig.Must(t, err)
	options.TLS = root
	config := pubpoint.Config{Seed: 1, Start: time.Now()}
	server, err := pubpoint.NewServer(config, []generator.PointName{"rir", "isp"}, options)
	rig.Must(t, err)
	listener := pipeListener{make(chan net.Conn), make(chan struct{})}
	done := make(chan error)
	go func() { done <- server.ServeHTTPS(t.Context(), listener) }()
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(root.PEM())
	l := &farLab{t, server, generator.NewWorld(rig.Family(t, 3)), keepingClient(roots, listener.dial, h2)}
	t.Cleanup(func() {
		rig.Must(t, <-done)
		time.Sleep(time.Minute) // This lets the timers of closed connections run out.
	})
	l.next(fault.Set{})
	return l
}

func keepingClient(
	roots *x509.CertPool,
	dial func(context.Context, string, string) (net.Conn, error),
	h2 bool,
) *http.Transport {
	return &http.Transport{
		DialContext:       dial,
		ForceAttemptHTTP2: h2,
		TLSClientConfig:   &tls.Config{RootCAs: roots, ClientSessionCache: tls.NewLRUClientSessionCache(2)},
	}
}

func atISP(faults fault.Set) map[generator.PointName]pubpoint.Conditions {
	return map[generator.PointName]pubpoint.Conditions{"isp": {RRDP: faults, Rsync: faults}}
}

func (l *farLab) next(faults fault.Set) {
	rig.Must(l, l.Publish(l.Context(), l.world.Next(nil), atISP(faults)))
	l.Record()
	synctest.Wait()
}

// negotiated is what a client and a point agreed on.
type negotiated struct{ h2, resumed bool }

func fetch(ctx context.Context, client *http.Transport, uri string) (negotiated, []byte, error) {
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, uri, nil)
	response, err := client.RoundTrip(request)
	if err != nil {
		return negotiated{}, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	return negotiated{h2: response.ProtoMajor == 2, resumed: response.TLS.DidResume}, body, err
}

func (l *farLab) get(uri string) []byte {
	_, body, err := fetch(l.Context(), l.client, uri)
	rig.Must(l, err)
	synctest.Wait()
	return body
}

func (l *farLab) notification() *rrdp.Notification {
	n, err := rrdp.ReadNotification(bytes.NewReader(l.get(notification)))
	rig.Must(l, err)
	return n
}

func (l *farLab) syncDelta() { l.get(l.notification().Deltas[0].URI) }

func (l *farLab) takes(what string, want time.Duration, do func()) {
	l.Helper()
	start := time.Now()
	do()
	if got := time.Since(start).Round(time.Microsecond); got != want {
		l.Errorf("%s took %v, want %v", what, got, want)
	}
}

// A packet trace shows four round trips: TCP, TLS 1.3, the notification and the delta.
func TestAWarmSyncTakesFourRoundTrips(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt}, func(l *farLab) {
		l.notification()
		l.next(fault.Set{})
		l.takes("a sync", 4*rtt, l.syncDelta)
		s := l.Syncs()[0]
		if s.Start != 0 || s.Duration != 4*rtt || s.Delay != 4*rtt || s.Late != 0 || s.Faults != "" {
			l.Errorf("recorded as %+v", s)
		}
		l.takes("a sync on a kept connection", 2*rtt, l.syncDelta)

		l.next(fault.Set{RTT: fault.RTT(time.Second), Delay: fault.Delay(time.Minute)})
		l.takes("a sync with faults", time.Minute+4*time.Second, l.syncDelta)
		if s := l.Syncs()[0]; s.Delay != time.Minute+4*time.Second || s.Late != 0 || s.Faults != "rtt" {
			l.Errorf("recorded as %+v", s)
		}
		l.takes("a neighbour's notification", 3*rtt, func() { l.get("https://rir.test/notification.xml") })
	})
}

func TestTLS12CostsARoundTripMoreUnlessResumed(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt}, func(l *farLab) {
		l.client.TLSClientConfig.MaxVersion = tls.VersionTLS12
		l.takes("a full handshake and a request", 4*rtt, func() { l.notification() })
		l.next(fault.Set{})
		l.takes("a resumed one", 3*rtt, func() { l.notification() })
	})
}

func TestRequestsAtOnceShareARoundTrip(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := startFarLab(t, pubpoint.ServerOptions{RTT: rtt}, true)
		uri := l.notification().Snapshot.URI
		l.takes("ten snapshots", rtt, func() {
			var requests sync.WaitGroup
			for range 10 {
				requests.Go(func() { _, _, _ = fetch(t.Context(), l.client, uri) })
			}
			requests.Wait()
		})
	})
}

func TestASnapshotTakesItsCompressedSizeOverTheBandwidth(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt, Bandwidth: 1000}, func(l *farLab) {
		for bandwidth, faults := range map[float64]fault.Set{1000: {}, 2000: {Bandwidth: 2000}} {
			l.next(faults)
			uri := l.notification().Snapshot.URI
			before := l.Syncs()[0].Bytes
			start := time.Now()
			plain := l.get(uri)
			sent := l.Syncs()[0].Bytes - before
			share := (time.Since(start) - rtt).Seconds() / (float64(sent) / bandwidth)
			if share < 0.98 || share > 1 || int(sent) >= len(plain) {
				l.Errorf("%d bytes, sent as %d at %v a second, took %v", len(plain), sent, bandwidth, time.Since(start))
			}
		}
	})
}

func TestAClientOnItsWayIsNotIdle(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt}, func(l *farLab) {
		var client sync.WaitGroup
		client.Go(func() { _, _, _ = fetch(l.Context(), l.client, notification) })
		time.Sleep(rtt / 2)
		for range 3 {
			if a := l.Activity(); a.Idle != 0 || a.Requests != 0 {
				l.Errorf("got %+v", a)
			}
			time.Sleep(rtt)
		}
		client.Wait()
		time.Sleep(10 * rtt)
		if a := l.Activity(); a.Idle < 9*rtt || a.Requests != 1 {
			l.Errorf("got %+v at the end", a)
		}
	})
}

func (l *farLab) stage(faults fault.Set) {
	_, err := l.Stage(l.Context(), 0, nil, atISP(faults))
	rig.Must(l, err)
}

func TestAKeptConnectionFollowsALiveFault(t *testing.T) {
	for _, network := range []time.Duration{0, rtt} {
		inBubble(t, pubpoint.ServerOptions{RTT: network}, func(l *farLab) {
			l.GoLive(pubpoint.Live{Epoch: time.Now()})
			l.takes("the first sync", 4*network, l.syncDelta)
			l.stage(fault.Set{RTT: fault.RTT(time.Second)})
			l.takes("a sync under the fault", 2*time.Second, l.syncDelta)
			l.stage(fault.Set{RTT: 1})
			l.takes("a sync with an rtt of 0s", 0, l.syncDelta)
			if s := l.TakeSyncs(true)[1]; s.Delay.Round(time.Microsecond) != time.Second || s.Duration != s.Delay {
				l.Errorf("from its notification on, the second sync is recorded as %+v", s)
			}
			time.Sleep(time.Second)
			l.stage(fault.Set{BadTLS: true})
			if _, _, err := fetch(l.Context(), l.client, notification); err == nil {
				l.Error("the connection got around bad_tls")
			}
		})
	}
}

func TestRsyncPaysForItsRoundTrips(t *testing.T) {
	const rtt = 40 * time.Millisecond
	w := newWire(t, rig.Options{Rsync: true, RTT: rtt})
	start := time.Now()
	rig.Must(t, exec.CommandContext(t.Context(), "rsync", "-rt", "rsync://"+w.Rsync.String()+"/isp/", t.TempDir()).Run())
	took := time.Since(start)
	t.Logf("rsync took %.1f round trips", float64(took)/float64(rtt))
	if s := w.Syncs()[0]; took < 5*rtt || s.Delay != 5*rtt || s.Duration < s.Delay || s.Outcome != pubpoint.Files {
		t.Errorf("took %v, and is recorded as %+v", took, s)
	}
}

func TestASyncRecordsItsLongestPauseButNoRoundTrip(t *testing.T) {
	inBubble(t, pubpoint.ServerOptions{RTT: rtt}, func(l *farLab) {
		l.next(fault.Set{})
		l.syncDelta()
		if s := l.Syncs()[0]; s.Pause != 0 {
			l.Errorf("with no pause, recorded as %+v", s)
		}
		for _, pause := range []time.Duration{10 * time.Second, 2 * time.Second} {
			time.Sleep(pause)
			l.notification()
		}
		if s := l.Syncs()[0]; s.PauseAfter != 4*rtt || s.Pause < 10*time.Second-4*rtt || s.Pause > 10*time.Second {
			l.Errorf("recorded as %+v", s)
		}
	})
}
