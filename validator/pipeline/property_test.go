package pipeline

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/rpkilab/rpkilab/rov"
)

// The model's address space is 10.0.0.0/8 down to /12: small enough for most
// updates to conflict, and for every possible route to be watched.
const longest = 12

type modelCA struct {
	id       string
	space    []netip.Prefix
	roas     []rov.VRP
	children []*modelCA
	succeeds *modelCA // the key that this one is to take over from
}

type model struct {
	*rand.Rand
	anchors []*modelCA
	all     []*modelCA
}

func newModel(seed uint64) *model {
	m := &model{Rand: rand.New(rand.NewPCG(seed, 0))}
	all := netip.MustParsePrefix("10.0.0.0/8")
	m.anchors = []*modelCA{m.newCA(all), m.newCA(all)}
	return m
}

func (m *model) within(space []netip.Prefix) netip.Prefix {
	p := space[m.IntN(len(space))]
	a := p.Addr().As4()
	a[1] |= byte(m.Uint32()) >> (p.Bits() - 8)
	return netip.PrefixFrom(netip.AddrFrom4(a), p.Bits()+m.IntN(longest+1-p.Bits())).Masked()
}

// pick mostly walks down to a CA that is valid, where a change has an effect.
func (m *model) pick() *modelCA {
	if m.IntN(8) == 0 {
		return m.all[m.IntN(len(m.all))]
	}
	ca := m.anchors[m.IntN(len(m.anchors))]
	for {
		_, children := ca.valid()
		if len(children) == 0 || m.IntN(4) == 0 {
			return ca
		}
		ca = children[m.IntN(len(children))]
	}
}

func (m *model) newCA(space ...netip.Prefix) *modelCA {
	m.all = append(m.all, &modelCA{id: fmt.Sprint(len(m.all)), space: space})
	return m.all[len(m.all)-1]
}

func (c *modelCA) reaches(target *modelCA) bool {
	return c == target || slices.ContainsFunc(c.children, func(d *modelCA) bool { return d.reaches(target) })
}

func (m *model) change() {
	ca := m.pick()
	other := m.pick()
	switch kind := m.IntN(15); {
	case kind < 4:
		p := m.within(ca.space)
		ca.roas = append(ca.roas, rov.VRP{Prefix: p, MaxLength: uint8(p.Bits() + m.IntN(longest+1-p.Bits())), ASN: rov.ASN(1 + m.IntN(2))})
	case kind < 6:
		ca.children = append(ca.children, m.newCA(m.within(ca.space), m.within(ca.space)))
	case kind == 6 && len(ca.roas) > 0: // a ROA goes
		ca.roas = ca.roas[1:]
	case kind == 7 && len(ca.roas) > 0: // a ROA moves
		other.roas = append(other.roas, ca.roas[0])
		ca.roas = ca.roas[1:]
	case kind == 8 && len(ca.children) > 0: // a subtree is revoked
		ca.children = ca.children[1:]
	case kind == 9 && len(ca.children) > 0 && !ca.children[0].reaches(other): // a subtree moves
		other.children = append(other.children, ca.children[0])
		ca.children = ca.children[1:]
	case kind == 12 && len(ca.children) > 0: // a rollover begins: a second key, with no products
		staged := m.newCA(ca.children[0].space...)
		staged.succeeds = ca.children[0]
		ca.children = append(ca.children, staged)
	case kind == 13: // rollovers end
		for _, next := range slices.Clone(ca.children) {
			if old := next.succeeds; old != nil && slices.Contains(ca.children, old) && !old.reaches(next) {
				next.roas = slices.Concat(next.roas, old.roas)
				next.children = slices.Concat(next.children, old.children)
				old.children = nil
				ca.children = slices.DeleteFunc(slices.Clone(ca.children), func(c *modelCA) bool { return c == old })
			}
		}
	case slices.Contains(m.anchors, ca):
	case kind == 14: // a move to another point, under a new key
		ca.id += "'"
	case kind == 10: // a CA shrinks
		ca.space = []netip.Prefix{m.within(ca.space)}
	case kind == 11: // or gets other space
		ca.space = []netip.Prefix{m.within(other.space), ca.space[0]}
	}
}

