package validator

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/validator/internal/fetch"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// outcome is what a run gets from a repository.
type outcome int

const (
	fetched outcome = iota
	failed
	late    // The run uses what is stored.
	refused // The branch is past its allowance, and the run uses what is stored.
)

var errLate = errors.New("the run has stopped waiting and uses what is stored; the sync goes on")

// syncs fetches each repository at most once in a run. A sync that the run stops waiting for
// continues, and a later run takes its result. A slow repository therefore never holds back the next
// updates of the others.
type syncs struct {
	fetcher    *fetch.Fetcher
	stored     *store.Table[string, *store.Repository]
	dispatcher *dispatcher

	mu         sync.Mutex
	known      map[string]*repositorySync
	times      map[string]syncTimes
	unreported []Problem // unreported holds the problems of syncs that ended between runs.
	// These fields belong to the current run.
	began          time.Time
	addProblems    func(...Problem)
	stoppedWaiting bool
	reports        []RepositoryReport
}

// repositorySync is one fetch of one repository. It may outlast the run that started it.
type repositorySync struct {
	uri     string
	asOf    time.Time // asOf is the beginning of the run that asked for the sync.
	old     *store.Repository
	ctx     context.Context
	cancel  context.CancelFunc
	claimed atomic.Bool   // claimed is set by whoever starts or drops the sync.
	done    chan struct{} // done is closed once result, took and err are set.
	result  fetch.Result
	took    time.Duration
	err     error

	// syncs.mu guards these fields.
	branch  certificateKey // branch is the one that last asked for the sync.
	needed  bool           // needed says that a CA of this run asked, and not just a prefetch.
	settled bool           // settled says that this run has its outcome.
	outcome outcome
	waiting []func(outcome)
}

func (r *repositorySync) claim() bool     { return r.claimed.CompareAndSwap(false, true) }
func (r *repositorySync) overRsync() bool { return strings.HasPrefix(r.uri, "rsync://") }

func (r *repositorySync) isDone() bool {
	select {
	case <-r.done:
		return true
	default:
		return false
	}
}

func (r *repositorySync) warnings() (problems []Problem) {
	for _, err := range r.result.Warnings {
		problems = append(problems, Problem{r.uri, err})
	}
	return problems
}

func newSyncs(fetcher *fetch.Fetcher, s *store.Store, concurrency int) *syncs {
	y := &syncs{fetcher: fetcher, stored: &s.Repositories, known: map[string]*repositorySync{}}
	y.times = map[string]syncTimes{}
	y.dispatcher = newDispatcher(concurrency, y.fetch)
	return y
}

// begin starts a run, and its syncs of the last run's repositories. What has
// arrived since then is stored first. A failure since then counts as this
// run's, so that a repository which is slow to fail still leads to rsync.
func (s *syncs) begin(began time.Time, prefetch []prefetchTarget, addProblems func(...Problem)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.collect()
	s.began = began
	s.addProblems = addProblems
	s.stoppedWaiting = false
	s.reports = nil
	s.addProblems(s.unreported...)
	s.unreported = nil
	for _, target := range prefetch {
		s.request(target.uri, target.branch)
	}
}

// collect stores the results of the syncs that outlasted a run.
func (s *syncs) collect() {
	for uri, r := range s.known {
		if r.isDone() && r.err == nil {
			s.stored.Put(uri, r.result.Repository)
			s.noteEnded(r)
			s.unreported = append(s.unreported, r.warnings()...)
			delete(s.known, uri)
		}
	}
}

// request returns the sync of a repository, and queues it for a branch if it has not started.
func (s *syncs) request(uri string, b *branch) *repositorySync {
	r := s.known[uri]
	if r == nil {
		r = &repositorySync{uri: uri, asOf: s.began, old: s.stored.Get(uri), done: make(chan struct{})}
		r.ctx, r.cancel = context.WithCancel(context.Background())
		s.known[uri] = r
	} else if r.claimed.Load() || r.branch == b.key {
		return r
	}
	// Each branch asks for itself, or one could park another's repository in a full lane.
	r.branch = b.key
	s.dispatcher.wanted.push(request{r, b})
	return r
}

// after calls then once the repository has been tried, which may be at once.
// It reports whether the branch's allowance had room for it.
func (s *syncs) after(uri string, b *branch, then func(outcome)) bool {
	s.mu.Lock()
	// A repository is charged to the first branch that needs it. One that is already known, as from
	// the last run, is charged too but never refused.
	known := s.known[uri]
	hasRoom := true
	if known == nil || !known.needed {
		hasRoom = b.takeRepository()
	}
	if !hasRoom && known == nil {
		err := fmt.Errorf("the CA's branch is past its allowance of %d repositories", b.allowance(limit.Repositories))
		s.addProblems(Problem{uri, err})
		s.mu.Unlock()
		then(refused)
		return false
	}
	r := s.request(uri, b)
	r.needed = true
	r.waiting = append(r.waiting, then)
	wake := s.settle(r)
	s.mu.Unlock()
	wake()
	return true
}

