package emulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
)

// guestTimeLimit is for one run of a guest, which its user can interrupt sooner.
const guestTimeLimit = time.Hour

// guest is a container that has joined a standing lab, as the command sees it.
type guest struct {
	*docker.Guest
	peer *control.Peer
}

// startGuest gets the image of some software, and starts it in the lab. The caller closes the guest.
func (l *standingLab) startGuest(
	ctx context.Context,
	software runtime.Software,
	log io.Writer,
	progress func(text string, finished bool),
) (*guest, error) {
	err := l.engine.Prepare(ctx, software, func(text string) { progress(text, true) })
	if err != nil {
		return nil, err
	}
	name := plan.NodeName("guest-" + newID())
	started, err := l.engine.StartGuest(ctx, l.name, runtime.Node{
		Name:     name,
		Role:     control.Guest,
		Software: software,
		Env:      []string{control.EnvNode + "=" + string(name)},
		Log:      log,
	})
	if err != nil {
		return nil, fmt.Errorf("starting a container in the lab %s: %w", l.name, err)
	}
	return &guest{started, control.PeerOn(name, started.Stdin, started.Stdout)}, nil
}

// prepare gives the guest the lab's name server, TALs and TLS root, laid out as for a validator of the scenario.
func (g *guest) prepare(ctx context.Context, v plan.Validator, s *LabStatus) (*control.PrepareReply, error) {
	v.TimeLimit = guestTimeLimit
	return callGuest(ctx, g, control.Prepare, control.PrepareRequest{
		Validator: v,
		TALs:      s.TALs,
		TLSRoot:   s.TLSRoot,
		DNS:       netip.AddrPortFrom(s.DNS, control.DNSPort),
	})
}

// callGuest calls a guest, and tells how its container ended if it does so meanwhile.
func callGuest[Request, Reply any](
	ctx context.Context,
	g *guest,
	m control.Method[Request, Reply],
	r Request,
) (*Reply, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		select {
		case exit := <-g.Exited:
			cancel(fmt.Errorf("its container ended, with %s", exit.How))
		case <-ctx.Done():
		}
	}()
	reply, err := m.Call(ctx, g.peer, r)
	if failed, ok := errors.AsType[*control.NodeError](err); ok {
		return nil, failed.Err // The node's name means nothing to the user.
	}
	if err != nil {
		return nil, context.Cause(ctx)
	}
	return reply, nil
}
