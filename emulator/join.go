package emulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/rpki/vrpfile"
	"github.com/rpkilab/rpkilab/internal/text/shell"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/rov"
)

// serveKind names "rpkilab serve" among the validators that can join a lab.
const serveKind = "serve"

// JoinOptions say how a validator joins a lab that stays up. Each has a default.
type JoinOptions struct {
	// Args are added to the validator's command, as a scenario's args are.
	Args []string
	// Follow keeps the validator in the lab until that goes down, and has it run again after each change.
	Follow bool
	// Log gets the validator's own output.
	Log io.Writer
	// Progress is that of [Options].
	Progress func(text string, finished bool)
	// Ran is told of each run. Its error ends the validator.
	Ran func(JoinedRun) error
}

// JoinedRun is what a validator gave in a run.
type JoinedRun struct {
	// Validator is its kind, or the name in its adapter.
	Validator string
	// VRPs is sorted, with no repeats.
	VRPs []rov.VRP
	// Lab is the status after the run. TruthMoved says that its VRPs changed during the run.
	Lab        *LabStatus
	TruthMoved bool
}

// Join runs a validator in the lab of that name, and then removes it. The validator is "serve", a bundled kind
// or the path of an adapter. Only the rpkilab command has "serve", as a lab's containers run the program itself.
func Join(ctx context.Context, name, validator string, o JoinOptions) (err error) {
	if o.Log == nil {
		o.Log = io.Discard
	}
	if o.Progress == nil {
		o.Progress = func(string, bool) {}
	}
	if o.Ran == nil {
		o.Ran = func(JoinedRun) error { return nil }
	}
	l, status, err := openStandingLab(ctx, name, LabCommand{})
	if err != nil {
		return err
	}
	defer l.engine.Close()
	software, err := softwareOf(validator, status)
	if err != nil {
		return inputError{err}
	}
	g, err := l.startGuest(ctx, software, o.Log, o.Progress)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, g.Close(ctx)) }()
	v := plan.Validator{Adapter: software.Adapter, Args: o.Args}
	if v.Adapter == nil {
		v.Adapter = serveAdapter(g.Self, status)
	}
	prepared, err := g.prepare(ctx, v, status)
	if err != nil {
		return fmt.Errorf("preparing %s: %w", v.Adapter.Name, err)
	}
	line := strings.Replace(shell.Line(prepared.Command...), shell.Line(g.Self...), "rpkilab", 1)
	o.Progress(fmt.Sprintf("running %s: %s", prepared.Version, line), true)
	if !o.Follow {
		run, _, err := l.validateOnce(ctx, g, v)
		if err != nil {
			return err
		}
		if err := g.Close(ctx); err != nil { // Or a daemon's log could bury the report.
			return err
		}
		return o.Ran(run)
	}
	if prepared.RTRPort != 0 {
		o.Progress(fmt.Sprintf("its RTR server is at %s", netip.AddrPortFrom(g.Addr, prepared.RTRPort)), true)
	}
	return l.untilDown(ctx, func(ctx context.Context) error { return l.validateAfterChanges(ctx, g, v, o.Ran) })
}

// StockKinds returns the bundled kinds of stock validator: those whose images rpkilab builds, and those
// whose images come from a registry.
func StockKinds() (built, pulled []string) {
	for _, kind := range slices.Sorted(slices.Values(adapter.Kinds())) {
		if a, err := adapter.Bundled(kind); err == nil && a.Image != "" {
			pulled = append(pulled, kind)
		} else {
			built = append(built, kind)
		}
	}
	return built, pulled
}

// softwareOf returns that of a validator that is to join a lab. It has no adapter for "serve".
func softwareOf(validator string, s *LabStatus) (software runtime.Software, err error) {
	kinds := adapter.Kinds()
	switch {
	case validator == serveKind || validator == scenario.Builtin:
		software.Rsync = s.Rsync
	case slices.Contains(kinds, validator):
		software.Adapter, err = adapter.Bundled(validator)
	case scenario.NamesAdapterFile(validator):
		software.Adapter, err = adapter.Load(validator)
	default:
		known := append(kinds, serveKind, shellName)
		for _, r := range s.Routers {
			known = append(known, r.Node)
		}
		err = fmt.Errorf("%q is neither an adapter file nor one of %s%s",
			validator, strings.Join(known, ", "), suggest.Nearest(validator, slices.Values(known)))
	}
	return software, err
}

// serveAdapter returns the adapter of "rpkilab serve", which self starts.
func serveAdapter(self []string, s *LabStatus) *adapter.Adapter {
	const port = 3323
	command := slices.Concat(self, []string{
		"serve", "--tal={tal_dir}", "--tls-root={tls_root}", "--cache={cache}", "--allow-private",
		fmt.Sprintf("--rtr=0.0.0.0:%d", port), "--refresh={refresh}s",
	})
	if !s.Rsync {
		command = append(command, "--no-rsync")
	}
	return &adapter.Adapter{
		Name:    serveKind,
		Version: slices.Concat(self, []string{"version"}),
		Command: command,
		RTR: &adapter.RTR{
			Port:     port,
			Refresh:  "SIGHUP",
			RunEnded: &adapter.Sign{Log: `msg\W+run (ended|failed)`},
			Idle:     adapter.Duration(2 * time.Second),
			Settle:   adapter.Duration(guestTimeLimit), // Its sign is sure to come.
		},
	}
}

// validateOnce makes one run. It also returns the lab's version as the run began.
func (l *standingLab) validateOnce(ctx context.Context, g *guest, v plan.Validator) (JoinedRun, int, error) {
	run := JoinedRun{Validator: v.Adapter.Name}
	before, err := l.operate(ctx, LabCommand{})
	if err != nil {
		return run, 0, err
	}
	rows, err := vrpfile.ReadCSV(strings.NewReader(before.VRPs))
	if err != nil {
		return run, 0, err
	}
	truth := make([]rov.VRP, len(rows))
	for i, row := range rows {
		truth[i] = row.VRP
	}
	reply, err := callGuest(ctx, g, control.Validate, slices.Compact(truth))
	if err != nil {
		return run, 0, fmt.Errorf("running %s: %w", run.Validator, err)
	}
	if reply.Status != "" {
		return run, 0, fmt.Errorf("%s failed: %s", run.Validator, reply.Failure)
	}
	slices.SortFunc(reply.Output.VRPs, rov.VRP.Compare)
	run.VRPs = slices.Compact(reply.Output.VRPs)
	run.Lab, err = l.operate(ctx, LabCommand{})
	if err != nil {
		return run, 0, err
	}
	run.TruthMoved = before.VRPs != run.Lab.VRPs
	return run, before.Version, nil
}

// validateAfterChanges makes a run now and after each change of the lab. It returns only with an error.
func (l *standingLab) validateAfterChanges(
	ctx context.Context,
	g *guest,
	v plan.Validator,
	ran func(JoinedRun) error,
) error {
	for {
		run, seen, err := l.validateOnce(ctx, g, v)
		if err != nil {
			return err
		}
		if err := ran(run); err != nil {
			return err
		}
		for version := seen; version == seen; {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(v.Traits().Pause):
			}
			s, err := l.operate(ctx, LabCommand{Await: seen, AwaitCommands: true})
			if err != nil {
				return err
			}
			version = s.Version
		}
	}
}
