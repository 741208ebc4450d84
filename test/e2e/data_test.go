package e2e

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func generateFrom(t *testing.T, data string, args ...string) (world string) {
	world = openDirectory(t)
	rpkilab(t, 0, append([]string{"generate", write(t, "data.yaml", "topology: {data: "+data+"}"), "--out", world}, args...)...)
	return world
}

func TestKrillsRepositoryResigned(t *testing.T) {
	t.Parallel()
	corpus := need.Corpus(t, "rrdp/krill-benchmark")
	want := readVRPs(t, readFile(t, corpus, "expected-vrps.csv"))
	uriHost := regexp.MustCompile(`(?:rsync|https?)://([^/]*)`)
	hosts := 0
	snapshots, _ := filepath.Glob(filepath.Join(corpus, "rrdp/*/*/*/snapshot.xml"))
	for _, cache := range []string{corpus, snapshots[0]} {
		world := generateFrom(t, fmt.Sprintf("{cache: %q}", cache))
		copied := openDirectory(t)
		rig.Must(t, os.CopyFS(copied, os.DirFS(filepath.Join(world, "repo"))))
		if got, complaints := offline["rpki-client"](t, world, copied, openDirectory(t)); !slices.Equal(got, want) || len(complaints) > 0 {
			t.Errorf("%s: %d VRPs, with %.2000q", cache, len(got), complaints)
		}
		rig.Must(t, fs.WalkDir(os.DirFS(world), ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				for _, uri := range uriHost.FindAllSubmatch(readFile(t, world, path), -1) {
					hosts++
					if !bytes.HasSuffix(uri[1], []byte(".test")) {
						t.Fatalf("%s points at %s", path, uri[1])
					}
				}
			}
			return err
		}))
	}
	if hosts == 0 {
		t.Error("no URI was found to check")
	}
}

// A tree, an archive of it and the built-in validator's cache each give the
// world that made them, less what is invalid in it.
func TestCachesOfEachKind(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"delay: 1s", "wrong_key: roa", "expired: roa", "withhold: roa", "wrong_key: crl", "expired: manifest", "revoked: true", "overclaim: true"} {
		world := t.TempDir()
		cache := t.TempDir()
		archive := filepath.Join(t.TempDir(), "rpki.tgz")
		rpkilab(t, 0, "generate", write(t, "s.yaml", twins), "--round", "1", "--set", "faults=[{target: {ca: isp}, "+fault+"}]", "--out", world)
		rpkilab(t, 0, "validate", "--tal", filepath.Join(world, "tals"), "--offline", filepath.Join(world, "repo"), "--cache", cache)
		rig.Must(t, exec.CommandContext(t.Context(), need.Program(t, "tar"), "-czf", archive, "-C", world, ".").Run())
		want := readVRPs(t, readFile(t, world, "vrps.csv"))
		for _, source := range []string{filepath.Join(world, "repo"), archive, cache} {
			date := ""
			if strings.HasPrefix(fault, "expired") { // which happened after anything was last issued
				date = ", date: " + time.Now().Format(time.RFC3339)
			}
			again := generateFrom(t, fmt.Sprintf("{cache: %q%s}", source, date))
			if got := readVRPs(t, readFile(t, again, "vrps.csv")); !slices.Equal(got, want) || (len(got) == 3) != (fault == "delay: 1s") {
				t.Errorf("%s, %s: got %v, want %v", fault, source, got, want)
			}
			if fault == "delay: 1s" && !bytes.Equal(readFile(t, again, "aspas.txt"), readFile(t, world, "aspas.txt")) {
				t.Errorf("%s lost the ASPA", source)
			}
		}
	}
}

