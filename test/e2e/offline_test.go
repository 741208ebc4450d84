package e2e

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

func readVRPs(t *testing.T, text []byte) (vrps []rov.VRP) {
	t.Helper()
	rows, err := vrpfile.ReadCSV(bytes.NewReader(text))
	rig.Must(t, err)
	for _, row := range rows {
		vrps = append(vrps, row.VRP)
	}
	slices.SortFunc(vrps, rov.VRP.Compare)
	return slices.Compact(vrps)
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	rig.Must(t, err)
	return data
}

func place(t *testing.T, path string, data []byte) {
	t.Helper()
	rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(t, os.WriteFile(path, data, 0o644))
}

// openDirectory can be used by the user that rpki-client drops to.
func openDirectory(t *testing.T) string {
	directory := t.TempDir()
	rig.Must(t, os.Chmod(filepath.Dir(directory), 0o755))
	rig.Must(t, os.Chmod(directory, 0o777))
	return directory
}

// offline runs a stock validator on a copy of a generated world, and gives its
// VRPs and its complaints.
var offline = map[string]func(t *testing.T, world, cache, out string) ([]rov.VRP, []string){
	"rpki-client": func(t *testing.T, world, cache, out string) (_ []rov.VRP, complaints []string) {
		args := []string{"-n", "-c", "-j", "-d", cache}
		tals, _ := filepath.Glob(filepath.Join(world, "tals", "*.tal"))
		for _, tal := range tals {
			name := strings.TrimSuffix(filepath.Base(tal), ".tal")
			place(t, filepath.Join(cache, "ta", name, name+".cer"), readFile(t, cache, name+".test", name+"_ta", name+".cer"))
			args = append(args, "-t", tal)
		}
		log, err := exec.CommandContext(t.Context(), need.Program(t, "rpki-client"), append(args, out)...).CombinedOutput()
		if err != nil || !bytes.Contains(log, []byte("Route Origin Authorizations")) {
			t.Fatalf("%v\n%s", err, log)
		}
		complaints = regexp.MustCompile(`(?m)^rpki-client: .*|[1-9]\d* (failed parse|invalid|stale)`).FindAllString(string(log), -1)
		return readVRPs(t, readFile(t, out, "csv")), complaints
	},
	"fort": func(t *testing.T, world, cache, out string) ([]rov.VRP, []string) {
		log, err := exec.CommandContext(t.Context(), need.Program(t, "fort"), "--mode=standalone", "--work-offline=true", "--tal="+filepath.Join(world, "tals"),
			"--local-repository="+cache, "--output.roa="+filepath.Join(out, "csv"), "--validation-log.enabled=true", "--validation-log.level=warning").CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, log)
		}
		complaints := regexp.MustCompile(`(?m)^.*(ERR|WRN \[Validation\]).*`).FindAllString(string(log), -1)
		return readVRPs(t, readFile(t, out, "csv")), slices.DeleteFunc(complaints, func(line string) bool {
			return strings.Contains(line, "Looking for the TA certificate at the local files") // as it was told to
		})
	},
}

func TestStockValidatorsAgreeWithGenerate(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		args   []string
		vrps   int
		broken bool
	}{
		"20000 routes":  {[]string{"quickstart", "--set", "topology.routes=20000"}, 16_000, false},
		"after churn":   {[]string{"quickstart", "--set", "topology={routes: 2000}", "--round", "2"}, 1000, false},
		"standard keys": {[]string{"conflict", "--set", "keys=standard", "--round", "1"}, 3, false},
		// rpki-client 8.2 reads only an early draft of ASPAs.
		"real profile": {
			[]string{"quickstart", "--set", "topology={routes: 20000, profile: real, aspas: 0}", "--round", "2"},
			11_000, false,
		},
		// The check must be able to fail.
		"a forged ROA": {[]string{"conflict", "--set", "faults=[{target: {ca: isp}, wrong_key: roa}]", "--round", "1"}, 2, true},
	} {
		t.Run(name, func(t *testing.T) {
			world := openDirectory(t)
			rpkilab(t, 0, append([]string{"generate", "--out", world}, c.args...)...)
			truth := readFile(t, world, "vrps.csv")
			want := readVRPs(t, truth)
			if ours := rpkilab(t, 0, "validate", "--tal", filepath.Join(world, "tals"), "--offline", filepath.Join(world, "repo")); ours != string(truth) || len(want) < c.vrps {
				t.Errorf("validate gave %d lines, and vrps.csv has %d VRPs", strings.Count(ours, "\n"), len(want))
			}
			for program, validate := range offline {
				t.Run(program, func(t *testing.T) {
					need.Program(t, program)
					cache := openDirectory(t)
					rig.Must(t, os.CopyFS(cache, os.DirFS(filepath.Join(world, "repo"))))
					if got, complaints := validate(t, world, cache, openDirectory(t)); !slices.Equal(got, want) || (len(complaints) > 0) != c.broken {
						t.Errorf("%d VRPs against %d, with the complaints %.2000q", len(got), len(want), complaints)
					}
				})
			}
		})
	}
}

