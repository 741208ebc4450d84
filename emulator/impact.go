package emulator

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/internal/analysis/hijack"
	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/analysis/rover"
	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
	"github.com/rpkilab/rpkilab/internal/output/report"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/rov"
)

// Impact is what a simulation found, as impact.json has it.
type Impact = impact.Impact

// ImpactOptions say what to simulate on. Their Options are for the labs of a rover section.
type ImpactOptions struct {
	Options
	// ASGraph is a file that stands in for the scenario's graph.
	ASGraph string
	// Result is the directory of a saved run, whose latencies are joined in. It is then
	// also the default for Out.
	Result string
}

// Simulate works out what the scenario's impact and rover sections ask, or with neither
// the default study of hijacks. It saves that, draws the report, and gives its directory.
func (e *Experiment) Simulate(ctx context.Context, o ImpactOptions) (_ *Impact, directory string, err error) {
	s := e.points[0].Scenario
	if s.Rover != nil && o.Result != "" {
		return nil, "", inputError{s.Errorf("rover", "this runs labs of its own, and cannot be joined with --result")}
	}
	for _, swept := range e.points[0].Sweep {
		if steps := yamldoc.Steps(swept.Path); steps[0] == "impact" && len(e.points) > 1 {
			return nil, "", inputError{
				s.Errorf("sweep", "a sweep is of labs; impact has lists of its own for attacks, policies and adoption"),
			}
		}
	}
	o.Out = cmp.Or(o.Out, o.Result)
	if err := o.fillIn(e.file.Name); err != nil {
		return nil, "", err
	}
	m := &Impact{
		Format:    impact.Format,
		Simulated: true,
		Scenario:  e.file.Name,
		Version:   version.String(),
		Hijacks:   []hijack.Row{},
	}
	if s.Impact != nil || s.Rover == nil || o.ASGraph != "" {
		if err := simulateHijacks(ctx, m, cmp.Or(s.Impact, scenario.DefaultImpact()), s.Seed, o); err != nil {
			return nil, "", err
		}
	}
	if s.Rover != nil {
		r, _, err := e.Run(ctx, o.Options)
		if err != nil {
			return nil, "", err
		}
		if m.Rover, err = e.compare(r); err != nil {
			return nil, "", fmt.Errorf("%w; see %s", err, filepath.Join(o.Out, resultdir.ReportFile))
		}
	}
	if err := m.Save(o.Out); err != nil {
		return nil, "", inputError{err}
	}
	return m, o.Out, report.Write(o.Out)
}

func simulateHijacks(
	ctx context.Context,
	m *Impact,
	settings *scenario.Impact,
	seed uint64,
	o ImpactOptions,
) (err error) {
	var measured []impact.Latencies
	if o.Result != "" {
		if measured, err = report.Latencies(o.Result); err != nil {
			return inputError{err}
		}
	}
	study := hijack.Study{Among: settings.Among, Trials: settings.Trials, Seed: seed}
	m.Study = &impact.Study{Among: study.Among, Trials: study.Trials, Seed: seed}
	if path := cmp.Or(o.ASGraph, settings.ASGraph); path == "" {
		study.Graph = asgraph.Synthetic(settings.ASes, seed)
	} else {
		m.Study.Graph = &dataset.Report{}
		if study.Graph, *m.Study.Graph, err = dataset.ReadGraph(path); err != nil {
			return inputError{err}
		}
		for _, warning := range m.Study.Graph.Warnings() {
			o.Progress("warning: "+warning, true)
		}
	}
	m.Study.ASes = len(study.Graph.ASNs)
	o.Progress(fmt.Sprintf("simulating %d settings, each in %s", len(settings.Settings()), m.Study), false)
	if m.Hijacks, err = study.Run(ctx, settings.Settings()); err == nil && measured != nil {
		m.Exposure, err = impact.Expose(ctx, study, settings.Exposure, measured)
	}
	if err != nil && ctx.Err() == nil {
		return inputError{err}
	}
	return err
}

// compare sets the first validator's states in each case's lab beside ROVER's.
func (e *Experiment) compare(r *Result) (*impact.Comparison, error) {
	s := e.file.Base
	c := &impact.Comparison{Validator: s.Validators[0].Name, Zones: s.Zones()}
	routes, rightful := s.RoverRoutes()
	outcomes := func(states []rov.State) (list []impact.Outcome) {
		for i, effect := range rover.Effects(routes, rightful, states) {
			list = append(list, impact.Outcome{State: states[i], Effect: effect})
		}
		return list
	}
	for i, one := range s.Rover.Cases {
		v := r.Points[i].Validators[c.Validator]
		if v.Failure != "" {
			return nil, fmt.Errorf("in the case %q, %s %s in %s", one.Name, c.Validator, v.Status, v.Failure)
		}
		var modelled []rov.State
		for _, route := range routes {
			modelled = append(modelled, c.Zones.Validate(one, route))
		}
		cold := outcomes(v.Rounds[scenario.ColdRound].States)
		cached := outcomes(v.Rounds[scenario.CachedRound].States)
		underROVER := outcomes(modelled)
		if len(e.points[i].Scenario.Changes) > 0 { // which a cache does nothing to hide
			cold = cached
		}
		found := impact.Case{Name: one.Name}
		for j, route := range routes {
			found.Routes = append(
				found.Routes,
				impact.Route{Route: route, Hijack: j >= rightful, RPKI: cold[j], Cached: cached[j], ROVER: underROVER[j]},
			)
		}
		c.Cases = append(c.Cases, found)
	}
	return c, nil
}
