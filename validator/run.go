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

	"github.com/rpkilab/rpkilab/internal/object"
	"github.com/rpkilab/rpkilab/validator/internal/limit"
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
	commits *pipeline.Run
	syncs   *syncs
	ready   *queue[*task] // CAs whose repositories have been tried
	open    sync.WaitGroup

	mu     sync.Mutex
	report Report
	next   map[string]*result
	visits map[visitKey]int
	widths map[string]float64 // of each repository: the widest lock that waits on it
}

// task is a CA on one chain from a trust anchor.
type task struct {
	ca      *authority
	parent  *task
	anchor  string
	place   *pipeline.CA
	fetched *store.Dir
}

// visitKey is a certificate under an issuer's key.
type visitKey struct {
	issuer object.KeyID
	file   string
}

func newRun(ctx context.Context, v *Validator) *run {
	r := &run{
		Validator: v, ready: newQueue[*task](), widths: map[string]float64{},
		next: make(map[string]*result, len(v.results)), visits: make(map[visitKey]int, len(v.results)),
	}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.syncs = newSyncs(r.ctx, v, r.complain)
	return r
}

// run reports whether the pipeline wants a follow-up run.
func (r *run) run() (Report, bool) {
	names := make([]string, len(r.options.Anchors))
	for i, a := range r.options.Anchors {
		names[i] = a.Name
	}
	commits, places := r.pipeline.Begin(names...)
	r.commits = commits
	var workers sync.WaitGroup
	r.open.Add(len(places))
	for i, a := range r.options.Anchors {
		workers.Go(func() { r.schedule(&task{ca: r.anchor(a), anchor: a.Name, place: places[i]}) })
	}
	r.syncs.prefetch(r.prefetch)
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
	again := commits.End()
	ended := time.Now()
	r.cancel() // ends the prefetches that nothing needed
	r.ready.close()
	workers.Wait()
	r.report.Repositories, r.report.Ended = r.syncs.close(), ended
	if !abandoned {
		r.results = r.next
		r.prefetch = slices.SortedFunc(maps.Keys(r.widths), func(a, b string) int {
			return cmp.Or(cmp.Compare(r.widths[b], r.widths[a]), cmp.Compare(a, b))
		})
	}
	return r.report, again
}

// schedule queues a CA once RRDP has been tried for it and, if that failed, rsync.
func (r *run) schedule(t *task) {
	if t.ca == nil {
		r.ready.push(t)
		return
	}
	first := t.ca.notify
	if first == "" || r.options.Offline != "" {
		first = t.ca.module
	}
	r.mu.Lock()
	r.widths[first] = max(r.widths[first], t.ca.width)
	r.mu.Unlock()
	use := func(uri string) {
		t.fetched = r.store.Repositories.Get(uri).Dir(t.ca.directory)
		r.ready.push(t)
	}
	r.syncs.after(first, t.anchor, func(ok bool) {
		if ok || first == t.ca.module || r.options.NoRsync {
			use(first)
			return
		}
		r.syncs.after(t.ca.module, t.anchor, func(bool) { use(r.fresher(first, t.ca.module)) })
	})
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
	if r.ctx.Err() != nil {
		return buffer // left unresolved, which abandons the pipeline's run
	}
	if t.ca == nil || !r.mayFollow(t) {
		r.commits.Resolve(t.place, nil, nil)
		return buffer
	}
	in := &inspection{ca: t.ca, store: r.store, now: r.options.Now().Unix(), buffer: buffer}
	if previous := r.results[t.ca.identity]; previous.under(t.ca) {
		in.previous = previous
	}
	good, problem := in.choose(t.fetched)
	if r.store.Failed() {
		r.cancel() // routers keep what they have
		return in.buffer
	}
	if problem != nil {
		r.complain(*problem)
	}
	if good == nil {
		r.commits.Resolve(t.place, nil, nil)
		return in.buffer
	}
	r.complain(good.problems...)
	r.mu.Lock()
	r.next[t.ca.identity] = good
	r.report.Verified += in.verified
	if r.report.CAs++; t.parent == nil {
		r.report.Anchors++
	}
	r.mu.Unlock()

	r.open.Add(len(good.children))
	for i, place := range r.commits.Resolve(t.place, good.vrps, good.locks) {
		r.schedule(&task{ca: good.children[i], parent: t, anchor: t.anchor, place: place})
	}
	return in.buffer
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
		if depth++; above.ca.keyID == t.ca.keyID {
			return refuse(object.Violation(5280, "6.1", "the certificate closes a loop"))
		}
	}
	if depth > limit.Depth {
		return refuse(fmt.Errorf("the chain is more than %d CAs deep", limit.Depth))
	}
	key := visitKey{t.parent.ca.keyID, t.ca.file}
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
