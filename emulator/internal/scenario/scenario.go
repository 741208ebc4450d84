// Package scenario reads scenario files. docs/scenarios.md is the reference.
//
// [Load] returns a [File], which has one [Point] for each combination of swept values. Each point
// holds a [Scenario], made of a [Topology], a [Network], and lists of [Fault], [Validator] and
// [Router]. Its defaults are filled in, and every check that needs no generated topology has been
// made.
package scenario

import (
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Format is the version of scenario files.
const Format = 1

// Scenario is one experiment.
type Scenario struct {
	Format      int                `yaml:"format"`
	Name        string             `yaml:"name"`
	Description string             `yaml:"description,omitempty"`
	Case        *Case              `yaml:"case,omitempty"`
	Seed        uint64             `yaml:"seed"`
	Repeats     int                `yaml:"repeats,omitempty"`
	Rounds      int                `yaml:"rounds"`
	Live        *Live              `yaml:"live,omitempty"`
	TimeScale   float64            `yaml:"time_scale"`
	Keys        pubpoint.Keys      `yaml:"keys"`
	Topology    Topology           `yaml:"topology"`
	Churn       generator.Churn    `yaml:"churn"`
	Changes     []generator.Change `yaml:"changes,omitempty"`
	Network     Network            `yaml:"network"`
	Faults      []Fault            `yaml:"faults,omitempty"`
	Validators  []Validator        `yaml:"validators"`
	Restarts    []Restart          `yaml:"restarts,omitempty"`
	Routers     []Router           `yaml:"routers,omitempty"`
	Hijacks     []Hijack           `yaml:"hijacks,omitempty"`
	// Watch lists the routes whose validation states are recorded in each round.
	Watch  []Watch `yaml:"watch,omitempty"`
	Impact *Impact `yaml:"impact,omitempty"`
	Rover  *Rover  `yaml:"rover,omitempty"`
	// Strict fails a run in which any validator is not ok.
	Strict *bool    `yaml:"strict,omitempty"`
	Expect []string `yaml:"expect,omitempty"`
	// ExpectPooled holds the expectations on all the repeats of a combination together.
	ExpectPooled []string  `yaml:"expect_pooled,omitempty"`
	Sweep        yaml.Node `yaml:"sweep,omitempty"`

	source *yamldoc.Document
	// casePath is the path of the rover case that made the faults and changes, if one did.
	casePath string
}

// Errorf reports a mistake at a path of the scenario, with its file and line.
func (s *Scenario) Errorf(path, format string, args ...any) error {
	if s.casePath != "" && (strings.HasPrefix(path, "faults") || strings.HasPrefix(path, "changes")) {
		path = s.casePath
	}
	return s.source.Errorf(path, format, args...)
}

// Topology says what RPKI to build.
type Topology struct {
	Profile               generator.Profile     `yaml:"profile"`
	Routes                Routes                `yaml:"routes,omitempty"`
	Deployment            float64               `yaml:"deployment,omitempty"`
	Pubpoints             Pubpoints             `yaml:"pubpoints,omitempty"`
	PubpointsPerContainer int                   `yaml:"pubpoints_per_container"`
	ASPAs                 *float64              `yaml:"aspas,omitempty"`
	RouterKeys            float64               `yaml:"router_keys,omitempty"`
	CAs                   []generator.WrittenCA `yaml:"cas,omitempty"`
	// Announce adds to the routing table.
	Announce []Announcement `yaml:"announce,omitempty"`
	Data     *Data          `yaml:"data,omitempty"`
}

// Network says how validators reach the publication points.
type Network struct {
	Delay      Delay       `yaml:"delay"`
	Transports []Transport `yaml:"transports,flow"`
	Gzip       bool        `yaml:"gzip"`

	RTT       fault.RTT       `yaml:"rtt,omitempty"`
	Bandwidth fault.Bandwidth `yaml:"bandwidth,omitempty"`
}

// Fault is a set of faults, with where and when they happen.
type Fault struct {
	Target Target `yaml:"target,omitempty,flow"`
	// Rounds lists the rounds that have the faults. Nil means every round but 0.
	Rounds []int `yaml:"rounds,omitempty,flow"`
	// From and Until stand in for Rounds in a live lab. Until is nil for the end.
	From        generator.LabTime  `yaml:"from,omitempty"`
	Until       *generator.LabTime `yaml:"until,omitempty"`
	Probability *float64           `yaml:"probability,omitempty"`
	Transport   Transport          `yaml:"transport,omitempty"`
	fault.Set   `yaml:",inline"`
}

// Target is one CA, one publication point, or some of the publication points of a tier.
type Target struct {
	Tier     Tier                `yaml:"tier,omitempty"`
	Count    *int                `yaml:"count,omitempty"`
	Share    *float64            `yaml:"share,omitempty"`
	Pubpoint generator.PointName `yaml:"pubpoint,omitempty"`
	CA       generator.CAName    `yaml:"ca,omitempty"`
}

// Builtin is the kind of rpkilab's own validator.
const Builtin = "builtin"

// Validator is a validator to measure.
type Validator struct {
	Name string `yaml:"name"`
	Kind string `yaml:"kind"`
	// AdapterFile is the user's own adapter, in place of a bundled one.
	AdapterFile string `yaml:"adapter,omitempty"`

	// These settings are for the built-in validator only.
	Mode                *pipeline.Mode      `yaml:"mode,omitempty"`
	AggregationInterval *Duration           `yaml:"aggregation_interval,omitempty"`
	LockDeadline        Duration            `yaml:"lock_deadline,omitempty"`
	Concurrency         int                 `yaml:"concurrency,omitempty"`
	FetchTimeout        Duration            `yaml:"fetch_timeout,omitempty"`
	History             History             `yaml:"history,omitempty,flow"`
	GraphLimit          int                 `yaml:"graph_limit,omitempty"`
	Prefetch            *bool               `yaml:"prefetch,omitempty"`
	Traversal           validator.Traversal `yaml:"traversal,omitempty"`
	Workers             int                 `yaml:"workers,omitempty"`

	// Args holds extra arguments, for stock validators only.
	Args []string `yaml:"args,omitempty,flow"`

	// Strict fails a run in which this validator is not ok, even if the scenario is not strict.
	Strict bool `yaml:"strict,omitempty"`
	// Refresh is for a live lab, and zero for that of [Live].
	Refresh   Duration `yaml:"refresh,omitempty"`
	TimeLimit Duration `yaml:"time_limit,omitempty"`
	CPUs      float64  `yaml:"cpus,omitempty"`
	Memory    Bytes    `yaml:"memory,omitempty"`

	// Adapter is nil for the built-in validator.
	Adapter *adapter.Adapter `yaml:"-"`
}

// Settings returns the generator's part of the scenario.
func (s *Scenario) Settings() generator.Settings {
	return generator.Settings{
		Live:       s.liveSettings(),
		Seed:       s.Seed,
		Rounds:     s.Rounds,
		Profile:    s.Topology.Profile,
		Routes:     int(s.Topology.Routes),
		Deployment: s.Topology.Deployment,
		Pubpoints:  int(s.Topology.Pubpoints),
		ASPAs:      s.Topology.shareWithASPAs(),
		RouterKeys: s.Topology.RouterKeys,
		CAs:        s.Topology.CAs,
		Churn:      s.Churn,
		Changes:    s.Changes,
	}
}
