package docker

import (
	"context"
	"fmt"
	"io"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"
)

// Command is a program to run in a container that is up.
type Command struct {
	Args, Env []string
	// Stdin is nil for no input. It may still be read once after the program has ended.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Sizes, if set, gives the program a terminal, and has that terminal's size whenever it changes.
	Sizes <-chan TerminalSize
}

// TerminalSize is in characters.
type TerminalSize struct{ Width, Height uint }

// Container is a running container of a standing lab.
type Container struct {
	engine *Engine
	id     string
	// Self is the command that starts rpkilab in it.
	Self []string
}

func (e *Engine) findContainer(ctx context.Context, name string) (*Container, error) {
	found, err := e.client.ContainerInspect(ctx, name)
	if err != nil {
		return nil, err
	}
	return &Container{engine: e, id: found.ID, Self: found.Config.Entrypoint}, nil
}

// Run runs a program for as long as it takes, and returns its exit code.
func (c *Container) Run(ctx context.Context, command Command) (int, error) {
	exec, err := c.stream(ctx, command)
	if err != nil {
		return 0, err
	}
	// The engine can end the streams a moment before it has the code.
	ctx, cancel := within(ctx, c.engine.limits.query)
	defer cancel()
	for {
		state, err := c.engine.client.ContainerExecInspect(ctx, exec)
		if err != nil || !state.Running {
			return state.ExitCode, err
		}
		if err := pause(ctx, removalPause); err != nil {
			return 0, fmt.Errorf("asking how %s ended: %w", command.Args[0], err)
		}
	}
}

// stream starts a program and copies its streams until its output ends. It returns the engine's id for it.
func (c *Container) stream(ctx context.Context, command Command) (string, error) {
	e := c.engine
	onTerminal := command.Sizes != nil
	exec, err := e.client.ContainerExecCreate(ctx, c.id, container.ExecOptions{
		Cmd:          command.Args,
		Env:          command.Env,
		Tty:          onTerminal,
		AttachStdin:  command.Stdin != nil,
		AttachStdout: true,
		AttachStderr: true,
	})
	if err != nil {
		return "", err
	}
	ctx, stop := e.whileAlive(ctx)
	defer stop()
	stream, err := e.hijack(ctx, func(ctx context.Context) (types.HijackedResponse, error) {
		return e.client.ContainerExecAttach(ctx, exec.ID, container.ExecAttachOptions{Tty: onTerminal})
	})
	if err != nil {
		return "", err
	}
	defer stream.Close()
	defer context.AfterFunc(ctx, stream.Close)()
	if command.Stdin != nil {
		go func() {
			_, _ = io.Copy(stream.Conn, command.Stdin) // However the input ends, the program hears of it.
			_ = stream.CloseWrite()
		}()
	}
	if onTerminal {
		go e.resize(ctx, exec.ID, command.Sizes)
		_, err = io.Copy(command.Stdout, stream.Reader)
	} else {
		_, err = stdcopy.StdCopy(command.Stdout, command.Stderr, stream.Reader)
	}
	return exec.ID, causeOf(ctx, err)
}

// resize keeps a program's terminal at the latest size, until ctx ends.
func (e *Engine) resize(ctx context.Context, exec string, sizes <-chan TerminalSize) {
	const attempts = 10 // The engine refuses until the program has started.
	for {
		select {
		case <-ctx.Done():
			return
		case size := <-sizes:
			options := container.ResizeOptions{Width: size.Width, Height: size.Height}
			for range attempts {
				if e.client.ContainerExecResize(ctx, exec, options) == nil || pause(ctx, removalPause) != nil {
					break
				}
			}
		}
	}
}
