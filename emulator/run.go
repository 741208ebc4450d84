package emulator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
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
	defer place.Close()
	capacity, err := place.Capacity(ctx)
	if err != nil {
		return failEarly(err)
	}
	r := &Result{
		Format:   result.Format,
		Scenario: e.file.Name,
		Runtime:  string(o.Runtime),
		Version:  version.String(),
		Started:  time.Now().UTC().Truncate(time.Second),
	}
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
			o.Progress(
				fmt.Sprintf("point %d of %d: %s; about %s left", index+1, len(e.points), p.label(), e.timeLeft(r.Points)),
				true,
			)
		}
		planned, err := p.takePlan(ctx)
		if err != nil {
			return r, o.Out, err
		}
		l := &lab{
			id:       newID(),
			logs:     filepath.Join(o.Out, logs),
			record:   func(e control.Event) error { return out.Append(index, e.Updates, e.Syncs, e.Routes) },
			progress: o.Progress,
			notice:   capacity.Notice,
		}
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

// timeLeft scales the estimates by how the finished points compared with theirs.
func (e *Experiment) timeLeft(done []*result.Point) time.Duration {
	took := 1.0
	expected := 1.0
	left := 0.0
	for i, p := range e.points {
		if i < len(done) {
			took += float64(done[i].Emulator.Total)
			expected += p.outline.Time.Seconds()
		} else {
			left += p.outline.Time.Seconds()
		}
	}
	return time.Duration(left*took/expected) * time.Second
}
