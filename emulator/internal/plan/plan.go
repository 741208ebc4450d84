// Package plan turns a scenario into all that a conductor needs: the topology,
// the nodes, and the faults with their targets picked. A [Schedule] then says
// what happens in each round. In a live lab a [Timeline] takes over after round 0.
package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// Plan is one point of a scenario, ready to run. It can be sent with gob.
type Plan struct {
	Topology  *generator.Topology
	Size      generator.Size
	Keys      pubpoint.Keys
	TimeScale float64
	// Live is nil for a lab with rounds.
	Live   *Live
	Delays Delays
	// Distance is the network's, after the time scale.
	Distance Distance
	// Data says what was read of real data.
	Data              []dataset.Report
	RRDP, Rsync, Gzip bool
	Faults            []Fault

	Servers    []Server
	Validators []Validator
	Routers    []Router
	Hijacks    []Hijack
	// Watch is the routes whose states are recorded.
	Watch []rov.Route
	// Named is all the routes that the scenario names: watched ones, and hijacks with or without routers.
	Named        []rov.Route
	UpdateSource UpdateSource
}

// UpdateSource says how much of the updates' structure is the lab's own making.
type UpdateSource struct{ RandomChurn, InventedCAs bool }

// NodeName names a process or a container of a lab.
type NodeName string

// Conductor is the name of the node that leads the others.
const Conductor NodeName = "conductor"

// Server is a node that serves publication points.
type Server struct {
	Node   NodeName
	Points []generator.PointName
}

// Validator is a node that validates.
type Validator struct {
	Node       NodeName
	Name, Kind string
	TimeLimit  time.Duration // for one run
	// Refresh is the real time between the starts of runs in a live lab, and zero where the lab has no say.
	// SettleLimit, if set, is how long it then has to reach the final truth.
	Refresh, SettleLimit time.Duration
	Restarts             []Restart
	CPUs                 float64
	Memory               int64

	// Adapter is nil for the built-in validator, which has the settings below it.
	Adapter *adapter.Adapter
	Args    []string

	Mode                                 pipeline.Mode
	Interval, LockDeadline, FetchTimeout time.Duration
	// Patience and HoldLimit are those of "serve". With no patience a run waits for every fetch.
	Patience, HoldLimit  time.Duration
	History              scenario.History
	GraphLimit           int
	Concurrency, Workers int
	Traversal            validator.Traversal
	NoPrefetch           bool
}

// Implementation returns the validator's program.
func (v Validator) Implementation() implementation.Implementation {
	return implementation.Of(v.Adapter, v.Mode)
}

// Traits returns the facts about that program.
func (v Validator) Traits() implementation.Traits { return v.Implementation().Traits() }

// MayDie reports whether the end of the node is a finding about the validator,
// and not a failure of the lab.
func (v Validator) MayDie() bool { return v.Traits().OwnImage || v.Memory > 0 }

const (
	// A built-in validator waits this much longer than the longest injected delay.
	patience         = 30 * time.Second
	defaultTimeLimit = time.Hour
)

