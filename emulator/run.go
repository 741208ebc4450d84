package emulator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/result"
)

// Runtime is where a lab's nodes run.
type Runtime string

// The runtimes.
const (
	// Auto is Docker if an engine answers, and else Local.
	Auto   Runtime = "auto"
	Docker Runtime = "docker"
	Local  Runtime = "local"
	// Swarm spreads a lab over the swarm that the Docker engine manages.
	Swarm Runtime = "swarm"
)

// Result is what a run measured, as result.json has it. [result.Result] has the fields.
type Result = result.Result

// Options say how to run. Each has a default.
type Options struct {
	Runtime Runtime
	// Out is the directory for the result. The default is a new one under "results".
	Out string
	// Resume keeps the points that an earlier run left in Out, and runs the rest.
	Resume bool
	// Registry is where a swarm's machines get the images, as HOST[:PORT][/PATH].
	// Without one they must have them.
	Registry string
	// Executable is the rpkilab binary that nodes run. The default is this one.
	Executable string
	// Progress is told what is under way, and with finished set what has been done.
	Progress func(text string, finished bool)
}

// Run runs every point and saves each as it ends. It gives the result and its
// directory: after an error those of the points so far, if there are any.
// A run that fails before its first lab still writes junit.xml and summary.md.
// Nothing of a lab outlives the call, unless the error or a warning to Progress says so.
func (e *Experiment) Run(ctx context.Context, o Options) (_ *Result, directory string, err error) {
	wanted := o.Out != ""
	if err := o.fillIn(e.file.Name); err != nil {
		return nil, "", err
	}
	if !o.Resume {
		if err := resultdir.SetAside(o.Out); err != nil {
			return nil, "", inputError{err}
		}
	}
	failEarly := func(err error) (*Result, string, error) {
		if wanted || !errors.Is(err, ErrInput) { // a mistake alone does not make a new directory
			err = errors.Join(err, report.WriteFailure(o.Out, o.Resume, report.Outcome{Scenario: e.file.Name, Err: err}))
		}
		return nil, "", err
	}
	place, err := e.prepare(ctx, &o)
	if err != nil {
		return failEarly(err)
	}
	capacity, err := place.Capacity(ctx)
	if err != nil {
		return failEarly(err)
	}
	r := &Result{Format: result.Format, Scenario: e.file.Name, Runtime: string(o.Runtime), Version: version.String(), Started: time.Now().UTC().Truncate(time.Second)}
	open := resultdir.Create
	if o.Resume {
		open = resultdir.Resume
	}
	out, err := open(o.Out, e.file.Resolved, r)
	if errors.Is(err, resultdir.ErrInUse) {
		return nil, "", inputError{err}
	} else if err != nil {
		return failEarly(inputError{err})
	}
	summarize := func(err error) error {
		return report.WriteSummaries(o.Out, []report.Outcome{{Scenario: r.Scenario, Result: r, Err: err}})
	}
	defer func() { err = errors.Join(err, summarize(err), report.Write(o.Out), out.Close()) }()
	if err := summarize(report.ErrUnfinished); err != nil { // this stands if the process is killed
		return r, o.Out, err
	}
	if len(r.Points) > 0 {
		o.Progress(fmt.Sprintf("resuming after %d of %d points", len(r.Points), len(e.points)), true)
	}

	for index := len(r.Points); index < len(e.points); index++ {
		p := e.points[index]
		logs := resultdir.LogsDir
		if len(e.points) > 1 {
			logs = filepath.Join(logs, fmt.Sprintf("point-%d", index))
			o.Progress(fmt.Sprintf("point %d of %d: %s; about %s left", index+1, len(e.points), p.label(), e.timeLeft(r.Points)), true)
		}
		planned, err := p.takePlan(ctx)
		if err != nil {
			return r, o.Out, err
		}
		l := &lab{id: newID(), logs: filepath.Join(o.Out, logs), out: out, point: index, progress: o.Progress, notice: capacity.Notice}
		start := time.Now()
		if l.nodes, err = place.NewLab(ctx, l.id); err != nil {
			return r, o.Out, err
		}
		measured, err := l.run(ctx, control.Orders{Plan: planned})
		if measured == nil {
			return r, o.Out, err
		}
		measured.Emulator.Total = result.SecondsOf(time.Since(start))
		for _, v := range planned.Validators {
			measured.Validators[v.Name].Log = filepath.Join(logs, logName(v.Node))
		}
		p.assess(measured)
		r.Points = append(r.Points, measured)
		r.Complete = len(r.Points) == len(e.points)
		r.Passed = r.Complete
		for _, done := range r.Points {
			r.Passed = r.Passed && done.Passed
		}
		if err := errors.Join(err, out.Save(r)); err != nil {
			return r, o.Out, err
		}
	}
	return r, o.Out, nil
}

