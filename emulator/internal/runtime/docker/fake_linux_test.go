package docker

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	goruntime "runtime"
	"strings"
	"sync"
	"testing"

	"github.com/docker/docker/pkg/stdcopy"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime/dockerconfig"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// fakeEngine answers in memory, so that tests can use the real limits on the clock of
// testing/synctest. There a call without a deadline shows as a deadlock.
type fakeEngine struct {
	*Engine
	t *testing.T
	// over is closed when the test ends.
	over  chan struct{}
	conns chan net.Conn

	state    sync.Mutex
	handlers map[string]http.HandlerFunc
	warnings []string
}

// routes are the requests that a fakeEngine knows, with its usual answers.
var routes = map[string]string{
	"HEAD /_ping":                    "",
	"GET /_ping":                     "",
	"GET /version":                   `{"Arch": "` + goruntime.GOARCH + `"}`,
	"GET /info":                      `{"Swarm": {"ControlAvailable": true}}`,
	"GET /images/{name...}":          `{"Id": "sha256:1d"}`,
	"POST /images/create":            "",
	"POST /images/{name...}":         "",
	"POST /build":                    "",
	"GET /networks":                  "[]",
	"GET /networks/{id}":             `{"Containers": {"c": {}}}`,
	"POST /networks/create":          "{}",
	"POST /networks/{id}/disconnect": "",
	"DELETE /networks/{id}":          "",
	"GET /containers/json":           "[]",
	"GET /containers/{id}/json":      `{"Id": "c", "Config": {}}`,
	"POST /containers/create":        `{"Id": "c"}`,
	"POST /containers/{id}/attach":   "",
	"POST /containers/{id}/wait":     `{"StatusCode": 0}`,
	"POST /containers/{id}/start":    "",
	"POST /containers/{id}/exec":     `{"Id": "e"}`,
	"POST /exec/{id}/start":          "",
	"DELETE /containers/{id}":        "",
	"GET /nodes":                     `[{"ID": "m", "Description": {"Hostname": "worker"}, "Status": {"State": "ready"}, "Spec": {"Availability": "active"}}]`,
	"GET /tasks":                     `[{"NodeID": "m", "Status": {"State": "complete"}}]`,
	"GET /services":                  "[]",
	"GET /services/{id}/logs":        "",
	"POST /services/create":          `{"ID": "s"}`,
	"DELETE /services/{id}":          "",
}

// newFakeEngine takes the text of the user's config.json.
func newFakeEngine(t *testing.T, config string) *fakeEngine {
	directory := t.TempDir()
	rig.Must(t, os.WriteFile(filepath.Join(directory, "config.json"), []byte(config), 0o600))
	t.Setenv("DOCKER_CONFIG", directory)
	t.Setenv("DOCKER_AUTH_CONFIG", "")
	t.Setenv("DOCKER_API_VERSION", "")
	f := &fakeEngine{t: t, over: make(chan struct{}), conns: make(chan net.Conn), handlers: map[string]http.HandlerFunc{}}
	mux := http.NewServeMux()
	for route, body := range routes {
		f.handlers[route] = answer(body)
		mux.HandleFunc(route, func(w http.ResponseWriter, r *http.Request) {
			f.state.Lock()
			handler := f.handlers[route]
			f.state.Unlock()
			handler(w, r)
		})
	}
	f.on("POST /containers/{id}/attach", f.stream(say))
	f.on("POST /exec/{id}/start", f.stream(say))
	server := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.41")
		r.URL.Path = strings.TrimPrefix(r.URL.Path, "/v1.41")
		mux.ServeHTTP(w, r)
	})}
	go func() { _ = server.Serve(pipeListener{f.conns, f.over}) }()
	t.Cleanup(func() {
		close(f.over)
		_ = server.Close()
	})

	smallProgram, err := exec.LookPath("true")
	rig.Must(t, err)
	f.Engine = &Engine{
		config:     dockerconfig.Load(f.keepWarning),
		endpoint:   dockerconfig.Endpoint{Host: "ssh://engine.test", Dial: f.dial},
		limits:     limitsFor(defaultTimeout),
		executable: smallProgram,
		warn:       f.keepWarning,
	}
	rig.Must(t, f.connect(t.Context()))
	return f
}

func (f *fakeEngine) keepWarning(err error) { f.warnings = append(f.warnings, err.Error()) }

func (f *fakeEngine) on(route string, handler http.HandlerFunc) {
	f.state.Lock()
	defer f.state.Unlock()
	if f.handlers[route] == nil {
		f.t.Fatalf("no route is %q", route)
	}
	f.handlers[route] = handler
}

func (f *fakeEngine) dial(context.Context, string, string) (net.Conn, error) {
	ours, theirs := net.Pipe()
	select {
	case f.conns <- theirs:
		return ours, nil
	case <-f.over:
		return nil, net.ErrClosed
	}
}

type pipeListener struct {
	conns chan net.Conn
	over  chan struct{}
}

func (l pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.over:
		return nil, net.ErrClosed
	}
}

func (pipeListener) Close() error   { return nil }
func (pipeListener) Addr() net.Addr { return &net.UnixAddr{} }

func answer(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		send(w, body)
	}
}

func send(w http.ResponseWriter, text string) {
	_, _ = io.WriteString(w, text)
	_ = http.NewResponseController(w).Flush()
}

func refuse(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

// hang never answers.
func (f *fakeEngine) hang(http.ResponseWriter, *http.Request) { <-f.over }

// hangAfter starts an answer, and never ends it.
func (f *fakeEngine) hangAfter(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answer(text)(w, r)
		<-f.over
	}
}

// stream takes over the connection, and gives it to a function as a container's output.
func (f *fakeEngine) stream(output func(io.Writer)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			f.t.Error(err)
			return
		}
		defer func() { _ = conn.Close() }()
		_, _ = io.WriteString(conn, "HTTP/1.1 101 UPGRADED\r\nConnection: Upgrade\r\nUpgrade: tcp\r\n\r\n")
		output(stdcopy.NewStdWriter(conn, stdcopy.Stdout))
	}
}

func say(output io.Writer) { _, _ = io.WriteString(output, "hello\n") }

// listing is a list with one network, container or service that has these labels.
func listing(labels map[string]string) string {
	text, _ := json.Marshal(labels)
	return fmt.Sprintf(`[{"Id": "x", "Labels": %s, "Spec": {"Labels": %[1]s}}]`, text)
}

func quiet(string) {}
