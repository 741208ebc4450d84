package emulator

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// connect finds the Docker engine. A mistake in the user's choice of one is an [ErrInput].
func connect(ctx context.Context, executable string, warn func(error)) (*docker.Engine, error) {
	engine, err := docker.Connect(ctx, executable, warn)
	if errors.Is(err, docker.ErrSettings) {
		return nil, inputError{err}
	}
	return engine, err
}

// requireEngine connects for a command that starts no nodes, and cannot do without Docker.
func requireEngine(ctx context.Context, warn func(error)) (*docker.Engine, error) {
	engine, err := connect(ctx, "", warn)
	if err != nil && !errors.Is(err, ErrInput) {
		return nil, fmt.Errorf("this needs a Docker engine, and none answers: %w", err)
	}
	return engine, err
}

func (o *Options) warn(err error) { o.Progress("warning: "+err.Error(), true) }

func warnOnStderr(err error) { fmt.Fprintln(os.Stderr, "warning:", cell.Terminal(err.Error())) }
