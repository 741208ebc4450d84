package validator

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// run is one walk down the hierarchy. Unless its [Traversal] says otherwise, a CA waits for its repository
// without holding a worker, so stored objects never queue behind the network.
type run struct {
	*Validator
	ctx      context.Context
	cancel   context.CancelFunc
	fetchCtx context.Context // fetchCtx ends when the run stops waiting for the network.
	source   source
	commits  *pipeline.Run
	ready    *queue[*task]  // ready holds the CAs whose repositories have been tried.
	open     sync.WaitGroup // open counts the tasks that have not been visited.

	mu         sync.Mutex
	report     Report
	next       map[identity]*publication
	nextStable period // nextStable is the time in which nothing that the run has used expires.
	// visits is keyed by the hash of a visitKey, which is a ninth of its size.
	visits  map[uint64]int
	seed    maphash.Seed
	targets map[string]prefetchTarget
	// vrpsBehind counts, for each repository, the VRPs of its CAs and of all below them.
	vrpsBehind map[string]int
	aspas      []rov.ASPA
	keys       []rov.RouterKey
}

// source is where a run takes its objects from.
type source int

const (
	network source = iota
	cacheOnly
	// readableCache is like cacheOnly, except that the run skips what cannot be read from the disk.
	readableCache
)

// task is a CA on one chain from a trust anchor.
type task struct {
	ca           *authority
	parent       *task
	branch       *branch
	anchorReport *AnchorReport // run.mu guards anchorReport.
	place        *pipeline.CA
	fetched      *store.Dir
	asOf         time.Time // asOf is the time up to which the changes of the CA are known.
}

// visitKey is a certificate as reached from one branch. Another branch may
// certify the same issuer, and must not use up this one's visits.
type visitKey struct {
	certificateKey
	branch certificateKey
}

func newRun(ctx context.Context, v *Validator, source source) *run {
	r := &run{
		Validator:  v,
		source:     source,
		nextStable: always,
		ready:      newQueue[*task](),
		targets:    make(map[string]prefetchTarget, len(v.prefetch)),
		vrpsBehind: make(map[string]int, len(v.prefetch)),
		next:       make(map[identity]*publication, len(v.results)),
		visits:     make(map[uint64]int, len(v.results)),
		seed:       maphash.MakeSeed(),
	}
	r.ctx, r.cancel = context.WithCancel(ctx)
	return r
}

// fetchWait returns how long the run waits for repositories.
func (r *run) fetchWait() time.Duration {
	usual := limit.RunTime + r.options.Timeout
	if _, served := r.Cache().Serial(); !served {
		return max(r.options.Patience, usual)
	}
	return cmp.Or(r.options.Patience, usual)
}

func (r *run) run() Report {
	anchors := *r.anchors.Load()
	names := make([]string, len(anchors))
	r.report.ByAnchor = make([]AnchorReport, len(anchors))
	for i, a := range anchors {
		names[i] = a.Name
	}
	fetchCtx, stop := context.WithTimeout(r.ctx, r.fetchWait())
	defer stop()
	commits, places := r.pipeline.Begin(names...)
	r.commits = commits
	r.fetchCtx = fetchCtx
	if r.source == network {
		r.syncs.dispatcher.toValidate.Store(r.ready)
		r.syncs.begin(commits.Began(), r.prefetch, r.addProblems)
	}
	var workers sync.WaitGroup
	workers.Go(func() {
		<-fetchCtx.Done()
		r.syncs.stopWaiting()
	})
	r.open.Add(len(places))
	roots := make([]*task, len(anchors))
	for i, a := range anchors {
		roots[i] = &task{branch: rootBranch(a.Name), anchorReport: &r.report.ByAnchor[i], place: places[i]}
	}
	if r.options.Traversal.Blocks() {
		r.startBlockingWorkers(&workers, anchors, roots)
	} else {
		r.startWorkers(&workers, anchors, roots)
	}
	r.open.Wait()
	abandoned := r.ctx.Err() != nil
	commits.Attest(r.boundedASPAs(), r.keys)
	_, served := r.Cache().Serial()
	// An empty first run is withheld by leaving it open: it has no timers, and shows routers nothing.
	withhold := r.options.WithholdEmpty && !served && !abandoned && r.report.Anchors == 0
	if !withhold {
		commits.End()
	}
	r.report.Ended = time.Now()
	r.report.Batched = commits.Batched()
	r.report.Held = commits.Held()
	r.cancel()
	r.ready.close()
	workers.Wait()
	if r.source == network {
		r.report.count(r.syncs.end())
	} else {
		r.report.Repositories = len(r.targets)
	}
	r.stable = r.stable.intersect(r.nextStable)
	if !abandoned {
		r.stable = r.nextStable
		r.results = r.next
	}
	if !abandoned && !r.options.NoPrefetch {
		r.prefetch = r.prefetchOrder()
	}
	return r.report
}

