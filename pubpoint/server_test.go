package pubpoint_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const notification = "https://isp.test/notification.xml"

// wire is a plain HTTP client in front of rig.Family, past round 0.
type wire struct {
	*testing.T
	*rig.Rig
	world *generator.World
}

func newWire(t *testing.T, o rig.Options) *wire {
	topology := rig.Family(t, 3)
	w := &wire{t, rig.Start(t, topology, o), generator.NewWorld(topology)}
	w.next(fault.Set{})
	return w
}

// next plays a round with faults at the ISP.
func (w *wire) next(faults fault.Set) {
	rig.Must(w, w.Publish(w.Context(), w.world.Next(nil), map[generator.PointName]pubpoint.Conditions{"isp": {RRDP: faults, Rsync: faults}}))
	w.Record()
}

func (w *wire) get(uri string, header ...string) (status int, h http.Header, body []byte, err error) {
	client := http.Client{Transport: &http.Transport{
		DisableKeepAlives: true, DisableCompression: true, TLSClientConfig: &tls.Config{RootCAs: w.Roots},
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", w.HTTPS.String())
		},
	}}
	request, _ := http.NewRequestWithContext(w.Context(), http.MethodGet, uri, nil)
	if len(header) == 2 {
		request.Header.Set(header[0], header[1])
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, nil, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	body, err = io.ReadAll(response.Body)
	return response.StatusCode, response.Header, body, err
}

func (w *wire) notification() *rrdp.Notification {
	_, _, body, err := w.get(notification)
	rig.Must(w, err)
	n, err := rrdp.ReadNotification(bytes.NewReader(body))
	rig.Must(w, err)
	return n
}

// describe says how a linked file arrives.
func (w *wire) describe(link rrdp.Link) string {
	status, header, body, err := w.get(link.URI)
	switch {
	case err != nil:
		return fmt.Sprintf("cut at half: %v", fmt.Sprint(2*len(body)) == header.Get("Content-Length") || fmt.Sprint(2*len(body)+1) == header.Get("Content-Length"))
	case status != http.StatusOK:
		return fmt.Sprint(status)
	case sha256.Sum256(body) != link.Hash:
		return "wrong hash"
	}
	return "good"
}

func TestRRDPFaultsOnTheWire(t *testing.T) {
	for want, faults := range map[string]fault.Set{
		"same session, +1, snapshot good, delta good":                           {},
		"new session, 1, snapshot good":                                         {NewSession: true},
		"same session, -1500, snapshot good":                                    {SerialBack: true},
		"same session, +0, snapshot good":                                       {StaleNotification: true},
		"same session, +2, snapshot good":                                       {DeltaGap: true},
		"same session, +2, snapshot good, delta good, delta good":               {EmptyDelta: true},
		"same session, +18000000, snapshot good":                                {Serial: "20000000"},
		"same session, +1, snapshot 404, delta 404":                             {LateFiles: fault.LateFiles(time.Hour)},
		"same session, +1, snapshot 410, delta good":                            {Answer: fault.Answers{Snapshot: fault.Reply{Status: 410}}},
		"same session, +1, snapshot good, delta 404":                            {MissingDelta: true},
		"same session, +1, snapshot good, delta wrong hash":                     {WrongHash: "delta"},
		"same session, +1, snapshot wrong hash, delta wrong hash":               {WrongHash: "all"},
		"same session, +1, snapshot cut at half: true, delta cut at half: true": {Cut: true},
	} {
		w := newWire(t, rig.Options{})
		before := w.notification()
		w.next(faults)
		n := w.notification()
		got := fmt.Sprintf("same session, %+d", int64(n.Serial-before.Serial))
		if n.Session != before.Session {
			got = fmt.Sprintf("new session, %d", n.Serial)
		}
		got += ", snapshot " + w.describe(n.Snapshot)
		deltas, _ := n.DeltasFrom(before.Serial)
		for _, delta := range deltas {
			got += ", delta " + w.describe(delta)
		}
		if got != want {
			t.Errorf("%v:\n got %s\nwant %s", faults.Names(), got, want)
		}
	}
}

func TestRedirectsLeadToTheFile(t *testing.T) {
	for _, to := range []fault.Redirect{fault.SameOrigin, fault.OtherOrigin} {
		w := newWire(t, rig.Options{})
		w.next(fault.Set{Answer: fault.Answers{Snapshot: fault.Reply{Redirect: to}}, XML: fault.XML{Snapshot: "comments"}})
		if got := w.describe(w.notification().Snapshot); got != "good" {
			t.Errorf("%s: %s", to, got)
		}
	}
}

func TestLateFilesArrive(t *testing.T) {
	w := newWire(t, rig.Options{})
	w.next(fault.Set{LateFiles: fault.LateFiles(time.Millisecond)})
	n := w.notification()
	time.Sleep(time.Millisecond)
	if got := w.describe(n.Snapshot); got != "good" {
		t.Errorf("the snapshot is %s", got)
	}
}

