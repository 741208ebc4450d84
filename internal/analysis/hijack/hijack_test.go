package hijack

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rpkilab/rpkilab/internal/dataset"
	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/rov"
)

// drawn reads links such as "1>2", for a provider and its customer, and "1=2" for
// peers. AS 7 is the victim and AS 666 the attacker.
func drawn(t *testing.T, text string, adopters ...rov.ASN) *network {
	var links []asgraph.Link
	for _, match := range regexp.MustCompile(`(\d+)([>=])(\d+)`).FindAllStringSubmatch(text, -1) {
		a, _ := rov.ParseASN(match[1])
		b, _ := rov.ParseASN(match[3])
		links = append(links, asgraph.Link{A: a, B: b, Peers: match[2] == "="})
	}
	g, err := asgraph.New(links)
	rig.Must(t, err)
	n := newNetwork(g)
	n.victim = asgraph.AS(slices.Index(g.ASNs, 7))
	n.attacker = asgraph.AS(slices.Index(g.ASNs, 666))
	for a, asn := range g.ASNs {
		n.adopts[a] = slices.Contains(adopters, asn)
	}
	return n
}

func (n *network) tell(asn rov.ASN) string {
	a := asgraph.AS(slices.Index(n.ASNs, asn))
	if n.hidden(a) {
		return "hidden"
	}
	return [...]string{hijacked: "hijacked", delivered: "delivered", disconnected: "disconnected"}[n.fates[a]]
}

