package runtime_test

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/internal/testenv/swarmrig"
)

func TestConformance(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "rpkilab")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, "../../../cmd/rpkilab").CombinedOutput(); err != nil {
		t.Fatalf("%s", out)
	}
	connect := func(t *testing.T) (*docker.Engine, func(id string) []string) {
		engine, err := docker.Connect(t.Context(), binary, func(err error) { t.Log(err) })
		if err != nil {
			need.Missing(t, "a Docker engine")
		}
		c, err := client.NewClientWithOpts(client.FromEnv, client.WithAPIVersionNegotiation())
		rig.Must(t, err)
		return engine, func(id string) []string { return swarmrig.Leftovers(t, c, "rpkilab.lab="+id) }
	}
	t.Run("local", func(t *testing.T) {
		conform(t, runtime.Local{Executable: binary}, func(id string) []string {
			left, _ := filepath.Glob(filepath.Join(os.TempDir(), "rpkilab-"+id+"*"))
			return left
		})
	})
	t.Run("docker", func(t *testing.T) {
		engine, leftovers := connect(t)
		conform(t, engine, leftovers)
	})
	t.Run("swarm", func(t *testing.T) {
		manager, worker := swarmrig.Start(t)
		t.Setenv("DOCKER_HOST", manager.Host)
		engine, leftovers := connect(t)
		rig.Must(t, engine.Prepare(t.Context(), runtime.Software{}, func(string) {}))
		manager.CopyImages(worker)
		swarm, err := engine.Swarm(t.Context(), "")
		rig.Must(t, err)
		conform(t, swarm, leftovers)
	})
}

// conform checks what the interface promises.
func conform(t *testing.T, r runtime.Runtime, leftovers func(id string) []string) {
	if c, err := r.Capacity(t.Context()); err != nil || c.Nodes < 100 || c.Memory == 0 {
		t.Fatalf("capacity %+v, %v", c, err)
	}
	rig.Must(t, r.Prepare(t.Context(), runtime.Software{}, func(string) {}))
	id := strings.ToLower(rand.Text()[:8])
	lab, err := r.NewLab(t.Context(), id)
	rig.Must(t, err)
	closeLab := sync.OnceFunc(func() { rig.Must(t, lab.Close(context.Background())) })
	t.Cleanup(closeLab)

	logs := map[plan.NodeName]*strings.Builder{}
	nodes := map[plan.NodeName]*runtime.Process{}
	conductor := netip.AddrPort{}
	start := func(name plan.NodeName, role control.Role, token string) {
		logs[name] = &strings.Builder{}
		env := []string{control.EnvToken + "=" + token, fmt.Sprint(control.EnvNode, "=", name), fmt.Sprint(control.EnvConductor, "=", conductor)}
		nodes[name], err = lab.Start(t.Context(), runtime.Node{Name: name, Role: role, Env: env, Log: logs[name]})
		rig.Must(t, err)
	}
	wantExit := func(name plan.NodeName, how, logged string) {
		t.Helper()
		select {
		case exit := <-nodes[name].Exited:
			if !strings.Contains(exit.How, how) || exit.Lost || !strings.Contains(logs[name].String(), logged) {
				t.Errorf("%s ended with %+v, and logged %q; want %q and %q", name, exit, logs[name], how, logged)
			}
		case <-time.After(2 * time.Minute):
			t.Fatalf("%s did not end", name)
		}
	}

	start(plan.Conductor, control.Conductor, "right")
	var first control.Event
	rig.Must(t, json.NewDecoder(nodes[plan.Conductor].Stdout).Decode(&first))
	conductor = netip.AddrPortFrom(nodes[plan.Conductor].Addr, first.Listening)
	if len(leftovers(id)) == 0 {
		t.Error("a running lab leaves no trace, so the last check below cannot fail")
	}

	// A refusal shows that a node had its environment, and reached the conductor.
	start("stranger", control.Builtin, "wrong")
	wantExit("stranger", "exit status 3", "the conductor refused this node")
	start("follower", control.Builtin, "right")
	start("later", control.Pubpoints, "wrong")
	wantExit("later", "exit status 3", "the conductor refused this node")

	_, err = io.WriteString(nodes[plan.Conductor].Stdin, "\x04not a plan")
	rig.Must(t, err)
	wantExit(plan.Conductor, "exit status 3", "reading the plan")

	closeLab()
	wantExit("follower", "", "")
	if left := leftovers(id); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}