func TestANotificationThatComesBackHasALaterDate(t *testing.T) {
	w := newWire(t, rig.Options{})
	_, header, _, err := w.get(notification)
	rig.Must(t, err)
	for _, faults := range []fault.Set{{Answer: fault.Answers{Notification: fault.Reply{Body: "text"}}}, {}} {
		rig.Must(t, w.Publish(t.Context(), nil, map[generator.PointName]pubpoint.Conditions{"isp": {RRDP: faults}}))
	}
	if status, _, _, err := w.get(notification, "If-Modified-Since", header.Get("Last-Modified")); status != http.StatusOK {
		t.Errorf("got %d, %v", status, err)
	}
}

func TestNetworkFaultsHitOneVirtualHost(t *testing.T) {
	for want, faults := range map[string]fault.Set{
		"EOF": {Down: true}, "connection reset": {Reset: true}, "unknown authority": {BadTLS: true}, "503": {Status: 503},
	} {
		w := newWire(t, rig.Options{})
		w.next(faults)
		if status, _, _, err := w.get(notification); !strings.Contains(fmt.Sprint(status, err), want) {
			t.Errorf("%v: got %d, %v; want %s", faults.Names(), status, err, want)
		}
		if status, _, _, err := w.get("https://rir.test/notification.xml"); status != http.StatusOK {
			t.Errorf("%v: the neighbour gave %d, %v", faults.Names(), status, err)
		}
		if s := w.Syncs()[0]; s.Point != "isp" || s.Outcome != pubpoint.Failed || s.Faults != faults.Names()[0] {
			t.Errorf("%v: recorded as %+v", faults.Names(), s)
		}
	}
}

func TestSlowFaultsTakeAtLeastTheirTime(t *testing.T) {
	const least = 100 * time.Millisecond
	for _, faults := range []fault.Set{{Delay: fault.Delay(least)}, {Drip: fault.Drip(least)}, {Bandwidth: 3000}} {
		w := newWire(t, rig.Options{})
		w.next(faults)
		start := time.Now()
		w.notification()
		if time.Since(start) < least {
			t.Errorf("%v: answered in %v", faults.Names(), time.Since(start))
		}
	}
}

// Both publications fall within one second, as a rule.
func TestConditionalRequestsSeeEveryPublication(t *testing.T) {
	w := newWire(t, rig.Options{})
	for range 2 {
		_, header, _, _ := w.get(notification)
		ask := func(want int) {
			for condition, validator := range map[string]string{"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"} {
				if status, _, _, err := w.get(notification, condition, header.Get(validator)); status != want {
					t.Errorf("%s: got %d, %v; want %d", condition, status, err, want)
				}
			}
		}
		ask(http.StatusNotModified)
		fetched := time.Now()
		w.next(fault.Set{})
		ask(http.StatusOK)
		// curl itself discards an answer that is dated no later than its condition.
		_, header, _, _ = w.get(notification)
		if modified, _ := http.ParseTime(header.Get("Last-Modified")); !modified.After(fetched) {
			t.Errorf("a publication after %v is dated %v", fetched, modified)
		}
	}
}

func TestGzipHoldsTheSameBytes(t *testing.T) {
	w := newWire(t, rig.Options{})
	link := w.notification().Snapshot
	_, _, body, _ := w.get(link.URI, "Accept-Encoding", "gzip")
	unzipped, err := gzip.NewReader(bytes.NewReader(body))
	rig.Must(t, err)
	if plain, err := io.ReadAll(unzipped); err != nil || sha256.Sum256(plain) != link.Hash || len(plain) <= len(body) {
		t.Errorf("%d bytes became %d, %v", len(body), len(plain), err)
	}
}

func TestRsyncThroughTheRealDaemon(t *testing.T) {
	w := newWire(t, rig.Options{Rsync: true})
	mirror := t.TempDir()
	pull := func() (roas int, err error) {
		err = exec.CommandContext(t.Context(), "rsync", "-rt", "--delete", "--timeout=1", "rsync://"+w.Rsync.String()+"/isp/", mirror).Run()
		files, _ := filepath.Glob(filepath.Join(mirror, "isp", "*.roa"))
		return len(files), err
	}
	if roas, err := pull(); roas != 1 || err != nil {
		t.Fatalf("%d ROAs, %v", roas, err)
	}
	crl, _ := os.ReadFile(filepath.Join(mirror, "isp", "isp.crl"))
	for _, faults := range []fault.Set{{Down: true}, {Reset: true}, {Status: 503}, {Cut: true}, {Hang: true}} {
		w.next(faults)
		if roas, err := pull(); roas != 1 || err == nil || w.Syncs()[0].Outcome != pubpoint.Failed {
			t.Errorf("%v: %d ROAs, %v, %+v", faults.Names(), roas, err, w.Syncs())
		}
	}
	w.next(fault.Set{Delay: fault.Delay(100 * time.Millisecond), Drip: fault.Drip(100 * time.Millisecond)})
	start := time.Now()
	if roas, err := pull(); roas != 4 || err != nil || time.Since(start) < 200*time.Millisecond {
		t.Errorf("%d ROAs in %v, %v", roas, time.Since(start), err)
	}
	if now, _ := os.ReadFile(filepath.Join(mirror, "isp", "isp.crl")); len(now) != len(crl) || bytes.Equal(now, crl) {
		t.Error("a new CRL of the same size was not transferred")
	}
}
