package report

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/analysis/impact"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
)

// These limits say how much of a long list the page shows.
const (
	holdersShown   = 5
	incidentsShown = 12
	faultsShown    = 12
	failuresShown  = 24
	warningsShown  = 3
	summaryPoints  = 200
	scenarioBytes  = 200 << 10
)

//go:embed *.html
var pages embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"bytes": result.Bytes, "join": strings.Join, "share": impact.Percent,
	"verdict": verdictOf, "cellClass": cellClass, "stateClass": stateClass,
	"milliseconds": func(s result.Seconds) string { return fmt.Sprintf("%.2f ms", 1000*float64(s)) },
	"percent":      func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) },
}).ParseFS(pages, "*.html"))

// page is the data for the template of one run.
type page struct {
	*result.Result
	Source   string // the scenario
	Overview table
	Sweep    sweepCharts
	// Sections has the first of the run's Combinations.
	Sections     []*section
	Combinations int
	Simulation   *simulation
}

// IsLive reports whether the run has a live lab.
func (p page) IsLive() bool {
	return slices.ContainsFunc(p.Points, func(point *result.Point) bool { return point.Live != nil })
}

// FoldedWarnings returns the warnings in two lists: those that are always in sight, and the rest.
func (p page) FoldedWarnings() [2][]string {
	all := p.Warnings()
	if len(p.Points) == 1 || len(all) <= warningsShown+1 {
		return [2][]string{all}
	}
	return [2][]string{all[:warningsShown], all[warningsShown:]}
}

// expectations is the checks that concern more than one point of a page.
type expectations struct {
	// Failed is in sight, as far as it is short. MoreFailed is folded, and so is Met if it is long.
	Failed, MoreFailed, Met []result.Check
}

// Expectations returns the pooled checks, and for a run of several points what their own checks found.
func (p page) Expectations() (e expectations) {
	var checks []result.Check
	for _, c := range p.PooledChecks {
		checks = append(checks, c.Labelled())
	}
	switch {
	case p.Repeated():
		checks = append(checks, p.PooledFindings()...)
	case len(p.Points) > 1:
		for _, point := range p.Points {
			for _, c := range point.Checks {
				checks = append(checks, result.PooledCheck{Sweep: point.Sweep, Check: c}.Labelled())
			}
		}
	}
	for _, c := range checks {
		switch {
		case !c.Passed && len(e.Failed) < failuresShown:
			e.Failed = append(e.Failed, c)
		case !c.Passed:
			e.MoreFailed = append(e.MoreFailed, c)
		case !c.Implicit:
			e.Met = append(e.Met, c)
		}
	}
	return e
}

// section is the part of the page for one combination.
type section struct {
	// repeat is the first one. Only it is shown in detail.
	repeat
	Setting string
	Verdict tableCell
	Repeats []repeat
	// IsDetailed is false for a section that has none of the fields below.
	IsDetailed bool
	// Latency, Routing and Costs pool the repeats.
	Latency, Routing, Costs []figure
	Timelines, Load, Held   []figure
	Faults                  []result.Span
	Holders                 []holder
	Stories                 []incident
	Footprints              []footprint
}

// repeat is one point, with its validators in the scenario's order.
type repeat struct {
	*result.Point
	Entries []namedValidator
}

// namedValidator is a validator's figures in one repeat.
type namedValidator struct {
	Name string
	*result.Validator
}

// holder is a publication point that kept a validator's updates waiting.
type holder struct {
	Validator, Pubpoint string
	Updates             int
	Mean, Longest       string
}

// footprint is what a validator used in one round.
type footprint struct {
	Validator string
	result.Round
}

// incident describes a wrong payload or a transient route.
type incident struct {
	Validator, Text string
}

