// Package lasting tells a new problem from one that persists, so that each is logged once.
//
// A [Spell] tracks one kind of problem by time, and [Listener] uses one for failures
// to accept. [Problems] tracks the problems of many subjects from one run to the next.
package lasting

import (
	"regexp"
	"slices"
	"sync"
	"time"
)

// quietPeriod is how long a problem must be absent for its Spell to be over.
const quietPeriod = time.Minute

// Spell tracks the periods in which one kind of problem keeps occurring. It is safe for concurrent use.
type Spell struct {
	mu   sync.Mutex
	last time.Time
}

// Begins records an occurrence of the problem, and reports whether it starts a new period.
func (s *Spell) Begins(now time.Time) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	begins := s.last.IsZero() || now.Sub(s.last) > quietPeriod
	s.last = now
	return begins
}

// causesKept bounds the causes that are remembered for one subject.
const causesKept = 8

// Problems tracks the problems that periodic runs find. A subject's causes are
// remembered until a run in which it has none.
type Problems struct {
	before, now map[string][]string // causes by subject
}

// incidental matches what differs between two reports of one cause: URLs of
// snapshots and deltas, addresses, ports, serials and times.
var incidental = regexp.MustCompile(`https://\S+|\[[0-9a-f:.]+\]|[0-9]+`)

// IsNew notes a problem of the present run, and reports whether it has not been reported before.
func (p *Problems) IsNew(subject string, cause error) bool {
	causes, seen := p.now[subject]
	if !seen {
		causes = p.before[subject]
	}
	normalized := incidental.ReplaceAllString(cause.Error(), "#")
	isNew := !slices.Contains(causes, normalized)
	if isNew {
		causes = append(causes[max(0, len(causes)-causesKept+1):], normalized)
	}
	if p.now == nil {
		p.now = map[string][]string{}
	}
	p.now[subject] = causes
	return isNew
}

// EndRun forgets the subjects that had no problem in the run.
func (p *Problems) EndRun() {
	p.before = p.now
	p.now = nil
}