func TestGraphsWorkedByHand(t *testing.T) {
	const (
		// AS 1 hears both. AS 2 hears only the victim, by a longer path. AS 10 buys from both.
		choice = "1>7 1>666 2>3 3>7 1>10 2>10 10>20"
		// AS 10 has only AS 1. Its customer 20 also hears the hijack by a longer path, from 30.
		noChoice = "1>7 1>666 1>10 10>20 1>31 31>30 30>20"
		// As choice, and the customer 20 also hears the hijack by a longer path.
		cleanChoice = choice + " 1>32 32>31 31>30 30>20"
	)
	for _, c := range []struct {
		why, graph string
		adopters   []rov.ASN
		attack     Attack
		policies   []Policy
		want       string // pairs of an AS and its fate
	}{
		{"a customer's route beats a shorter one from a peer", "1>2 2>3 3>7 1=4 4>666", nil, Prefix, []Policy{BGP}, "1 delivered 4 hijacked"},
		{"a peer's beats a shorter one from a provider", "1=2 2>3 3>7 4>1 4>666", nil, Prefix, []Policy{BGP}, "1 delivered"},
		{"then the shorter path wins, and then the lower number", "1>2 2>7 1>666 3>7 3>666", nil, Prefix, []Policy{BGP}, "1 hijacked 3 delivered"},
		{"a peer's route goes to no peer or provider", "1>7 1>666 1=2 2=3 4>2 2>5", nil, Subprefix, []Policy{BGP}, "3 disconnected 4 disconnected 5 hijacked"},
		{"adopters drop a prefix hijack, and have no hole", "1>2 2>7 1>666 1>10", []rov.ASN{1}, Prefix, Policies[1:], "1 delivered 10 delivered"},

		{"the subprefix wins", choice, []rov.ASN{10}, Subprefix, []Policy{BGP}, "10 hijacked 20 hijacked"},
		{"ROV forwards to a hijacked provider", choice, []rov.ASN{10}, Subprefix, []Policy{ROV}, "10 hidden 20 hidden"},
		{"the route with no hole wins", choice, []rov.ASN{10}, Subprefix, []Policy{V1, V2, V3}, "10 delivered 20 delivered"},
		{"Lite keeps the short route, and discards", choice, []rov.ASN{10}, Subprefix, []Policy{V1Lite, V2Lite}, "10 disconnected 20 disconnected"},
		{"relationship comes before holes", "10>1 1>7 1>666 2>10 2>7", []rov.ASN{10}, Subprefix, []Policy{V1}, "10 disconnected"},
		{"a customer's route can hide a hijack", "10>1 1>7 1=2 2>666", []rov.ASN{10}, Subprefix, Policies[1:], "10 hidden"},

		{"v1 tells nobody", noChoice, []rov.ASN{10}, Subprefix, []Policy{V1, V1Lite}, "10 disconnected 20 hijacked"},
		{"v2's blackhole outbids the hijack", noChoice, []rov.ASN{10}, Subprefix, []Policy{V2, V2Lite, V3}, "10 disconnected 20 disconnected"},
		{"but not for a hijack from a customer", "10>1 1>7 1>666 10>20 32>666 32>31 31>30 30>20", []rov.ASN{10}, Subprefix, []Policy{V2}, "10 disconnected 20 hijacked"},
		{"and goes to no peer", "1>7 1>666 1>10 10=20 2>20 2>7", []rov.ASN{10}, Subprefix, []Policy{V2}, "20 delivered"},

		{"with no hole v2 announces nothing", cleanChoice, []rov.ASN{10}, Subprefix, []Policy{V2}, "10 delivered 20 hijacked"},
		{"v3's preventive route outbids the hijack", cleanChoice, []rov.ASN{10}, Subprefix, []Policy{V3}, "10 delivered 20 delivered"},
		{"but there is none for a hijack from a customer", "10>2 2>7 10>666 10>20 32>666 32>31 31>30 30>20", []rov.ASN{10}, Subprefix, []Policy{V3}, "10 delivered 20 hijacked"},
		{"a v3 adopter takes a preventive route in place of a hole", choice + " 1>20", []rov.ASN{10, 20}, Subprefix, []Policy{V3}, "20 delivered"},
		{"a customer that sent the prefix does not get it", "1>666 1>10 10>20 20>7 1>31 31>30 30>20", []rov.ASN{10}, Subprefix, []Policy{V3}, "20 hijacked 10 hidden"},
		{"a flagged route is not offered", "3>4 4>7 4>666 3>2 2>10 1>666 1>10 10>20 1>35 35>34 34>33 33>32 32>31 31>30 30>20", []rov.ASN{3, 10}, Subprefix, []Policy{V3}, "10 disconnected 20 hijacked"},

		{"ROV is left with no route", noChoice, []rov.ASN{10}, NonRouted, []Policy{ROV, V1}, "10 disconnected 20 hijacked"},
		{"v2 exports the blackhole", noChoice, []rov.ASN{10}, NonRouted, []Policy{V2}, "10 disconnected 20 disconnected"},
		{"a superprefix is not-found", choice, []rov.ASN{10}, Superprefix, []Policy{ROV}, "10 hijacked 20 hijacked"},
		{"ROV++ discards under AS0", choice, []rov.ASN{10}, Superprefix, Policies[2:], "10 disconnected 20 disconnected"},
		{"with the prefix, ROV takes the superprefix", noChoice, []rov.ASN{10}, SuperprefixAndPrefix, []Policy{ROV}, "10 hijacked"},
		{"and v2 has a blackhole to export", noChoice, []rov.ASN{10}, SuperprefixAndPrefix, []Policy{V2}, "10 disconnected 20 disconnected"},
	} {
		for _, policy := range c.policies {
			n := drawn(t, c.graph, c.adopters...)
			n.propagate(c.attack, policy)
			n.forward()
			for pair := range slices.Chunk(strings.Fields(c.want), 2) {
				if asn, _ := rov.ParseASN(pair[0]); n.tell(asn) != pair[1] {
					t.Errorf("%s: under %s, %s is %s, want %s", c.why, policy, asn, n.tell(asn), pair[1])
				}
			}
		}
	}
}

