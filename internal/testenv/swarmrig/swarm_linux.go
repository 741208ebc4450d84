package swarmrig

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// Registry is an address of the manager that both daemons trust without TLS.
const Registry = managerAddr + ":5000"

const (
	managerAddr = "192.0.2.1"
	workerAddr  = "192.0.2.2"
)

// Machine is one daemon.
type Machine struct {
	*client.Client
	// Host is its DOCKER_HOST.
	Host string
	t    testing.TB
	init *exec.Cmd
}

// boot starts a daemon in new namespaces. The shell stays as the first process, to reap the others.
const boot = `mount --make-rprivate / && mount -t proc proc /proc && hostname "$1" && ip link set lo up || exit
dockerd --config-file "$2/daemon.json" --data-root "$2/data" --exec-root "$2/exec" \
  --pidfile "$2/pid" --host "unix://$2/sock" \
  --bridge none --storage-driver vfs --cgroup-parent "/$3" \
  --containerd-namespace "$3" --containerd-plugins-namespace "$3-plugins" &
wait`

func bootMachine(t testing.TB, name string) *Machine {
	directory, err := os.MkdirTemp("/tmp", "swarm-") // short, for the paths of sockets
	rig.Must(t, err)
	config := fmt.Appendf(nil, `{"insecure-registries": [%q]}`, Registry)
	rig.Must(t, os.WriteFile(filepath.Join(directory, "daemon.json"), config, 0o644))
	log, err := os.Create(filepath.Join(directory, "log"))
	rig.Must(t, err)
	m := &Machine{
		Host: "unix://" + directory + "/sock",
		t:    t,
		init: exec.Command("sh", "-c", boot, "sh", name, directory, filepath.Base(directory)),
	}
	m.init.Stdout = log
	m.init.Stderr = log
	m.init.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWPID | syscall.CLONE_NEWNS | syscall.CLONE_NEWUTS,
		Pdeathsig:  syscall.SIGKILL,
	}
	t.Cleanup(func() {
		m.PowerOff()
		if t.Failed() {
			text, _ := os.ReadFile(log.Name())
			t.Logf("the daemon of %s ended with:\n%s", name, text[max(0, len(text)-3000):])
		}
		_ = log.Close()
		removeCgroups(filepath.Base(directory))
		rig.Must(t, os.RemoveAll(directory))
	})
	if err := m.init.Start(); err != nil {
		need.Missing(t, fmt.Sprintf("the right to make namespaces (%v)", err))
	}
	m.Client, err = client.NewClientWithOpts(client.WithHost(m.Host), client.WithAPIVersionNegotiation())
	rig.Must(t, err)
	return m
}

func removeCgroups(name string) {
	roots, _ := filepath.Glob("/sys/fs/cgroup/*/" + name)
	for _, root := range append(roots, "/sys/fs/cgroup/"+name) {
		var groups []string
		_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				groups = append(groups, path)
			}
			return nil
		})
		for _, group := range slices.Backward(groups) {
			_ = os.Remove(group)
		}
	}
}

// PowerOff ends all of the machine's processes at once.
func (m *Machine) PowerOff() {
	if m.init.Process != nil && m.init.ProcessState == nil {
		_ = m.init.Process.Kill()
		_ = m.init.Wait() // it was killed
	}
}

// Command returns a command that runs in the machine's network namespace.
func (m *Machine) Command(args ...string) *exec.Cmd {
	enter := []string{"--target", strconv.Itoa(m.init.Process.Pid), "--net"}
	return exec.CommandContext(m.t.Context(), "nsenter", append(enter, args...)...)
}

func (m *Machine) run(args ...string) {
	if out, err := m.Command(args...).CombinedOutput(); err != nil {
		m.t.Fatalf("%q: %v: %s", args, err, out)
	}
}

func await(t testing.TB, what string, try func() error) {
	t.Helper()
	start := time.Now()
	for err := try(); err != nil; err = try() {
		time.Sleep(50 * time.Millisecond)
		if time.Since(start) > time.Minute {
			t.Fatalf("gave up waiting for %s: %v", what, err)
		}
	}
}

// Start returns a manager labelled for publication points, and a worker labelled for validators.
func Start(t testing.TB) (manager, worker *Machine) {
	for _, program := range []string{"dockerd", "ip", "nsenter"} {
		need.Program(t, program)
	}
	manager = bootMachine(t, "manager")
	worker = bootMachine(t, "worker")
	workerPID := strconv.Itoa(worker.init.Process.Pid)
	manager.run("ip", "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", workerPID)
	for m, addr := range map[*Machine]string{manager: managerAddr, worker: workerAddr} {
		m.run("ip", "address", "add", addr+"/24", "dev", "wire")
		m.run("ip", "link", "set", "wire", "up")
		await(t, "a daemon", func() error {
			_, err := m.Ping(t.Context())
			return err
		})
	}
	_, err := manager.SwarmInit(t.Context(), swarm.InitRequest{
		ListenAddr:    managerAddr,
		AdvertiseAddr: managerAddr,
		Spec:          swarm.Spec{Dispatcher: swarm.DispatcherConfig{HeartbeatPeriod: 2 * time.Second}},
	})
	rig.Must(t, err)
	cluster, err := manager.SwarmInspect(t.Context())
	rig.Must(t, err)
	rig.Must(t, worker.SwarmJoin(t.Context(), swarm.JoinRequest{
		ListenAddr:    workerAddr,
		AdvertiseAddr: workerAddr,
		RemoteAddrs:   []string{managerAddr},
		JoinToken:     cluster.JoinTokens.Worker,
	}))
	for name, role := range map[string]string{"manager": "pubpoints", "worker": "validator"} {
		await(t, name+" to join", func() error {
			node, _, err := manager.NodeInspectWithRaw(t.Context(), name)
			if err != nil || node.Status.State != swarm.NodeStateReady {
				return fmt.Errorf("it is %q: %w", node.Status.State, err)
			}
			node.Spec.Labels = map[string]string{"rpkilab.role": role}
			return manager.NodeUpdate(t.Context(), node.ID, node.Version, node.Spec)
		})
	}
	return manager, worker
}

// CopyImages copies rpkilab's node images to another machine, as "docker save | docker load" does.
func (m *Machine) CopyImages(to *Machine) {
	saved, err := m.ImageSave(m.t.Context(), []string{"rpkilab/node"})
	rig.Must(m.t, err)
	defer func() { _ = saved.Close() }()
	loaded, err := to.ImageLoad(m.t.Context(), saved)
	rig.Must(m.t, err)
	_, err = io.Copy(io.Discard, loaded.Body)
	rig.Must(m.t, errors.Join(err, loaded.Body.Close()))
}

// Leftovers names the services, networks and containers of labs that an engine has.
func Leftovers(t testing.TB, engine *client.Client, label string) (names []string) {
	ours := filters.NewArgs(filters.Arg("label", label))
	services, _ := engine.ServiceList(t.Context(), swarm.ServiceListOptions{Filters: ours}) // only a manager has any
	for _, s := range services {
		names = append(names, "service "+s.Spec.Name)
	}
	networks, err := engine.NetworkList(t.Context(), network.ListOptions{Filters: ours})
	rig.Must(t, err)
	for _, n := range networks {
		names = append(names, "network "+n.Name)
	}
	containers, err := engine.ContainerList(t.Context(), container.ListOptions{All: true, Filters: ours})
	rig.Must(t, err)
	for _, c := range containers {
		names = append(names, fmt.Sprint("container ", c.Names))
	}
	return names
}
