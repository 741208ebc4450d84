// Package runtime starts and stops a lab's nodes, and knows nothing else of them.
//
// A [Runtime] says what it can do, prepares [Software] and makes a [Lab], which
// starts each [Node] as a [Process]. [Local] is the runtime of plain processes;
// package docker has the others.
package runtime

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/netip"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
)

// Runtime is a place where labs can run.
type Runtime interface {
	// Prepare gets what nodes of that software need, such as an image, saying
	// what it is doing if that takes time. It must come before their Start.
	Prepare(ctx context.Context, s Software, progress func(string)) error
	// NewLab makes an empty lab. The id is unique on the machine.
	NewLab(ctx context.Context, id string) (Lab, error)
	// Capacity says how much there is to run labs with.
	Capacity(ctx context.Context) (Capacity, error)
	// Abilities says what it can do besides running rpkilab's own nodes.
	Abilities() Abilities
	// Close releases its connections. A lab that was detached goes on.
	Close()
}

// Abilities are what not every runtime can do.
type Abilities struct {
	// Images says that it runs other software: stock validators and routers.
	Images bool
	// Limits says that it can limit a node's CPU and memory.
	Limits bool
	// ManyMachines says that it spreads a lab over machines, each of which needs the images.
	ManyMachines bool
}

// Lab is some nodes that can reach each other.
type Lab interface {
	// Start starts a node. It is safe for concurrent use.
	Start(ctx context.Context, n Node) (*Process, error)
	// Close ends every node, waits for their logs, and removes all that the lab
	// made, also what a failed Start left. It must not overlap a Start.
	// It goes on after the context has ended, but then only while it makes progress.
	Close(ctx context.Context) error
}

// ErrEmptyNetwork is from a Close that has ended every node, so that another lab can run undisturbed.
var ErrEmptyNetwork = errors.New("the engine keeps the lab's empty network")

// Standing is a lab whose nodes can outlive this process.
type Standing interface {
	Lab
	// Detach lets go of the nodes, in place of Close.
	Detach()
}

// Capacity has zero for what is not known.
type Capacity struct {
	Nodes        int
	Memory, Disk int64
	// Notice is how long it can take to learn that a node has ended.
	Notice time.Duration
}

// Software is what a node needs besides rpkilab itself.
type Software struct {
	Rsync   bool
	Adapter *adapter.Adapter
	Router  router.Kind
	// RouterImage stands in for the bundled one.
	RouterImage router.Image
}

// Node says what to start.
type Node struct {
	Name     plan.NodeName
	Role     control.Role
	Software Software
	Env      []string
	// DNS, if set, is the node's only name server.
	DNS    netip.Addr
	CPUs   float64
	Memory int64
	// Estimate is the memory that it is likely to need.
	Estimate int64
	// Log gets the node's standard error.
	Log io.Writer
}

// Volumes returns the directories of a node's container that are not on the
// engine's storage driver. They vanish with the container.
func (n Node) Volumes() []string {
	switch n.Role {
	case control.Conductor:
		return nil
	case control.Stock:
		return n.Software.Adapter.Volumes()
	case control.Guest: // With no adapter it runs rpkilab itself, in the same layout.
		return cmp.Or(n.Software.Adapter, &adapter.Adapter{}).Volumes()
	}
	return []string{"/tmp"}
}

// Process is a node that has started.
type Process struct {
	// Only a conductor or a guest is sure to have these: where the other nodes reach it, and its
	// input, which also ends if this process dies.
	Addr   netip.Addr
	Stdin  io.Writer
	Stdout io.Reader
	// Exited says once how the node ended, after the last of its log.
	Exited <-chan Exit
}

// Exit is the end of a node.
type Exit struct {
	// How goes after "ended with".
	How string
	// Lost says that the runtime failed it, and nothing that it ran is to blame.
	Lost bool
}
