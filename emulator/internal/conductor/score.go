package conductor

import (
	"fmt"
	"slices"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/control"
	"github.com/rpkilab/rpkilab/emulator/internal/judge"
	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/result"
	"github.com/rpkilab/rpkilab/rov"
)

// examplesPerRound is how many missing VRPs, unexpected ones and transient
// routes of a round the result spells out.
const examplesPerRound = 50

func examples[T any](all []T) []T { return all[:min(len(all), examplesPerRound)] }

// mark adds a turn to the score, and gives its rows and a line about it.
func (v *contestant) mark(round *plan.Round, reply *control.RunReply, truth *generator.Truth) (rows []result.Update, summary string) {
	s, verdict := &v.score, v.judge.End()
	rows, latency := v.timeUpdates(round, reply)
	turn := result.Round{
		Round: round.Number, Run: result.In(reply.Elapsed), CPU: result.In(reply.CPU), VRPs: verdict.VRPs, Latency: result.Describe(latency),
		Counts:  result.Counts{Updates: len(rows), Missing: len(verdict.Missing), Unexpected: len(verdict.Unexpected), TransientRoutes: len(verdict.Transients)},
		Effects: verdict.Effects,
	}
	for _, route := range v.watch {
		turn.States = append(turn.States, v.judge.State(route))
	}
	turn.Commits = make([]result.Seconds, len(verdict.Commits))
	for i, at := range verdict.Commits {
		turn.Commits[i] = result.In(at)
	}
	if round.Number == 0 {
		s.Cold, s.ColdCPU, s.ColdMissing, s.ColdUnexpected = turn.Run, turn.CPU, turn.Missing, turn.Unexpected
	} else {
		s.CPU += turn.CPU
		s.Counts = result.Counts{
			Updates: s.Updates + turn.Updates, Missing: s.Missing + turn.Missing,
			Unexpected: s.Unexpected + turn.Unexpected, TransientRoutes: s.TransientRoutes + turn.TransientRoutes,
		}
		s.Effects = result.Effects{ChangedRoutes: s.ChangedRoutes + turn.ChangedRoutes, UnreachableRoutes: s.UnreachableRoutes + turn.UnreachableRoutes}
	}
	s.PeakRSS = max(s.PeakRSS, reply.PeakRSS)
	s.Transients = append(s.Transients, examples(verdict.Transients)...)
	s.Differences = append(s.Differences, differences(round.Number, verdict, truth)...)

	wrong := turn.Missing+turn.Unexpected > 0
	switch {
	case s.Failure != "":
		summary = "left out, having " + string(s.Status)
	case reply.Status != "":
		s.Status, s.Failure = reply.Status, fmt.Sprintf("round %d: %s", round.Number, reply.Failure)
		summary = fmt.Sprintf("%s: %s", reply.Status, reply.Failure)
	case wrong:
		s.Status = result.Incomplete
		summary = fmt.Sprintf("%d missing and %d unexpected VRPs after %.2f s", turn.Missing, turn.Unexpected, turn.Run)
	case turn.Latency == nil:
		summary = fmt.Sprintf("%d VRPs in %.2f s", turn.VRPs, turn.Run)
	default:
		summary = fmt.Sprintf("%d updates, mean latency %.2f s, run %.2f s", turn.Updates, turn.Latency.Mean, turn.Run)
	}
	if turn.TransientRoutes > 0 {
		summary += fmt.Sprintf(", %d transient routes", turn.TransientRoutes)
	}
	if wrong {
		turn.Latency = nil
	}
	s.Rounds = append(s.Rounds, turn)
	return rows, summary
}

// timeUpdates gives a row for each update, and the latencies of those delivered.
func (v *contestant) timeUpdates(round *plan.Round, reply *control.RunReply) (rows []result.Update, latency []time.Duration) {
	obtained := make(map[rov.VRP]time.Duration, len(reply.Obtained))
	for _, u := range reply.Obtained {
		obtained[u.VRP] = u.Obtained
	}
	for _, u := range round.Updates {
		floor := round.Floor(u)
		row := result.Update{Round: round.Number, Validator: v.Name, VRP: u.VRP, Withdraw: u.Withdraw, Cause: floor.Cause, Slowest: floor.Slowest, Floor: floor.Wait}
		if row.Fate, row.Latency = v.judge.Fate(u); row.Fate == result.Delivered {
			latency = append(latency, row.Latency)
			if compute, ok := obtained[u.VRP]; ok {
				row.Compute = &compute
				v.compute, v.blocking = append(v.compute, compute), append(v.blocking, row.Latency-compute)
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

func (c *conductor) result(total time.Duration) *result.Point {
	p := &result.Point{Topology: c.plan.Size, Shape: shapeOf(c.plan.Topology), Floor: result.Describe(c.meter.floors), Validators: map[string]*result.Validator{}, Warnings: []string{}}
	p.Emulator, p.Conflicts = c.meter.emulator(total), c.conflicts.Result()
	for _, v := range c.contestants {
		s := &v.score
		if s.Delivered = result.Describe(v.latency); s.Status == result.OK {
			s.Latency, s.Compute, s.Blocking = s.Delivered, result.Describe(v.compute), result.Describe(v.blocking)
		}
		if s.Blocking != nil && s.Latency.Mean > 0 {
			s.BlockingShare = new(float64(s.Blocking.Mean / s.Latency.Mean))
		}
		s.Routers = map[string]*result.Router{}
		for _, r := range v.routers {
			s.Routers[r.Name] = r.record.Result(s.Status)
			p.Emulator.PeakRSS += r.record.PeakRSS
		}
		p.Validators[v.Name], p.Order = s, append(p.Order, v.Name)
		p.Emulator.PeakRSS += s.PeakRSS
	}
	for name, r := range p.Routers() {
		p.Warnings = append(p.Warnings, r.Warnings(name)...)
	}
	p.Machines, p.Warnings = c.machines, append(append(p.Warnings, warnings(p.Emulator)...), skewWarnings(c.machines)...)
	return p
}
