package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

// twins has one VRP in two CAs, which give it up in turn.
const twins = `
rounds: 3
topology:
  cas:
    - name: rir
      resources: [10.0.0.0/8, "2001:db8::/32", AS1-AS9]
      roas: ["10.1.0.0/16 => AS1", "2001:db8::/32-48 => AS4200000000"]
      children:
        - {name: isp, pubpoint: isp, resources: [10.0.0.0/9, AS1], roas: ["10.1.0.0/16 => AS1"], aspas: ["AS1 => AS2, AS3"], router_keys: [AS1]}
changes:
  - {round: 1, ca: isp, remove_roa: "10.1.0.0/16 => AS1"}
  - {round: 1, ca: isp, add_roa: "10.2.0.0/16-24 => AS2"}
  - {round: 2, ca: rir, remove_roa: "10.1.0.0/16 => AS1"}
  - {round: 2, ca: isp, remove_aspa: "AS1 => AS2, AS3"}
  - {round: 2, ca: isp, add_aspa: "AS1 => AS4"}
  - {round: 3, ca: isp, add_roa: "10.3.0.0/16 => AS3"}
`

// served is the daemon on a generated world, which runs only when told to.
type served struct {
	*invocation
	scenario, world, cache string
	began                  string
	flags                  []string
	rtr, http              string
}

func serve(t *testing.T, scenario string, flags ...string) *served {
	s := &served{
		invocation: &invocation{T: t}, scenario: write(t, "s.yaml", scenario), world: t.TempDir(), cache: t.TempDir(),
		began: time.Now().UTC().Format(time.RFC3339), flags: flags,
	}
	s.generate(0)
	s.launch("cold start")
	return s
}

func (s *served) generate(round int) {
	rpkilab(s.T, 0, "generate", s.scenario, "--out", s.world, "--start", s.began, "--round", fmt.Sprint(round))
}

func (s *served) launch(opening string) {
	s.invocation = start(s.T, nil, append([]string{
		"serve", "--tal", filepath.Join(s.world, "tals"), "--offline", filepath.Join(s.world, "repo"), "--cache", s.cache,
		"--rtr", "0", "--http", "0", "--refresh", "1h", "--log-format", "json",
	}, s.flags...)...)
	for _, address := range []*string{&s.rtr, &s.http} {
		s.await("listening")
		var line struct{ Address string }
		rig.Must(s, json.Unmarshal(s.lines.Bytes(), &line))
		*address = line.Address
		if !strings.HasPrefix(line.Address, "127.0.0.1:") {
			s.Fatalf("it listens on %s", line.Address)
		}
	}
	s.await(opening)
	s.await("run ended")
}

func (s *served) stop() {
	rig.Must(s, s.cmd.Process.Signal(syscall.SIGTERM))
	s.finish(0, "stopped")
}

func (s *served) runNow() {
	rig.Must(s, s.cmd.Process.Signal(syscall.SIGHUP))
	s.await("run ended")
}

func (s *served) step(round int) {
	s.generate(round)
	s.runNow()
}

func (s *served) truth() []rov.VRP { return readVRPs(s.T, readFile(s.T, s.world, "vrps.csv")) }

