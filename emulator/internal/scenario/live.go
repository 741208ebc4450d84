package scenario

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/implementation"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/rov"
)

// leastMargin is the real time that a manifest must outlast its reissue by, since its times are whole seconds.
const leastMargin = 2 * time.Second

// leastReissue is in real time. A CA's manifests must be a second apart.
const leastReissue = time.Second

// Live is the timetable of a lab that has no rounds. Its times are lab time.
type Live struct {
	Duration       generator.LabTime `yaml:"duration"`
	UpdatesPerHour float64           `yaml:"updates_per_hour"`
	// Reissue is how often each CA renews its manifest and CRL, and Lifetime how long those are good for.
	Reissue  generator.LabTime `yaml:"reissue"`
	Lifetime generator.LabTime `yaml:"lifetime"`
	// OnePace has those two hold for every CA, even where the profile has slower registries.
	OnePace bool `yaml:"one_pace"`
	// PublishInterval is the least time between two deltas of a point.
	PublishInterval Duration `yaml:"publish_interval"`
	// Staging is the time between the phases of a rollover or a move.
	Staging generator.LabTime `yaml:"staging"`
	// Refresh is that of the validators that give none.
	Refresh Duration `yaml:"refresh"`
}

func defaultLive(written bool) *Live {
	l := &Live{
		Duration:        generator.LabTime(time.Hour),
		Reissue:         generator.LabTime(8 * time.Hour),
		Lifetime:        generator.LabTime(24 * time.Hour),
		PublishInterval: Duration(time.Minute),
		Staging:         generator.LabTime(time.Hour),
		Refresh:         Duration(10 * time.Minute),
	}
	if !written {
		l.UpdatesPerHour = 30
	}
	return l
}

func (s *Scenario) liveSettings() *generator.Live {
	if s.Live == nil {
		return nil
	}
	live := &generator.Live{Duration: s.Live.Duration, UpdatesPerHour: s.Live.UpdatesPerHour}
	for _, w := range s.Watch {
		route := rov.Route{Origin: rov.ASN(w.Origin)}
		if w.Prefix != nil {
			route.Prefix = w.Prefix.Prefix
		}
		live.Spared = append(live.Spared, route)
	}
	return live
}

// IsStrict reports whether a validator that is not ok fails the run.
func (s *Scenario) IsStrict() bool {
	if s.Strict == nil {
		return s.Live != nil
	}
	return *s.Strict
}

// RefreshOf returns the lab time between the starts of a validator's runs in a live lab.
func (s *Scenario) RefreshOf(v Validator) time.Duration {
	return time.Duration(cmp.Or(v.Refresh, s.Live.Refresh))
}

// checkLive checks all that concerns times, in a scenario with rounds too.
func (s *Scenario) checkLive() error {
	if s.Live == nil {
		return s.refuseTimes()
	}
	if err := cmp.Or(s.refuseRounds(), s.checkTimetable(), s.checkMoments()); err != nil {
		return err
	}
	s.Rounds = 0
	s.Churn.Updates = 0
	for i, v := range s.Validators {
		if err := s.checkRefresh(fmt.Sprintf("validators.%d", i), v); err != nil {
			return err
		}
	}
	return nil
}

// firstGiven returns the first of some fields that an item of a list has.
func (s *Scenario) firstGiven(list string, items int, fields ...string) (path string) {
	for i := range items {
		for _, field := range fields {
			if path := fmt.Sprintf("%s.%d.%s", list, i, field); s.source.Has(path) {
				return path
			}
		}
	}
	return ""
}

func (s *Scenario) refuseTimes() error {
	path := cmp.Or(
		s.firstGiven("changes", len(s.Changes), "at"),
		s.firstGiven("faults", len(s.Faults), "from", "until"),
		s.firstGiven("hijacks", len(s.Hijacks), "at"),
		s.firstGiven("restarts", len(s.Restarts), "at"),
		s.firstGiven("validators", len(s.Validators), "refresh"),
	)
	if path != "" {
		return s.Errorf(path, "only a live lab has times and timers; add \"live\", or leave this out")
	}
	return nil
}

func (s *Scenario) refuseRounds() error {
	round := cmp.Or(
		s.firstGiven("changes", len(s.Changes), "round"),
		s.firstGiven("hijacks", len(s.Hijacks), "round"),
		s.firstGiven("restarts", len(s.Restarts), "round"),
	)
	switch {
	case s.source.Has("rounds"):
		return s.Errorf("rounds", "a live lab has no rounds; give rounds or live")
	case round != "":
		return s.Errorf(round, "a live lab has no rounds; give a time, as in \"at: 30m\"")
	case s.source.Has("churn.updates") && s.Churn.Updates != 0:
		return s.Errorf("churn.updates", "this counts the updates of a round; give live.updates_per_hour")
	case s.Topology.Data != nil && s.Topology.Data.Replay != nil:
		return s.Errorf("topology.data.replay", "a replay has a round for each state, and a live lab has no rounds")
	case s.Rover != nil:
		return s.Errorf("rover", "its cases are played in rounds, and a live lab has none")
	}
	return nil
}

