package plan

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// What real publication points do, in lab time, and the real time that each gets at least.
const (
	// listDeltasFor is the least that draft-ietf-sidrops-publication-server-bcp asks for.
	listDeltasFor = 4 * time.Hour
	// keepUnlistedFor lets a client that has just read a notification fetch what that names.
	keepUnlistedFor, leastKeepUnlisted = 5 * time.Minute, 10 * time.Second
	idleTimeout, leastIdleTimeout      = time.Minute, 500 * time.Millisecond
)

// leastFetchTimeout is real time, and keeps a busy host from looking like a silent point.
const leastFetchTimeout = 5 * time.Second

// A point hashes its whole snapshot for each delta, on one core.
const (
	snapshotTimePerObject = 2500 * time.Nanosecond
	mostSnapshotLoad      = 0.8
)

// Live is the timetable of a live lab, in lab time.
type Live struct {
	Duration, Reissue, Lifetime, PublishInterval, Staging time.Duration
	// OnePace overrides the topology's paces.
	OnePace bool
}

// Serving is how the points of a live lab treat their clients, in real time.
type Serving struct {
	ListDeltasFor, KeepUnlistedFor, IdleTimeout time.Duration
}

// Real returns the real time that some lab time takes.
func (p *Plan) Real(lab time.Duration) time.Duration {
	return time.Duration(math.Round(float64(lab) * p.TimeScale))
}

// Lab returns the lab time that passes in some real time.
func (p *Plan) Lab(real time.Duration) time.Duration {
	return time.Duration(math.Round(float64(real) / p.TimeScale))
}

// Serving returns the zero value for a lab with rounds.
func (p *Plan) Serving() Serving {
	if p.Live == nil {
		return Serving{}
	}
	return Serving{
		ListDeltasFor:   p.Real(listDeltasFor),
		KeepUnlistedFor: p.LongestDelay() + max(p.Real(keepUnlistedFor), leastKeepUnlisted),
		IdleTimeout:     max(p.Real(idleTimeout), leastIdleTimeout),
	}
}

// CanExpire reports whether a manifest from before the timeline could go stale within it.
func (l *Live) CanExpire() bool { return l.Duration >= l.Lifetime-l.Reissue }

func (p *Plan) addLive(s *scenario.Scenario) error {
	if s.Live == nil {
		return nil
	}
	p.Live = &Live{
		Duration:        time.Duration(s.Live.Duration),
		Reissue:         time.Duration(s.Live.Reissue),
		Lifetime:        time.Duration(s.Live.Lifetime),
		PublishInterval: time.Duration(s.Live.PublishInterval),
		OnePace:         s.Live.OnePace,
		Staging:         time.Duration(s.Live.Staging),
	}
	for i := range p.Faults {
		p.Faults[i].Until = cmp.Or(p.Faults[i].Until, p.Live.Duration)
	}
	point, load := p.busiestPoint()
	if load > mostSnapshotLoad {
		return s.Errorf(
			"time_scale",
			"the point %s could not write its snapshots in time; a time_scale of %s or more fits, "+
				"and so does a longer live.publish_interval",
			point,
			scenario.RoundUp(p.TimeScale*load/mostSnapshotLoad),
		)
	}
	return nil
}

// busiestPoint returns the point that spends the largest share of a core on its snapshots.
func (p *Plan) busiestPoint() (busiest generator.PointName, most float64) {
	pointOf := map[generator.CAName]generator.PointName{}
	for _, ca := range p.Topology.CAs {
		pointOf[ca.Name] = ca.Pubpoint
	}
	changes := map[generator.PointName]float64{}
	for _, c := range p.Topology.Timed {
		changes[pointOf[c.CA]]++
	}
	l := p.Live
	for _, load := range result.Loads(p.Topology) {
		deltas := changes[load.Pubpoint] + float64(load.CAs)*float64(l.Duration)/float64(l.Reissue)
		deltas = min(deltas, float64(l.Duration)/float64(l.PublishInterval))
		share := deltas * float64(load.Objects) * float64(snapshotTimePerObject) / float64(p.Real(l.Duration))
		if share > most {
			busiest = load.Pubpoint
			most = share
		}
	}
	return busiest, most
}

// putOnTimer turns a validator's lab times into real ones.
func (p *Plan) putOnTimer(v *Validator, s *scenario.Scenario, spec scenario.Validator, longestDelay time.Duration) {
	v.Refresh = p.Real(s.RefreshOf(spec))
	switch v.Traits().Timer {
	case implementation.Configured:
		v.Refresh = v.Refresh.Round(time.Second)
	case implementation.Fixed:
		v.Refresh = 0
	case implementation.Called:
	}
	v.TimeLimit = defaultTimeLimit + longestDelay
	v.SettleLimit = p.Real(time.Duration(spec.TimeLimit))
	if spec.Kind != scenario.Builtin {
		return
	}
	v.Interval = p.Real(v.Interval)
	v.LockDeadline = p.Real(v.LockDeadline)
	v.FetchTimeout = cmp.Or(
		p.Real(time.Duration(spec.FetchTimeout)),
		longestDelay+max(p.Real(patience), leastFetchTimeout),
	)
	v.HoldLimit = p.Real(pipeline.DefaultHoldLimit)
	if v.Mode != pipeline.Monolithic {
		v.Patience = v.Refresh
	}
}

// TimerWarnings tells of the validators whose timers will not be what the scenario asks.
func (p *Plan) TimerWarnings(s *scenario.Scenario) (list []string) {
	if p.Live == nil {
		return nil
	}
	objects := int64(p.Size.Objects())
	for i, v := range p.Validators {
		asked := s.RefreshOf(s.Validators[i])
		warm := v.Implementation().Cost(objects, 2).Time - v.Implementation().Cost(objects, 1).Time
		switch {
		case v.Refresh == 0:
			list = append(
				list,
				fmt.Sprintf("%s runs on a timer that the lab cannot set, and time_scale does not apply to it", v.Name),
			)
		case warm > 2*v.Refresh:
			list = append(
				list,
				fmt.Sprintf(
					"a run of %s will take about %s, and its refresh is %s of real time; a time_scale of %s or more fits",
					v.Name,
					warm.Round(time.Second/10),
					v.Refresh,
					scenario.RoundUp(float64(warm)/float64(asked)),
				),
			)
		case (p.Lab(v.Refresh) - asked).Abs() > asked/100:
			list = append(list, fmt.Sprintf("%s takes its refresh in whole seconds, which makes it %s and not %s",
				v.Name, duration.Format(p.Lab(v.Refresh).Round(time.Second)), duration.Format(asked)))
		}
	}
	return list
}
