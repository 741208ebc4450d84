// Package node implements every node of a lab but the conductor.
//
// [Run] joins the conductor in one role, and each role has a type. [Pubpoints] serves publication
// points, and [Builtin] is the built-in validator. [Stock] and [Router] wrap an unmodified validator
// and an unmodified router, and [Feed] announces routes to the routers. The conductor calls their
// exported methods through package control. [RunGuest] runs a [Guest], which joins a lab that is already up.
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

// base holds the state and the methods that all roles share.
type base struct {
	ctx     context.Context
	fail    context.CancelCauseFunc
	id      control.Identity
	scratch string
}

// Run runs a node until the conductor goes away, ctx ends or the node fails.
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

// Ping measures the distance to the port that another node's Echo has opened.
func (b *base) Ping(echo netip.AddrPort, d *control.Distance) (err error) {
	*d, err = control.MeasureDistance(b.ctx, echo)
	return err
}

// Reach waits until the node can connect to some ports.
func (b *base) Reach(ports []netip.AddrPort, _ *control.Empty) error {
	return control.AwaitPorts(b.ctx, ports)
}
