package emulator

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/rpkilab/rpkilab/emulator/internal/conductor"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/node"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
)

// runSolo is a standing lab in one container: the conductor, and one server
// with every point. Package rpkitest starts it.
func runSolo(ctx context.Context, id control.Identity) error {
	e, err := Load(ctx, control.SoloScenario)
	if err != nil {
		return err
	}
	p, err := e.onlyPlan(ctx, "a lab in one container")
	if err != nil {
		return err
	}
	server := plan.Server{Node: "pubpoints"}
	for _, s := range p.Servers {
		server.Points = append(server.Points, s.Points...)
	}
	p.Servers = []plan.Server{server}
	p.Validators = nil
	p.Routers = nil
	var orders bytes.Buffer
	if err := gob.NewEncoder(&orders).Encode(control.Orders{Plan: p, Standing: true}); err != nil {
		return err
	}
	host, err := os.Hostname() // and so the container's address, which DNS is to give
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return conductor.Run(ctx, id, endless{ctx, &orders}, os.Stdout) })
	group.Go(func() error {
		return node.Run(
			ctx,
			control.Pubpoints,
			control.Identity{Node: server.Node, Token: id.Token, Conductor: fmt.Sprintf("%s:%d", host, control.ControlPort)},
		)
	})
	return group.Wait()
}

// endless is an input that, once read, stays open until ctx ends.
type endless struct {
	ctx  context.Context
	text *bytes.Buffer
}

func (e endless) Read(b []byte) (int, error) {
	if e.text.Len() == 0 {
		<-e.ctx.Done()
	}
	return e.text.Read(b)
}