// Write draws the result and any simulation in a directory: the page, and each chart with its data as files,
// in place of the earlier charts. It draws the given metrics besides the usual ones.
func Write(directory string, metrics ...result.Metric) error {
	found, err := impact.Read(directory)
	if err != nil {
		return err
	}
	simulated := simulationOf(found)
	path := filepath.Join(directory, resultdir.ReportFile)
	chartsDir := filepath.Join(directory, resultdir.ChartsDir)
	if _, err := os.Stat(filepath.Join(directory, resultdir.ResultFile)); err != nil && found != nil {
		if len(metrics) > 0 {
			return fmt.Errorf("%s has only a simulation, and so no metric to draw", directory)
		}
		return errors.Join(render(path, "simulation alone", simulated), writeCharts(chartsDir, simulated.figures()))
	}
	s, err := load(directory)
	if err != nil {
		return err
	}
	chosen, err := chosenMetrics(metrics, s)
	if err != nil {
		return err
	}
	combinations := s.combinations("")
	listed := combinations[:min(len(combinations), summaryPoints)]
	p := page{
		Result:       s.Result,
		Overview:     overviewOf(listed, chosen),
		Sweep:        sweepChartsOf(combinations, chosen),
		Combinations: len(combinations),
		Simulation:   simulated,
	}
	if len(s.scenario) <= scenarioBytes {
		p.Source = s.scenario
	}
	var charts []figure
	for i, c := range listed {
		sec := sectionOf(c, s.groups[i])
		if i < detailedPoints {
			sec.fill(c, s.groups[i])
		}
		p.Sections = append(p.Sections, sec)
		charts = slices.Concat(charts, sec.Held, sec.Latency, sec.Routing, sec.Timelines, sec.Costs, sec.Load)
	}
	charts = slices.Concat(charts, p.Sweep.Figures, simulated.figures())
	return errors.Join(render(path, "run", p), writeCharts(chartsDir, charts))
}

func sectionOf(c combination, g *result.Group) *section {
	s := &section{Setting: c.setting.String(), Verdict: c.verdict}
	for _, p := range g.Points {
		r := repeat{Point: p}
		for _, name := range g.Validators() {
			if v := p.Validators[name]; v != nil {
				r.Entries = append(r.Entries, namedValidator{name, v})
			}
		}
		s.Repeats = append(s.Repeats, r)
	}
	s.repeat = s.Repeats[0]
	return s
}

// IsRepeated reports whether the combination has several repeats.
func (s *section) IsRepeated() bool { return len(s.Repeats) > 1 }

// Pooled returns the figures that pool the repeats.
func (s *section) Pooled() []figure { return slices.Concat(s.Latency, s.Routing, s.Costs) }

// fill adds the charts and tables of a combination that is shown in detail.
func (s *section) fill(c combination, g *result.Group) {
	s.IsDetailed = true
	waitText := result.Seconds.String
	if s.Live != nil {
		waitText = result.Seconds.LabText
		s.Held = []figure{c.heldFigure(s.Live)}
		s.Faults = s.Live.Faults[:min(len(s.Live.Faults), faultsShown)]
	} else {
		s.Timelines = c.syncFigures()
	}
	s.Latency = c.latencyFigures(floorOf(g))
	s.Costs = c.costFigures()
	s.Load = []figure{c.loadFigure(s.Point)}
	s.Routing = c.routerFigures()
	for _, e := range c.entries {
		for i, r := range e.Rounds {
			if (i == 0 || i == len(e.Rounds)-1) && r.Footprint != (result.Footprint{}) {
				s.Footprints = append(s.Footprints, footprint{e.Name, r})
			}
		}
		held := e.details[0].held
		worst := slices.SortedFunc(maps.Keys(held), func(a, b string) int {
			return cmp.Or(cmp.Compare(held[b].sum, held[a].sum), cmp.Compare(a, b))
		})
		for _, name := range worst[:min(len(worst), holdersShown)] {
			h := held[name]
			s.Holders = append(s.Holders, holder{
				e.Name,
				name,
				h.updates,
				waitText(result.Seconds(h.sum / float64(h.updates))),
				waitText(result.Seconds(h.longest)),
			})
		}
		for _, text := range e.Incidents(incidentsShown) {
			s.Stories = append(s.Stories, incident{e.Name, text})
		}
	}
}

func render[Page any](path, name string, p Page) error {
	var text bytes.Buffer
	if err := templates.ExecuteTemplate(&text, name, p); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o644)
}
