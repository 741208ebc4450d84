package docker

import (
	"context"
	"io"
	"net/netip"
	"sync"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// lab is a lab of plain containers on one engine.
type lab struct {
	*Engine
	id, name string
	labels   map[string]string

	// attached ends when we detach from the nodes, or the engine stops answering.
	attached context.Context
	detach   context.CancelFunc
	streams  sync.WaitGroup
}

func containerName(lab string, node plan.NodeName) string { return NetworkOf(lab) + "-" + string(node) }

// isAttended reports whether this process talks to a node over its standard input and output.
func isAttended(n runtime.Node) bool { return n.Role == control.Conductor || n.Role == control.Guest }

func (l *lab) Start(ctx context.Context, n runtime.Node) (*runtime.Process, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ctx, watchdog := l.watchPastInterrupt(ctx, l.limits.work) // or Close could miss a container in the making
	defer watchdog.stop()
	id, err := l.create(ctx, n)
	if err != nil {
		return nil, err
	}
	watchdog.progress()
	attended := isAttended(n)
	attachment, err := l.attach(ctx, id, attended)
	if err != nil {
		return nil, err
	}
	watchdog.progress()
	err = l.client.ContainerStart(ctx, id, container.StartOptions{})

	exited := make(chan runtime.Exit, 1)
	p := &runtime.Process{Exited: exited}
	stdout, written := io.Pipe()
	context.AfterFunc(attachment.ctx, func() { _ = written.Close() })
	out := n.Log
	if attended {
		p.Stdin = attachment.stream.Conn
		p.Stdout = stdout
		out = written
	}
	// Even a failed start is followed, so that nothing waits to tell of its exit.
	l.streams.Go(func() { exited <- attachment.follow(out, n.Log) })
	if err != nil {
		return nil, err
	}
	if attended {
		watchdog.progress()
		p.Addr, err = l.addressOf(ctx, id)
	}
	return p, err
}

// addressOf returns a container's address, or the zero value if the container is already gone.
func (l *lab) addressOf(ctx context.Context, id string) (netip.Addr, error) {
	state, err := l.client.ContainerInspect(ctx, id)
	if err != nil && !cerrdefs.IsNotFound(err) {
		return netip.Addr{}, err
	}
	if state.NetworkSettings == nil || state.NetworkSettings.Networks[l.name] == nil {
		return netip.Addr{}, nil
	}
	addr, _ := netip.ParseAddr(state.NetworkSettings.Networks[l.name].IPAddress)
	return addr, nil
}

func (l *lab) create(ctx context.Context, n runtime.Node) (string, error) {
	attended := isAttended(n)
	config := &container.Config{
		Image:  l.Image(n.Software),
		Cmd:    []string{"node", string(n.Role)},
		Env:    n.Env,
		Labels: l.labels,
		// The conductor's input ends when this process does, however it does, and
		// the other nodes follow the conductor.
		OpenStdin:   attended,
		StdinOnce:   attended,
		AttachStdin: attended,
	}
	config.Volumes = map[string]struct{}{}
	for _, path := range n.Volumes() {
		config.Volumes[path] = struct{}{}
	}
	host := &container.HostConfig{
		NetworkMode: container.NetworkMode(l.name),
		AutoRemove:  true,
		DNSSearch:   []string{"."},
		Resources:   container.Resources{NanoCPUs: int64(n.CPUs * 1e9), Memory: n.Memory, MemorySwap: n.Memory},
	}
	if n.DNS.IsValid() {
		host.DNS = []string{n.DNS.String()}
	}
	if l.labels[labelOwner] != "" || n.Role == control.Guest {
		host.LogConfig.Type = "none" // This process is attached to the end.
	}
	created, err := l.client.ContainerCreate(ctx, config, host, nil, nil, containerName(l.id, n.Name))
	return created.ID, err
}

func (l *lab) Close(ctx context.Context) error {
	return l.close(ctx, removal.containersAndNetworks)
}

func (l *lab) close(ctx context.Context, remove func(removal, context.Context) error) error {
	defer l.Detach()
	limit := l.limits.work
	if l.attached.Err() != nil { // the engine has been silent for long already
		limit = l.limits.grace
	}
	ctx, watchdog := l.watchPastInterrupt(ctx, limit)
	defer watchdog.stop()
	return remove(removal{l.Engine, l.id, watchdog}, ctx)
}

func (l *lab) Detach() {
	l.detach()
	l.streams.Wait()
}
