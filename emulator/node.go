package emulator

import (
	"context"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/rpkilab/rpkilab/emulator/internal/conductor"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/node"
)

const commandPackage = "github.com/rpkilab/rpkilab/cmd/rpkilab"

// By default a lab's nodes run the program that started the lab. Where that is not the rpkilab
// command, its main function would start a lab in each node, so a node must never reach it.
func init() {
	isNode := len(os.Args) == 3 && os.Args[1] == "node" && os.Getenv(control.EnvNode) != ""
	if !isNode {
		return
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Path == commandPackage {
		return
	}
	log.SetFlags(log.Ltime | log.Lmicroseconds | log.LUTC)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // closed output must not abort cleanup
	err := RunNode(ctx, os.Args[2])
	stop()
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}

// RunNode is a node of a lab, in the role that its runtime named. It takes the
// rest from the environment and standard input, and returns when the lab ends.
func RunNode(ctx context.Context, role string) error {
	if control.Role(role) == control.Guest { // It never calls the conductor, and so has no token.
		log.SetOutput(io.Discard) // Its user is shown the validator's own output alone.
		return node.RunGuest(ctx, os.Stdin, os.Stdout)
	}
	id, err := control.ReadIdentity(os.Getenv)
	if err != nil {
		return inputError{err}
	}
	switch role := control.Role(role); role {
	case control.Conductor:
		return conductor.Run(ctx, id, os.Stdin, os.Stdout)
	case control.Solo:
		return runSolo(ctx, id)
	case control.Operator:
		return control.Operate(ctx, id.Token, os.Getenv(control.EnvCommand), os.Stdout)
	case control.Relayer:
		return control.RelayTo(ctx, os.Getenv(control.EnvRelay), os.Stdin, os.Stdout)
	default:
		return node.Run(ctx, role, id)
	}
}
