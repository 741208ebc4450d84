package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"golang.org/x/term"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/router"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/images"
)

// shellName names a shell among the consoles of a lab.
const shellName = "shell"

// ConsoleOptions say how to open a console in a lab that stays up. Each has a default.
type ConsoleOptions struct {
	// Args is a command to run in place of the shell, or arguments for a router's birdc or vtysh.
	Args []string
	// Image is the shell's. The default is Debian with curl and rsync.
	Image string
	// Progress is that of [Options]. It is not called once the console is open.
	Progress func(text string, finished bool)
}

// Console attaches this process's standard streams to a program in the lab of that name, and returns its exit code.
// The console is "shell", for a new container with the lab's names, TALs and TLS root, or the node of a router.
func Console(ctx context.Context, name, console string, o ConsoleOptions) (int, error) {
	if o.Progress == nil {
		o.Progress = func(string, bool) {}
	}
	l, status, err := openStandingLab(ctx, name, LabCommand{})
	if err != nil {
		return 0, err
	}
	defer l.engine.Close()
	if console == shellName {
		return l.openShell(ctx, status, o)
	}
	i := slices.IndexFunc(status.Routers, func(r control.RouterStatus) bool { return r.Node == console })
	if i < 0 {
		return 0, badInput("the lab %s has no router %q", name, console)
	}
	node, err := l.engine.Node(ctx, name, plan.NodeName(console))
	if err != nil {
		return 0, err
	}
	command := router.Kind(status.Routers[i].Kind).ConsoleCommand()
	return runAttached(ctx, node, docker.Command{Args: append(command, o.Args...)})
}

func (l *standingLab) openShell(ctx context.Context, s *LabStatus, o ConsoleOptions) (_ int, err error) {
	a := &adapter.Adapter{Name: shellName, Image: o.Image}
	command := docker.Command{Args: []string{"sh"}, Env: []string{"SSL_CERT_FILE=" + adapter.TLSRoot}}
	if o.Image == "" {
		recipe, _ := images.Files.ReadFile("shell.Dockerfile") // It is embedded.
		a.Recipe = string(recipe)
		command.Args = []string{"bash"}
	}
	if len(o.Args) > 0 {
		command.Args = o.Args
	}
	g, err := l.startGuest(ctx, runtime.Software{Adapter: a}, os.Stderr, o.Progress)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, g.Close(ctx)) }()
	_, err = g.prepare(ctx, plan.Validator{Adapter: a}, s)
	if err == nil {
		_, err = callGuest(ctx, g, control.Furnish, control.FurnishRequest{Truth: s.VRPs, Self: g.Self})
	}
	if err != nil {
		return 0, fmt.Errorf("preparing the shell: %w", err)
	}
	if len(o.Args) == 0 {
		hint := fmt.Sprintf("the TALs are in %s, and the truth as of now in %s", adapter.TALDir, adapter.TruthFile)
		o.Progress(hint, true)
	}
	return runAttached(ctx, g.Container, command)
}

// runAttached runs a command on this process's standard streams, with a terminal if they are one.
func runAttached(ctx context.Context, c *docker.Container, command docker.Command) (int, error) {
	command.Stdin = os.Stdin
	command.Stdout = os.Stdout
	command.Stderr = os.Stderr
	input := int(os.Stdin.Fd())
	if !term.IsTerminal(input) || !term.IsTerminal(int(os.Stdout.Fd())) {
		return c.Run(ctx, command)
	}
	before, err := term.MakeRaw(input)
	if err != nil {
		return 0, err
	}
	defer func() { _ = term.Restore(input, before) }() // This fails only if the terminal has gone.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	command.Sizes = watchSize(ctx, input)
	command.Env = append(command.Env, "TERM="+cmp.Or(os.Getenv("TERM"), "xterm"))
	return c.Run(ctx, command)
}

// watchSize returns a channel with a terminal's size, now and after each change, until ctx ends.
func watchSize(ctx context.Context, terminal int) <-chan docker.TerminalSize {
	sizes := make(chan docker.TerminalSize)
	changes := make(chan os.Signal, 1)
	signal.Notify(changes, syscall.SIGWINCH)
	go func() {
		defer signal.Stop(changes)
		for ctx.Err() == nil {
			width, height, _ := term.GetSize(terminal) // An engine ignores a size of zero.
			select {
			case sizes <- docker.TerminalSize{Width: uint(width), Height: uint(height)}:
			case <-ctx.Done():
			}
			select {
			case <-changes:
			case <-ctx.Done():
			}
		}
	}()
	return sizes
}
