package emulator

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/version"
)

// LoadToResume is [Load] for a run with Options.Resume. It calls out once with the scenario's name, for the
// directory of that run. If that has every point, it spares the time of planning them, and the experiment has no plan
// to describe.
func LoadToResume(ctx context.Context, out func(string) string, name string, overrides ...string) (*Experiment, error) {
	file, err := scenario.Load(name, overrides)
	if err != nil {
		return nil, inputError{err}
	}
	e, err := compile(file)
	if err != nil || e.isFinished(&Options{Out: out(file.Name)}) {
		return e, err
	}
	if err := e.survey(ctx); err != nil {
		return nil, err
	}
	return e, nil
}

// isFinished reports whether the run to resume needs no lab, and so no runtime. If so, it replaces Auto by that run's.
func (e *Experiment) isFinished(o *Options) bool {
	saved, err := resultdir.Read(o.Out)
	if err != nil || len(e.pending(saved.Points)) > 0 {
		return false
	}
	if o.Runtime == Auto || o.Runtime == "" {
		o.Runtime = Runtime(saved.Runtime)
	}
	return o.Runtime == Runtime(saved.Runtime)
}

// open starts the result's directory. With Options.Resume it reads any result that is there into r instead.
func (e *Experiment) open(o Options, r *Result) (*resultdir.Directory, error) {
	_, err := os.Stat(filepath.Join(o.Out, resultdir.ResultFile))
	if !o.Resume || errors.Is(err, fs.ErrNotExist) {
		return resultdir.Create(o.Out, e.file.Resolved, r)
	}
	out, err := resultdir.Resume(o.Out, r, func(file string, earlier []byte) ([]byte, error) {
		whole, err := e.file.Resume(file, earlier, r.Points)
		if err != nil {
			return nil, err
		}
		r.Sweep = axesOf(whole)
		for p, points := range e.matchPoints(r.Points) {
			points[0].Seed = new(p.Scenario.Seed) // A release from before there were repeats did not record it.
		}
		e.conclude(r)
		return whole.Resolved, nil
	})
	if err == nil && !r.Complete && len(r.Points) > 0 && r.Version != version.String() {
		o.warn(fmt.Errorf("rpkilab %s measured the finished labs, and this is %s", r.Version, version.String()))
	}
	return out, err
}
