package docker

import (
	"context"
	"errors"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// Guest is a node that has joined a standing lab. It ends with the lab, or with this process.
type Guest struct {
	*Container
	*runtime.Process
	lab  *lab
	name string
}

// StartGuest starts a node in the lab of that name. Its software must have been prepared.
// The caller closes the guest.
func (e *Engine) StartGuest(ctx context.Context, name string, n runtime.Node) (*Guest, error) {
	// An owner's label would have the whole lab taken for an orphan, once this process is gone.
	l := &lab{Engine: e, id: name, name: NetworkOf(name), labels: map[string]string{labelLab: name, labelGuest: "1"}}
	l.attached, l.detach = e.whileAlive(context.WithoutCancel(ctx))
	g := &Guest{lab: l, name: containerName(name, n.Name)}
	var err error
	g.Process, err = l.Start(ctx, n)
	if err == nil {
		g.Container, err = e.findContainer(ctx, g.name)
	}
	if err != nil {
		return nil, errors.Join(err, g.Close(ctx))
	}
	return g, nil
}

// Close removes the guest, even after the context has ended, and waits until it is gone.
// It may be called again.
func (g *Guest) Close(ctx context.Context) error {
	defer g.lab.Detach()
	ctx, watchdog := g.lab.watchPastInterrupt(ctx, g.lab.limits.query)
	defer watchdog.stop()
	for {
		err := g.lab.client.ContainerRemove(ctx, g.name, container.RemoveOptions{Force: true, RemoveVolumes: true})
		if err == nil || cerrdefs.IsNotFound(err) {
			return nil
		}
		if !cerrdefs.IsConflict(err) { // A conflict says that it is removing itself.
			return causeOf(ctx, err)
		}
		if err := pause(ctx, removalPause); err != nil {
			return err
		}
	}
}
