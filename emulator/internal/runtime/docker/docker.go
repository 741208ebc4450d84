// Package docker runs a lab as containers on an internal network, on one engine or across a swarm. It
// uses the engine's API alone: no privileges, no host paths and no published ports.
//
// [Connect] returns an [Engine], which builds images and makes labs of containers. A [Swarm] wraps an
// engine that is a manager, and makes labs of services. Everything in a lab carries the lab's label,
// by which it is found and removed.
//
// Nothing waits for the engine without a limit. The client's transport bounds each plain request, and
// a watchdog bounds the pauses in streams and removals.
package docker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/dockerconfig"
)

// Labels on what a lab makes.
const (
	labelLab = "rpkilab.lab"
	// labelOwner is the host and the process that will remove the lab.
	labelOwner = "rpkilab.owner"
	// labelMachine tells apart owners of one host name that share an engine.
	labelMachine = "rpkilab.machine"
	// labelGuest marks a container that has joined a standing lab, and is not one of its nodes.
	labelGuest = "rpkilab.guest"
)

// MaxNodes is the most that a lab may have. A bridge has 1,023 ports, and the
// kernel's neighbour table 1,024 entries for the whole machine, of which each
// container takes a few.
const MaxNodes = 250

// ErrSettings marks an error in how the user has chosen the engine, as opposed to an engine that is not there.
var ErrSettings = errors.New("bad Docker settings")

type settingError struct{ error }

func (settingError) Is(target error) bool { return target == ErrSettings }

// Engine is a Docker engine.
type Engine struct {
	client     *client.Client
	config     *dockerconfig.Config
	endpoint   dockerconfig.Endpoint
	limits     limits
	executable string
	warn       func(error)

	mu     sync.Mutex
	images map[runtime.Software]string
}

// Connect finds the engine that the docker command would use. The executable is the
// rpkilab binary that its containers will run. Trouble that stops nothing goes to warn.
func Connect(ctx context.Context, executable string, warn func(error)) (*Engine, error) {
	e := &Engine{config: dockerconfig.Load(warn), executable: executable, warn: warn}
	var err error
	e.limits, err = limitsFromEnvironment()
	if err != nil {
		return nil, err
	}
	e.endpoint, err = e.config.Endpoint()
	if errors.Is(err, dockerconfig.ErrContext) {
		return nil, settingError{err}
	}
	if err != nil {
		return nil, err
	}
	if err := e.connect(ctx); err != nil {
		return nil, fmt.Errorf("%s: %w", e.endpoint, err)
	}
	return e, nil
}

func (e *Engine) connect(ctx context.Context) (err error) {
	e.images = map[runtime.Software]string{}
	e.client, err = newClient(e.endpoint, e.limits)
	if err != nil {
		return err
	}
	limit := e.limits.brief
	if e.endpoint.Dial != nil { // ssh has to log in first
		limit = e.limits.query
	}
	ctx, cancel := within(ctx, limit)
	defer cancel()
	ping, err := e.client.Ping(ctx)
	if err != nil {
		return errors.Join(causeOf(ctx, err), e.client.Close())
	}
	e.client.NegotiateAPIVersionPing(ping)
	return nil
}

// Endpoint says where the engine is.
func (e *Engine) Endpoint() dockerconfig.Endpoint { return e.endpoint }

// Facts describe an engine.
type Facts struct {
	Version, Arch, Storage string
	Cores                  int
}

// Facts asks the engine about itself.
func (e *Engine) Facts(ctx context.Context) (Facts, error) {
	version, err := e.client.ServerVersion(ctx)
	if err != nil {
		return Facts{}, err
	}
	info, err := e.client.Info(ctx)
	return Facts{version.Version, version.Arch, info.Driver, info.NCPU}, err
}

// Capacity returns the engine's memory and, where its files are in reach, its disk.
func (e *Engine) Capacity(ctx context.Context) (runtime.Capacity, error) {
	info, err := e.client.Info(ctx)
	c := runtime.Capacity{Nodes: MaxNodes, Memory: info.MemTotal}
	if host, _ := os.Hostname(); host == info.Name && e.endpoint.IsSocket() {
		c.Disk = runtime.FreeDisk(info.DockerRootDir)
	}
	return c, err
}

// NewLab makes the lab's network, on a subnet of the engine's choosing.
func (e *Engine) NewLab(ctx context.Context, id string) (runtime.Lab, error) {
	return e.newLab(ctx, id, network.CreateOptions{Labels: ownedBy(id)})
}

func labelledAs(id string) filters.Args {
	return filters.NewArgs(filters.Arg("label", labelLab+"="+id))
}

// NetworkOf returns the name of a lab's network.
func NetworkOf(id string) string { return "rpkilab-" + id }

func (e *Engine) newLab(ctx context.Context, id string, options network.CreateOptions) (*lab, error) {
	options.Internal = true
	// A request that is given up half way may still take effect, and be missed.
	creating, watchdog := e.watchPastInterrupt(ctx, e.limits.work)
	defer watchdog.stop()
	if _, err := e.client.NetworkCreate(creating, NetworkOf(id), options); err != nil {
		return nil, fmt.Errorf("making the lab's network: %w", err)
	}
	l := &lab{Engine: e, id: id, name: NetworkOf(id), labels: options.Labels}
	l.attached, l.detach = e.whileAlive(context.WithoutCancel(ctx))
	return l, nil
}