func TestGenerateIsRepeatableAndKeepsOthersFiles(t *testing.T) {
	t.Parallel()
	digest := func(directory string) (all string) {
		rig.Must(t, fs.WalkDir(os.DirFS(directory), ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				all += fmt.Sprintf("%s %x\n", path, readFile(t, directory, path))
			}
			return err
		}))
		return all
	}
	first := t.TempDir()
	second := t.TempDir()
	args := []string{"generate", "quickstart", "--set", "topology={routes: 300}", "--set", "faults=[]", "--start", "2026-01-02T12:00:00Z", "--out"}
	start(t, []string{"GOMAXPROCS=1"}, append(args, first)...).finish(0)
	start(t, nil, append(args, second, "--set", "seed=2")...).finish(0)
	if digest(first) == digest(second) {
		t.Error("another seed gave the same world")
	}
	start(t, []string{"GOMAXPROCS=7"}, append(args, second)...).finish(0)
	if digest(first) != digest(second) {
		t.Error("the same seed and start gave other bytes")
	}
	theirs := t.TempDir()
	place(t, filepath.Join(theirs, "repo", "thesis"), []byte("mine"))
	start(t, nil, append(args, theirs)...).finish(2, "is in the way")
	readFile(t, theirs, "repo", "thesis")
}

func TestKrillsRepository(t *testing.T) {
	t.Parallel()
	corpus := need.Corpus(t, "rrdp/krill-benchmark")
	tree := t.TempDir()
	n, err := rrdp.ReadNotification(bytes.NewReader(readFile(t, corpus, "rrdp", "notification.xml")))
	rig.Must(t, err)
	_, snapshot, _ := strings.Cut(n.Snapshot.URI, "/rrdp/")
	rig.Must(t, rrdp.Read(bytes.NewReader(readFile(t, corpus, "rrdp", snapshot)), rrdp.Snapshot, n.Version, 1<<20, func(e rrdp.Element) error {
		place(t, filepath.Join(tree, strings.TrimPrefix(e.URI, "rsync://")), e.Data)
		return nil
	}))
	place(t, filepath.Join(tree, "localhost", "ta", "ta.cer"), readFile(t, corpus, "ta.cer"))
	args := []string{"validate", "--tal", filepath.Join(corpus, "ta.tal"), "--offline", tree}
	got := start(t, nil, append(args, "--at", "2023-02-13T15:58:00Z")...).finish(0, "; 0 problems")
	if want := readVRPs(t, readFile(t, corpus, "expected-vrps.csv")); len(want) != 100 || !slices.Equal(readVRPs(t, []byte(got)), want) {
		t.Errorf("got:\n%s", got)
	}
	start(t, nil, append(args, "--at", "2023-06-01T00:00:00Z")...).finish(1, "stale since", "0 VRPs")
}

// The repository's certificates fix its host and its port.
func TestKrillsRepositoryOverHTTPS(t *testing.T) {
	t.Parallel()
	corpus := need.Corpus(t, "rrdp/krill-benchmark")
	l, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:3000")
	if err != nil {
		need.Missing(t, "port 3000 of loopback free")
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	rig.Must(t, err)
	template := &x509.Certificate{DNSNames: []string{"localhost"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	rig.Must(t, err)
	mux := http.NewServeMux()
	mux.Handle("/rrdp/", http.FileServer(http.Dir(corpus)))
	mux.Handle("/ta/", http.StripPrefix("/ta", http.FileServer(http.Dir(corpus))))
	server := &httptest.Server{Listener: l, Config: &http.Server{Handler: mux}, TLS: &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}}}
	server.StartTLS()
	defer server.Close()

	root := "--tls-root=" + write(t, "root.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})))
	args := []string{"validate", "--tal", filepath.Join(corpus, "ta.tal"), "--no-rsync", "--at", "2023-02-13T15:58:00Z"}
	got := start(t, nil, append(args, root, "--allow-private")...).finish(0, "; 0 problems")
	if !slices.Equal(readVRPs(t, []byte(got)), readVRPs(t, readFile(t, corpus, "expected-vrps.csv"))) {
		t.Errorf("got:\n%s", got)
	}
	start(t, nil, append(args, root)...).finish(1, "refused unless allowed")
	start(t, nil, append(args, "--allow-private")...).finish(1, "unknown authority")
}

func TestRPKIClientAgreesOnRouterKeys(t *testing.T) {
	t.Parallel()
	world := openDirectory(t)
	cache := openDirectory(t)
	out := openDirectory(t)
	rpkilab(t, 0, "generate", "quickstart", "--set", "topology={routes: 2000, router_keys: 0.5}", "--out", world)
	rig.Must(t, os.CopyFS(cache, os.DirFS(filepath.Join(world, "repo"))))
	if _, complaints := offline["rpki-client"](t, world, cache, out); len(complaints) > 0 {
		t.Errorf("%.2000q", complaints)
	}
	keys := func(text []byte) (all []string) {
		var file struct {
			Keys []struct {
				ASN    uint32
				Pubkey string
			} `json:"bgpsec_keys"`
		}
		rig.Must(t, json.Unmarshal(text, &file))
		for _, k := range file.Keys {
			all = append(all, fmt.Sprint(k))
		}
		slices.Sort(all)
		return all
	}
	ours := keys([]byte(rpkilab(t, 0, "validate", "--tal", filepath.Join(world, "tals"), "--offline", filepath.Join(world, "repo"), "--format", "json")))
	if theirs := keys(readFile(t, out, "json")); len(ours) < 10 || !slices.Equal(ours, theirs) {
		t.Errorf("%d keys against %d", len(ours), len(theirs))
	}
}
