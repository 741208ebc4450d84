package plan

import (
	"cmp"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/emulator/internal/scenario"
	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
	"github.com/rpkilab/rpkilab/internal/lab/seed"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/rov"
)

// StaleMargin allows for the times of manifests being in whole seconds.
const StaleMargin = 2 * time.Second

// Schedule steps through a plan's rounds. Everything in it follows from the
// seed, so every validator meets the same delays and faults.
type Schedule struct {
	// Truth is the ground truth after the last round given.
	Truth *generator.Truth
	// Clock, if set, has short-lived manifests go stale by its time, and not at the next round.
	Clock func() time.Duration

	plan      *Plan
	world     *generator.World
	stays     func() []generator.Stay
	ownTruths map[string]*generator.Truth // by validator
	next      int
	stale     map[generator.PointName]int // for how many rounds
	turns     int                         // turns counts the rounds given, with those given again.
	serials   map[generator.PointName]*serials
	held      map[*generator.Truth]heldSerials
}

// Round is what happens in one round.
type Round struct {
	Number       int
	Publications []*generator.Publication
	Conditions   map[generator.PointName]pubpoint.Conditions
	// Updates is how the ground truth changes; nil in round 0.
	Updates []generator.Update

	access     map[generator.PointName]access
	published  map[generator.Place]bool
	ownUpdates map[string][]generator.Update
}

// Schedule starts before round 0.
func (p *Plan) Schedule() *Schedule {
	s := &Schedule{
		Truth:     p.NewTruth(),
		plan:      p,
		world:     generator.NewWorld(p.Topology),
		stale:     map[generator.PointName]int{},
		ownTruths: map[string]*generator.Truth{},
		serials:   map[generator.PointName]*serials{},
		held:      map[*generator.Truth]heldSerials{},
	}
	s.stays = sync.OnceValue(p.Topology.Stays)
	for _, v := range p.Validators {
		if p.Live == nil && slices.ContainsFunc(v.Restarts, wipes) {
			s.ownTruths[v.Name] = p.NewTruth()
		}
	}
	return s
}

// Next returns the next round.
func (s *Schedule) Next() *Round {
	s.next++
	return s.play(s.world.Next)
}

// Again returns the last round once more, with no changes but those to the plan's faults.
func (s *Schedule) Again() *Round { return s.play(s.world.Interlude) }

func (s *Schedule) play(publish func(map[generator.CAName]generator.Flaws) []*generator.Publication) *Round {
	p := s.plan
	r := &Round{
		Number:     s.next - 1,
		Conditions: map[generator.PointName]pubpoint.Conditions{},
	}
	flaws := s.flaws(r.Number, r.Conditions)
	for _, point := range p.Topology.Pubpoints {
		c := r.Conditions[point.Name]
		delay := fault.Delay(p.Delays.inRound(point.Name, r.Number))
		c.RRDP.Delay = cmp.Or(c.RRDP.Delay, delay)
		c.Rsync.Delay = cmp.Or(c.Rsync.Delay, delay)
		c.RRDP = c.RRDP.Scaled(p.TimeScale)
		c.Rsync = c.Rsync.Scaled(p.TimeScale)
		r.Conditions[point.Name] = c
	}
	r.Publications = publish(flaws)
	if r.Number > 0 {
		r.published = publishers(r.Publications)
	}
	for _, publication := range r.Publications {
		if s.Clock != nil && publication.Lifetime > 0 {
			publication.Expires = s.Clock() + publication.Lifetime + StaleMargin
		}
	}
	s.advanceSerials(r)
	r.Updates, r.access = s.advanceTruth(s.Truth, r)
	s.advanceOwnTruths(r)
	return r
}

// flaws returns those of each CA in a round. It adds the faults of points to conditions.
func (s *Schedule) flaws(
	round int,
	conditions map[generator.PointName]pubpoint.Conditions,
) map[generator.CAName]generator.Flaws {
	content := map[generator.CAName]fault.Set{}
	for i, f := range s.plan.Faults {
		s.inflict(f, s.plan.struck(i, round), conditions, content)
	}
	flaws := make(map[generator.CAName]generator.Flaws, len(content))
	for ca, faults := range content {
		flaws[ca] = faults.Effect().Flaws
	}
	return flaws
}

// struck returns the points that a fault hits in a round.
func (p *Plan) struck(index, round int) map[generator.PointName]bool {
	f := p.Faults[index]
	hit := map[generator.PointName]bool{}
	inRound := slices.Contains(f.Rounds, round) || (f.Rounds == nil && (round > 0 || f.AtOnce))
	if inRound && !f.Lifted {
		for _, point := range f.Points {
			random := seed.Seed(p.Topology.Seed).Rand("fault", strconv.Itoa(index), string(point), strconv.Itoa(round))
			if random.Float64() < f.Probability {
				hit[point] = true
			}
		}
	}
	return hit
}

func (s *Schedule) inflict(
	f Fault,
	points map[generator.PointName]bool,
	conditions map[generator.PointName]pubpoint.Conditions,
	content map[generator.CAName]fault.Set,
) {
	for point := range points {
		conditions[point] = f.addTo(conditions[point])
	}
	if f.Content == (fault.Set{}) {
		return
	}
	for _, ca := range s.stays() {
		if points[ca.Pubpoint] && ca.Covers(s.next-1) && (f.CA == "" || f.CA == ca.Name) {
			content[ca.Name] = content[ca.Name].With(f.Content)
		}
	}
}