func (c *modelCA) holds(p netip.Prefix) bool {
	return slices.ContainsFunc(c.space, func(s netip.Prefix) bool { return s.Bits() <= p.Bits() && s.Contains(p.Addr()) })
}

// valid returns what a validator would accept from the CA.
func (c *modelCA) valid() (vrps []rov.VRP, children []*modelCA) {
	for _, v := range c.roas {
		if c.holds(v.Prefix) {
			vrps = append(vrps, v)
		}
	}
	for _, child := range c.children {
		if !slices.ContainsFunc(child.space, func(p netip.Prefix) bool { return !c.holds(p) }) {
			children = append(children, child)
		}
	}
	return vrps, children
}

func collect(into map[rov.VRP]bool, cas []*modelCA) map[rov.VRP]bool {
	for _, ca := range cas {
		vrps, children := ca.valid()
		for _, v := range vrps {
			into[v] = true
		}
		collect(into, children)
	}
	return into
}

// play resolves CAs in a random order, at most limit of them.
func (m *model) play(p *Pipeline, limit int, tamper func(*Run)) {
	unresolved := slices.Clone(m.anchors)
	run, handles := p.Begin("0", "1")
	handles = slices.Clone(handles)
	for ; len(unresolved) > 0 && limit != 0; limit-- {
		i := m.IntN(len(unresolved))
		vrps, next := unresolved[i].valid()
		var children []Child
		for _, c := range next {
			children = append(children, Child{c.id, c.space})
		}
		handles = slices.Delete(append(handles, run.Resolve(handles[i], vrps, children)...), i, i+1)
		unresolved = slices.Delete(append(unresolved, next...), i, i+1)
		tamper(run)
	}
	run.End()
}

// router follows commits and remembers each state of every possible route.
type router struct {
	table  rov.Table
	states map[rov.Route][]rov.State
}

func (r *router) commit(changes []Update) {
	for _, u := range changes {
		if (u.Withdraw && !r.table.Remove(u.VRP)) || (!u.Withdraw && !r.table.Add(u.VRP)) {
			panic(fmt.Sprintf("%+v changes nothing", u))
		}
	}
	for bits := 8; bits <= longest; bits++ {
		for octet := 0; octet < 256; octet += 1 << (16 - bits) {
			for origin := range rov.ASN(3) {
				route := rov.Route{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(octet)}), bits), Origin: origin + 1}
				r.states[route] = append(r.states[route], r.table.Validate(route))
			}
		}
	}
}

func isTransient(seen []rov.State) bool {
	return slices.ContainsFunc(seen, func(s rov.State) bool { return s != seen[0] && s != seen[len(seen)-1] })
}

type outcome struct{ transient, wrong, commits, rounds int }

func simulate(seeds uint64, options Options, tamper func(*Run)) outcome {
	return simulateExcepting(seeds, options, Exceptions{}, tamper)
}