func TestReplay(t *testing.T) {
	const header = "ASN,IP Prefix,Max Length,Trust Anchor\nAS9,192.0.2.0/24,24,arin\n"
	scenario := write(t, "replay.yaml", "topology: {data: {replay: [dumps/*.csv], delays: delays.csv}}\n")
	for name, text := range map[string]string{
		"delays.csv":           "rrdp.arin.net,0.6\nrrdp.ripe.net,0.05\n",
		"dumps/2025-07-01.csv": header + "AS1,10.0.0.0/8,8,ripe\nAS2,11.0.0.0/8,8,ripe\n",
		"dumps/2025-07-02.csv": header + "AS1,10.0.0.0/8,16,ripe\nAS2,11.0.0.0/8,8,ripe\nAS3,12.0.0.0/8,8,ripe\n",
		"dumps/2025-07-03.csv": header + "AS1,10.0.0.0/8,16,ripe\nAS4,11.1.0.0/16,16,ripe\nAS3,12.0.0.0/8,8,ripe\n",
	} {
		place(t, filepath.Join(filepath.Dir(scenario), name), []byte(text))
	}
	r, out := run(t, 0, "local", scenario)
	p := r.Points[0]
	if c := *p.Conflicts; c.Updates != 5 || c.Conflicting != 4 || c.WithinCA != nil || c.NullBecause == "" || len(p.Data) != 4 || p.Floor.Max != 0.05 {
		t.Errorf("got %+v from %v, with a floor of %v", c, p.Data, p.Floor)
	}
	if v := p.Validators["monolithic"]; v.Latency.Mean < 0.6 || *v.BlockingShare != float64(v.Blocking.Mean/v.Latency.Mean) {
		t.Errorf("got %+v", v)
	}
	// With URIs, a dump shows which ROAs share a CA.
	withURIs := write(t, "uris.yaml", "network: {delay: 0s}\ntopology: {data: {replay: [0.csv, 1.csv]}}\n")
	for i := range 2 {
		row := fmt.Sprintf("URI,ASN,IP Prefix,Max Length\nrsync://rpki.ripe.net/repository/member/a.roa,AS%d,10.0.0.0/8,8\n", i+1)
		place(t, filepath.Join(filepath.Dir(withURIs), fmt.Sprint(i, ".csv")), []byte(row))
	}
	if r, _ := run(t, 0, "local", withURIs); r.Points[0].Conflicts.Setting || *r.Points[0].Conflicts.WithinCA != 1 {
		t.Errorf("got %+v", r.Points[0].Conflicts)
	}
	start(t, nil, "check", filepath.Join(out, resultdir.ScenarioFile)).finish(0, "with 5 changes in all", "ripe                7")

	for override, cause := range map[string]string{
		"topology.data.replay=[dumps/2025-07-02.csv, dumps/2025-07-01.csv]": "list the oldest first",
		"topology.data={vrps: delays.csv}":                                  "delays.csv: this is a list of sync times",
		"topology.data={vrps: none.csv}":                                    "none.csv: no such file",
		"topology.data={cache: dumps}":                                      "there is no manifest",
		"topology.deployment=0.9":                                           "give topology.data.routes",
		"rounds=3":                                                          "the replay has only 2",
	} {
		start(t, nil, "check", scenario, "--set", override).finish(2, cause)
	}
}

func TestGenerateTellsOfSkippedRows(t *testing.T) {
	t.Parallel()
	routes := write(t, "routes.tsv", "10.0.0.0/8\t1\n11.0.0.0/8\tnone\n12.0.0.0/8\t2\n")
	scenario := write(t, "s.yaml", fmt.Sprintf("topology: {data: {routes: %q}}", routes))
	start(t, nil, "generate", scenario, "--out", t.TempDir()).finish(0, "routes.tsv: skipped 1, the first at line 2")
}

func TestCheckShowsRealDelays(t *testing.T) {
	t.Parallel()
	scenario := write(t, "s.yaml", "time_scale: 0.5\ntopology: {routes: 300, pubpoints: 12, data: {delays: '*.csv'}}\n")
	place(t, filepath.Join(filepath.Dir(scenario), "DELAYS.CSV"), []byte("host,seconds\nrrdp.ripe.net,4\nrrdp.arin.net,10\nTotal,14\n"))
	start(t, nil, "check", scenario).finish(0, "real delays from 2s to 5s at 2 points, and none at the others", "it is a row of totals")
}
