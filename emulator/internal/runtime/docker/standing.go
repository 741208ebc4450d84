package docker

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// NewStandingLab makes a lab with no owner, which only [Engine.Remove] ends.
// It is a [runtime.Standing].
func (e *Engine) NewStandingLab(ctx context.Context, name string) (runtime.Lab, error) {
	return e.newLab(ctx, name, network.CreateOptions{Labels: map[string]string{labelLab: name}})
}

// Listing describes a lab.
type Listing struct {
	Name string
	// Standing is false for the lab of a run.
	Standing bool
	Nodes    int
	Created  time.Time
}

// Labs lists the engine's labs.
func (e *Engine) Labs(ctx context.Context) (labs []Listing, err error) {
	labelled := filters.NewArgs(filters.Arg("label", labelLab))
	networks, err := e.client.NetworkList(ctx, network.ListOptions{Filters: labelled})
	if err != nil {
		return nil, err
	}
	containers, err := e.client.ContainerList(ctx, container.ListOptions{Filters: labelled})
	nodes := map[string]int{}
	for _, c := range containers {
		if c.Labels[labelGuest] == "" {
			nodes[c.Labels[labelLab]]++
		}
	}
	for _, n := range networks {
		name := n.Labels[labelLab]
		labs = append(labs, Listing{
			Name:     name,
			Standing: n.Labels[labelOwner] == "",
			Nodes:    nodes[name],
			Created:  n.Created,
		})
	}
	return labs, err
}

// Node returns the container of a standing lab's node.
func (e *Engine) Node(ctx context.Context, name string, node plan.NodeName) (*Container, error) {
	c, err := e.findContainer(ctx, containerName(name, node))
	if cerrdefs.IsNotFound(err) {
		return nil, fmt.Errorf("the lab %s has lost its %s, and \"rpkilab down %[1]s\" removes the rest: %[3]w",
			name, node, err)
	}
	return c, err
}

// asRole returns the command that runs rpkilab in a role, beside the container's own node.
func (c *Container) asRole(role control.Role) []string {
	return slices.Concat(c.Self, []string{"node", string(role)})
}

// Operate runs an operator beside a lab's conductor, where it finds the token,
// and returns its output.
func (e *Engine) Operate(ctx context.Context, name string, command []byte) ([]byte, error) {
	conductor, err := e.Node(ctx, name, plan.Conductor)
	if err != nil {
		return nil, err
	}
	ctx, cancel := within(ctx, e.limits.command)
	defer cancel()
	var stdout, stderr bytes.Buffer
	_, err = conductor.stream(ctx, Command{
		Args:   conductor.asRole(control.Operator),
		Env:    []string{control.EnvCommand + "=" + string(command)},
		Stdout: &stdout,
		Stderr: &stderr,
	})
	if err != nil {
		return nil, fmt.Errorf("asking the conductor of %s: %w", name, err)
	}
	if stdout.Len() == 0 {
		return nil, fmt.Errorf("the conductor of %s gave no answer: %s", name, strings.TrimSpace(stderr.String()))
	}
	return stdout.Bytes(), nil
}

// Relay joins a connection to a server that the container can reach, until the server hangs up.
func (c *Container) Relay(ctx context.Context, server netip.AddrPort, conn io.ReadWriter) error {
	_, err := c.stream(ctx, Command{
		Args:   c.asRole(control.Relayer),
		Env:    []string{control.EnvRelay + "=" + server.String()},
		Stdin:  conn,
		Stdout: conn,
		Stderr: io.Discard,
	})
	return err
}

// Wait returns nil once the container has ended.
func (c *Container) Wait(ctx context.Context) error {
	ctx, stop := c.engine.whileAlive(ctx)
	defer stop()
	ended, failed := c.engine.client.ContainerWait(withOwnDeadline(ctx), c.id, container.WaitConditionNotRunning)
	select {
	case <-ended:
		return nil
	case err := <-failed:
		if cerrdefs.IsNotFound(err) {
			return nil
		}
		return causeOf(ctx, err)
	}
}

// CommandLine returns the start of a command for this engine, in the words of its own client.
// It returns nil for an engine that is not behind a socket, and so may lack this machine's files.
func (e *Engine) CommandLine(ctx context.Context) ([]string, error) {
	if !e.endpoint.IsSocket() {
		return nil, nil
	}
	version, err := e.client.ServerVersion(ctx)
	if err != nil {
		return nil, err
	}
	for _, component := range version.Components {
		if strings.HasPrefix(component.Name, "Podman") {
			return []string{"podman", "--url", e.endpoint.Host}, nil
		}
	}
	return []string{"docker"}, nil
}
