package daemon_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/daemon"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// giveUpAfter ends a test that hangs. It is not a target for speed.
const giveUpAfter = time.Minute

var (
	northVRP = rov.VRP{Prefix: netip.MustParsePrefix("10.1.0.0/16"), MaxLength: 16, ASN: 64501}
	southVRP = rov.VRP{Prefix: netip.MustParsePrefix("10.2.0.0/16"), MaxLength: 16, ASN: 64502}
	laterVRP = rov.VRP{Prefix: netip.MustParsePrefix("10.1.1.0/24"), MaxLength: 24, ASN: 64503}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
}

// offlineRPKI is a signed tree on disk with two trust anchors, north and south, of one VRP each.
// In its second round, north adds laterVRP.
type offlineRPKI struct {
	t          *testing.T
	tree, tals string
	world      *generator.World
	signer     *pubpoint.Signer
}

func newOfflineRPKI(t *testing.T) *offlineRPKI {
	t.Helper()
	var held generator.Resources
	must(t, held.UnmarshalJSON([]byte(`["10.0.0.0/8"]`)))
	topology, err := generator.Generate(generator.Settings{
		Seed:   1,
		Rounds: 1,
		CAs: []generator.WrittenCA{
			{Name: "north", Resources: held, ROAs: []rov.VRP{northVRP}},
			{Name: "south", Resources: held, ROAs: []rov.VRP{southVRP}},
		},
		Changes: []generator.Change{{Round: 1, CA: "north", AddROA: &laterVRP}},
	})
	must(t, err)
	r := &offlineRPKI{
		t:      t,
		tree:   t.TempDir(),
		tals:   t.TempDir(),
		world:  generator.NewWorld(topology),
		signer: pubpoint.NewSigner(pubpoint.Config{Seed: 1, Start: time.Now()}),
	}
	r.publishRound()
	r.writeTAL("north")
	r.writeTAL("south")
	return r
}

func (r *offlineRPKI) publishRound() {
	must(r.t, r.signer.Sign(r.t.Context(), r.world.Next(nil)))
	for uri, der := range r.signer.Objects() {
		writeFile(r.t, filepath.Join(r.tree, strings.TrimPrefix(uri, "rsync://")), der)
	}
}

func (r *offlineRPKI) talPath(name string) string { return filepath.Join(r.tals, name+".tal") }

func (r *offlineRPKI) writeTAL(name string) {
	anchor := generator.Place{CA: generator.CAName(name), Pubpoint: generator.PointName(name)}
	writeFile(r.t, r.talPath(name), r.signer.TAL(anchor))
}

// config returns the configuration of a daemon that runs again only when it is told to.
func (r *offlineRPKI) config() daemon.Config {
	anchors, err := validator.LoadAnchors(r.tals)
	must(r.t, err)
	return daemon.Config{
		Validator: validator.Options{Anchors: anchors, Offline: r.tree},
		TALs:      []string{r.tals},
		Refresh:   time.Hour,
	}
}

// logBuffer keeps a daemon's log, so that a test can wait for a line.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (b *logBuffer) count(text string) int { return strings.Count(b.String(), text) }

// runningDaemon is a daemon that serves RTR and HTTP on loopback.
type runningDaemon struct {
	t            *testing.T
	routers, web net.Listener
	runNow       chan struct{}
	log          logBuffer
	stop         func()
}

// start returns without waiting for the first run.
func start(t *testing.T, c daemon.Config) *runningDaemon {
	t.Helper()
	d := &runningDaemon{t: t, routers: listen(t), web: listen(t), runNow: make(chan struct{}, 1)}
	c.RunNow = d.runNow
	c.Log = slog.New(slog.NewTextHandler(&d.log, nil))
	engine, err := daemon.New(c)
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	served := make(chan error, 1)
	go func() { served <- engine.Serve(ctx, []net.Listener{d.routers}, []net.Listener{d.web}) }()
	d.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-served; err != nil {
			t.Errorf("Serve: %v", err)
		}
		must(t, engine.Close())
	})
	t.Cleanup(d.stop)
	return d
}

func startAndAwaitRun(t *testing.T, c daemon.Config) *runningDaemon {
	t.Helper()
	d := start(t, c)
	d.awaitRuns(1)
	return d
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	return l
}

const runEnded = `msg="run ended"`

func (d *runningDaemon) awaitRuns(n int) {
	d.t.Helper()
	began := time.Now()
	for d.log.count(runEnded) < n {
		if time.Since(began) > giveUpAfter {
			d.t.Fatalf("run %d has not ended:\n%s", n, d.log.String())
		}
		time.Sleep(time.Millisecond)
	}
}

func (d *runningDaemon) runAgain() {
	d.t.Helper()
	before := d.log.count(runEnded)
	d.runNow <- struct{}{}
	d.awaitRuns(before + 1)
}

type answer struct {
	status int
	header http.Header
	body   string
}

func (d *runningDaemon) request(path string, header http.Header) answer {
	d.t.Helper()
	request, err := http.NewRequest(http.MethodGet, fmt.Sprintf("http://%s%s", d.web.Addr(), path), nil)
	must(d.t, err)
	request.Header = header
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: giveUpAfter}
	response, err := client.Do(request)
	must(d.t, err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	must(d.t, err)
	return answer{response.StatusCode, response.Header, string(body)}
}

func (d *runningDaemon) get(path string) answer {
	d.t.Helper()
	return d.request(path, http.Header{})
}

func (d *runningDaemon) getJSON(path string, into any) {
	d.t.Helper()
	must(d.t, json.Unmarshal([]byte(d.get(path).body), into))
}

func (d *runningDaemon) wantAnswer(path string, status int, texts ...string) {
	d.t.Helper()
	got := d.get(path)
	if got.status != status {
		d.t.Errorf("%s has status %d, want %d", path, got.status, status)
	}
	for _, text := range texts {
		if !strings.Contains(got.body, text) {
			d.t.Errorf("%s lacks %q:\n%s", path, text, got.body)
		}
	}
}

func (d *runningDaemon) wantMetrics(samples ...string) {
	d.t.Helper()
	lines := strings.Split(d.get("/metrics").body, "\n")
	for _, sample := range samples {
		if !slices.Contains(lines, sample) {
			d.t.Errorf("/metrics lacks %q", sample)
		}
	}
}

// wantVRPs checks what a router gets when it connects.
func (d *runningDaemon) wantVRPs(want ...rov.VRP) {
	d.t.Helper()
	conn, err := net.Dial("tcp", d.routers.Addr().String())
	must(d.t, err)
	defer func() { _ = conn.Close() }()
	must(d.t, conn.SetDeadline(time.Now().Add(giveUpAfter)))
	response, err := rtr.NewClient(conn).Next()
	must(d.t, err)
	got := response.Announced()
	slices.SortFunc(got, rov.VRP.Compare)
	slices.SortFunc(want, rov.VRP.Compare)
	if !slices.Equal(got, want) {
		d.t.Errorf("a router gets %v, want %v", got, want)
	}
}
