package validator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// run is one walk down the hierarchy. A CA waits for its repository without
// holding a worker, so stored objects never queue behind the network
// (section 5.2 of the cc-pipe paper).
type run struct {
	*Validator
	ctx     context.Context
	cancel  context.CancelFunc
	patient context.Context // ends when the run stops waiting for the network
	reach   reach
	commits *pipeline.Run
	ready   *queue[*task] // CAs whose repositories have been tried
	open    sync.WaitGroup

	mu      sync.Mutex
	report  Report
	next    map[identity]*result
	steady  period // the time in which nothing that the run has used expires
	visits  map[visitKey]int
	targets map[string]prefetchTarget
	aspas   []rov.ASPA
	keys    []rov.RouterKey
}

// reach is where a run takes its objects from.
type reach int

const (
	network reach = iota
	cacheOnly
	// whatIsReadable is cacheOnly, except that it goes on without what the disk does not give.
	whatIsReadable
)

// task is a CA on one chain from a trust anchor.
type task struct {
	ca      *authority
	parent  *task
	branch  *branch
	tally   *AnchorReport // guarded by run.mu
	place   *pipeline.CA
	fetched *store.Dir
}

// visitKey is a certificate as reached from one branch. Another branch may
// certify the same issuer, and must not use up this one's visits.
type visitKey struct {
	certificateKey
	branch certificateKey
}

// prefetchTarget is a repository, with the branch of the widest lock that waits on it.
type prefetchTarget struct {
	uri    string
	branch *branch
	width  float64
}

func newRun(ctx context.Context, v *Validator, reach reach) *run {
	r := &run{
		Validator: v, reach: reach, steady: always, ready: newQueue[*task](), targets: make(map[string]prefetchTarget, len(v.prefetch)),
		next: make(map[identity]*result, len(v.results)), visits: make(map[visitKey]int, len(v.results)),
	}
	r.ctx, r.cancel = context.WithCancel(ctx)
	return r
}

func (r *run) patience() time.Duration {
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
	patient, stop := context.WithTimeout(r.ctx, r.patience())
	defer stop()
	commits, places := r.pipeline.Begin(names...)
	r.commits = commits
	r.patient = patient
	if r.reach == network {
		r.syncs.begin(r.prefetch, r.complain)
	}
	var workers sync.WaitGroup
	workers.Go(func() {
		<-patient.Done()
		r.syncs.stopWaiting()
	})
	r.open.Add(len(places))
	for i, a := range anchors {
		workers.Go(func() { r.start(a, &task{branch: trunk(a.Name), tally: &r.report.ByAnchor[i], place: places[i]}) })
	}
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var buffer []byte
			for t := range r.ready.all() {
				buffer = r.visit(t, buffer)
			}
		})
	}
	r.open.Wait()
	abandoned := r.ctx.Err() != nil
	commits.Attest(r.boundedASPAs(), r.keys)
	if _, served := r.Cache().Serial(); served || abandoned || r.report.Anchors > 0 || !r.options.WithholdEmpty {
		commits.End() // a first run that is left open has no timers, and shows routers nothing
	}
	r.report.Ended = time.Now()
	r.report.Batched = commits.Batched()
	r.cancel()
	r.ready.close()
	workers.Wait()
	if r.reach == network {
		r.report.count(r.syncs.end())
	} else {
		r.report.Repositories = len(r.targets)
	}
	r.stable = r.stable.within(r.steady)
	if !abandoned {
		r.stable = r.steady
		r.results = r.next
		r.prefetch = slices.SortedFunc(maps.Values(r.targets), func(a, b prefetchTarget) int {
			return cmp.Or(cmp.Compare(b.width, a.width), cmp.Compare(a.uri, b.uri))
		})
	}
	return r.report
}

// start schedules a trust anchor, with no CA if it has no good certificate.
func (r *run) start(a Anchor, t *task) {
	c, err := r.anchor(a)
	r.mu.Lock()
	*t.tally = AnchorReport{Name: a.Name, Err: err}
	if err == nil {
		t.ca = c.ca
		t.tally.Expires = time.Unix(c.validity.until, 0)
		t.tally.Repository = r.firstRepository(c.ca)
		r.steady = r.steady.within(c.validity)
	}
	r.mu.Unlock()
	r.schedule(t)
}

func (r *run) firstRepository(ca *authority) string {
	if ca.notify == "" || r.options.Offline != "" {
		return ca.module
	}
	return ca.notify
}

// boundedASPAs leaves out all of a customer that has too many providers: a part
// of them would make good paths look like leaks.
func (r *run) boundedASPAs() []rov.ASPA {
	return slices.DeleteFunc(rov.MergeASPAs(r.aspas), func(a rov.ASPA) bool {
		if len(a.Providers) > limit.Providers {
			r.complain(Problem{a.Customer.String(), fmt.Errorf("its ASPAs together have more than %d providers", limit.Providers)})
		}
		return len(a.Providers) > limit.Providers
	})
}

