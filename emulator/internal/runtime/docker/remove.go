package docker

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

const (
	overlayScope = "swarm"
	removalPause = 100 * time.Millisecond
)

// Remove removes everything with a lab's label, and waits until it is gone.
// Other containers on its network are disconnected, and left running.
// It goes on after the context has ended, but gives up when nothing more goes.
func (e *Engine) Remove(ctx context.Context, id string) error {
	ctx, watchdog := e.watchPastInterrupt(ctx, e.limits.query)
	defer watchdog.stop()
	return removal{e, id, watchdog}.all(ctx)
}

// removal removes one lab, and tells a watchdog whenever something has gone.
type removal struct {
	*Engine
	id       string
	watchdog *watchdog
}

func (r removal) all(ctx context.Context) error {
	if err := r.services(ctx); err != nil {
		return err
	}
	return r.containersAndNetworks(ctx)
}

// services removes the lab's services. It does nothing on an engine that manages no swarm.
func (r removal) services(ctx context.Context) error {
	services, err := r.client.ServiceList(ctx, swarm.ServiceListOptions{Filters: labelledAs(r.id)})
	if err != nil {
		if info, failure := r.client.Info(ctx); failure == nil && !info.Swarm.ControlAvailable {
			return nil
		}
		return err
	}
	var group errgroup.Group
	group.SetLimit(callsAtOnce)
	for _, service := range services {
		group.Go(func() error { return r.outcome(r.client.ServiceRemove(ctx, service.ID)) })
	}
	return group.Wait()
}

// outcome takes the error of a request to remove something. What was gone already is no failure.
func (r removal) outcome(err error) error {
	if err == nil {
		r.watchdog.progress()
	}
	if cerrdefs.IsNotFound(err) {
		return nil
	}
	return err
}

func (r removal) containersAndNetworks(ctx context.Context) error {
	// Containers that leave a bridge at once can make the engine miscount its endpoints,
	// and then it keeps the network until it restarts.
	listing, cancel := within(ctx, r.limits.query/2)
	defer cancel()
	// An error is left for the removal to report.
	networks, _ := r.client.NetworkList(listing, network.ListOptions{Filters: labelledAs(r.id)})
	for _, n := range networks {
		if n.Scope != overlayScope {
			r.disconnectOneByOne(ctx, n.ID)
		}
	}
	if err := r.containers(ctx); err != nil {
		return err
	}
	return r.networks(ctx)
}

func (r removal) containers(ctx context.Context) error {
	fewest := math.MaxInt
	for {
		containers, err := r.client.ContainerList(ctx, container.ListOptions{All: true, Filters: labelledAs(r.id)})
		if err != nil || len(containers) == 0 {
			return err
		}
		// An engine can agree to remove a container again and again. That is progress only the first time.
		shrank := len(containers) < fewest
		if shrank {
			fewest = len(containers)
			r.watchdog.progress()
		}
		var group errgroup.Group
		group.SetLimit(callsAtOnce)
		for _, c := range containers {
			group.Go(func() error {
				err := r.client.ContainerRemove(ctx, c.ID, container.RemoveOptions{Force: true, RemoveVolumes: true})
				if cerrdefs.IsConflict(err) || (err == nil && !shrank) { // it is removing itself
					return nil
				}
				return r.outcome(err)
			})
		}
		err = group.Wait()
		if err == nil {
			err = pause(ctx, removalPause)
		}
		if err != nil {
			return fmt.Errorf("removing its containers: %w", causeOf(ctx, err))
		}
	}
}

// networks removes the lab's networks. It waits for an overlay, which is in use until the swarm has
// released its tasks, and then takes a moment to go. Waiting does not help with a bridge.
func (r removal) networks(ctx context.Context) error {
	for {
		networks, err := r.client.NetworkList(ctx, network.ListOptions{Filters: labelledAs(r.id)})
		if err != nil || len(networks) == 0 {
			return err
		}
		for _, n := range networks {
			r.disconnectOneByOne(ctx, n.ID)
			if failure := r.client.NetworkRemove(ctx, n.ID); !cerrdefs.IsNotFound(failure) {
				err = errors.Join(err, failure)
			}
		}
		if networks[0].Scope != overlayScope {
			if err != nil {
				return fmt.Errorf("%w, perhaps until it restarts: %w", runtime.ErrEmptyNetwork, err)
			}
			return nil
		}
		if stall := pause(ctx, removalPause); stall != nil {
			return errors.Join(fmt.Errorf("the network %s is still there: %w", networks[0].Name, stall), err)
		}
	}
}

// disconnectOneByOne disconnects a network's containers in turn. It is only a precaution, so it leaves
// errors to the removal that follows, and stops at the first request that hangs.
func (r removal) disconnectOneByOne(ctx context.Context, id string) {
	ctx, step := watch(ctx, r.limits.query/2)
	defer step.stop()
	attached, _ := r.client.NetworkInspect(ctx, id, network.InspectOptions{})
	for guest := range attached.Containers {
		err := r.client.NetworkDisconnect(ctx, id, guest, true)
		step.progress()
		// An overlay is tried over and over, so there this would count without end.
		if err == nil && attached.Scope != overlayScope {
			r.watchdog.progress()
		}
	}
}
