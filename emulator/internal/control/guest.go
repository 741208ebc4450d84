package control

import (
	"context"
	"io"
	"net/rpc"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/rov"
)

// A [Guest] has these methods besides Prepare. The request of Validate is the ground truth, by which
// the guest tells that a daemon is done.
const (
	Validate Method[[]rov.VRP, RunReply]   = "Validate"
	Furnish  Method[FurnishRequest, Empty] = "Furnish"
)

// FurnishRequest has what a shell gets and a validator does not.
type FurnishRequest struct {
	// Truth is the ground truth, as CSV.
	Truth string
	// Self is the command that starts rpkilab in the container.
	Self []string
}

// pipes joins two streams into a connection. Their owner closes them.
type pipes struct {
	io.Reader
	io.Writer
}

func (pipes) Close() error { return nil }

// PeerOn returns the node that has that standard input and output.
func PeerOn(node plan.NodeName, stdin io.Writer, stdout io.Reader) *Peer {
	return &Peer{Node: node, client: rpc.NewClient(pipes{stdout, stdin})}
}

// ServeOn serves the calls of [PeerOn] until the input ends, even in the middle of a call.
func ServeOn[Node any](ctx context.Context, stdin io.Reader, stdout io.Writer, node *Node) error {
	return serve(ctx, pipes{stdin, stdout}, node)
}
