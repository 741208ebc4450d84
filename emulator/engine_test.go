package emulator

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestNoConnectionToTheEngineOutlivesACall(t *testing.T) {
	var open sync.WaitGroup
	engine := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "[]")
	}))
	engine.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			open.Add(1)
		case http.StateClosed:
			open.Done()
		}
	}
	engine.Start()
	defer engine.Close()
	t.Setenv("DOCKER_CONFIG", t.TempDir())
	t.Setenv("DOCKER_HOST", "tcp://"+engine.Listener.Addr().String())

	if labs, err := Labs(t.Context()); err != nil || len(labs) != 0 {
		t.Fatalf("got %v, %v", labs, err)
	}
	if err := Down(t.Context(), "none"); err == nil || !strings.Contains(err.Error(), "no lab is named") {
		t.Fatalf("got %v", err)
	}
	closed := make(chan struct{})
	go func() {
		open.Wait()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(10 * time.Second): // the client itself drops an idle one after 30 s
		t.Fatal("a connection is still open")
	}
}
