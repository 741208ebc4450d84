package e2e

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// watchedEngine gives the environment for an engine whose requests pass through a handler.
func watchedEngine(t *testing.T, handle func(w http.ResponseWriter, r *http.Request, next http.Handler)) []string {
	dial := engine.Connect(t).Dialer()
	proxy := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme = "http"
			r.Out.URL.Host = "engine"
		},
		Transport: &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx) }},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handle(w, r, proxy) }))
	t.Cleanup(server.Close)
	return []string{"DOCKER_HOST=tcp://" + server.Listener.Addr().String()}
}

func removes(r *http.Request, kind string) bool {
	return r.Method == http.MethodDelete && strings.Contains(r.URL.Path, "/"+kind+"/")
}

// refusingEngine refuses to remove one kind of thing.
func refusingEngine(t *testing.T, kind string) []string {
	return watchedEngine(t, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if removes(r, kind) {
			http.Error(w, "still in use", http.StatusInternalServerError)
			return
		}
		next.ServeHTTP(w, r)
	})
}

const smallLab = `
rounds: 1
topology: {routes: 200, pubpoints: 6}
network: {delay: 1ms}
validators: [{mode: pipelined}]
`

func TestNodesLeaveTheNetworkBeforeTheyAreRemoved(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var steps string // d for a disconnection, r for a removal
	env := watchedEngine(t, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		if strings.HasSuffix(r.URL.Path, "/disconnect") {
			steps += "d"
		} else if removes(r, "containers") {
			steps += "r"
		}
		mu.Unlock()
		next.ServeHTTP(w, r)
	})
	c := start(t, env, "run", write(t, "small.yaml", smallLab), "--runtime", "docker")
	c.finish(0)
	c.wantNothingLeft("docker")
	mu.Lock()
	defer mu.Unlock()
	if !regexp.MustCompile(`d{3,}r+$`).MatchString(steps) { // another test's orphans may go first
		t.Errorf("the steps were %q", steps)
	}
}

func TestAFailedRemovalLosesNoMeasurement(t *testing.T) {
	t.Parallel()
	scenario := write(t, "small.yaml", smallLab+"sweep: {seed: [1, 2]}\n")
	for name, test := range map[string]struct {
		kind         string
		code, points int
		says         string
	}{
		"a network that stays": {"networks", 0, 2, "warning: the engine keeps the lab's empty network"},
		"containers that stay": {"containers", exitLabFailed, 1, "the lab could not be removed"},
	} {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			c := start(t, refusingEngine(t, test.kind), "run", scenario, "--runtime", "docker", "--out", out)
			c.finish(test.code, test.says, "still in use", "rpkilab down ")
			r, err := resultdir.Read(out)
			rig.Must(t, err)
			if len(r.Points) != test.points {
				t.Errorf("%d points were saved, want %d", len(r.Points), test.points)
			}
			eventually(t, "a later command to clear up", func() bool {
				rpkilab(t, 0, "ps")
				_, networks := c.containers()
				return networks == 0
			})
			c.wantNothingLeft("docker")
		})
	}
}
