package generator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/text/duration"
	"github.com/rpkilab/rpkilab/rov"
)

const (
	maxLabTime      = 365 * duration.Day
	maxTimedUpdates = 1_000_000
)

// LabTime is a time in a live lab, before its time scale compresses it.
type LabTime time.Duration

// String returns a time such as 1h30m.
func (t LabTime) String() string { return duration.Format(time.Duration(t)) }

// MarshalText writes [LabTime.String].
func (t LabTime) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads a time such as 30m or 2d.
func (t *LabTime) UnmarshalText(text []byte) error {
	d, err := duration.Parse(string(text), maxLabTime)
	*t = LabTime(d)
	return err
}

// Live asks for changes at times, and not in rounds.
type Live struct {
	Duration LabTime
	// UpdatesPerHour is the mean rate of random VRP updates.
	UpdatesPerHour float64
	// Spared is routes whose states those updates must not touch. One with no prefix stands for all of its origin's.
	Spared []rov.Route
}

// when says at which point of the scenario a change is made.
func (c Change) when() string {
	if c.At != nil {
		return "at " + c.At.String()
	}
	return fmt.Sprintf("in round %d", c.Round)
}

func (l *Live) check(changes []Change) error {
	updates := l.UpdatesPerHour * time.Duration(l.Duration).Hours()
	if !(l.UpdatesPerHour >= 0 && updates <= maxTimedUpdates) {
		return badSetting("live.updates_per_hour",
			"%v makes %.0f updates in %s, which is not from 0 to %d", l.UpdatesPerHour, updates, l.Duration, maxTimedUpdates)
	}
	for i, c := range changes {
		if c.At == nil {
			return badSetting(fmt.Sprintf("changes.%d", i), "a change in a live lab needs a time, as in \"at: 30m\"")
		}
		if *c.At < 0 || *c.At > l.Duration {
			return badSetting(fmt.Sprintf("changes.%d.at", i), "%s is not from 0 to live.duration, %s", c.At, l.Duration)
		}
	}
	return nil
}

// addTimedChanges plays the written changes in the order of their times, to check
// them, and draws random ones between them as a Poisson process.
func (t *Topology) addTimedChanges(root seed.Seed, s Settings, routes []heldRoute) error {
	if err := s.Live.check(s.Changes); err != nil {
		return err
	}
	order := make([]int, len(s.Changes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(*s.Changes[a].At, *s.Changes[b].At) })

	c := newChurner(t, newHierarchy(t), s.Churn, routes, s.Live.UpdatesPerHour > 0)
	c.rng = root.Rand("churn", "live")
	spared := s.Live.sparedIn(t.Routes)
	// A moment has one update, or a pair that conflict.
	paired := min(1, c.SameCA+c.CrossCA)
	momentsPerHour := s.Live.UpdatesPerHour * (1 - paired/2)
	moments := root.Rand("moments")
	events := root.Rand("events", "live")
	for hours := 0.0; ; {
		hours += moments.ExpFloat64() / momentsPerHour // infinite if there are none
		next := LabTime(math.MaxInt64)
		if hours < time.Duration(s.Live.Duration).Hours() {
			next = LabTime(time.Duration(hours * float64(time.Hour)).Truncate(time.Millisecond))
		}
		for ; len(order) > 0 && *s.Changes[order[0]].At <= next; order = order[1:] {
			if err := c.add(s.Changes[order[0]]); err != nil {
				err.Path = fmt.Sprintf("changes.%d.%s", order[0], err.Path)
				return err
			}
		}
		if next > s.Live.Duration {
			return nil
		}
		before := len(t.Timed)
		c.drawMoment(next, paired, spared)
		c.drawEvents(events, len(t.Timed)-before, Change{At: &next})
	}
}

// sparedIn returns the prefixes of the spared routes.
func (l *Live) sparedIn(table []rov.Route) *bart.Lite {
	spared := &bart.Lite{}
	origins := map[rov.ASN]bool{}
	for _, r := range l.Spared {
		if r.Prefix.IsValid() {
			spared.Insert(r.Prefix)
		} else {
			origins[r.Origin] = true
		}
	}
	for _, r := range table {
		if origins[r.Origin] {
			spared.Insert(r.Prefix)
		}
	}
	return spared
}

// drawMoment draws the updates of one moment, so that over many moments a share
// of all updates is in pairs. It draws none if none fit.
func (c *churner) drawMoment(at LabTime, paired float64, spared *bart.Lite) {
	draw := c.single
	// x is under a share of the updates as often as a moment must have a pair of that kind.
	x := c.rng.Float64() * (2 - paired)
	if x < c.CrossCA {
		draw = c.crossCAPair
	} else if x < paired {
		draw = c.sameCAPair
	}
	c.touched = spared
	for try := 0; try < attemptsPerUpdate && len(c.routes) > 0; try++ {
		if try == attemptsPerUpdate/2 {
			draw = c.single // the hierarchy has no room for such a pair
		}
		if changes := draw(); c.fit(changes) {
			c.touched = &bart.Lite{}
			for _, change := range changes {
				change.At = &at
				c.commit(change)
			}
			return
		}
	}
	c.touched = &bart.Lite{}
}
