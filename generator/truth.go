package generator

import (
	"iter"
	"maps"
	"slices"

	"github.com/rpkilab/rpkilab/rov"
)

// Truth is the ground truth: the VRPs of a validator that starts cold at round
// 0, runs once a round, keeps its cache and follows RFC 9286. It reasons from
// publications alone, and shares no code with any validator.
//
// In a live lab [Truth.Advance] takes over after round 0, and the validator is one that never stops fetching.
type Truth struct {
	round   int
	anchors []*truthCA
	cas     map[instance]*truthCA
	order   []*truthCA
	fetched map[PointName]int // fetched maps a point to the latest round fetched from it.
	counts  map[rov.VRP]int32
	holders []Holder
	grants  roundGrants
	moving  moving
	// distrusted holds the trust anchors whose TALs are of no use.
	distrusted []CAName
}

// truthCA is what the ground truth knows of one key of a CA. A validator carries nothing over to the next key.
type truthCA struct {
	instance
	history  []*Publication // history is in order, oldest first.
	accepted *Publication   // accepted is the last good publication.
	anchor   *Resources     // anchor is a trust anchor's resources, once its certificate is fetched.
	// anchorManifest is the name that the same certificate gives the manifest, if an edit has renamed that.
	anchorManifest string
	// A CA that moves while its old parent is out of reach has two certificates
	// for a time, and so two grants.
	grants []*grant
	vrps   []rov.VRP // vrps is sorted.
	// certified has a grant for each valid certificate, even one with no publication in force.
	certified []*grant
	// atPoint is the publication that the point has, and served the last that was in reach. Only Advance uses them.
	atPoint, served *Publication
}

func (ca *truthCA) place() Place { return ca.Place }

// grant is a publication that is in force in one round, under a certificate.
type grant struct {
	ca          *truthCA
	publication *Publication
	resources   Resources
	manifest    string // manifest is the name that the certificate gives the manifest, if an edit has renamed that.
	issuer      *grant // issuer is nil for a trust anchor.
	children    []*grant
}

// Holder is a CA that has a valid certificate.
type Holder struct {
	Place
	Resources Resources
}

// Reach is what a validator can get from a publication point in a round.
type Reach struct {
	// Unreachable says that no transport delivers the point's objects.
	Unreachable bool
	// NoAnchor says that no transport delivers a trust anchor's certificate.
	NoAnchor bool
	// Behind is how many rounds old the objects are.
	Behind int
}

// Update is a VRP that enters or leaves the ground truth.
type Update struct {
	VRP      rov.VRP
	Withdraw bool
	// Causes has an entry for each certificate chain that gains or loses the VRP. The entry lists the
	// places that a validator must fetch to learn of the update: from the CA whose publication reveals
	// it, up to the trust anchor.
	Causes [][]Place
}

// NewTruth returns the truth before round 0: no VRPs.
func NewTruth() *Truth {
	return &Truth{round: -1, cas: map[instance]*truthCA{}, fetched: map[PointName]int{}, counts: map[rov.VRP]int32{}}
}

// Next takes a round's publications and returns the updates, sorted by VRP. Round 0 has no updates. A
// point that is missing from reach is fully reachable.
func (t *Truth) Next(published []*Publication, reach map[PointName]Reach) []Update {
	t.round++
	for _, p := range published {
		ca := t.caOf(p.Place, p.Key)
		if p.Parent.CA == "" && ca.history == nil {
			t.anchors = append(t.anchors, ca)
		}
		ca.history = append(ca.history, p)
	}
	t.grants = make(roundGrants, len(t.cas))
	t.holders = nil
	t.moving.forgotten = false
	for _, ca := range t.order {
		ca.certified = nil
	}
	for _, ca := range t.anchors {
		latest := ca.history[len(ca.history)-1]
		t.fetchAnchor(ca, latest, reach[latest.Pubpoint])
		if ca.anchor != nil {
			t.descend(&grant{ca: ca, resources: *ca.anchor, manifest: ca.anchorManifest}, reach)
		}
	}
	updates := map[rov.VRP]*Update{}
	for _, ca := range t.order {
		t.recount(ca, t.grants, updates)
	}
	return t.confirm(updates)
}

// Distrust says that a trust anchor's TAL is of no use, so that the anchor is never accepted.
// It must come before round 0.
func (t *Truth) Distrust(anchor CAName) { t.distrusted = append(t.distrusted, anchor) }