func (s *served) get(path string, status int, texts ...string) []byte {
	s.Helper()
	request, err := http.NewRequestWithContext(s.Context(), http.MethodGet, "http://"+s.http+path, nil)
	rig.Must(s, err)
	response, err := http.DefaultClient.Do(request)
	rig.Must(s, err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status || slices.ContainsFunc(texts, func(text string) bool { return !bytes.Contains(body, []byte(text)) }) {
		s.Fatalf("%s gave %d, %v, want %d with %q:\n%s", path, response.StatusCode, err, status, texts, body)
	}
	return body
}

func (s *served) dial() net.Conn {
	conn, err := (&net.Dialer{}).DialContext(s.Context(), "tcp", s.rtr)
	rig.Must(s, err)
	rig.Must(s, conn.SetDeadline(time.Now().Add(time.Minute)))
	s.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (s *served) wantResponse(c *rtr.Client, want string) {
	s.Helper()
	r, err := c.Next()
	rig.Must(s, err)
	announced := slices.SortedFunc(slices.Values(r.Announced()), rov.VRP.Compare)
	if got := fmt.Sprint(r.Reset, " +", announced, " -", r.Withdrawn()); got != want {
		s.Errorf("got %s, want %s", got, want)
	}
}

func TestOneVRPFromTwoCAsAndARestart(t *testing.T) {
	t.Parallel()
	s := serve(t, twins)
	router := rtr.NewClient(s.dial())
	s.wantResponse(router, "true +[10.1.0.0/16 => AS1 2001:db8::/32-48 => AS4200000000] -[]")
	s.step(1)
	s.wantResponse(router, "false +[10.2.0.0/16-24 => AS2] -[]")
	s.step(2)
	s.wantResponse(router, "false +[] -[10.1.0.0/16 => AS1]")
	s.get("/vrps.json", http.StatusOK, `"providers": [4]`, `"pubkey"`)
	s.get("/metrics", http.StatusOK, "rpkilab_vrps 2\n", "rpkilab_aspas 1\n", "rpkilab_router_keys 1\n", "rpkilab_rtr_routers 1\n",
		"rpkilab_rtr_reset_queries_total 1\n", "rpkilab_run_duration_seconds_count 3\n", "rpkilab_healthy 1\n")
	s.stop()

	s.generate(3)
	s.launch("warm start ended")
	router.Reconnect(s.dial())
	s.wantResponse(router, "true +[10.2.0.0/16-24 => AS2 10.3.0.0/16 => AS3 2001:db8::/32-48 => AS4200000000] -[]")
	s.stop()
}

func TestSLURMIsReadAgainAndABadFileChangesNothing(t *testing.T) {
	t.Parallel()
	file := write(t, "local.json", `{"slurmVersion": 1,
 "validationOutputFilters": {"prefixFilters": [{"asn": 1}], "bgpsecFilters": []},
 "locallyAddedAssertions": {"prefixAssertions": [{"asn": 7, "prefix": "10.1.0.0/16"}], "bgpsecAssertions": []}}`)
	s := serve(t, twins, "--slurm", file)
	router := rtr.NewClient(s.dial())
	s.wantResponse(router, "true +[10.1.0.0/16 => AS7 2001:db8::/32-48 => AS4200000000] -[]")
	good := readFile(t, file)
	place(t, file, good[:40])
	s.runNow()
	s.get("/healthz", http.StatusOK, "local.json:2")
	s.get("/vrps.csv", http.StatusOK, "AS7,10.1.0.0/16,16,slurm")
	place(t, file, bytes.Replace(bytes.Replace(good, []byte(`{"asn": 1}`), nil, 1), []byte("7"), []byte("8"), 1))
	s.runNow()
	s.wantResponse(router, "false +[10.1.0.0/16 => AS1 10.1.0.0/16 => AS8] -[10.1.0.0/16 => AS7]")
	s.stop()
}

func TestNoDataWhileNoTrustAnchorGivesAnything(t *testing.T) {
	t.Parallel()
	s := serve(t, twins, "--at", "2020-01-01T00:00:00Z")
	s.get("/healthz", http.StatusServiceUnavailable, "no trust anchor gave anything")
	s.get("/vrps.csv", http.StatusServiceUnavailable)
	conn := s.dial()
	answer := make([]byte, 4)
	_, err := conn.Write([]byte{1, 2, 0, 0, 0, 0, 0, 8})
	rig.Must(t, err)
	if _, err := io.ReadFull(conn, answer); err != nil || !bytes.Equal(answer, []byte{1, 10, 0, 2}) {
		t.Errorf("got %v, %v; want an Error Report of No Data", answer, err)
	}
	s.stop()
}

// background runs a peer until the test ends, and gives the file of its output.
func background(t *testing.T, program string, args ...string) string {
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	rig.Must(t, err)
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdout = out
	cmd.Stderr = out
	rig.Must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait()
		_ = out.Close()
	})
	return out.Name()
}

