package docker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"sync"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/pkg/stdcopy"
	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

const (
	removalsAtOnce = 16
	overlayRemoval = time.Minute
	overlayScope   = "swarm"
	removalPause   = 100 * time.Millisecond
)

type lab struct {
	*Engine
	id, name string
	labels   map[string]string

	streams sync.WaitGroup
	mu      sync.Mutex
	closers []func()
}

func (l *lab) Start(ctx context.Context, n runtime.Node) (*runtime.Process, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx) // or Close could miss a container in the making
	id, err := l.create(ctx, n)
	if err != nil {
		return nil, err
	}
	conductor := n.Role == control.Conductor
	stream, err := l.client.ContainerAttach(ctx, id, container.AttachOptions{Stream: true, Stdin: conductor, Stdout: true, Stderr: true})
	if err != nil {
		return nil, err
	}
	waiting, stopWaiting := context.WithCancel(ctx)
	stdout, written := io.Pipe()
	l.mu.Lock()
	l.closers = append(l.closers, stream.Close, stopWaiting, func() { _ = stdout.Close() })
	l.mu.Unlock()
	exited := make(chan runtime.Exit, 1)
	p, out := &runtime.Process{Exited: exited}, n.Log
	if conductor {
		p.Stdin, p.Stdout, out = stream.Conn, stdout, written
	}
	status, failed := l.client.ContainerWait(waiting, id, container.WaitConditionNextExit)
	l.streams.Go(func() {
		_, _ = stdcopy.StdCopy(out, n.Log, stream.Reader) // ends with the container
		_ = written.Close()
		select {
		case s := <-status:
			exited <- runtime.Exit{How: describeExit(s.StatusCode)}
		case err := <-failed:
			exited <- runtime.Exit{How: err.Error(), Lost: true}
		}
	})
	if err := l.client.ContainerStart(ctx, id, container.StartOptions{}); err != nil {
		return nil, err
	}
	// A node that is already gone has no address, and Exited says why.
	if state, err := l.client.ContainerInspect(ctx, id); err == nil && state.NetworkSettings != nil && state.NetworkSettings.Networks[l.name] != nil {
		p.Addr, _ = netip.ParseAddr(state.NetworkSettings.Networks[l.name].IPAddress)
	}
	return p, nil
}

func describeExit(code int64) string {
	if code == 128+9 {
		return "exit status 137: killed, perhaps for lack of memory"
	}
	return fmt.Sprintf("exit status %d", code)
}

func (l *lab) create(ctx context.Context, n runtime.Node) (string, error) {
	conductor := n.Role == control.Conductor
	config := &container.Config{
		Image: l.Image(n.Software), Cmd: []string{"node", string(n.Role)}, Env: n.Env, Labels: l.labels,
		// The conductor's input ends when this process does, however it does, and
		// the other nodes follow the conductor.
		OpenStdin: conductor, StdinOnce: conductor, AttachStdin: conductor,
	}
	config.Volumes = map[string]struct{}{}
	for _, path := range n.Volumes() {
		config.Volumes[path] = struct{}{}
	}
	host := &container.HostConfig{
		NetworkMode: container.NetworkMode(l.name), AutoRemove: true, DNSSearch: []string{"."},
		Resources: container.Resources{NanoCPUs: int64(n.CPUs * 1e9), Memory: n.Memory, MemorySwap: n.Memory},
	}
	if n.DNS.IsValid() {
		host.DNS = []string{n.DNS.String()}
	}
	if l.labels[labelOwner] != "" {
		host.LogConfig.Type = "none" // the owner is attached to the end
	}
	created, err := l.client.ContainerCreate(ctx, config, host, nil, nil, l.name+"-"+string(n.Name))
	return created.ID, err
}

func (l *lab) Close(ctx context.Context) error {
	defer l.Detach()
	return l.Remove(ctx, l.id)
}

func (l *lab) Detach() {
	for _, closer := range l.closers {
		closer()
	}
	l.streams.Wait()
}

// Remove removes everything with a lab's label, and waits until it is gone.
// Other containers on its network are disconnected, and left running.
func (e *Engine) Remove(ctx context.Context, id string) error {
	labelled := labelledAs(id)
	if err := e.removeServices(ctx, labelled); err != nil {
		return err
	}
	// Containers that leave a bridge at once can make the engine miscount its endpoints,
	// and then it keeps the network until it restarts.
	networks, _ := e.client.NetworkList(ctx, network.ListOptions{Filters: labelled}) // the removal reports any trouble
	for _, n := range networks {
		if n.Scope != overlayScope {
			e.disconnectOneByOne(ctx, n.ID)
		}
	}
	for first := true; ; first = false {
		containers, err := e.client.ContainerList(ctx, container.ListOptions{All: true, Filters: labelled})
		if err != nil {
			return err
		}
		if len(containers) == 0 {
			break
		}
		if !first {
			time.Sleep(removalPause)
		}
		var group errgroup.Group
		group.SetLimit(removalsAtOnce)
		for _, c := range containers {
			group.Go(func() error {
				err := e.client.ContainerRemove(ctx, c.ID, container.RemoveOptions{Force: true, RemoveVolumes: true})
				if cerrdefs.IsNotFound(err) || cerrdefs.IsConflict(err) { // it is removing itself
					return nil
				}
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return e.removeNetworks(ctx, labelled)
}

// removeNetworks waits for an overlay, which is in use until the swarm has let go of its tasks,
// and then takes a moment to go. Waiting does not help a bridge.
func (e *Engine) removeNetworks(ctx context.Context, labelled filters.Args) error {
	for start := time.Now(); ; time.Sleep(removalPause) {
		networks, err := e.client.NetworkList(ctx, network.ListOptions{Filters: labelled})
		if err != nil || len(networks) == 0 {
			return err
		}
		for _, n := range networks {
			err = errors.Join(err, e.removeNetwork(ctx, n.ID))
		}
		switch bridge := networks[0].Scope != overlayScope; {
		case bridge && err == nil:
			return nil
		case bridge:
			return fmt.Errorf("%w, perhaps until it restarts: %w", runtime.ErrEmptyNetwork, err)
		case time.Since(start) > overlayRemoval:
			return errors.Join(fmt.Errorf("the network %s is still there", networks[0].Name), err)
		}
	}
}

func (e *Engine) disconnectOneByOne(ctx context.Context, id string) {
	attached, _ := e.client.NetworkInspect(ctx, id, network.InspectOptions{}) // the removal reports any trouble
	for guest := range attached.Containers {
		_ = e.client.NetworkDisconnect(ctx, id, guest, true)
	}
}

func (e *Engine) removeNetwork(ctx context.Context, id string) error {
	e.disconnectOneByOne(ctx, id)
	if err := e.client.NetworkRemove(ctx, id); !cerrdefs.IsNotFound(err) {
		return err
	}
	return nil
}
