// Package docker runs a lab as containers on an internal network, on one engine or
// across a swarm. It uses the engine's API alone: no privileges, no host paths and no published ports.
package docker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/client"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// Labels on what a lab makes.
const (
	labelLab = "rpkilab.lab"
	// labelOwner is the host and the process that will remove the lab.
	labelOwner = "rpkilab.owner"
)

const pingTimeout = 5 * time.Second

// MaxNodes is the most that a lab may have. A bridge has 1,023 ports, and the
// kernel's neighbour table 1,024 entries for the whole machine, of which each
// container takes a few.
const MaxNodes = 250

// Engine is a Docker engine.
type Engine struct {
	client     *client.Client
	executable string

	mu     sync.Mutex
	images map[runtime.Software]string
}

// Connect finds the engine that the environment names. The executable is the
// rpkilab binary that its containers will run. It also clears away what killed
// commands have left.
func Connect(ctx context.Context, executable string) (*Engine, error) {
	c, err := client.NewClientWithOpts(client.FromEnv, client.WithAPIVersionNegotiation())
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	ping, err := c.Ping(ctx)
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.NegotiateAPIVersionPing(ping)
	e := &Engine{client: c, executable: executable, images: map[runtime.Software]string{}}
	e.removeOrphans(context.WithoutCancel(ctx))
	return e, nil
}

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

// Capacity gives the engine's memory and, where its files are in reach, its disk.
func (e *Engine) Capacity(ctx context.Context) (runtime.Capacity, error) {
	info, err := e.client.Info(ctx)
	c := runtime.Capacity{Nodes: MaxNodes, Memory: info.MemTotal}
	if host, _ := os.Hostname(); host == info.Name {
		c.Disk = runtime.FreeDisk(info.DockerRootDir)
	}
	return c, err
}

// NewLab makes the lab's network, on a subnet of the engine's choosing.
func (e *Engine) NewLab(ctx context.Context, id string) (runtime.Lab, error) {
	return e.newLab(ctx, id, network.CreateOptions{Labels: ownedBy(id)})
}

// ownedBy gives the labels of a lab that ends with this process.
func ownedBy(id string) map[string]string {
	return map[string]string{labelLab: id, labelOwner: ownerPrefix() + strconv.Itoa(os.Getpid())}
}

func labelledAs(id string) filters.Args {
	return filters.NewArgs(filters.Arg("label", labelLab+"="+id))
}

// NetworkOf names a lab's network.
func NetworkOf(id string) string { return "rpkilab-" + id }

func (e *Engine) newLab(ctx context.Context, id string, options network.CreateOptions) (*lab, error) {
	options.Internal = true
	l := &lab{Engine: e, id: id, name: NetworkOf(id), labels: options.Labels}
	// A request that is given up half way may still take effect, and be missed.
	if _, err := e.client.NetworkCreate(context.WithoutCancel(ctx), l.name, options); err != nil {
		return nil, fmt.Errorf("making the lab's network: %w", err)
	}
	return l, nil
}

// ownerPrefix names the space in which this process's id means something.
func ownerPrefix() string {
	host, _ := os.Hostname()
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return host + "/" + namespace + "/"
}

// removeOrphans removes the labs of commands on this host that were killed.
// Their containers end by themselves, and their networks and services cannot.
func (e *Engine) removeOrphans(ctx context.Context) {
	owned, labs := filters.NewArgs(filters.Arg("label", labelOwner)), map[string]string{}
	networks, _ := e.client.NetworkList(ctx, network.ListOptions{Filters: owned})
	for _, n := range networks {
		labs[n.Labels[labelLab]] = n.Labels[labelOwner]
	}
	services, _ := e.client.ServiceList(ctx, swarm.ServiceListOptions{Filters: owned}) // only a manager has any
	for _, s := range services {
		labs[s.Spec.Labels[labelLab]] = s.Spec.Labels[labelOwner]
	}
	for id, owner := range labs {
		text, here := strings.CutPrefix(owner, ownerPrefix())
		if pid, err := strconv.Atoi(text); here && err == nil && errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) {
			_ = e.Remove(ctx, id) // the next command tries again
		}
	}
}