// addTo lays the fault over the conditions of a point.
func (f Fault) addTo(c pubpoint.Conditions) pubpoint.Conditions {
	if f.Transport != scenario.Rsync {
		c.RRDP = c.RRDP.With(f.OnPoint)
	}
	if f.Transport != scenario.RRDP {
		overRsync, _ := f.OnPoint.ForRsync()
		c.Rsync = c.Rsync.With(overRsync)
	}
	return c
}

// access is how a point can be fetched in a round.
type access struct {
	rrdp, rsync bool // the transport gives the point's objects
	// wait is the least time in which any validator could get them.
	wait leastWait
}

// advanceSerials follows each point's RRDP files through a round.
func (s *Schedule) advanceSerials(r *Round) {
	s.turns++
	published := map[generator.PointName]bool{}
	for _, p := range r.Publications {
		published[p.Pubpoint] = true
	}
	for point, c := range r.Conditions {
		if s.serials[point] == nil {
			s.serials[point] = &serials{}
		}
		e := c.RRDP.Effect()
		s.serials[point].advance(s.turns, published[point], &e)
		s.stale[point]++
		if !e.Stale {
			delete(s.stale, point)
		}
	}
}

// advanceTruth takes a ground truth through a round, and returns how it could fetch each point.
func (s *Schedule) advanceTruth(truth *generator.Truth, r *Round) ([]generator.Update, map[generator.PointName]access) {
	reaches := make(map[generator.PointName]generator.Reach, len(r.Conditions))
	ways := make(map[generator.PointName]access, len(r.Conditions))
	for point, c := range r.Conditions {
		serials := s.serials[point]
		reach, a := s.plan.reach(c, serials.standingOf(s.held[truth][point]))
		reach.Behind *= s.stale[point]
		if a.rrdp && serials.served < serials.newest {
			reach.Behind = s.turns - serials.served
		}
		reaches[point] = reach
		ways[point] = a
	}
	updates := truth.Next(r.Publications, reaches)
	s.noteSyncs(truth, ways)
	return updates, ways
}

// reach says what a validator that prefers RRDP, and falls back to rsync, gets from a point.
// One whose notification is stale is behind by 1.
func (p *Plan) reach(c pubpoint.Conditions, at standing) (generator.Reach, access) {
	rrdp := c.RRDP.Effect()
	rsync := c.Rsync.Effect()
	answers := p.RRDP && !rrdp.Refuses
	a := access{rrdp: p.RRDP && delivers(&rrdp, at), rsync: p.Rsync && !rsync.Refuses && !rsync.Spoils}
	overRRDP := p.Distance.leastWait(c.RRDP, 0)
	overRsync := p.Distance.leastWait(c.Rsync, tripsForList)
	switch {
	case a.rrdp && a.rsync:
		a.wait = overRRDP.orQuicker(overRsync)
	case a.rrdp:
		a.wait = overRRDP
	case a.rsync:
		a.wait = overRsync
	}
	reach := generator.Reach{Unreachable: !a.rrdp && !a.rsync, NoAnchor: (!answers || rrdp.Lost.Anchor) && !a.rsync}
	if answers && rrdp.NotModified && at != cold {
		reach.Unreachable = true // Nothing looks wrong, so rsync is not tried.
	}
	if rrdp.Stale && (a.rrdp || (answers && rrdp.Spoils && !rrdp.Lost.Notification)) {
		reach.Behind = 1
	}
	return reach, a
}

// Works reports whether a transport gives a point's objects in the round.
func (r *Round) Works(point generator.PointName, t pubpoint.Transport) bool {
	return (t == pubpoint.RRDP && r.access[point].rrdp) || (t == pubpoint.Rsync && r.access[point].rsync)
}

// Reachable returns the points that a ground truth has fetched in the round, which must be its last.
func (r *Round) Reachable(truth *generator.Truth) map[generator.PointName]bool {
	points := map[generator.PointName]bool{}
	for holder := range truth.Holders() {
		if a := r.access[holder.Pubpoint]; a.rrdp || a.rsync {
			points[holder.Pubpoint] = true
		}
	}
	return points
}

// Attested returns a ground truth's ASPAs and router keys.
func (p *Plan) Attested(truth *generator.Truth) rov.Payloads {
	all := rov.Payloads{ASPAs: truth.ASPAs()}
	for ca, routers := range truth.Routers() {
		for _, router := range routers {
			key := object.RouterKeyOf(labkey.Router(seed.Seed(p.Topology.Seed), string(ca), rov.ASN(router)))
			all.RouterKeys = append(all.RouterKeys, rov.RouterKey{ASN: rov.ASN(router), SKI: key.ID(), SPKI: string(key)})
		}
	}
	return all
}

// Lifetime is the shortest and the longest time for which the round's
// short-lived manifests are good; zero if it has none.
func (r *Round) Lifetime() (shortest, longest time.Duration) {
	for _, p := range r.Publications {
		if p.Lifetime > 0 {
			shortest = min(cmp.Or(shortest, p.Lifetime), p.Lifetime)
			longest = max(longest, p.Lifetime)
		}
	}
	return shortest, longest
}