// schedule queues a CA once RRDP has been tried for it and, if that failed, rsync.
func (r *run) schedule(t *task) {
	if t.ca == nil || !r.mayFollow(t) {
		t.ca = nil
		r.ready.push(t)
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
		r.ready.push(t)
	}
	then := func(o outcome) {
		if o == failed && first != t.ca.module && !r.options.NoRsync {
			r.syncs.after(t.ca.module, t.branch, func(outcome) { use(failed) })
		} else {
			use(o)
		}
	}
	if r.reach != network {
		then(late)
	} else if !r.syncs.after(first, t.branch, then) {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if w, ok := r.targets[first]; !ok || t.ca.width > w.width {
		r.targets[first] = prefetchTarget{first, t.branch, t.ca.width}
	}
}

// fresher gives the repository that was fetched last.
func (r *run) fresher(a, b string) string {
	if old, other := r.store.Repositories.Get(a), r.store.Repositories.Get(b); old == nil || (other != nil && other.Fetched.After(old.Fetched)) {
		return b
	}
	return a
}

// visit validates a CA and schedules its children. It gives the buffer back.
func (r *run) visit(t *task, buffer []byte) []byte {
	defer r.open.Done()
	in := inspection{ca: t.ca, store: r.store, now: r.options.Now().Unix(), buffer: buffer}
	var good *result
	if t.ca != nil && r.ctx.Err() == nil {
		good = r.inspect(t, &in)
	}
	if r.store.Failed() && r.reach != whatIsReadable {
		r.cancel() // routers keep what they have
	}
	switch {
	case r.ctx.Err() != nil: // left unresolved, which abandons the pipeline's run
	case good == nil:
		r.commits.Resolve(t.place, nil, nil)
	default:
		r.open.Add(len(good.children))
		for i, place := range r.commits.Resolve(t.place, good.vrps, good.locks) {
			child := good.children[i]
			r.schedule(&task{ca: child, parent: t, branch: t.branch.below(t.ca, child), tally: t.tally, place: place})
		}
	}
	return in.buffer
}

// inspect gives nil for a CA that has no good publication.
func (r *run) inspect(t *task, in *inspection) *result {
	if previous := r.results[t.ca.identity()]; previous.under(t.ca) {
		in.previous = previous
	}
	good, problem := in.choose(t.fetched)
	r.store.Accepted.Claim(t.ca.keyID, t.branch.name)
	if problem != nil {
		r.complain(*problem)
	}
	if good != nil && !t.branch.takeItems(good.items) {
		good = nil
		problem = &Problem{t.ca.uri, fmt.Errorf("the CA's branch is past its allowance of %d items", t.branch.allowance(limit.Items))}
		r.complain(*problem)
	}
	if good == nil {
		r.noteFailure(t, *problem)
		return nil
	}
	r.complain(good.problems...)
	r.keep(t, good, in.verified)
	return good
}

func (r *run) noteFailure(t *task, p Problem) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t.tally.FailedCAs++
	if t.parent == nil {
		t.tally.Err = fmt.Errorf("%s: %w", p.URI, p.Err)
	}
}

// keep adds a CA's good publication to the run's.
func (r *run) keep(t *task, good *result, verified int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.next[t.ca.identity()] = good
	r.steady = r.steady.within(good.stable)
	r.aspas = append(r.aspas, good.aspas...)
	r.keys = append(r.keys, good.keys...)
	r.report.Verified += verified
	r.report.CAs++
	if t.parent == nil {
		r.report.Anchors++
	}
	t.tally.add(good)
	if good.accepted.Dir != t.fetched || good.accepted.URI != t.ca.uri {
		t.tally.StaleCAs++
	}
}

// mayFollow refuses loops, and chains that are too deep or too many.
func (r *run) mayFollow(t *task) bool {
	if t.parent == nil {
		return true
	}
	refuse := func(err error) bool {
		r.complain(Problem{t.parent.ca.directory + t.ca.file, err})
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
	key := visitKey{certificateKey{t.parent.ca.keyID, t.ca.file}, t.parent.branch.key}
	r.mu.Lock()
	r.visits[key]++
	visits := r.visits[key]
	r.mu.Unlock()
	return visits <= limit.Visits || refuse(fmt.Errorf("more than %d chains lead to the certificate", limit.Visits))
}

func (r *run) complain(problems ...Problem) {
	if len(problems) == 0 || r.ctx.Err() != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	n := min(len(problems), limit.Problems-len(r.report.Problems))
	r.report.Problems = append(r.report.Problems, problems[:n]...)
	r.report.MoreProblems += len(problems) - n
}
