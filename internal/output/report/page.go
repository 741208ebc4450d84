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
	summaryPoints  = 200
	scenarioBytes  = 200 << 10
)

//go:embed *.html
var pages embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"bytes": result.Bytes, "join": strings.Join, "share": impact.Percent,
	"cellClass": cellClass, "stateClass": stateClass,
	"milliseconds": func(s result.Seconds) string { return fmt.Sprintf("%.2f ms", 1000*float64(s)) },
	"percent":      func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) },
}).ParseFS(pages, "*.html"))

// page is the data for the template of one run.
type page struct {
	*result.Result
	Source     string // the scenario
	Sweep      []figure
	Summary    []*section
	Details    []*section
	Simulation *simulation
}

// IsLive reports whether the run has a live lab.
func (p page) IsLive() bool {
	return slices.ContainsFunc(p.Points, func(point *result.Point) bool { return point.Live != nil })
}

// section is the part of the page for one sweep point.
type section struct {
	*result.Point
	Entries                   []entry
	Latency, Timelines, Costs []figure
	Load, Routing, Held       []figure
	Faults                    []result.Span
	Holders                   []holder
	Stories                   []incident
	Footprints                []footprint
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

// Write draws the result and any simulation in a directory: the page, and each chart as a file.
func Write(directory string) error {
	found, err := impact.Read(directory)
	if err != nil {
		return err
	}
	simulated := simulationOf(found)
	path := filepath.Join(directory, resultdir.ReportFile)
	chartsDir := filepath.Join(directory, resultdir.ChartsDir)
	if _, err := os.Stat(filepath.Join(directory, resultdir.ResultFile)); err != nil && found != nil {
		return errors.Join(render(path, "simulation alone", simulated), writeCharts(chartsDir, simulated.figures()))
	}
	s, err := load(directory)
	if err != nil {
		return err
	}
	p := page{Result: s.Result, Source: s.scenario, Sweep: sweepFigures(s.Points), Simulation: simulated}
	if len(p.Source) > scenarioBytes {
		p.Source = ""
	}
	charts := slices.Concat(p.Sweep, simulated.figures())
	for i, point := range s.Points[:min(len(s.Points), summaryPoints)] {
		sec := &section{Point: point, Entries: s.entries(i, "")}
		p.Summary = append(p.Summary, sec)
		if i < detailedPoints {
			sec.fill()
			p.Details = append(p.Details, sec)
			for _, f := range slices.Concat(sec.Held, sec.Latency, sec.Routing, sec.Timelines, sec.Costs, sec.Load) {
				if len(s.Points) > 1 {
					f.name = fmt.Sprintf("point-%d-%s", i, f.name)
				}
				charts = append(charts, f)
			}
		}
	}
	return errors.Join(render(path, "run", p), writeCharts(chartsDir, charts))
}

// fill adds the charts and tables of a point that is shown in detail.
func (s *section) fill() {
	waitText := result.Seconds.String
	if s.Live != nil {
		waitText = result.Seconds.LabText
		s.Held = []figure{heldFigure(s.Live, s.Entries)}
		s.Faults = s.Live.Faults[:min(len(s.Live.Faults), faultsShown)]
		s.Latency = liveLatencyFigures(s.Entries)
	} else {
		s.Latency = latencyFigures(s.Entries, s.Floor)
		s.Timelines = timelineFigures(s.Entries)
	}
	s.Costs = costFigures(s.Entries)
	s.Load = []figure{loadFigure(s.Point)}
	s.Routing = routerFigures(s.Point)
	for _, e := range s.Entries {
		for i, r := range e.Rounds {
			if (i == 0 || i == len(e.Rounds)-1) && r.Footprint != (result.Footprint{}) {
				s.Footprints = append(s.Footprints, footprint{e.Name, r})
			}
		}
		held := e.detail.held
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

func writeCharts(directory string, figures []figure) error {
	err := os.MkdirAll(directory, 0o755)
	for _, f := range figures {
		if err == nil {
			err = os.WriteFile(filepath.Join(directory, f.name+".svg"), []byte(f.svg+"\n"), 0o644)
		}
	}
	return err
}