func randomNetwork(t *rapid.T) *network {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	size := rapid.IntRange(4, 40).Draw(t, "size")
	names := random.Perm(size)
	links := []asgraph.Link(nil)
	for b := 1; b < size; b++ {
		for _, a := range random.Perm(b)[:min(b, 1+random.IntN(3))] {
			links = append(links, asgraph.Link{A: rov.ASN(names[a]), B: rov.ASN(names[b]), Peers: random.IntN(4) == 0})
		}
	}
	g, _ := asgraph.New(links)
	n := newNetwork(g)
	cast := random.Perm(size)
	share := random.Float64()
	n.victim = asgraph.AS(cast[0])
	n.attacker = asgraph.AS(cast[1])
	for _, a := range cast[2:] {
		n.adopts[a] = random.Float64() < share
	}
	return n
}

func (r route) length() int { return fieldMax - int(r>>lengthShift&fieldMax) }

// steps spells a route's path from its holder: u to a provider, a to a peer, d to a customer.
func (n *network) steps(a asgraph.AS, inner bool) (steps string) {
	for len(steps) <= len(n.ASNs) {
		s := &n.speakers[a]
		r := s.outer
		inner = inner && !s.prevents
		if inner {
			r = s.inner
		}
		switch {
		case r.from() == self || (inner && s.discards):
			return steps
		case r.from() != nowhere && slices.Contains(n.Providers.Of(a), r.via()):
			steps += "u"
		case r.from() != nowhere && slices.Contains(n.Peers.Of(a), r.via()):
			steps += "a"
		case r.from() != nowhere && slices.Contains(n.Customers.Of(a), r.via()):
			steps += "d"
		default:
			return steps + "?"
		}
		a = r.via()
	}
	return "a loop"
}

func TestPathsAreValleyFree(t *testing.T) {
	valleyFree := regexp.MustCompile(`^u*a?d*$`)
	rapid.Check(t, func(t *rapid.T) {
		n := randomNetwork(t)
		for _, attack := range Attacks {
			for _, policy := range Policies {
				n.propagate(attack, policy)
				for a, s := range n.speakers {
					for i, r := range []route{s.outer, s.inner} {
						if steps := n.steps(asgraph.AS(a), i == 1); r.from() != nowhere && (!valleyFree.MatchString(steps) || (r.claim() != blackhole && len(steps) != r.length())) {
							t.Fatalf("%s, %s: %s has %+v, by %q", attack, policy, n.ASNs[a], r, steps)
						}
					}
				}
			}
		}
	})
}

// This holds since v1 spreads the hijack just as ROV does, and only ever lengthens
// routes that had a hole: a path that was safe stays the best.
func TestV1IsSafeWhereverROVIs(t *testing.T) {
	gains := 0
	rapid.Check(t, func(t *rapid.T) {
		n := randomNetwork(t)
		for _, attack := range Attacks {
			n.propagate(attack, ROV)
			n.forward()
			plain := slices.Clone(n.fates)
			n.propagate(attack, V1)
			n.forward()
			for a, adopts := range n.adopts {
				if adopts && n.fates[a] == hijacked && plain[a] != hijacked {
					t.Fatalf("%s: %s is hijacked under v1 alone", attack, n.ASNs[a])
				} else if adopts && n.fates[a] != plain[a] {
					gains++
				}
			}
		}
	})
	if gains == 0 {
		t.Error("the two policies never differed")
	}
}