// isDone reports whether a sync of the repository has ended, and is there for the run to take.
func (s *syncs) isDone(uri string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.known[uri]
	return r != nil && r.isDone()
}

func (s *syncs) fetch(r *repositorySync, connected func()) {
	start := time.Now()
	r.result, r.err = s.fetcher.Sync(r.ctx, r.uri, r.old, connected)
	r.took = time.Since(start)
	r.cancel()
	s.mu.Lock()
	close(r.done)
	wake := s.settle(r)
	s.mu.Unlock()
	wake()
}

// settle decides a sync's outcome for this run, if it is time to. It returns a function that calls the
// waiting callbacks, to be run without the lock. Only a needed repository is stored: how far an
// unneeded prefetch got is a race, which must not decide what a later run finds.
func (s *syncs) settle(r *repositorySync) (wake func()) {
	switch {
	case r.settled:
	case !r.needed || (!r.isDone() && !s.stoppedWaiting):
		return func() {}
	case !r.isDone():
		r.outcome = late
		s.report(RepositoryReport{URI: r.uri, Outcome: Late, Err: errLate}, r.old)
		s.addProblems(Problem{r.uri, errLate})
	case r.err != nil:
		r.outcome = failed
		s.noteEnded(r)
		s.report(RepositoryReport{URI: r.uri, Outcome: Failed, Err: r.err, Took: r.took}, r.old)
		s.addProblems(Problem{r.uri, s.withFallback(r)})
	default:
		r.outcome = fetched
		s.noteEnded(r)
		s.stored.Put(r.uri, r.result.Repository)
		s.report(RepositoryReport{
			URI:     r.uri,
			Outcome: Outcome(r.result.Method),
			Err:     errors.Join(r.result.Warnings...),
			Took:    r.took,
		}, r.result.Repository)
		s.addProblems(r.warnings()...)
	}
	waiting := r.waiting
	result := r.outcome
	r.settled = true
	r.waiting = nil
	return func() {
		for _, then := range waiting {
			then(result)
		}
	}
}

// withFallback adds to the error of a sync what the run does about it.
func (s *syncs) withFallback(r *repositorySync) error {
	switch {
	case !r.overRsync() && s.fetcher.Mirror != "":
		return fmt.Errorf("%w; rsync is tried instead", r.err)
	case r.old != nil:
		return fmt.Errorf("%w; what is stored stays in use", r.err)
	}
	return r.err
}

func (s *syncs) report(r RepositoryReport, stored *store.Repository) {
	if stored != nil {
		r.Fetched = stored.Fetched
		if stored.Version != (rrdp.Version{}) {
			r.Session = stored.Version.Session.String()
			r.Serial = stored.Version.Serial
		}
	}
	s.reports = append(s.reports, r)
}

// stopWaiting makes the remainder of the run use what is stored.
func (s *syncs) stopWaiting() {
	var wakes []func()
	s.mu.Lock()
	s.stoppedWaiting = true
	for _, r := range s.known {
		wakes = append(wakes, s.settle(r))
	}
	s.mu.Unlock()
	for _, wake := range wakes {
		wake()
	}
}

// end finishes a run. Only the syncs that were late for it go on.
func (s *syncs) end() []RepositoryReport {
	s.forgetUnused()
	s.drop(func(r *repositorySync) bool {
		goesOn := r.settled && r.outcome == late
		r.needed = false
		r.settled = false
		return !goesOn
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.addProblems = nil // It would keep the whole run in memory.
	return s.reports
}

// cancelAll ends every sync, so that the caller has sole use of the store. It is called between runs.
func (s *syncs) cancelAll() { s.drop(func(*repositorySync) bool { return true }) }

func (s *syncs) drop(unwanted func(*repositorySync) bool) {
	var started []*repositorySync
	s.mu.Lock()
	for uri, r := range s.known {
		if unwanted(r) {
			delete(s.known, uri)
			r.cancel()
			if !r.claim() {
				started = append(started, r)
			}
		}
	}
	s.mu.Unlock()
	for _, r := range started {
		<-r.done
	}
}

// underWay stores what has arrived since the run ended, and returns the URIs of the syncs that are
// still running.
func (s *syncs) underWay() map[string]bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.collect()
	uris := map[string]bool{}
	for uri, r := range s.known {
		if !r.isDone() {
			uris[uri] = true
		}
	}
	return uris
}

func (s *syncs) close() {
	s.cancelAll()
	s.dispatcher.close()
}
