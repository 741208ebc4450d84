package emulator

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
)

// downWindow is how long after a failure the end of the lab can still turn out to be its cause.
// A removal takes the containers in any order.
const downWindow = 5 * time.Second

// standingLab is a lab that is up, as a later command sees it.
type standingLab struct {
	engine *docker.Engine
	name   string
}

// openStandingLab finds the lab of that name and gives it a first command. Unless that fails, the caller closes
// the lab's engine.
func openStandingLab(ctx context.Context, name string, first LabCommand) (*standingLab, *LabStatus, error) {
	engine, listing, err := findLab(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	if !listing.Standing {
		engine.Close()
		return nil, nil, badInput("the lab %s belongs to a run, and takes no commands", name)
	}
	l := &standingLab{engine, name}
	status, err := l.operate(ctx, first)
	if err != nil {
		engine.Close()
		return nil, nil, err
	}
	return l, status, nil
}

func (l *standingLab) operate(ctx context.Context, c LabCommand) (*LabStatus, error) {
	command, _ := json.Marshal(c) // It always encodes.
	answer, err := l.engine.Operate(ctx, l.name, command)
	if err != nil {
		return nil, err
	}
	status := &LabStatus{}
	switch err := json.Unmarshal(answer, status); {
	case err != nil:
		return nil, err
	case status.Refused != "":
		return nil, inputError{errors.New(status.Refused)}
	case status.Failed != "":
		return nil, errors.New(status.Failed)
	}
	status.Network = docker.NetworkOf(l.name)
	return status, nil
}

// untilDown does some work that has no end of its own. It returns nil if the lab goes down, and else the work's error.
func (l *standingLab) untilDown(ctx context.Context, work func(context.Context) error) error {
	conductor, err := l.engine.Node(ctx, l.name, plan.Conductor)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		ended <- conductor.Wait(ctx)
		cancel()
	}()
	failure := work(ctx)
	select {
	case err := <-ended:
		return err
	case <-time.After(downWindow):
		return failure
	}
}