func (o *Options) fillIn(name string) (err error) {
	if o.Progress == nil {
		o.Progress = func(string, bool) {}
	}
	if o.Out == "" && o.Resume {
		return badInput("--resume needs --out, the directory of the run to go on with")
	}
	if o.Out == "" {
		o.Out = resultdir.NewPath(name)
	}
	if o.Executable == "" {
		o.Executable, err = os.Executable()
	}
	return err
}

// prepare picks the runtime, refuses what cannot fit, and gets the images.
func (e *Experiment) prepare(ctx context.Context, o *Options) (place runtime.Runtime, err error) {
	place = runtime.Local{Executable: o.Executable}
	why := ""
	if o.Registry != "" && o.Runtime != Swarm {
		return nil, badInput("--registry is for --runtime swarm")
	}
	switch o.Runtime {
	case Local:
	case composed:
		place = composedRuntime{}
	case Swarm:
		engine, err := connect(ctx, o.Executable, o.warn)
		if errors.Is(err, ErrInput) {
			return nil, err
		}
		if err != nil {
			return nil, fmt.Errorf("no Docker engine answers (%w); point DOCKER_HOST or a context at a swarm's manager", err)
		}
		engine.RemoveOrphans(ctx)
		if place, err = engine.Swarm(ctx, o.Registry); err != nil {
			return nil, err
		}
	case Docker, Auto, "":
		engine, err := connect(ctx, o.Executable, o.warn)
		switch {
		case err == nil:
			engine.RemoveOrphans(ctx)
			place = engine
			o.Runtime = Docker
			if !engine.Endpoint().IsSocket() || engine.Endpoint().Context != "" {
				why = fmt.Sprintf(", at %s", engine.Endpoint())
			}
		case errors.Is(err, ErrInput):
			return nil, err
		case o.Runtime == Docker || ctx.Err() != nil:
			return nil, fmt.Errorf("no Docker engine answers (%w); start one, or use --runtime local", err)
		default:
			o.Runtime = Local
			why = fmt.Sprintf(", as no Docker engine answers (%v)", err)
		}
	default:
		return nil, badInput("%q is not a runtime; use auto, docker, local or swarm", o.Runtime)
	}
	o.Progress(fmt.Sprintf("runtime: %s%s", o.Runtime, why), true)
	capacity, err := place.Capacity(ctx)
	if err != nil {
		return nil, err
	}
	for _, p := range e.points {
		if err := p.fit(o.Runtime, capacity); err != nil {
			return nil, inputError{err}
		}
	}
	var prepared []runtime.Software
	for _, p := range e.points {
		for _, software := range p.software {
			// On a swarm every missing image is named, so that all can be copied in one go.
			if !slices.Contains(prepared, software) && (err == nil || (o.Runtime == Swarm && ctx.Err() == nil)) {
				err = errors.Join(err, place.Prepare(ctx, software, func(text string) { o.Progress(text, true) }))
				prepared = append(prepared, software)
			}
		}
	}
	return place, err
}

func (p *point) fit(name Runtime, c runtime.Capacity) error {
	s := p.Scenario
	need := p.outline.Estimate
	for i, v := range s.Validators {
		if path := fmt.Sprintf("validators.%d", i); name == Local && v.Adapter != nil {
			return s.Errorf(path, "%s is a stock validator, which needs Docker", v.Name)
		} else if name == Local && (v.CPUs != 0 || v.Memory != 0) {
			return s.Errorf(path, "limits on cpus and memory need Docker")
		}
	}
	if name == Local && len(s.Routers) > 0 {
		return s.Errorf("routers", "routers need Docker")
	}
	const remedy = "lower topology.routes or topology.deployment, or run fewer validators"
	switch {
	case need.Nodes > c.Nodes:
		return s.Errorf("topology.pubpoints_per_container", "the lab would have %d nodes, and the %s runtime takes %d; raise this setting", need.Nodes, name, c.Nodes)
	case c.Memory > 0 && need.Memory > c.Memory:
		return s.Errorf("topology", "the lab needs about %s of memory, and there is %s; %s", result.Bytes(need.Memory), result.Bytes(c.Memory), remedy)
	case c.Disk > 0 && need.Disk > c.Disk:
		return s.Errorf("topology", "the lab needs about %s of disk, and %s is free; %s", result.Bytes(need.Disk), result.Bytes(c.Disk), remedy)
	}
	return nil
}

// timeLeft scales the estimates by how the finished points compared with theirs.
func (e *Experiment) timeLeft(done []*result.Point) time.Duration {
	took := 1.0
	expected := 1.0
	left := 0.0
	for i, p := range e.points {
		if i < len(done) {
			took = took + float64(done[i].Emulator.Total)
			expected = expected + p.outline.Time.Seconds()
		} else {
			left += p.outline.Time.Seconds()
		}
	}
	return time.Duration(left*took/expected) * time.Second
}
