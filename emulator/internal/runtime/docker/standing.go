package docker

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/pkg/stdcopy"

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
		nodes[c.Labels[labelLab]]++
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

// Operate runs an operator beside a lab's conductor, where it finds the token,
// and returns its output.
func (e *Engine) Operate(ctx context.Context, name string, command []byte) ([]byte, error) {
	conductor, err := e.client.ContainerInspect(ctx, NetworkOf(name)+"-"+string(plan.Conductor))
	if cerrdefs.IsNotFound(err) {
		return nil, fmt.Errorf("the lab %s has lost its conductor, and \"rpkilab down %[1]s\" removes the rest: %w",
			name, err)
	}
	if err != nil {
		return nil, err
	}
	exec, err := e.client.ContainerExecCreate(ctx, conductor.ID, container.ExecOptions{
		Cmd:          append(conductor.Config.Entrypoint, "node", string(control.Operator)),
		Env:          []string{control.EnvCommand + "=" + string(command)},
		AttachStdout: true,
		AttachStderr: true,
	})
	if err != nil {
		return nil, err
	}
	ctx, stop := e.whileAlive(ctx)
	defer stop()
	ctx, cancel := within(ctx, e.limits.command)
	defer cancel()
	stream, err := e.hijack(ctx, func(ctx context.Context) (types.HijackedResponse, error) {
		return e.client.ContainerExecAttach(ctx, exec.ID, container.ExecAttachOptions{})
	})
	if err != nil {
		return nil, fmt.Errorf("reaching the conductor of %s: %w", name, err)
	}
	defer stream.Close()
	defer context.AfterFunc(ctx, stream.Close)()
	var stdout, stderr bytes.Buffer
	if _, err := stdcopy.StdCopy(&stdout, &stderr, stream.Reader); err != nil {
		return nil, fmt.Errorf("waiting for the conductor of %s: %w", name, causeOf(ctx, err))
	}
	if stdout.Len() == 0 {
		return nil, fmt.Errorf("the conductor of %s gave no answer: %s", name, strings.TrimSpace(stderr.String()))
	}
	return stdout.Bytes(), nil
}
