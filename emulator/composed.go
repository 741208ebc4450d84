package emulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"sync"

	"github.com/rpkilab/rpkilab/emulator/internal/conductor"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// composed is the runtime inside a project's conductor service. Compose starts
// the other nodes, so all that is left is to be the conductor.
const composed Runtime = "compose"

type composedRuntime struct{ runtime.Local }

// Abilities returns those of Compose, which has started the other nodes from their images.
func (composedRuntime) Abilities() runtime.Abilities {
	return runtime.Abilities{Images: true, Limits: true}
}

func (composedRuntime) Prepare(context.Context, runtime.Software, func(string)) error { return nil }

func (composedRuntime) NewLab(context.Context, string) (runtime.Lab, error) {
	id, err := control.ReadIdentity(os.Getenv)
	if err != nil {
		return nil, badInput("the compose runtime is for the project that \"rpkilab compose\" writes")
	}
	l := &composedLab{id: id}
	l.ctx, l.stop = context.WithCancel(context.Background())
	return l, nil
}

type composedLab struct {
	id      control.Identity
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

func (l *composedLab) Start(_ context.Context, n runtime.Node) (*runtime.Process, error) {
	exited := make(chan runtime.Exit, 1)
	if n.Role != control.Conductor {
		_, err := fmt.Fprintf(n.Log, "\"docker-compose logs %s\" has this node's log.\n", n.Name)
		context.AfterFunc(l.ctx, func() { exited <- runtime.Exit{How: "the lab"} })
		return &runtime.Process{Exited: exited}, err
	}
	orders, stdin := io.Pipe()
	stdout, events := io.Pipe()
	context.AfterFunc(l.ctx, func() { _ = errors.Join(stdin.Close(), stdout.Close()) })
	log.SetOutput(n.Log)
	l.running.Go(func() { exited <- runtime.Exit{How: fmt.Sprint(conductor.Run(l.ctx, l.id, orders, events))} })
	return &runtime.Process{Stdin: stdin, Stdout: stdout, Exited: exited}, nil
}

func (l *composedLab) Close(context.Context) error {
	l.stop()
	l.running.Wait()
	return nil
}