// start gives a task its trust anchor's CA, or none if there is no good certificate.
func (r *run) start(a Anchor, t *task) {
	c, err := r.anchor(a)
	r.mu.Lock()
	*t.anchorReport = AnchorReport{Name: a.Name, Err: err}
	if err == nil {
		t.ca = c.ca
		t.anchorReport.Expires = time.Unix(c.validity.until, 0)
		t.anchorReport.Repository = r.firstRepository(c.ca)
		r.nextStable = r.nextStable.intersect(c.validity)
	}
	r.mu.Unlock()
}

func (r *run) firstRepository(ca *authority) string {
	if ca.notify == "" || r.options.Offline != "" {
		return ca.module
	}
	return ca.notify
}

// hasFallback reports whether rsync is tried for a CA when its first repository fails.
func (r *run) hasFallback(ca *authority) bool {
	return r.firstRepository(ca) != ca.module && !r.options.NoRsync
}

// boundedASPAs returns the merged ASPAs. It leaves out a customer that has too many providers, because
// a partial list would make good paths look like leaks.
func (r *run) boundedASPAs() []rov.ASPA {
	return slices.DeleteFunc(rov.MergeASPAs(r.aspas), func(a rov.ASPA) bool {
		if len(a.Providers) > limit.Providers {
			err := fmt.Errorf("its ASPAs together have more than %d providers", limit.Providers)
			r.addProblems(Problem{a.Customer.String(), err})
		}
		return len(a.Providers) > limit.Providers
	})
}

// schedule calls ready once RRDP has been tried for a CA and, if that failed, rsync.
func (r *run) schedule(t *task, ready func(*task)) {
	if t.ca == nil || !r.mayFollow(t) {
		t.ca = nil
		t.asOf = r.commits.Began()
		ready(t)
		return
	}
	first := r.firstRepository(t.ca)
	use := func(o outcome) {
		uri := first
		if o != fetched {
			uri = r.fresher(first, t.ca.module)
			r.store.Repositories.Claim(t.ca.module, t.branch.name)
		}
		r.store.Repositories.Claim(first, t.branch.name)
		t.fetched = r.store.Repositories.Get(uri).Dir(t.ca.directory)
		t.asOf = r.asOf(t.ca, o, uri)
		ready(t)
	}
	then := func(o outcome) {
		if o == failed && r.hasFallback(t.ca) {
			r.syncs.after(t.ca.module, t.branch, func(fallback outcome) {
				if fallback == refused {
					use(refused)
				} else {
					use(failed)
				}
			})
		} else {
			use(o)
		}
	}
	if r.source != network {
		then(late)
	} else if !r.syncs.after(first, t.branch, then) {
		return
	}
	r.noteTarget(first, t)
}

// fresher returns the repository that was fetched last.
func (r *run) fresher(a, b string) string {
	first := r.store.Repositories.Get(a)
	second := r.store.Repositories.Get(b)
	if first == nil || (second != nil && second.Fetched.After(first.Fetched)) {
		return b
	}
	return a
}

