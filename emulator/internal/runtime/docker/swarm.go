package docker

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// A machine with labelRole takes just the nodes of that role.
const (
	labelRole      = "rpkilab.role"
	validatorsRole = "validator"
	pubpointsRole  = "pubpoints"
)

const (
	swarmPoll = 300 * time.Millisecond
	// machineLossTimeout is twice what a swarm takes by default to give up on a machine.
	machineLossTimeout = 30 * time.Second
	// maxSwarmNodes is what the /16 of a lab has room for.
	maxSwarmNodes = 60_000
)

// Swarm runs a lab across the machines of a swarm, on an internal overlay. The
// conductor is a plain container on the manager, as only there can its input and
// output be attached. Each other node is a service with one task.
type Swarm struct {
	engine   *Engine
	manager  string // its host name
	registry string
	machines []swarm.Node // those that take tasks
	// references is how the machines know each image.
	references map[runtime.Software]string
	// credentials are the registry's, encoded.
	credentials string
}

// Swarm returns the swarm that the engine manages. With no registry, every machine must already have
// the images.
func (e *Engine) Swarm(ctx context.Context, registry string) (*Swarm, error) {
	info, err := e.client.Info(ctx)
	if err != nil {
		return nil, err
	}
	if !info.Swarm.ControlAvailable {
		return nil, fmt.Errorf("the Docker engine on %s is not a swarm's manager; "+
			"run \"docker swarm init\", or point DOCKER_HOST or a context at one", info.Name)
	}
	machines, err := e.client.NodeList(ctx, swarm.NodeListOptions{})
	machines = slices.DeleteFunc(machines, func(m swarm.Node) bool {
		return m.Status.State != swarm.NodeStateReady || m.Spec.Availability != swarm.NodeAvailabilityActive
	})
	if err == nil && len(machines) == 0 {
		err = errors.New("no machine of the swarm is ready and active")
	}
	return &Swarm{
		engine:     e,
		manager:    info.Name,
		registry:   registry,
		machines:   machines,
		references: map[runtime.Software]string{},
	}, err
}

// Capacity returns the sum of the machines' capacities.
func (s *Swarm) Capacity(context.Context) (runtime.Capacity, error) {
	c := runtime.Capacity{Nodes: min(maxSwarmNodes, MaxNodes*len(s.machines)), Notice: machineLossTimeout}
	for _, m := range s.machines {
		c.Memory += m.Description.Resources.MemoryBytes
	}
	return c, nil
}

// constraints returns the placement constraints of a role. They keep it on the machines labelled for
// it, if there are any, and keep other roles off the validators' machines.
func (s *Swarm) constraints(role control.Role) []string {
	label := map[control.Role]string{
		control.Builtin:   validatorsRole,
		control.Stock:     validatorsRole,
		control.Pubpoints: pubpointsRole,
	}[role]
	const key = "node.labels." + labelRole
	hasLabel := func(m swarm.Node) bool { return m.Spec.Labels[labelRole] == label }
	if label != "" && slices.ContainsFunc(s.machines, hasLabel) {
		return []string{key + "==" + label}
	}
	if label == validatorsRole {
		return nil
	}
	return []string{key + "!=" + validatorsRole}
}

// NewLab makes the lab's overlay.
func (s *Swarm) NewLab(ctx context.Context, id string) (runtime.Lab, error) {
	subnet, err := s.freeSubnet(ctx)
	if err != nil {
		return nil, err
	}
	containers, err := s.engine.newLab(ctx, id, network.CreateOptions{
		Driver:     "overlay",
		Attachable: true,
		Labels:     ownedBy(id),
		IPAM:       &network.IPAM{Config: []network.IPAMConfig{{Subnet: subnet.String()}}},
	})
	if err != nil {
		return nil, err
	}
	return watchServices(s, containers), nil
}

// freeSubnet returns an unused /16, as the /24 that a swarm would choose is too small. It is drawn at
// random so that two commands that start together seldom pick the same.
func (s *Swarm) freeSubnet(ctx context.Context) (netip.Prefix, error) {
	networks, err := s.engine.client.NetworkList(ctx, network.ListOptions{})
	if err != nil {
		return netip.Prefix{}, err
	}
	var taken []netip.Prefix
	for _, n := range networks {
		for _, config := range n.IPAM.Config {
			prefix, _ := netip.ParsePrefix(config.Subnet) // an invalid one overlaps nothing
			taken = append(taken, prefix)
		}
	}
	for _, m := range s.machines {
		addr, _ := netip.ParseAddr(m.Status.Addr)
		taken = append(taken, netip.PrefixFrom(addr, addr.BitLen()))
	}
	for _, i := range rand.Perm(128) {
		subnet := netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(128 + i)}), 16)
		if !slices.ContainsFunc(taken, subnet.Overlaps) {
			return subnet, nil
		}
	}
	return netip.Prefix{}, errors.New("the swarm has no free /16 in 10.128.0.0/9")
}
