package plan

import (
	"cmp"
	"fmt"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/dataset"
)

// realData reads a scenario's files. The generator takes the states one by one,
// so that a long replay need not fit in memory.
type realData struct {
	*scenario.Scenario
	importer *dataset.Importer
	data     *generator.Data // nil if the topology is not from data
	reports  []dataset.Report
	failure  error // in reading a state
}

func readData(s *scenario.Scenario) (_ *realData, err error) {
	r := &realData{Scenario: s, importer: dataset.NewImporter()}
	if !s.Topology.Real() {
		return r, nil
	}
	for _, file := range s.Topology.Data.Delegations {
		report, err := r.importer.Registries.Read(file)
		if err != nil {
			return nil, s.Errorf("topology.data.delegations", "%v", err)
		}
		r.reports = append(r.reports, report)
	}
	var reports []dataset.Report
	r.data = &generator.Data{States: r.states}
	if r.data.Routes, r.data.Locate, reports, err = r.importer.Table(s.Topology.Data.Routes...); err != nil {
		return nil, s.Errorf("topology.data.routes", "%v", err)
	} else if reports != nil && r.data.Routes == nil {
		return nil, s.Errorf("topology.data.routes", "no route is left: %s", reports[0].Warnings())
	}
	r.reports = append(r.reports, reports...)
	return r, nil
}

func (r *realData) states(yield func([]generator.RealCA) bool) {
	var last time.Time
	states, paths := r.Topology.Data.States()
	for i, state := range states {
		var cas []generator.RealCA
		var err error
		reports := make([]dataset.Report, 1)
		field := paths[i] + ".vrps"
		if state.Cache != nil {
			field = paths[i] + ".cache"
			cas, reports[0], err = r.importer.Cache(state.Date.Time, state.Cache...)
		} else {
			cas, reports, err = r.importer.Dump(state.VRPs...)
		}
		if err != nil {
			r.failure = r.Errorf(field, "%v", err)
			return
		}
		date := cmp.Or(state.Date.Time, reports[0].Date, last)
		if date.Before(last) {
			r.failure = r.Errorf(
				paths[i],
				"%s is of %s, which is before the state that it follows; list the oldest first",
				reports[0].File,
				date.Format(time.RFC3339),
			)
			return
		}
		last = date
		r.reports = append(r.reports, reports...)
		if !yield(cas) {
			return
		}
	}
}

// delays returns the real ones of each round, or nil if there are none.
func (r *realData) delays(t *generator.Topology) (rounds []map[generator.PointName]time.Duration, err error) {
	d := r.Topology.Data
	if d == nil {
		return nil, nil
	}
	common, err := r.readDelays("topology.data.delays", d.Delays, t)
	rounds = []map[generator.PointName]time.Duration{common}
	some := common != nil
	for i := 0; i < len(d.Replay) && i <= r.Rounds && err == nil; i++ {
		rounds = append(rounds[:i], common)
		if d.Replay[i].Delays != nil {
			rounds[i], err = r.readDelays(fmt.Sprintf("topology.data.replay.%d.delays", i), d.Replay[i].Delays, t)
			some = true
		}
	}
	if !some {
		return nil, err
	}
	return rounds, err
}

func (r *realData) readDelays(
	field string,
	files scenario.Paths,
	t *generator.Topology,
) (map[generator.PointName]time.Duration, error) {
	if files == nil {
		return nil, nil
	}
	var all []dataset.Sync
	for _, file := range files {
		syncs, report, err := dataset.ReadSyncs(file)
		if err != nil {
			return nil, r.Errorf(field, "%v", err)
		}
		all = append(all, syncs...)
		r.reports = append(r.reports, report)
	}
	delays, stray := r.importer.Delays(all, t.Pubpoints)
	if len(delays) == 0 {
		return nil, r.Errorf(field, "none of its hosts, such as %s, has a point in the topology", all[0].Hosts[0])
	}
	report := &r.reports[len(r.reports)-1]
	report.Notes = append(
		report.Notes,
		fmt.Sprintf("%d of %d points get a delay, and %d syncs have no point", len(delays), len(t.Pubpoints), stray),
	)
	return delays, nil
}
