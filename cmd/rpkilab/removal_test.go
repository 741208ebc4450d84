package main

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/result"
	"github.com/rpkilab/rpkilab/internal/rig"
)

// refusingEngine gives the environment for an engine that refuses to remove one kind of thing.
func refusingEngine(t *testing.T, kind string) []string {
	dial := engine(t).Dialer()
	proxy := &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", "engine" },
		Transport: &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx) }},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodDelete && strings.Contains(r.URL.Path, "/"+kind+"/") {
			http.Error(w, "still in use", http.StatusInternalServerError)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return []string{"DOCKER_HOST=tcp://" + server.Listener.Addr().String()}
}

func TestAFailedRemovalLosesNoMeasurement(t *testing.T) {
	t.Parallel()
	scenario := write(t, "small.yaml", `
rounds: 1
topology: {routes: 200, pubpoints: 6}
network: {delay: 1ms}
validators: [{mode: pipelined}]
sweep: {seed: [1, 2]}
`)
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
			r, err := result.Read(out)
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
