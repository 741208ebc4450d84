package emulator

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime/docker"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// LabStatus is the state of a lab that stays up. Its fields are:
//
//	Round, Rounds   int    // the present round, and the last that has changes
//	Updates         int    // the VRPs that the last command changed
//	VRPs            string // the ground truth, as CSV
//	ASPAs           []rov.ASPA
//	Faults          []string
//	FaultNumbers    []int  // the number of each, for Lift
//	Version         int    // rises with each change of the ground truth or the faults
//	Moving          bool   // it may rise with no command
//	Live            bool   // the lab plays a timeline; Updates then counts all so far
//	LabTime, Duration time.Duration // how far that has got, and when its changes end
//	Directory       string // the Out of Up
//	Network         string     // the lab's Docker network
//	DNS             netip.Addr // its name server there
//	TALs            []struct{ Name generator.CAName; Text []byte }
//	TLSRoot         []byte                    // in PEM
//	RTR             map[string]netip.AddrPort // the validators' servers, by name
//	Routers         []struct{ Node, Kind, Validator string }
//	Rsync           bool     // the publication points serve rsync
//	EngineCommand   []string // "docker", or the like for Podman; nil if the engine is remote
//	Refused, Failed string                    // what was wrong with the command, and with the lab
type LabStatus = control.Status

// LabCommand steps a lab that stays up, or changes its faults. The zero value
// asks for the status. Its fields are:
//
//	Step        bool   // publish the next round
//	ClearFaults bool
//	Fault       string // an entry of a scenario's faults, to add
//	Lift        int    // the number of one fault to end
//	Await       int    // a Version: while the lab is Moving, wait up to 15 s for another
//	AwaitCommands bool // wait so even if it is not Moving
type LabCommand = control.Command

// LabListing describes a lab on the Docker engine. Its fields are:
//
//	Name     string
//	Standing bool // false for the lab of a run
//	Nodes    int
//	Created  time.Time
type LabListing = docker.Listing

var labName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,39}$`)

// Up starts a lab on Docker that stays at round 0 until told otherwise, and
// outlives this process. It measures nothing. The scenario's validators run
// after each publication, for routers to follow. A live scenario plays at once, with the validators on their timers.
// Options.Out gets the logs of the start.
func (e *Experiment) Up(ctx context.Context, name string, o Options) error {
	if !labName.MatchString(name) {
		return badInput("%q cannot name a lab: use up to 40 lower-case letters, digits and hyphens", name)
	}
	p, err := e.onlyPlan(ctx, "up")
	if err != nil {
		return err
	}
	if s := e.points[0].Scenario; len(s.Restarts) > 0 {
		return inputError{s.Errorf("restarts", "a lab that stays up restarts no validator; add --set restarts=[]")}
	}
	engine, err := requireEngine(ctx, func(error) {}) // prepare gives the warnings
	if err != nil {
		return err
	}
	defer engine.Close()
	labs, err := engine.Labs(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(labs, func(l LabListing) bool { return l.Name == name }) {
		return badInput("a lab named %s is already up; pick another --name, or run \"rpkilab down %[1]s\"", name)
	}
	o.Runtime = Docker
	if err := o.fillIn(name); err != nil {
		return err
	}
	directory, err := filepath.Abs(o.Out)
	if err != nil {
		return err
	}
	place, err := e.prepare(ctx, &o)
	if err != nil {
		return err
	}
	defer place.Close()
	l := &lab{id: name, logs: filepath.Join(o.Out, resultdir.LogsDir), progress: o.Progress}
	l.record = func(control.Event) error { return nil } // A standing lab measures nothing.
	if l.nodes, err = place.(*docker.Engine).NewStandingLab(ctx, name); err == nil {
		_, err = l.run(ctx, control.Orders{Plan: p, Standing: true, Directory: directory})
	}
	return err
}

// Labs lists the labs on the Docker engine, by name.
// Like [Operate] and [Down], it writes any warnings to standard error.
func Labs(ctx context.Context) ([]LabListing, error) {
	engine, err := requireEngine(ctx, warnOnStderr)
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	engine.RemoveOrphans(ctx)
	labs, err := engine.Labs(ctx)
	slices.SortFunc(labs, func(a, b LabListing) int { return strings.Compare(a.Name, b.Name) })
	return labs, err
}

// findLab returns the lab of that name with its engine, which the caller closes.
func findLab(ctx context.Context, name string) (*docker.Engine, LabListing, error) {
	engine, err := requireEngine(ctx, warnOnStderr)
	if err != nil {
		return nil, LabListing{}, err
	}
	labs, err := engine.Labs(ctx)
	var names []string
	for _, l := range labs {
		names = append(names, l.Name)
		if l.Name == name {
			return engine, l, nil
		}
	}
	engine.Close()
	if err == nil {
		err = badInput("no lab is named %q%s", name, suggest.NearestOr(name, slices.Values(names), `"rpkilab ps" lists the labs`))
	}
	return nil, LabListing{}, err
}

// Operate gives a command to the lab of that name, and waits until its points serve the outcome.
func Operate(ctx context.Context, name string, c LabCommand) (*LabStatus, error) {
	l, status, err := openStandingLab(ctx, name, c)
	if err != nil {
		return nil, err
	}
	defer l.engine.Close()
	status.EngineCommand, err = l.engine.CommandLine(ctx)
	if err != nil {
		return nil, err
	}
	return status, nil
}

// Down removes the lab of that name. Once begun, that goes on after the context
// has ended, for as long as it makes progress.
func Down(ctx context.Context, name string) error {
	engine, _, err := findLab(ctx, name)
	if err != nil {
		return err
	}
	defer engine.Close()
	if err := engine.Remove(ctx, name); err != nil {
		return fmt.Errorf("the lab %s could not be removed: %w", name, err)
	}
	engine.RemoveOrphans(ctx)
	return nil
}