// fetchAnchor takes a trust anchor's certificate, if it is in reach and valid. Otherwise the last one stays.
func (t *Truth) fetchAnchor(ca *truthCA, latest *Publication, reach Reach) {
	if !reach.NoAnchor && !latest.Flaws.AllEdits().Of(AnchorObject).spoils() && !slices.Contains(t.distrusted, ca.CA) {
		ca.anchor = &latest.Resources
		ca.anchorManifest = latest.Flaws.manifestName()
	}
}

// caOf also makes the entry of a key that is certified before it has published.
func (t *Truth) caOf(place Place, key int) *truthCA {
	ca := t.cas[instance{place, key}]
	if ca == nil {
		ca = &truthCA{instance: instance{place, key}}
		t.cas[ca.instance] = ca
		t.order = append(t.order, ca)
		if t.moving.begun {
			t.moving.casAt[place.Pubpoint] = append(t.moving.casAt[place.Pubpoint], ca)
		}
	}
	return ca
}

// Forget empties the validator's cache, so that from the next round on it has only what it can fetch.
func (t *Truth) Forget() {
	clear(t.fetched)
	for _, ca := range t.order {
		ca.accepted = nil
		ca.served = nil
		ca.anchor = nil
	}
	t.moving.forgotten = true
}

// confirm returns the candidates that are real updates, sorted by VRP.
func (t *Truth) confirm(updates map[rov.VRP]*Update) (out []Update) {
	for _, v := range slices.SortedFunc(maps.Keys(updates), rov.VRP.Compare) {
		if u := updates[v]; u.Withdraw != t.Has(v) {
			out = append(out, *u)
		}
	}
	return out
}

// descend visits a CA that has a valid certificate, and fills in the grant's publication.
func (t *Truth) descend(g *grant, reach map[PointName]Reach) {
	g.ca.certified = append(g.ca.certified, g)
	t.holders = append(t.holders, Holder{g.ca.place(), g.resources})
	g.publication = t.inForce(g, reach)
	if g.publication == nil {
		return
	}
	t.grants[g.ca] = append(t.grants[g.ca], g)
	for _, c := range g.publication.Children {
		if ca := t.caOf(c.Place, c.Key); g.certifies(ca, c) {
			child := &grant{ca: ca, resources: c.Resources, manifest: c.Flaws.manifestName(), issuer: g}
			g.children = append(g.children, child)
			t.descend(child, reach)
		}
	}
}

// certifies reports whether a child's certificate is valid under the grant.
func (g *grant) certifies(child *truthCA, c Certificate) bool {
	if c.Flaws.AllEdits().Of(CertificateObject).spoils() {
		return false
	}
	c.Flaws.Edits = ""
	c.Flaws.Overclaim = false // The test of its resources finds an over-claim.
	return c.Flaws == (Flaws{}) && holdsAll(g.resources, c.Resources) && !g.passesThrough(child)
}

// stale reports whether a publication's manifest is past its nextUpdate.
func (t *Truth) stale(p *Publication) bool {
	if p.Expires != 0 {
		return p.Expires <= t.moving.now
	}
	return p.Lifetime > 0 && p.Round < t.round
}

// accept takes a fetched publication as the CA's last good one, if it is good.
func (t *Truth) accept(ca *truthCA, p *Publication) {
	if p.Flaws.Replay && ca.accepted != nil && p.issuedIn() < ca.accepted.issuedIn() {
		return // Its manifest number is lower (RFC 9286 section 4.2.1).
	}
	if p != ca.accepted && !p.Retired && !p.Flaws.failsFetch() && !t.stale(p) && !p.editsFailFetch() {
		ca.accepted = p
		t.moving.watchExpiry(ca)
	}
}

// lastGood returns the CA's accepted publication while that is not stale.
func (t *Truth) lastGood(ca *truthCA) *Publication {
	if ca.accepted == nil || t.stale(ca.accepted) {
		return nil
	}
	return ca.accepted
}