const csvHeader = "ASN,IP Prefix,Max Length\n"

// rtrdump gives what StayRTR's client gets from a cache, or nothing.
func rtrdump(t *testing.T, address string, version int) (vrps []rov.VRP, keys int) {
	file := filepath.Join(t.TempDir(), "dump.json")
	if exec.CommandContext(t.Context(), need.Program(t, "rtrdump"), "-connect", address, "-rtr.version", fmt.Sprint(version), "-file", file).Run() != nil {
		return nil, 0
	}
	var dump struct {
		ROAs []struct {
			Prefix         string
			MaxLength, ASN uint32
		}
		Keys []json.RawMessage `json:"bgpsec_keys"`
	}
	rig.Must(t, json.Unmarshal(readFile(t, file), &dump))
	rows := []byte(csvHeader)
	for _, r := range dump.ROAs {
		rows = fmt.Appendf(rows, "AS%d,%s,%d\n", r.ASN, r.Prefix, r.MaxLength)
	}
	return readVRPs(t, rows), len(dump.Keys)
}

var rtrclientLine = regexp.MustCompile(`(?m)^([+-]) +(\S+) +(\d+) - +(\d+) +(\d+)$`)

// rtrclientTable plays what RTRlib's client has printed.
func rtrclientTable(t *testing.T, log string) []rov.VRP {
	held := map[string]bool{}
	for _, m := range rtrclientLine.FindAllStringSubmatch(string(readFile(t, log)), -1) {
		held[fmt.Sprintf("AS%s,%s/%s,%s\n", m[5], m[2], m[3], m[4])] = m[1] == "+"
	}
	rows := []byte(csvHeader)
	for row, is := range held {
		if is {
			rows = append(rows, row...)
		}
	}
	return readVRPs(t, rows)
}

func TestStockClientsEndEqualToTheCache(t *testing.T) {
	t.Parallel()
	s := serve(t, "rounds: 2\ntopology: {routes: 2000, router_keys: 0.1, aspas: 0.1}\nchurn: {updates: 100}\n")
	host, port, _ := net.SplitHostPort(s.rtr)
	log := background(t, need.Program(t, "stdbuf"), "-oL", need.Program(t, "rtrclient"), "-p", "tcp", host, port)
	for round := range 3 {
		if round > 0 {
			s.step(round)
		}
		want := s.truth()
		eventually(t, "rtrclient", func() bool { return slices.Equal(rtrclientTable(t, log), want) })
		for version := range 2 {
			if got, keys := rtrdump(t, s.rtr, version); !slices.Equal(got, want) || (keys > 0) != (version > 0) {
				t.Errorf("rtrdump has %d VRPs of %d, and %d keys, in version %d", len(got), len(want), keys, version)
			}
		}
		if !bytes.Equal(s.get("/vrps.csv", http.StatusOK), readFile(t, s.world, "vrps.csv")) {
			t.Error("vrps.csv is not the truth")
		}
	}
	s.get("/metrics", http.StatusOK, "rpkilab_rtr_reset_queries_total 7\n", "rpkilab_rtr_errors_received_total 0\n")

	free, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	rig.Must(t, err)
	rig.Must(t, free.Close())
	background(t, need.Program(t, "stayrtr"), "-cache", "http://"+s.http+"/vrps.json", "-bind", free.Addr().String(), "-metrics.addr", "", "-protocol", "1")
	eventually(t, "StayRTR to serve our JSON", func() bool {
		got, keys := rtrdump(t, free.Addr().String(), 1)
		return slices.Equal(got, s.truth()) && keys > 0
	})
	s.stop()
}
