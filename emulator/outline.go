package emulator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/internal/text/duration"
)

// outline is what is remembered of a plan.
type outline struct {
	plan.Estimate
	size generator.Size
	// lines has a label and a text for each fact. An empty label continues the line before.
	lines    [][2]string
	warnings []string
	data     []dataset.Report
}

func outlineOf(s *scenario.Scenario, p *plan.Plan) outline {
	o := outline{Estimate: p.Estimate(), size: p.Size, data: p.Data}
	add := func(label, format string, args ...any) {
		o.lines = append(o.lines, [2]string{label, fmt.Sprintf(format, args...)})
	}
	tiers := map[generator.Tier]int{}
	for _, point := range p.Topology.Pubpoints {
		tiers[point.Tier]++
	}
	for _, report := range p.Data {
		add("data", "%s", report)
		o.warnings = append(o.warnings, report.Warnings()...)
	}
	add("topology", "%d routes, %d VRPs in %d ROAs, %d CAs", p.Size.Routes, p.Size.VRPs, p.Size.ROAs, p.Size.CAs)
	o.lines = append(o.lines, describeShape(p.Topology)...)
	add(
		"pubpoints",
		"%d: %d RIR, %d NIR, %d delegated",
		len(p.Topology.Pubpoints),
		tiers[generator.RIR],
		tiers[generator.NIR],
		tiers[generator.Delegated],
	)
	if l := s.Live; l != nil {
		add("live", "%s of lab time in %s for each validator, with %d changes",
			l.Duration, duration.Format(p.Real(p.Live.Duration).Round(time.Millisecond)), len(p.Topology.Timed))
		add(
			"manifests",
			"reissued every %s and good for %s; at most a delta every %s",
			l.Reissue,
			l.Lifetime,
			l.PublishInterval,
		)
		if !l.OnePace && len(p.Topology.Paces) > 0 {
			add("", "that is under RIPE, and other registries are slower; live.one_pace makes them alike")
		}
	} else {
		add("rounds", "%d after the cold load, with %d changes in all", s.Rounds, len(p.Topology.Changes))
	}
	o.warnings = append(o.warnings, p.TimerWarnings(s)...)
	drawn := len(p.Topology.Changes) - len(s.Changes)
	asked := s.Rounds * s.Churn.Updates
	if s.Live == nil && drawn < asked {
		o.warnings = append(
			o.warnings,
			fmt.Sprintf("the hierarchy has room for only %d of the %d random updates asked for", drawn, asked),
		)
	}
	add(
		"network",
		"%s; %s, after time_scale %v",
		strings.Trim(fmt.Sprint(s.Network.Transports), "[]"),
		describeDelays(p)+describeTiers(p)+describeDistance(p),
		p.TimeScale,
	)
	for _, f := range p.Faults {
		add("fault", "%s", f)
	}
	var validators []string
	for _, v := range p.Validators {
		what := cmp.Or(v.Traits().Mode, v.Kind)
		if v.Refresh > 0 {
			what += ", every " + duration.Format(p.Lab(v.Refresh).Round(time.Millisecond))
		}
		validators = append(validators, fmt.Sprintf("%s (%s)", v.Name, what))
	}
	add("validators", "%s", strings.Join(validators, ", "))
	for _, r := range s.Restarts {
		when := fmt.Sprintf("before round %d", r.Round)
		if r.At != nil {
			when = "at " + r.At.String()
		}
		add("restart", "%s %s, with its cache %s", cmp.Or(r.Validator, "each validator"), when, r.Cache)
	}
	for _, r := range p.Routers {
		add("router", "%s (%s) behind %s", r.Name, r.Kind, r.Validator)
	}
	for _, h := range p.Hijacks {
		if p.Live != nil {
			add("hijack", "%s, from %s", h.Route, duration.Format(h.At))
		} else {
			add("hijack", "%s, from round %d", h.Route, h.Round)
		}
	}
	if len(p.Watch) > 0 {
		add("watch", "%d routes, the first %s", len(p.Watch), p.Watch[0])
	}
	for _, text := range s.Expect {
		add("expect", "%s", text)
	}
	for _, text := range s.ExpectPooled {
		add("pooled", "%s", text)
	}
	return o
}

// describeDelays tells of the real delays of the last round that has any, and of those of the other points.
func describeDelays(p *plan.Plan) string {
	scaled := func(d time.Duration) time.Duration {
		return time.Duration(float64(d) * p.TimeScale).Round(time.Microsecond)
	}
	drawn := fmt.Sprintf(
		"delay %s at the median and %s at the 99th percentile",
		scaled(p.Delays.Median),
		scaled(max(p.Delays.Median, p.Delays.P99)),
	)
	for _, round := range slices.Backward(p.Delays.Measured) {
		delays := slices.Sorted(maps.Values(round))
		if len(delays) == 0 {
			continue
		}
		text := fmt.Sprintf(
			"real delays from %s to %s at %d points",
			scaled(delays[0]),
			scaled(delays[len(delays)-1]),
			len(delays),
		)
		switch {
		case len(delays) == len(p.Topology.Pubpoints):
			return text
		case p.Delays.Median == 0:
			return text + ", and none at the others"
		}
		return text + ", and at the others " + drawn
	}
	return drawn
}
