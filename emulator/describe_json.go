package emulator

import (
	"encoding/json"
	"io"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/result"
)

// planJSON is what [Experiment.DescribeJSON] writes. Its names are those of result.json wherever that has one.
type planJSON struct {
	Scenario    string           `json:"scenario"`
	Description string           `json:"description"`
	Repeats     int              `json:"repeats"`
	Labs        int              `json:"labs"`
	Time        result.Seconds   `json:"time_s"`
	Points      []sweepPointJSON `json:"points"`
}

type sweepPointJSON struct {
	Sweep      map[string]json.RawMessage `json:"sweep"`
	Seed       uint64                     `json:"seed"`
	Topology   generator.Size             `json:"topology"`
	Validators []string                   `json:"validators"`
	Estimate   estimateJSON               `json:"estimate"`
	Warnings   []string                   `json:"warnings"`
}

// estimateJSON is for one repeat.
type estimateJSON struct {
	Objects    int            `json:"objects"`
	Containers int            `json:"containers"`
	Memory     int64          `json:"memory_bytes"`
	Disk       int64          `json:"disk_bytes"`
	Time       result.Seconds `json:"time_s"`
}

// DescribeJSON writes the size and the estimate of each sweep point, as one line of JSON.
func (e *Experiment) DescribeJSON(w io.Writer) error {
	plan := planJSON{
		Scenario:    e.file.Name,
		Description: e.file.Description,
		Repeats:     e.repeatCount(),
		Labs:        e.repeatCount() * len(e.points),
		Time:        result.SecondsOf(e.totalTime()),
	}
	for _, p := range e.points {
		o := p.outline
		point := sweepPointJSON{
			Sweep:    p.swept(),
			Seed:     p.Scenario.Seed,
			Topology: o.size,
			Warnings: p.planWarnings(),
			Estimate: estimateJSON{
				Objects:    o.size.Objects(),
				Containers: o.Nodes,
				Memory:     o.Memory,
				Disk:       o.Disk,
				Time:       result.SecondsOf(o.Time),
			},
		}
		for _, v := range p.Scenario.Validators {
			point.Validators = append(point.Validators, v.Name)
		}
		plan.Points = append(plan.Points, point)
	}
	return json.NewEncoder(w).Encode(plan)
}