// New generates a scenario's topology and aims its faults. An error names the
// scenario's file and line.
func New(s *scenario.Scenario) (*Plan, error) {
	real, err := readData(s)
	if err != nil {
		return nil, err
	}
	settings := s.Settings()
	settings.Data = real.data
	topology, err := generator.Generate(settings)
	if real.failure != nil {
		return nil, real.failure
	} else if bad, ok := errors.AsType[*generator.SettingError](err); ok {
		return nil, s.Errorf(bad.Path, "%s", bad.Cause)
	} else if err != nil {
		return nil, err
	}
	if s.Topology.Announce != nil {
		for _, a := range s.Topology.Announce {
			topology.Routes = append(topology.Routes, a.Route())
		}
		slices.SortFunc(topology.Routes, rov.Route.Compare)
		topology.Routes = slices.Compact(topology.Routes)
	}
	p := &Plan{
		Topology:  topology,
		Size:      topology.Size(),
		Keys:      s.Keys,
		TimeScale: s.TimeScale,
		Gzip:      s.Network.Gzip,
		Delays: Delays{
			Seed:     s.Seed,
			Median:   time.Duration(s.Network.Delay.Median),
			P99:      time.Duration(s.Network.Delay.P99),
			WarmOnly: s.Network.Delay.WarmOnly,
		},
		RRDP:  slices.Contains(s.Network.Transports, scenario.RRDP),
		Rsync: slices.Contains(s.Network.Transports, scenario.Rsync),
	}
	if p.Delays.Measured, err = real.delays(topology); err != nil {
		return nil, err
	}
	p.Delays.addTiers(s.Network.Delay, topology.Pubpoints)
	p.addDistance(s.Network)
	p.Data = real.reports
	if err := p.addWatch(s); err != nil {
		return nil, err
	}
	p.Named = slices.Clone(p.Watch)
	for _, h := range s.Hijacks {
		p.Named = append(p.Named, h.Route())
	}
	p.UpdateSource = UpdateSource{RandomChurn: s.Churn.Updates > 0, InventedCAs: real.importer.InventedCAs}
	for i := range s.Faults {
		f, err := p.aim(s, i)
		if err != nil {
			return nil, err
		}
		p.Faults = append(p.Faults, f)
	}
	if err := p.addLive(s); err != nil {
		return nil, err
	}
	if err := p.rehearse(s); err != nil {
		return nil, err
	}
	p.addServers(s.Topology.PubpointsPerContainer)
	longest := p.LongestDelay()
	for _, v := range s.Validators {
		planned := Validator{
			Node: NodeName("validator-" + v.Name), Name: v.Name, Kind: v.Kind, CPUs: v.CPUs, Memory: int64(v.Memory),
			TimeLimit: cmp.Or(time.Duration(v.TimeLimit), defaultTimeLimit+longest), Adapter: v.Adapter, Args: v.Args,
		}
		if v.Kind == scenario.Builtin {
			planned.Mode = *v.Mode
			planned.Interval = time.Duration(*v.AggregationInterval)
			planned.LockDeadline = time.Duration(v.LockDeadline)
			planned.FetchTimeout = cmp.Or(time.Duration(v.FetchTimeout), longest+patience)
			planned.Concurrency = v.Concurrency
			planned.History = v.History
			planned.GraphLimit = v.GraphLimit
			planned.Traversal = v.Traversal
			planned.Workers = v.Workers
			planned.NoPrefetch = v.Prefetch != nil && !*v.Prefetch
		}
		if p.Live != nil {
			p.putOnTimer(&planned, s, v, longest)
		}
		p.Validators = append(p.Validators, planned)
	}
	return p, cmp.Or(p.addRestarts(s), p.addRouters(s))
}

// addServers gives each RIR a node, and deals the other points out over as few
// as will hold them.
func (p *Plan) addServers(perNode int) {
	var others []generator.PointName
	for _, point := range p.Topology.Pubpoints {
		if point.Tier == generator.RIR {
			p.Servers = append(p.Servers, Server{NodeName("pubpoint-" + point.Name), []generator.PointName{point.Name}})
		} else {
			others = append(others, point.Name)
		}
	}
	if len(others) == 0 {
		return
	}
	shared := make([]Server, 1+(len(others)-1)/perNode)
	for i, name := range others {
		server := &shared[i%len(shared)]
		server.Node = NodeName(fmt.Sprintf("pubpoints-%d", 1+i%len(shared)))
		server.Points = append(server.Points, name)
	}
	p.Servers = append(p.Servers, shared...)
}

// Nodes counts the lab's nodes, with the conductor.
func (p *Plan) Nodes() int {
	const conductor, feed = 1, 1
	return conductor + len(p.Servers) + len(p.Validators) + len(p.Routers) + min(len(p.Routers), feed)
}

// Signing is the signers' configuration for a world that starts then.
func (p *Plan) Signing(start time.Time) pubpoint.Config {
	return pubpoint.Config{
		Seed:      p.Topology.Seed,
		Start:     start,
		Keys:      p.Keys,
		RsyncOnly: !p.RRDP,
		Profile:   p.Topology.Profile,
	}
}

// TAL is a trust anchor's locator.
type TAL struct {
	Name generator.CAName
	Text []byte
}

// TALs returns every trust anchor's.
func (p *Plan) TALs() (tals []TAL) {
	signer := pubpoint.NewSigner(p.Signing(time.Time{}))
	for _, ca := range p.Topology.CAs {
		if ca.Parent == "" {
			anchor := generator.Place{CA: ca.Name, Pubpoint: ca.Pubpoint}
			text := signer.TAL(anchor)
			if e := p.talEdit(ca.Name); e != nil {
				text, _ = signer.EditedTAL(anchor, e.Text) // The text was checked when it was read.
			}
			tals = append(tals, TAL{ca.Name, text})
		}
	}
	return tals
}

// LongestDelay is no less than what any sync of any round is made to wait.
func (p *Plan) LongestDelay() time.Duration {
	var delay, drip time.Duration
	for _, f := range p.Faults {
		if len(f.Points) > 0 {
			delay = max(delay, time.Duration(f.OnPoint.Delay))
			drip = max(drip, time.Duration(f.OnPoint.Drip))
		}
	}
	if p.Live != nil {
		delay = max(delay, p.Delays.longestLive())
	}
	for round := range p.Topology.Rounds + 1 {
		for _, point := range p.Topology.Pubpoints {
			delay = max(delay, p.Delays.inRound(point.Name, round))
		}
	}
	wait := fault.Set{Delay: fault.Delay(delay), Drip: fault.Drip(drip)}.Scaled(p.TimeScale).Effect().Wait
	return wait + p.longestTransfer()
}