// resolve hands what an inspection has found to the pipeline, and calls follow with each of the CA's children.
func (r *run) resolve(t *task, in *inspection, follow func(*task)) {
	defer r.open.Done()
	var good *publication
	if t.ca != nil && r.ctx.Err() == nil {
		good = r.accept(t, in)
	}
	if r.store.Failed() && r.source != readableCache {
		r.cancel() // Routers keep what they have.
	}
	staleness := in.staleness(t.asOf, good)
	switch {
	case r.ctx.Err() != nil: // The CA stays unresolved, which abandons the pipeline's run.
	case good == nil:
		r.commits.ResolveStale(t.place, nil, nil, staleness)
	default:
		r.open.Add(len(good.children))
		for i, place := range r.commits.ResolveStale(t.place, good.vrps, good.locks, staleness) {
			child := good.children[i]
			follow(&task{
				ca:           child,
				parent:       t,
				branch:       t.branch.below(t.ca, child),
				anchorReport: t.anchorReport,
				place:        place,
			})
		}
	}
}

// accept stores and reports what an inspection has found. It returns the CA's good publication, or nil.
func (r *run) accept(t *task, in *inspection) *publication {
	in.remember()
	good := in.good
	problem := in.problem
	r.store.Accepted.Claim(t.ca.keyID, t.branch.name)
	if problem != nil {
		r.addProblems(*problem)
	}
	if good != nil && !t.branch.takeItems(good.items) {
		good = nil
		err := fmt.Errorf("the CA's branch is past its allowance of %d items", t.branch.allowance(limit.Items))
		problem = &Problem{t.ca.uri, err}
		r.addProblems(*problem)
	}
	if good == nil {
		r.noteFailure(t, *problem)
		return nil
	}
	r.addProblems(good.problems...)
	r.keep(t, good, in.verified)
	return good
}

func (r *run) noteFailure(t *task, p Problem) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.anchorReport.FailedCAs++
	if t.parent == nil {
		t.anchorReport.Err = fmt.Errorf("%s: %w", p.URI, p.Err)
	}
}

// keep adds a CA's good publication to the run's results and report.
func (r *run) keep(t *task, good *publication, verified int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.next[t.ca.identity()] = good
	r.nextStable = r.nextStable.intersect(good.stable)
	r.aspas = append(r.aspas, good.aspas...)
	r.keys = append(r.keys, good.keys...)
	r.report.Verified += verified
	r.report.CAs++
	r.noteVRPs(t, len(good.vrps))
	if t.parent == nil {
		r.report.Anchors++
	}
	t.anchorReport.add(good)
	if good.accepted.Dir != t.fetched || good.accepted.URI != t.ca.uri {
		t.anchorReport.StaleCAs++
	}
}

// mayFollow reports whether a CA may be visited. It refuses a loop, a chain that is too deep, and a
// certificate that too many chains lead to.
func (r *run) mayFollow(t *task) bool {
	if t.parent == nil {
		return true
	}
	refuse := func(err error) bool {
		r.addProblems(Problem{t.parent.ca.directory + t.ca.file, err})
		return false
	}
	depth := 0
	for above := t.parent; above != nil; above = above.parent {
		depth++
		if above.ca.keyID == t.ca.keyID {
			return refuse(object.Violation(5280, "6.1", "the certificate closes a loop"))
		}
	}
	if depth > limit.Depth {
		return refuse(fmt.Errorf("the chain is more than %d CAs deep", limit.Depth))
	}
	key := maphash.Comparable(r.seed, visitKey{certificateKey{t.parent.ca.keyID, t.ca.file}, t.parent.branch.key})
	r.mu.Lock()
	r.visits[key]++
	visits := r.visits[key]
	r.mu.Unlock()
	if visits > limit.Visits {
		return refuse(fmt.Errorf("more than %d chains lead to the certificate", limit.Visits))
	}
	return true
}

// addProblems adds problems to the report, and only counts those past the limit.
func (r *run) addProblems(problems ...Problem) {
	if len(problems) == 0 || r.ctx.Err() != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	n := min(len(problems), limit.Problems-len(r.report.Problems))
	r.report.Problems = append(r.report.Problems, problems[:n]...)
	r.report.MoreProblems += len(problems) - n
}