// inForce returns the fetched publication if it is good, else the last good one
// while that is not stale (RFC 9286 section 6.6). A manifest is not found under another name than the certificate gives.
func (t *Truth) inForce(g *grant, reach map[PointName]Reach) *Publication {
	ca := g.ca
	point := ca.place().Pubpoint
	if r := reach[point]; !r.Unreachable {
		t.fetched[point] = max(t.fetched[point], t.round-r.Behind)
	}
	if round, ok := t.fetched[point]; ok {
		for _, p := range slices.Backward(ca.history) {
			if p.Round > round {
				continue
			}
			if p.Flaws.manifestName() == g.manifest {
				t.accept(ca, p)
			}
			break
		}
	}
	return t.lastGood(ca)
}

// vrps yields the VRPs of the ROAs that are valid under the grant.
func (g *grant) vrps(yield func(rov.VRP) bool) {
	if f := g.publication.Flaws; (f.Expired|f.WrongKey)&ROAs != 0 {
		return
	}
	edits := g.publication.Flaws.AllEdits()
	for _, roa := range g.publication.ROAs {
		if edits.OfROA(roa, g.publication.ROAs).spoils() {
			continue
		}
		if slices.ContainsFunc(roa, func(v rov.VRP) bool { return !holdsPrefix(g.resources, v.Prefix) }) {
			continue
		}
		for _, v := range roa {
			if !yield(v) {
				return
			}
		}
	}
}

// recount brings a CA's VRPs up to date, and records candidate updates. Whether a candidate is a real
// update is known only when all CAs have been counted.
func (t *Truth) recount(ca *truthCA, grants roundGrants, updates map[rov.VRP]*Update) {
	before := ca.grants
	ca.grants = grants[ca]
	if slices.EqualFunc(before, ca.grants, func(a, b *grant) bool {
		return a.publication == b.publication && sameHoldings(a.resources, b.resources)
	}) {
		return
	}
	old := ca.vrps
	ca.vrps = nil
	for _, g := range ca.grants {
		ca.vrps = slices.AppendSeq(ca.vrps, g.vrps)
	}
	slices.SortFunc(ca.vrps, rov.VRP.Compare)
	ca.vrps = slices.Compact(ca.vrps)

	causes := causeFinder{before: before, after: ca.grants, grants: grants}
	count := func(from, without []rov.VRP, step int32) {
		for _, v := range from {
			if _, ok := slices.BinarySearchFunc(without, v, rov.VRP.Compare); ok {
				continue
			}
			if t.round > 0 || t.moving.begun {
				if updates[v] == nil {
					updates[v] = &Update{VRP: v, Withdraw: t.Has(v)}
				}
				if u := updates[v]; u.Withdraw == (step < 0) {
					u.Causes = append(u.Causes, causes.of(u)...)
				}
			}
			t.counts[v] += step
			if t.counts[v] == 0 {
				delete(t.counts, v)
			}
		}
	}
	count(ca.vrps, old, +1)
	count(old, ca.vrps, -1)
}

// Has reports whether v is in the ground truth.
func (t *Truth) Has(v rov.VRP) bool { return t.counts[v] > 0 }

// Len returns the number of distinct VRPs.
func (t *Truth) Len() int { return len(t.counts) }

// Holders yields the CAs that a validator reached in the last round, once for each
// valid certificate.
func (t *Truth) Holders() iter.Seq[Holder] { return slices.Values(t.holders) }

// All yields each distinct VRP, in no stated order.
func (t *Truth) All() iter.Seq[rov.VRP] { return maps.Keys(t.counts) }

// Anchored yields each VRP with its trust anchor, once for each ROA that has it.
func (t *Truth) Anchored() iter.Seq2[rov.VRP, CAName] {
	return func(yield func(rov.VRP, CAName) bool) {
		for _, ca := range t.order {
			for _, g := range ca.grants {
				for v := range g.vrps {
					if !yield(v, g.root()) {
						return
					}
				}
			}
		}
	}
}

// Issuers maps each of the given VRPs to the CAs that have ever published it.
func (t *Truth) Issuers(vrps []rov.VRP) map[rov.VRP][]Place {
	issuers := make(map[rov.VRP][]Place, len(vrps))
	for _, v := range vrps {
		issuers[v] = nil
	}
	for _, ca := range t.order {
		for _, p := range ca.history {
			for _, roa := range p.ROAs {
				for _, v := range roa {
					if places, wanted := issuers[v]; wanted && !slices.Contains(places, p.Place) {
						issuers[v] = append(places, p.Place)
					}
				}
			}
		}
	}
	return issuers
}
