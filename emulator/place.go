package emulator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/result"
)

// prepare picks the runtime, refuses what cannot fit, and gets the images.
// The caller closes the runtime.
func (e *Experiment) prepare(ctx context.Context, o *Options) (runtime.Runtime, error) {
	if o.Registry != "" && o.Runtime != Swarm {
		return nil, badInput("--registry is for --runtime swarm")
	}
	if err := e.survey(ctx); err != nil {
		return nil, err
	}
	place, detail, err := o.openRuntime(ctx)
	if err != nil {
		return nil, err
	}
	o.Progress(fmt.Sprintf("runtime: %s%s", o.Runtime, detail), true)
	err = e.checkFit(ctx, o.Runtime, place)
	if err == nil {
		err = e.prepareSoftware(ctx, o, place)
	}
	if err != nil {
		place.Close()
		return nil, err
	}
	return place, nil
}

// openRuntime connects to the runtime, and replaces Auto by the one that it picked.
// The detail, if any, tells the user where that is or why it was picked.
func (o *Options) openRuntime(ctx context.Context) (place runtime.Runtime, detail string, err error) {
	switch o.Runtime {
	case Local:
		return runtime.Local{Executable: o.Executable}, "", nil
	case composed:
		return composedRuntime{}, "", nil
	case Swarm:
		place, err := o.openSwarm(ctx)
		return place, "", err
	case Docker, Auto, "":
		return o.openDockerOrLocal(ctx)
	}
	return nil, "", badInput("%q is not a runtime; use auto, docker, local or swarm", o.Runtime)
}

func (o *Options) openSwarm(ctx context.Context) (runtime.Runtime, error) {
	engine, err := connect(ctx, o.Executable, o.warn)
	if errors.Is(err, ErrInput) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("no Docker engine answers (%w); point DOCKER_HOST or a context at a swarm's manager", err)
	}
	engine.RemoveOrphans(ctx)
	swarm, err := engine.Swarm(ctx, o.Registry)
	if err != nil {
		engine.Close()
		return nil, err
	}
	return swarm, nil
}

func (o *Options) openDockerOrLocal(ctx context.Context) (place runtime.Runtime, detail string, err error) {
	engine, err := connect(ctx, o.Executable, o.warn)
	switch {
	case err == nil:
		engine.RemoveOrphans(ctx)
		o.Runtime = Docker
		if !engine.Endpoint().IsSocket() || engine.Endpoint().Context != "" {
			detail = fmt.Sprintf(", at %s", engine.Endpoint())
		}
		return engine, detail, nil
	case errors.Is(err, ErrInput):
		return nil, "", err
	case o.Runtime == Docker || ctx.Err() != nil:
		return nil, "", fmt.Errorf("no Docker engine answers (%w); start one, or use --runtime local", err)
	}
	o.Runtime = Local
	return runtime.Local{Executable: o.Executable}, fmt.Sprintf(", as no Docker engine answers (%v)", err), nil
}

// checkFit refuses an experiment of which any sweep point needs more than the runtime has.
func (e *Experiment) checkFit(ctx context.Context, name Runtime, place runtime.Runtime) error {
	capacity, err := place.Capacity(ctx)
	if err != nil {
		return err
	}
	for _, p := range e.points {
		if err := p.checkAbilities(place.Abilities()); err != nil {
			return inputError{err}
		}
		if err := p.checkCapacity(name, capacity); err != nil {
			return inputError{err}
		}
	}
	return nil
}

// prepareSoftware gets each image once.
func (e *Experiment) prepareSoftware(ctx context.Context, o *Options, place runtime.Runtime) error {
	var prepared []runtime.Software
	var failures error
	for _, p := range e.points {
		for _, software := range p.software {
			if slices.Contains(prepared, software) {
				continue
			}
			prepared = append(prepared, software)
			err := o.prepareImage(ctx, place, software)
			failures = errors.Join(failures, err)
			// With many machines every missing image is named, so that all can be copied in one go.
			if failures != nil && (!place.Abilities().ManyMachines || ctx.Err() != nil) {
				return failures
			}
		}
	}
	return failures
}

// prepareImage gets one image. A mistake that names a line of an adapter is the user's to fix.
func (o *Options) prepareImage(ctx context.Context, place runtime.Runtime, software runtime.Software) error {
	err := place.Prepare(ctx, software, func(text string) { o.Progress(text, true) })
	if _, isMistake := errors.AsType[*yamldoc.Error](err); isMistake {
		return inputError{err}
	}
	return err
}

func (p *sweepPoint) checkAbilities(can runtime.Abilities) error {
	s := p.Scenario
	for i, v := range s.Validators {
		path := fmt.Sprintf("validators.%d", i)
		if v.Traits().OwnImage && !can.Images {
			return s.Errorf(path, "%s is a stock validator, which needs Docker", v.Name)
		}
		if (v.CPUs != 0 || v.Memory != 0) && !can.Limits {
			return s.Errorf(path, "limits on cpus and memory need Docker")
		}
	}
	if len(s.Routers) > 0 && !can.Images {
		return s.Errorf("routers", "routers need Docker")
	}
	return nil
}

func (p *sweepPoint) checkCapacity(name Runtime, c runtime.Capacity) error {
	const remedy = "lower topology.routes or topology.deployment, or run fewer validators"
	s := p.Scenario
	need := p.outline.Estimate
	switch {
	case need.Nodes > c.Nodes:
		return s.Errorf("topology.pubpoints_per_container",
			"the lab would have %d nodes, and the %s runtime takes %d; raise this setting", need.Nodes, name, c.Nodes)
	case c.Memory > 0 && need.Memory > c.Memory:
		return s.Errorf("topology", "the lab needs about %s of memory, and there is %s; %s",
			result.Bytes(need.Memory), result.Bytes(c.Memory), remedy)
	case c.Disk > 0 && need.Disk > c.Disk:
		return s.Errorf("topology", "the lab needs about %s of disk, and %s is free; %s",
			result.Bytes(need.Disk), result.Bytes(c.Disk), remedy)
	}
	return nil
}
