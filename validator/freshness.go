package validator

import (
	"maps"
	"time"

	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// syncTimes says how current a repository is. Each time is the beginning of the run that started a
// sync, and is zero if this process has seen no such sync end.
type syncTimes struct {
	fetched time.Time // fetched belongs to the last sync that succeeded.
	tried   time.Time // tried belongs to the last sync that succeeded or failed.
}

// noteEnded records a sync that has ended. The caller holds s.mu.
func (s *syncs) noteEnded(r *repositorySync) {
	times := s.times[r.uri]
	times.tried = r.asOf
	if r.err == nil {
		times.fetched = r.asOf
	}
	s.times[r.uri] = times
}

// forgetUnused drops the times of the repositories that the run did not ask for and that are not stored.
func (s *syncs) forgetUnused() {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.times, func(uri string, _ syncTimes) bool { return s.known[uri] == nil && !s.stored.Has(uri) })
}

func (s *syncs) timesOf(uri string) syncTimes {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.times[uri]
}

// asOf returns the time up to which a CA's changes are known, given the outcome for its first
// repository and the repository that its data is read from. A failure counts as an answer once the
// fallback has ended too, since a monolithic validator would then go on with what it has stored.
func (r *run) asOf(ca *authority, o outcome, used string) time.Time {
	if r.source != network || o == refused {
		return r.commits.Began()
	}
	fetchedAt := r.syncs.timesOf(used).fetched
	if o == fetched {
		return fetchedAt
	}
	tried := r.syncs.timesOf(r.firstRepository(ca)).tried
	if r.hasFallback(ca) {
		fallback := r.syncs.timesOf(ca.module).tried
		if fallback.Before(tried) {
			tried = fallback
		}
	}
	if fetchedAt.After(tried) {
		return fetchedAt
	}
	return tried
}

// staleness describes a CA's data to the pipeline. The publication is nil if the CA has no good one.
func (in *inspection) staleness(asOf time.Time, good *publication) pipeline.Staleness {
	last := in.previous
	newData := good != nil && last != nil && good.accepted.Dir != last.accepted.Dir && last.stable.contains(in.now)
	return pipeline.Staleness{AsOf: asOf, NewData: newData}
}
