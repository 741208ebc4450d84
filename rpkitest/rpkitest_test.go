package rpkitest_test

import (
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/rpkilab/rpkilab/internal/testenv/engine"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rpkitest"
)

func needEngine(t *testing.T) {
	t.Setenv("TESTCONTAINERS_RYUK_DISABLED", "true") // its image would need a registry
	engine.Connect(t)
	if _, err := os.Stat("/proc/self"); err != nil {
		need.Missing(t, "Linux, to reach a container from the host")
	}
	// Without testcontainers' reaper, nothing else would remove a killed test's lab.
	const remove = `docker ps -aq --filter "$0" | xargs docker rm -fv; docker network prune -f --filter "$0"`
	rig.IfKilled(t, "sh", "-c", remove, "label=org.testcontainers.sessionId="+testcontainers.SessionID())
}

func TestExample(t *testing.T) {
	needEngine(t)
	rig.Must(t, validateTwoRounds(t.Context()))
}

func TestFaultsAndAJoinedContainer(t *testing.T) {
	needEngine(t)
	lab, err := rpkitest.Run(t.Context(), "incident-parent-shrinks")
	if lab != nil {
		t.Cleanup(func() { rig.Must(t, lab.Terminate(context.Background())) })
	}
	rig.Must(t, err)
	want := func(status, vrps int) {
		t.Helper()
		client := lab.HTTPClient()
		defer client.CloseIdleConnections()
		response, err := client.Get("https://child.test/notification.xml")
		rig.Must(t, err)
		_ = response.Body.Close()
		if response.StatusCode != status || len(lab.VRPs()) != vrps {
			t.Errorf("got %d and %d VRPs, want %d and %d", response.StatusCode, len(lab.VRPs()), status, vrps)
		}
	}
	want(http.StatusOK, 3)
	rig.Must(t, lab.SetFault(t.Context(), "{target: {ca: child}, status: 503, revoked: true}"))
	want(http.StatusServiceUnavailable, 2)
	if err := lab.SetFault(t.Context(), "{target: {ca: chlid}, down: true}"); err == nil || !strings.Contains(err.Error(), `did you mean "child"?`) {
		t.Errorf("got %v", err)
	}
	rig.Must(t, lab.ClearFaults(t.Context()))
	want(http.StatusOK, 3)

	// The guest is the whole rpkilab command, copied onto the lab's own image.
	binary := t.TempDir() + "/rpkilab"
	build := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-o", binary, "../cmd/rpkilab")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	rig.Must(t, build.Run())
	own, err := lab.Inspect(t.Context())
	rig.Must(t, err)
	guest, err := testcontainers.Run(t.Context(), own.Config.Image, lab.Join(), testcontainers.WithWaitStrategy(wait.ForExit()),
		testcontainers.WithFiles(testcontainers.ContainerFile{HostFilePath: binary, ContainerFilePath: "/guest", FileMode: 0o755}),
		testcontainers.WithEntrypoint("/guest", "validate", "--tal", rpkitest.TALDir, "--tls-root", rpkitest.TLSRootFile, "--allow-private"))
	testcontainers.CleanupContainer(t, guest)
	rig.Must(t, err)
	logs, err := guest.Logs(t.Context())
	rig.Must(t, err)
	if text, _ := io.ReadAll(logs); !strings.Contains(string(text), "3 VRPs from 4 CAs at 2 repositories; 0 problems") {
		t.Errorf("the guest said:\n%s", text)
	}
}
