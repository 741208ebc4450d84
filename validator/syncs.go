package validator

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rpkilab/rpkilab/validator/internal/fetch"
	"github.com/rpkilab/rpkilab/validator/internal/limit"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// Handshakes take CPU. Starting only a few at a time keeps thousands of them
// from queueing ahead of the repositories that hold the widest locks. One that
// stalls gives up its turn after connectingPatience.
const (
	connectingAtOnce   = 16
	connectingPatience = 50 * time.Millisecond
)

// syncs fetches each repository at most once in a run, in the order asked.
type syncs struct {
	ctx      context.Context
	fetcher  *fetch.Fetcher
	stored   *store.Table[*store.Repository]
	complain func(...Problem)
	wanted   *queue[*repositorySync]
	active   sync.WaitGroup

	mu        sync.Mutex
	known     map[string]*repositorySync
	perAnchor map[string]int
}

type repositorySync struct {
	uri      string
	before   *store.Repository
	needed   bool // by a CA, and not just prefetched
	done, ok bool
	waiting  []func(ok bool)
}

func newSyncs(ctx context.Context, v *Validator, complain func(...Problem)) *syncs {
	s := &syncs{
		ctx: ctx, fetcher: v.fetcher, stored: &v.store.Repositories, complain: complain, wanted: newQueue[*repositorySync](),
		known: map[string]*repositorySync{}, perAnchor: map[string]int{},
	}
	s.active.Go(func() {
		running, connecting := make(chan struct{}, v.options.Concurrency), make(chan struct{}, connectingAtOnce)
		for r := range s.wanted.all() {
			running <- struct{}{}
			connecting <- struct{}{}
			s.active.Go(func() {
				connected := sync.OnceFunc(func() { <-connecting })
				patience := time.AfterFunc(connectingPatience, connected)
				err := s.fetcher.Sync(s.ctx, r.uri, connected)
				patience.Stop()
				connected()
				<-running
				s.finish(r, err)
			})
		}
	})
	return s
}

func (s *syncs) prefetch(uris []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, uri := range uris {
		s.want(uri)
	}
}

func (s *syncs) want(uri string) *repositorySync {
	if s.known[uri] == nil {
		s.known[uri] = &repositorySync{uri: uri, before: s.stored.Get(uri)}
		s.wanted.push(s.known[uri])
	}
	return s.known[uri]
}

// after calls then once the repository has been tried, which may be at once.
func (s *syncs) after(uri, anchor string, then func(ok bool)) {
	s.mu.Lock()
	if s.known[uri] == nil && s.perAnchor[anchor] >= limit.Repositories {
		s.mu.Unlock()
		s.complain(Problem{uri, fmt.Errorf("the trust anchor %s has more than %d repositories", anchor, limit.Repositories)})
		then(false)
		return
	}
	r := s.want(uri)
	if !r.needed {
		r.needed = true
		s.perAnchor[anchor]++
	}
	done, ok := r.done, r.ok
	if !done {
		r.waiting = append(r.waiting, then)
	}
	s.mu.Unlock()
	if done {
		then(ok)
	}
}

func (s *syncs) finish(r *repositorySync, err error) {
	if err != nil {
		s.complain(Problem{r.uri, err})
	}
	s.mu.Lock()
	waiting := r.waiting
	r.done, r.ok, r.waiting = true, err == nil, nil
	s.mu.Unlock()
	for _, then := range waiting {
		then(err == nil)
	}
}

// close waits for every sync, and gives the number that were needed. It undoes
// the others: how far a needless prefetch got is a race, which must not decide
// what a later run finds in the store.
func (s *syncs) close() (needed int) {
	s.wanted.close()
	s.active.Wait()
	for uri, r := range s.known {
		switch {
		case r.needed:
			needed++
		case r.before == nil:
			s.stored.Delete(uri)
		default:
			s.stored.Put(uri, r.before)
		}
	}
	return needed
}