// The three passes must end where BGP does when each AS just keeps choosing.
func TestPassesAgreeWithIteration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := randomNetwork(t)
		n.propagate(Prefix, ROV)
		type choice struct {
			from source
			path []asgraph.AS
		}
		chosen := map[asgraph.AS]choice{n.victim: {self, []asgraph.AS{n.victim}}, n.attacker: {self, []asgraph.AS{n.attacker}}}
		for range 3 * len(n.ASNs) {
			for a := range asgraph.AS(len(n.ASNs)) {
				var best choice
				rank := func(c choice) []int { return []int{-int(c.from), len(c.path), int(n.ASNs[c.path[1]])} }
				for from, neighbours := range map[source][]asgraph.AS{customer: n.Customers.Of(a), peer: n.Peers.Of(a), provider: n.Providers.Of(a)} {
					for _, other := range neighbours {
						c := chosen[other]
						if c.path == nil || (c.from < customer && from != provider) || slices.Contains(c.path, a) || (n.adopts[a] && slices.Contains(c.path, n.attacker)) {
							continue
						}
						c = (choice{from, append([]asgraph.AS{a}, c.path...)})
						if best.path == nil || slices.Compare(rank(c), rank(best)) < 0 {
							best = c
						}
					}
				}
				if chosen[a].from != self {
					chosen[a] = best
				}
			}
		}
		for a, c := range chosen {
			if r := n.speakers[a].inner; r.from() != c.from || (len(c.path) > 1 && (r.via() != c.path[1] || r.length() != len(c.path)-1)) {
				t.Fatalf("%s has %+v, want %+v", n.ASNs[a], r, c)
			}
		}
	})
}

func TestStudies(t *testing.T) {
	study := Study{asgraph.Synthetic(500, 1), "transit", 20, 1}
	settings := []Setting{{Subprefix, V1, 0.5}}
	rows, err := study.Run(t.Context(), settings)
	rig.Must(t, err)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(7))
	if again, _ := study.Run(t.Context(), settings); !reflect.DeepEqual(rows, again) {
		t.Error("the rows depend on the cores")
	}
	var groups []Group
	for _, r := range rows {
		groups = append(groups, r.Group)
		if math.Abs(r.Hijacked+r.Delivered+r.Disconnected-1) > 1e-9 || r.Hidden > r.Hijacked {
			t.Errorf("%+v", r)
		}
	}
	if got := fmt.Sprint(groups); got != "[all non-adopting non-adopting-edge non-adopting-transit non-adopting-top adopting adopting-transit]" {
		t.Error(got)
	}
	// The deviation is 0.5270, and t for nine degrees of freedom 2.262.
	if mean, margin := meanAndMargin([]float64{0, 1, 0, 1, 0, 1, 0, 1, 0, 1}); mean != 0.5 || math.Abs(margin-0.377) > 0.001 {
		t.Errorf("%v ± %v", mean, margin)
	}
}

func realGraph(t testing.TB) *asgraph.Graph {
	g, _, err := dataset.ReadGraph(need.Corpus(t, "asrel/20250901.as-rel2.txt.bz2"))
	rig.Must(t, err)
	return g
}

func TestLongTheRealGraph(t *testing.T) {
	g := realGraph(t)
	if got := fmt.Sprint(len(g.ASNs), g.Customers.Len(), g.Peers.Len()/2); got != "78643 161166 409530" {
		t.Error(got)
	}
	rows, err := Study{g, All, 100, 1}.Run(t.Context(), []Setting{{Subprefix, ROV, 0.05}, {Subprefix, V1, 0.05}})
	rig.Must(t, err)
	rows = slices.DeleteFunc(rows, func(r Row) bool { return r.Group != "adopting-edge" })
	if rows[0].Hijacked < 0.8 || rows[1].Hijacked > 0.2 {
		t.Errorf("%+v", rows)
	}
}

func BenchmarkTrials(b *testing.B) {
	const trials, target = 500, 200
	study := Study{realGraph(b), All, trials, 1}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, setting := range []Setting{{Subprefix, ROV, 0.05}, {Subprefix, V3, 0.05}, {Subprefix, V3, 0.5}} {
		start := time.Now()
		_, err := study.Run(b.Context(), []Setting{setting})
		rig.Must(b, err)
		rate := trials / time.Since(start).Seconds()
		b.Logf("%v: %.0f trials a second on one core", setting, rate)
		if rate < target {
			b.Errorf("that misses the target of %d", target)
		}
	}
}
