package generator

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gaissmai/bart"

	"github.com/rpkilab/rpkilab/internal/rpki/resources"
	"github.com/rpkilab/rpkilab/rov"
)

// pointNamed returns the name of a publication point as a DNS label.
func pointNamed(name PointName) PointName {
	return PointName(strings.ReplaceAll(strings.ToLower(string(name)), "_", "-"))
}

// resolve checks the names that a change brings, and fills in the points of new CAs.
func (c *churner) resolve(change Change) (Change, *SettingError) {
	if change.Pubpoint != "" && !validName.MatchString(string(change.Pubpoint)) {
		return change, &SettingError{
			"pubpoint",
			fmt.Sprintf("%q cannot name a publication point: %s", change.Pubpoint, nameRule),
		}
	}
	change.Pubpoint = pointNamed(change.Pubpoint)
	parent := c.cas[change.CA]
	if change.AddCA == nil || parent == nil {
		return change, nil
	}
	c.index()
	depth := 0
	for above := parent; above != nil; above = c.cas[above.Parent] {
		depth++
	}
	reader := &writtenReader{Topology: &Topology{}, names: c.names, points: map[PointName]int{}}
	if err := reader.add("add_ca", *change.AddCA, parent.CA, depth); err != nil {
		bad, _ := errors.AsType[*SettingError](err) // the reader has no other kind
		return change, bad
	}
	var fill func(w WrittenCA) WrittenCA
	fill = func(w WrittenCA) WrittenCA { // it goes in the order in which the reader has added them
		w.Pubpoint = reader.CAs[0].Pubpoint
		reader.CAs = reader.CAs[1:]
		w.Children = slices.Clone(w.Children)
		for i := range w.Children {
			w.Children[i] = fill(w.Children[i])
		}
		return w
	}
	change.AddCA = new(fill(*change.AddCA))
	return change, nil
}

func (c *churner) index() {
	if c.names != nil {
		return
	}
	c.names = map[string]bool{}
	c.points = map[PointName]bool{}
	for name := range c.cas {
		c.names[strings.ToLower(string(name))] = true
	}
	for _, point := range c.topology.Pubpoints {
		c.points[point.Name] = true
	}
}

// all visits a written CA and those below it, each with its parent, parents first.
func (w *WrittenCA) all(parent CAName, visit func(CA)) {
	ca := CA{
		Name:       w.Name,
		Parent:     parent,
		Pubpoint:   w.Pubpoint,
		Resources:  w.Resources,
		ASPAs:      w.ASPAs,
		RouterKeys: w.RouterKeys,
	}
	for _, v := range w.ROAs {
		ca.ROAs = append(ca.ROAs, ROA{v})
	}
	visit(ca)
	for i := range w.Children {
		w.Children[i].all(w.Name, visit)
	}
}

// noteNewcomers takes in the points and the VRPs that a new CA or a move brings.
func (c *churner) noteNewcomers(change Change) {
	addPoint := func(name PointName) {
		c.index()
		if !c.points[name] {
			c.points[name] = true
			c.topology.Pubpoints = append(c.topology.Pubpoints, Pubpoint{name, Delegated})
		}
	}
	if change.Pubpoint != "" {
		addPoint(change.Pubpoint)
	}
	if change.AddCA == nil {
		return
	}
	change.AddCA.all(change.CA, func(ca CA) {
		addPoint(ca.Pubpoint)
		for _, v := range slices.Concat(ca.ROAs...) {
			c.counts[v]++
			c.touched.Insert(v.Prefix)
		}
	})
}

// drawEvents draws the changes to the hierarchy that come with some updates, at the time of a blank change.
// They have a random stream of their own. An event that does not fit is left out.
func (c *churner) drawEvents(rng *rand.Rand, updates int, when Change) {
	if len(c.routes) == 0 || c.NewCAs+c.Rollovers+c.Moves == 0 {
		return
	}
	usual := c.rng
	c.rng = rng
	for _, kind := range []struct {
		share float64
		draw  func(when Change) Change
	}{{c.NewCAs, c.newCA}, {c.Rollovers, c.rollover}, {c.Moves, c.move}} {
		for range int(kind.share*float64(updates) + rng.Float64()) {
			_ = c.add(kind.draw(when))
		}
	}
	c.rng = usual
	c.touched = &bart.Lite{}
}

// newCA delegates a route's prefix to a customer, which authorizes it in another way.
func (c *churner) newCA(change Change) Change {
	r := c.pick()
	change.CA = r.ca
	change.AddCA = &WrittenCA{
		Name:      CAName(fmt.Sprintf("new-%d", len(c.cas))),
		Resources: resources.New([]resources.IPRange{resources.RangeOf(r.Prefix)}, nil),
		ROAs:      []rov.VRP{c.variant(r.Prefix, r.Origin)},
	}
	if c.rng.IntN(2) == 0 {
		change.AddCA.Pubpoint = c.otherPoint()
	}
	return change
}

func (c *churner) rollover(change Change) Change {
	change.CA = c.pickCA()
	change.Rollover = true
	return change
}

func (c *churner) move(change Change) Change {
	change.CA = c.pickCA()
	change.Pubpoint = c.otherPoint()
	return change
}

// pickCA returns any CA of round 0, so that a registry's comes up as rarely as there are registries.
func (c *churner) pickCA() CAName { return c.topology.CAs[c.rng.IntN(len(c.topology.CAs))].Name }

// otherPoint returns a delegated point, or as often one that no validator has seen.
func (c *churner) otherPoint() PointName {
	points := c.topology.Pubpoints
	if point := points[c.rng.IntN(len(points))]; point.Tier == Delegated && c.rng.IntN(2) == 0 {
		return point.Name
	}
	return PointName(fmt.Sprintf("pp-new-%d", len(points)))
}

// Stay is the time that a CA spends at a publication point.
type Stay struct {
	// CA has the resources and the parent that the CA first had.
	CA
	// From is the first round. Until is the one in which it leaves, or zero.
	From, Until int
}

// Stays returns where every CA is at any time, with those that changes add or move.
// In a live lab the rounds are all zero.
func (t *Topology) Stays() []Stay {
	stays := make([]Stay, len(t.CAs))
	for i, ca := range t.CAs {
		stays[i].CA = ca
	}
	var present map[CAName]int
	for _, c := range slices.Concat(t.Changes, t.Timed) {
		if c.AddCA == nil && c.Pubpoint == "" {
			continue
		}
		if present == nil {
			present = make(map[CAName]int, len(stays))
			for i, s := range stays {
				present[s.Name] = i
			}
		}
		arrive := func(ca CA) {
			present[ca.Name] = len(stays)
			stays = append(stays, Stay{CA: ca, From: c.Round})
		}
		if c.AddCA != nil {
			c.AddCA.all(c.CA, arrive)
			continue
		}
		stays[present[c.CA]].Until = c.Round
		moved := stays[present[c.CA]].CA
		moved.Pubpoint = c.Pubpoint
		arrive(moved)
	}
	return stays
}

// Covers reports whether the CA is at the point in a round.
func (s Stay) Covers(round int) bool { return s.From <= round && (s.Until == 0 || round < s.Until) }
