package conductor

import (
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

// examplesPerRound is how many missing VRPs, unexpected ones and transient
// routes of a round the result spells out.
const examplesPerRound = 50

func examples[T any](all []T) []T { return all[:min(len(all), examplesPerRound)] }

// mark adds a turn to the score, and gives its rows and a line about it.
func (v *validatorUnderTest) mark(
	round *roundFacts,
	t *turn,
	syncs []resultdir.Sync,
	truth *generator.Truth,
) (rows []resultdir.Update, summary string) {
	s := &v.score
	verdict := v.judge.End()
	rows, latency := v.timeUpdates(round.Round, &t.RunReply)
	figures := result.Round{
		Round:   round.Number,
		Run:     result.SecondsOf(t.Elapsed),
		CPU:     result.SecondsOf(t.CPU),
		EndedBy: t.endedBy,
		VRPs:    verdict.VRPs,
		Counts: result.Counts{
			Updates:         len(rows),
			Missing:         len(verdict.Missing),
			Unexpected:      len(verdict.Unexpected),
			TransientRoutes: len(verdict.Transients),
		},
		Effects:   verdict.Effects,
		Footprint: footprintOf(t),
		Doubts:    v.doubt(round, t, rows, syncs),
		Commits:   make([]result.Seconds, len(verdict.Commits)),
	}
	for i, route := range v.watch {
		state := v.judge.State(route)
		figures.States = append(figures.States, state)
		if round.Number == 0 {
			s.Watch = append(s.Watch, result.Watched{Prefix: route.Prefix, Origin: route.Origin})
		}
		if w := &s.Watch[i]; round.Number == 0 || w.States[len(w.States)-1].State != state {
			w.States = append(w.States, result.StateChange{Round: round.Number, State: state})
		}
	}
	for i, at := range verdict.Commits {
		figures.Commits[i] = result.SecondsOf(at)
	}
	wrongVRPs := figures.Missing+figures.Unexpected > 0
	if !wrongVRPs {
		figures.Latency = result.Describe(latency)
	}
	v.addUp(figures)
	s.PeakRSS = max(s.PeakRSS, t.PeakRSS)
	s.BatchedParts += t.Batched
	s.Transients = append(s.Transients, examples(verdict.Transients)...)
	s.Differences = append(s.Differences, differences(round.Number, verdict, truth)...)

	wrongOthers := !v.judge.ASPAs.Right() || !v.judge.RouterKeys.Right()
	firstWrong := s.Stderr == nil && (wrongVRPs || wrongOthers || figures.TransientRoutes > 0)
	if firstWrong || t.Status != "" {
		s.Stderr = append([]string{}, t.Stderr...)
	}
	switch {
	case s.Failure != "":
		summary = "left out, having " + string(s.Status)
	case t.Status != "":
		s.Status = t.Status
		s.Failure = fmt.Sprintf("round %d: %s", round.Number, t.Failure)
		summary = fmt.Sprintf("%s: %s", t.Status, t.Failure)
	case wrongVRPs:
		s.Status = result.Incomplete
		summary = fmt.Sprintf(
			"%d missing and %d unexpected VRPs after %.2f s",
			figures.Missing,
			figures.Unexpected,
			figures.Run,
		)
	case wrongOthers:
		summary = fmt.Sprintf("wrong ASPAs or router keys after %.2f s", figures.Run)
	case figures.Latency == nil:
		summary = fmt.Sprintf("%d VRPs in %.2f s", figures.VRPs, figures.Run)
	default:
		summary = fmt.Sprintf(
			"%d updates, mean latency %.2f s, run %.2f s",
			figures.Updates,
			figures.Latency.Mean,
			figures.Run,
		)
	}
	if figures.TransientRoutes > 0 {
		summary += fmt.Sprintf(", %d transient routes", figures.TransientRoutes)
	}
	return rows, summary
}

// addUp adds a round to the validator's sums.
func (v *validatorUnderTest) addUp(r result.Round) {
	s := &v.score
	s.Rounds = append(s.Rounds, r)
	s.Doubts = s.Plus(r.Doubts)
	if r.Round == 0 {
		s.Cold = r.Run
		s.ColdCPU = r.CPU
		s.ColdMissing = r.Missing
		s.ColdUnexpected = r.Unexpected
		return
	}
	s.CPU += r.CPU
	s.Updates += r.Updates
	s.Missing += r.Missing
	s.Unexpected += r.Unexpected
	s.TransientRoutes += r.TransientRoutes
	s.ChangedRoutes += r.ChangedRoutes
	s.UnreachableRoutes += r.UnreachableRoutes
}

// timeUpdates returns a row for each update, and the latencies of those delivered.
func (v *validatorUnderTest) timeUpdates(
	round *plan.Round,
	reply *control.RunReply,
) (rows []resultdir.Update, latency []time.Duration) {
	obtained := make(map[rov.VRP]time.Duration, len(reply.Obtained))
	for _, u := range reply.Obtained {
		obtained[u.VRP] = u.Obtained
	}
	for _, u := range round.Updates {
		floor := round.Floor(u)
		row := resultdir.Update{
			Round:     round.Number,
			Validator: v.Name,
			VRP:       u.VRP,
			Withdraw:  u.Withdraw,
			Cause:     floor.Cause,
			Slowest:   floor.Slowest,
			Floor:     floor.Wait,
		}
		row.Fate, row.Latency = v.judge.Fate(u)
		if row.Fate == resultdir.Delivered {
			latency = append(latency, row.Latency)
			if compute, ok := obtained[u.VRP]; ok {
				row.Compute = &compute
				v.compute = append(v.compute, compute)
				v.blocking = append(v.blocking, row.Latency-compute)
			}
		}
		rows = append(rows, row)
	}
	v.latency = append(v.latency, latency...)
	return rows, latency
}

func differences(round int, verdict judge.Verdict, truth *generator.Truth) (list []result.Difference) {
	vrps := slices.Concat(examples(verdict.Missing), examples(verdict.Unexpected))
	if len(vrps) == 0 {
		return nil
	}
	issuers := truth.Issuers(vrps)
	for _, vrp := range vrps {
		d := result.Difference{Round: round, VRP: vrp, Missing: truth.Has(vrp), Issuers: []result.Issuer{}}
		for _, place := range issuers[vrp] {
			d.Issuers = append(d.Issuers, result.Issuer(place))
		}
		list = append(list, d)
	}
	return list
}

// finish works out the figures that need all the rounds.
func (v *validatorUnderTest) finish() {
	s := &v.score
	s.ASPAs = v.judge.ASPAs.Result()
	s.RouterKeys = v.judge.RouterKeys.Result()
	if s.Status == result.OK && (s.ASPAs.Status == result.Incomplete || s.RouterKeys.Status == result.Incomplete) {
		s.Status = result.Incomplete
	}
	s.RTR = v.judge.Session()
	s.Delivered = result.Describe(v.latency)
	if s.Status == result.OK {
		s.Latency = s.Delivered
		s.Compute = result.Describe(v.compute)
		s.Blocking = result.Describe(v.blocking)
	} else if s.LiveFigures != nil {
		s.LabLatency = nil
		s.Waiting = nil
		s.Fetching = nil
	}
	if s.Blocking != nil && s.Latency.Mean > 0 {
		s.BlockingShare = new(float64(s.Blocking.Mean / s.Latency.Mean))
	}
	s.Routers = map[string]*result.Router{}
	for _, r := range v.routers {
		s.Routers[r.Name] = r.record.Result(s.Status)
	}
}

func (c *conductor) result(total time.Duration) *result.Point {
	p := &result.Point{
		Topology:   c.plan.Size,
		Shape:      shapeOf(c.plan.Topology),
		Conflicts:  c.conflicts.Result(c.plan.UpdateSource),
		Floor:      result.Describe(c.meter.floors),
		Bound:      result.Describe(c.meter.bounds),
		Emulator:   c.meter.emulator(total),
		Machines:   c.machines,
		Validators: map[string]*result.Validator{},
		Warnings:   []string{},
	}
	for _, v := range c.validatorsUnderTest {
		v.finish()
		p.Validators[v.Name] = &v.score
		p.Order = append(p.Order, v.Name)
		p.Warnings = append(p.Warnings, v.warnings()...)
		p.Emulator.PeakRSS += v.score.PeakRSS
	}
	for _, r := range p.Routers() {
		p.Emulator.PeakRSS += r.PeakRSS
	}
	if c.live != nil {
		p.Live = c.live.result(c.plan)
		p.Warnings = append(p.Warnings, c.liveWarnings(p.Live)...)
	}
	p.Warnings = append(p.Warnings, p.RouterWarnings()...)
	p.Warnings = append(p.Warnings, warnings(p.Emulator)...)
	p.Warnings = append(p.Warnings, skewWarnings(c.machines)...)
	return p
}
