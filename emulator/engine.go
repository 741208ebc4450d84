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

// requireEngine connects for a command that cannot do without Docker. Any node that it starts runs this program.
func requireEngine(ctx context.Context, warn func(error)) (*docker.Engine, error) {
	executable, _ := os.Executable() // Only the building of an image needs it, and reports its lack.
	engine, err := connect(ctx, executable, warn)
	if err != nil && !errors.Is(err, ErrInput) {
		return nil, fmt.Errorf("this needs a Docker engine, and none answers: %w", err)
	}
	return engine, err
}

func (o *Options) warn(err error) { o.Progress("warning: "+err.Error(), true) }

func warnOnStderr(err error) { fmt.Fprintln(os.Stderr, "warning:", cell.Terminal(err.Error())) }
