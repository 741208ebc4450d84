package emulator

import (
	"context"
	"log/slog"
	"net"
	"slices"
	"sync"

	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/internal/text/lasting"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// CheckForward returns an [ErrInput] unless the scenario has a validator of that name with an RTR server.
func (e *Experiment) CheckForward(validator string) error {
	var names []string
	for _, v := range e.points[0].Scenario.Validators {
		names = append(names, v.Name)
		if v.Name != validator {
			continue
		}
		if v.Traits().Lifecycle == implementation.OneShot {
			return badInput("%s writes a file, and has no RTR server", validator)
		}
		return nil
	}
	hint := suggest.Nearest(validator, slices.Values(names))
	return badInput("the scenario has no validator named %q%s", validator, hint)
}

// Forward joins each connection that a listener accepts to the RTR server of a validator in the lab of that name.
// The bytes pass through the engine's API, so the engine may be remote. Forward closes the listener, and
// returns nil once the lab is down.
func Forward(ctx context.Context, name, validator string, listener net.Listener) error {
	defer func() { _ = listener.Close() }()
	l, status, err := openStandingLab(ctx, name, LabCommand{})
	if err != nil {
		return err
	}
	defer l.engine.Close()
	server, ok := status.RTR[validator]
	if !ok {
		return badInput("the lab %s has no RTR server named %q", name, validator)
	}
	conductor, err := l.engine.Node(ctx, name, plan.Conductor)
	if err != nil {
		return err
	}
	return l.untilDown(ctx, func(ctx context.Context) error {
		var relays sync.WaitGroup
		defer relays.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		accepting := lasting.Listener(listener, slog.Default())
		for {
			conn, err := accepting.Accept()
			if err != nil {
				return err
			}
			relays.Go(func() {
				defer func() { _ = conn.Close() }()
				defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
				_ = conductor.Relay(ctx, server, conn) // The client sees the connection end, and tries again.
			})
		}
	})
}