func (s *Scenario) checkTimetable() error {
	l := s.Live
	// A point may hold a reissue back for one and a half publish intervals.
	margin := time.Duration(l.Lifetime-l.Reissue) - time.Duration(l.PublishInterval)*3/2
	lifetime := "live.lifetime"
	if !s.source.Has(lifetime) {
		lifetime = "live.reissue"
	}
	switch {
	case s.TimeScale == 0:
		return s.Errorf("time_scale", "a live lab needs a scale above 0")
	case l.Duration == 0:
		return s.Errorf("live.duration", "give a time above 0")
	case l.Reissue == 0:
		return s.Errorf("live.reissue", "give a time above 0")
	case l.Refresh == 0:
		return s.Errorf("live.refresh", "give a time above 0")
	case l.Lifetime <= l.Reissue:
		return s.Errorf(
			lifetime,
			"a lifetime of %s is no longer than reissue, %s, so manifests would go stale with no fault",
			l.Lifetime,
			l.Reissue,
		)
	case margin <= 0:
		return s.Errorf(
			"live.publish_interval",
			"a point could hold a reissue back for over %s, until the last manifest is stale; "+
				"lower publish_interval or reissue, or raise lifetime",
			l.PublishInterval,
		)
	case s.tooFast(margin, leastMargin):
		return s.Errorf(
			"time_scale",
			"manifests have whole seconds, and would be renewed under %s of real time before they go stale; %s",
			leastMargin,
			scaleThatFits(margin, leastMargin),
		)
	case s.tooFast(time.Duration(l.Reissue), leastReissue):
		return s.Errorf("time_scale", "manifests have whole seconds, and would be renewed more often than that; %s",
			scaleThatFits(time.Duration(l.Reissue), leastReissue))
	}
	return nil
}

// checkMoments checks the times of faults and hijacks. Those of changes are the generator's to check.
func (s *Scenario) checkMoments() error {
	end := s.Live.Duration
	for i, f := range s.Faults {
		path := fmt.Sprintf("faults.%d.", i)
		switch {
		case f.From >= end:
			return s.Errorf(path+"from", "%s is not before the end of live.duration, %s", f.From, end)
		case f.Until != nil && *f.Until > end:
			return s.Errorf(path+"until", "%s is past live.duration, %s", f.Until, end)
		case f.Until != nil && *f.Until <= f.From:
			return s.Errorf(path+"until", "%s is not after from, %s", f.Until, f.From)
		}
	}
	for i, h := range s.Hijacks {
		if h.At != nil && *h.At > end {
			return s.Errorf(fmt.Sprintf("hijacks.%d.at", i), "%s is not from 0 to live.duration, %s", h.At, end)
		}
	}
	return nil
}

func (s *Scenario) checkRefresh(path string, v Validator) error {
	traits := v.Traits()
	given := s.source.Has(path + ".refresh")
	refresh := s.RefreshOf(v)
	if given {
		path += ".refresh"
	}
	switch {
	case given && v.Refresh == 0:
		return s.Errorf(path, "give a time above 0")
	case traits.Timer == implementation.Fixed && given:
		return s.Errorf(
			path,
			"the lab cannot set the timer of %s; put {refresh} in its adapter's command, or name rtr.refresh",
			v.Name,
		)
	case traits.Timer != implementation.Fixed && s.tooFast(refresh, traits.LeastRefresh):
		return s.Errorf(path, "%s cannot run more often than every %s, and a refresh of %s at time_scale %v is %s; %s",
			v.Name, Duration(traits.LeastRefresh), Duration(refresh), s.TimeScale,
			Duration(float64(refresh)*s.TimeScale), scaleThatFits(refresh, traits.LeastRefresh))
	}
	return nil
}

// rounding allows for a product of floating-point numbers being just under what it should be.
const rounding = 1e-9

// tooFast reports whether a lab time takes less than some real time.
func (s *Scenario) tooFast(lab, least time.Duration) bool {
	return float64(lab)*s.TimeScale < float64(least)*(1-rounding)
}

// scaleThatFits names the least time scale, to two digits, at which a lab time takes some real time.
func scaleThatFits(lab, least time.Duration) string {
	return fmt.Sprintf("a time_scale of %s or more fits", RoundUp(float64(least)/float64(lab)))
}

// RoundUp writes a positive number with two significant digits.
func RoundUp(x float64) string {
	digits := 1 - math.Floor(math.Log10(x))
	unit := math.Pow(10, digits)
	return strconv.FormatFloat(math.Ceil(x*unit*(1-rounding))/unit, 'f', -1, 64)
}
