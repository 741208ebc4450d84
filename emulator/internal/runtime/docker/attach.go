package docker

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
)

// attachment is a connection to a container's streams and to its exit status.
type attachment struct {
	// ctx ends, with the reason, when we detach. That closes the streams.
	ctx    context.Context
	cancel context.CancelCauseFunc
	limit  time.Duration

	stream types.HijackedResponse
	status <-chan container.WaitResponse
	failed <-chan error
}

// attach attaches to a container, which must not have started yet. The context bounds only the
// attaching, and the attachment lasts as long as the lab.
func (l *lab) attach(ctx context.Context, id string, stdin bool) (*attachment, error) {
	stream, err := l.hijack(ctx, func(ctx context.Context) (types.HijackedResponse, error) {
		options := container.AttachOptions{Stream: true, Stdin: stdin, Stdout: true, Stderr: true}
		return l.client.ContainerAttach(ctx, id, options)
	})
	if err != nil {
		return nil, fmt.Errorf("attaching to its container: %w", err)
	}
	a := &attachment{limit: l.limits.work, stream: stream}
	a.ctx, a.cancel = context.WithCancelCause(l.attached)
	context.AfterFunc(a.ctx, stream.Close)

	// The engine acknowledges a wait at once, and answers it when the container ends.
	keep := context.AfterFunc(ctx, func() { a.cancel(context.Cause(ctx)) })
	a.status, a.failed = l.client.ContainerWait(withOwnDeadline(a.ctx), id, container.WaitConditionNextExit)
	if !keep() {
		return nil, fmt.Errorf("asking for its container's exit: %w", context.Cause(ctx))
	}
	return a, nil
}

// expect detaches from the container unless the returned function is called in time.
func (a *attachment) expect(what string) (arrived func()) {
	timer := time.AfterFunc(a.limit, func() {
		a.cancel(fmt.Errorf("no %s from the engine: %w", what, stallError{a.limit}))
	})
	return func() { timer.Stop() }
}

// follow copies the output of a started container to the end, and returns how it ended.
// A node can be silent for any time, except that it logs its start, and that the end of
// its output and its exit status come together.
func (a *attachment) follow(stdout, stderr io.Writer) runtime.Exit {
	defer a.cancel(nil)
	copied := make(chan struct{})
	go func() {
		defer close(copied)
		arrived := sync.OnceFunc(a.expect("output"))
		defer arrived()
		_, _ = stdcopy.StdCopy(stdout, stderr, notifyingReader{a.stream.Reader, arrived}) // the exit says what happened
	}()
	exited := make(chan runtime.Exit, 1)
	go func() {
		select {
		case s := <-a.status:
			exited <- runtime.Exit{How: describeExit(s.StatusCode)}
		case err := <-a.failed:
			exited <- runtime.Exit{How: causeOf(a.ctx, err).Error(), Lost: true}
		}
	}()

	select {
	case <-copied:
		arrived := a.expect("exit status")
		defer arrived()
		return <-exited
	case exit := <-exited:
		arrived := a.expect("end of the output")
		defer arrived()
		<-copied
		return exit
	}
}

func describeExit(code int64) string {
	if code == 128+9 {
		return "exit status 137: killed, perhaps for lack of memory"
	}
	return fmt.Sprintf("exit status %d", code)
}