func simulateExcepting(seeds uint64, options Options, e Exceptions, tamper func(*Run)) (o outcome) {
	for seed := range seeds {
		m := newModel(seed)
		r := &router{}
		options.OnCommit = func(changes []Update) { o.commits++; r.commit(changes) }
		p := New(options)
		monolithic := New(Options{Mode: Monolithic})
		p.Except(e)
		monolithic.Except(e)
		for _, v := range e.Asserted.VRPs {
			r.table.Add(v)
		}
		for round := range 6 {
			for i := 0; round > 0 && i < 15; i++ {
				m.change()
			}
			r.states = map[rov.Route][]rov.State{}
			r.commit(nil)
			if m.IntN(4) == 0 {
				m.play(p, m.IntN(6), tamper) // abandoned part way
			}
			m.play(p, -1, tamper)
			m.play(monolithic, -1, tamper)
			valid := collect(map[rov.VRP]bool{}, m.anchors)
			maps.DeleteFunc(valid, func(v rov.VRP, _ bool) bool { return e.FilterVRP != nil && e.FilterVRP(v) })
			for _, v := range e.Asserted.VRPs {
				valid[v] = true
			}
			want := slices.SortedFunc(maps.Keys(valid), rov.VRP.Compare)
			if size, _, _ := p.Cache().Size(); size != len(want) {
				o.wrong++
			}
			_, cached := p.Cache().Snapshot()
			_, reference := monolithic.Cache().Snapshot()
			for _, got := range [][]rov.VRP{cached, reference, slices.Collect(r.table.All())} {
				slices.SortFunc(got, rov.VRP.Compare)
				if !slices.Equal(got, want) {
					o.wrong++
				}
			}
			for _, seen := range r.states {
				if isTransient(seen) {
					o.transient++
				}
			}
			o.rounds++
		}
	}
	return o
}

func untouched(*Run) {}

func TestPipelineEndsEqualToMonolithicWithNoTransientRoute(t *testing.T) {
	o := simulate(1500, Options{}, untouched)
	if o.wrong != 0 || o.transient != 0 {
		t.Errorf("%+v", o)
	}
	if o.commits <= o.rounds {
		t.Errorf("%d commits in %d rounds: the runs were not pipelined", o.commits, o.rounds)
	}
}

func TestExceptionsKeepTheProperty(t *testing.T) {
	e := Exceptions{
		FilterVRP: func(v rov.VRP) bool { return v.ASN == 2 && v.Prefix.Addr().As4()[1] < 128 },
		Asserted:  rov.Payloads{VRPs: vrps("10.0.0.0/10-12 => AS2", "10.192.0.0/12 => AS1")},
	}
	if o := simulateExcepting(400, Options{}, e, untouched); o.wrong != 0 || o.transient != 0 {
		t.Errorf("%+v", o)
	}
}

func TestFallingBackToBatchesKeepsTheProperty(t *testing.T) {
	for _, most := range []int{1, 8, 12, 16} {
		largest := 0
		parts := 0
		partial := 0
		o := simulate(300, Options{GraphLimit: most}, func(r *Run) {
			largest = max(largest, r.graph.size)
			if r.unresolved == 0 && r.batches.parts > 0 {
				parts++
				if !r.p.root.batched {
					partial++
				}
			}
		})
		if o.wrong != 0 || o.transient != 0 || largest > most || parts == 0 || (most > 1 && partial == 0) {
			t.Errorf("limit %d: %+v; the graph reached %d, and %d runs fell back, %d in part", most, o, largest, parts, partial)
		}
	}
}

func eachUnresolved(c *CA, visit func(*CA)) {
	for _, child := range c.children {
		if child.lock != nil {
			visit(child)
		} else {
			eachUnresolved(child, visit)
		}
	}
}

// relock gives each unresolved CA a lock on other space.
func relock(space func(*CA) []netip.Prefix) func(*Run) {
	return func(r *Run) {
		eachUnresolved(&r.p.root, func(c *CA) {
			r.graph.unlock(c.lock)
			c.lock = &lock{space: space(c)}
			r.graph.lock(c.lock)
		})
		r.advance()
	}
}

// The property must be able to fail.
func TestPropertyFailsWithWeakerLocks(t *testing.T) {
	for name, o := range map[string]outcome{
		"naive mode":            simulate(100, Options{Mode: Naive}, untouched),
		"locks taken out":       simulate(100, Options{}, relock(func(*CA) []netip.Prefix { return nil })),
		"former space unlocked": simulate(400, Options{}, relock(func(c *CA) []netip.Prefix { return c.space })),
	} {
		t.Logf("%s: %+v", name, o)
		if o.transient == 0 || o.wrong != 0 {
			t.Errorf("%s: want transient routes and a right end, got %+v", name, o)
		}
	}
}
