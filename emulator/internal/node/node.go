// Package node is the lab's nodes other than the conductor: servers of
// publication points, the built-in validator, the wrappers around stock validators
// and routers, and the routers' feed. Their exported methods are those that package control names.
package node

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
)

// base is what every node has.
type base struct {
	ctx     context.Context
	fail    context.CancelCauseFunc
	id      control.Identity
	scratch string
}

// Run is a node's life, which ends with its conductor's.
func Run(ctx context.Context, role control.Role, id control.Identity) (err error) {
	b := base{id: id}
	if b.scratch, err = os.MkdirTemp("", "node-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	b.ctx, b.fail = context.WithCancelCause(ctx)
	defer b.fail(nil)
	switch role {
	case control.Pubpoints:
		err = control.Join(b.ctx, id, &Pubpoints{base: b})
	case control.Builtin:
		err = control.Join(b.ctx, id, &Builtin{base: b})
	case control.Stock:
		err = control.Join(b.ctx, id, &Stock{base: b})
	case control.Router:
		err = control.Join(b.ctx, id, &Router{base: b})
	case control.Feed:
		err = control.Join(b.ctx, id, &Feed{base: b})
	default:
		err = fmt.Errorf("%q is not a role", role)
	}
	if cause := context.Cause(b.ctx); err == nil && !errors.Is(cause, context.Canceled) {
		return cause
	}
	return err
}

// serve opens a port, and ends the node if serving it fails.
func (b *base) serve(port uint16, serve func(context.Context, net.Listener) error) (uint16, error) {
	l, port, err := b.id.Listen(b.ctx, port)
	if err == nil {
		go func() { b.fail(serve(b.ctx, l)) }()
	}
	return port, err
}

// Echo opens a port for other machines to measure their distance by.
func (b *base) Echo(_ control.Empty, port *uint16) (err error) {
	*port, err = b.id.ServeEcho(b.ctx)
	return err
}

// Ping measures the distance to such a port.
func (b *base) Ping(echo netip.AddrPort, d *control.Distance) (err error) {
	*d, err = control.MeasureDistance(b.ctx, echo)
	return err
}

// Reach waits until the node can connect to some ports.
func (b *base) Reach(ports []netip.AddrPort, _ *control.Empty) error {
	return control.AwaitPorts(b.ctx, ports)
}
