package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// engineCommands are all the commands that talk to Docker.
var engineCommands = [][]string{
	{"run", "conflict"}, {"run", "conflict", "--runtime", "swarm"}, {"up", "conflict"}, {"compose", "shootout", "--out", "project"},
	{"ps"}, {"step", "demo"}, {"fault", "demo", "--clear"}, {"down", "demo"}, {"doctor"},
}

// hangingEngine answers pings and nothing else. The channel tells of the first request that hangs.
func hangingEngine(t *testing.T) (env []string, hung <-chan struct{}) {
	requests := make(chan struct{}, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.41")
		if r.URL.Path == "/_ping" {
			return
		}
		select {
		case requests <- struct{}{}:
		default:
		}
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	t.Cleanup(server.Close)
	return []string{"DOCKER_CONFIG=" + t.TempDir(), "DOCKER_HOST=tcp://" + server.Listener.Addr().String()}, requests
}

func TestASignalEndsEveryCommandOnAHangingEngine(t *testing.T) {
	t.Parallel()
	for _, args := range engineCommands {
		for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
			env, hung := hangingEngine(t)
			c := start(t, append(env, "RPKILAB_DOCKER_TIMEOUT=24h"), args...)
			<-hung
			rig.Must(t, c.cmd.Process.Signal(signal))
			c.finish(exitInterrupted, "rpkilab: interrupted")
		}
	}
}

func TestDoctorGoesOnPastAHangingEngine(t *testing.T) {
	t.Parallel()
	env, _ := hangingEngine(t)
	start(t, append(env, "RPKILAB_DOCKER_TIMEOUT=1s"), "doctor").finish(0, "timed out after", "cores")
}

func TestNothingStandsInForAnUnknownContext(t *testing.T) {
	t.Parallel()
	env := []string{"DOCKER_CONFIG=" + t.TempDir(), "DOCKER_HOST=", "DOCKER_CONTEXT=gone"}
	for _, args := range engineCommands {
		code := exitBadInput
		if args[0] == "doctor" {
			code = 0
		}
		start(t, env, args...).finish(code, `cannot use the Docker context "gone", which DOCKER_CONTEXT names`)
	}
	start(t, append(env, "RPKILAB_DOCKER_TIMEOUT=soon"), "ps").finish(exitBadInput, `RPKILAB_DOCKER_TIMEOUT is "soon"`)
}

// withSSH returns the environment for an ssh:// engine, with a script in the place of ssh.
func withSSH(t *testing.T, script string) []string {
	directory := t.TempDir()
	rig.Must(t, os.WriteFile(filepath.Join(directory, "ssh"), []byte("#!/bin/sh\n"+script), 0o755))
	path := directory + string(os.PathListSeparator) + os.Getenv("PATH")
	return []string{"DOCKER_CONFIG=" + directory, "DOCKER_HOST=ssh://me@engine.test", "PATH=" + path}
}

func TestAnEngineIsReachedThroughSSH(t *testing.T) {
	t.Parallel()
	list := `[{"Labels": {"rpkilab.lab": "far-away"}}]`
	engine := fmt.Sprintf(`while read -r method path rest; do
  while read -r header && [ "${#header}" -gt 1 ]; do :; done
  printf 'HTTP/1.1 200 OK\r\nApi-Version: 1.41\r\nContent-Length: %d\r\n\r\n'
  [ "$method" = HEAD ] || printf '%s'
done`, len(list), list)
	if out := start(t, withSSH(t, engine), "ps").finish(0); !strings.Contains(out, "far-away") {
		t.Errorf("ps gave %q", out)
	}
	refusal := `read -r request; echo "Permission denied (publickey)" >&2; exit 255`
	start(t, withSSH(t, refusal), "ps").finish(exitLabFailed, "ssh://me@engine.test", "Permission denied (publickey)")
}
