// Package lasting tells trouble that has just begun from trouble that goes on,
// so that a log has each once.
package lasting

import (
	"regexp"
	"slices"
	"sync"
	"time"
)

// calm is how long a spell's trouble must stay away for the spell to be over.
const calm = time.Minute

// Spell is one kind of trouble that may come at any time. It is safe for concurrent use.
type Spell struct {
	mu   sync.Mutex
	last time.Time
}

// Begins notes that the trouble has come, and reports whether that starts a spell.
func (s *Spell) Begins(now time.Time) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	begins := s.last.IsZero() || now.Sub(s.last) > calm
	s.last = now
	return begins
}

// causesKept bounds the causes that are remembered for one subject.
const causesKept = 8

// Problems is the trouble that periodic runs find. A subject's causes are
// remembered until a run in which it has none.
type Problems struct {
	before, now map[string][]string // causes by subject
}

// incidental matches what differs between two tellings of one cause: URLs of
// snapshots and deltas, addresses, ports, serials and times.
var incidental = regexp.MustCompile(`https://\S+|\[[0-9a-f:.]+\]|[0-9]+`)

// IsNew notes a problem of the present run, and reports whether it is yet to be told.
func (p *Problems) IsNew(subject string, cause error) bool {
	causes, seen := p.now[subject]
	if !seen {
		causes = p.before[subject]
	}
	gist := incidental.ReplaceAllString(cause.Error(), "#")
	isNew := !slices.Contains(causes, gist)
	if isNew {
		causes = append(causes[max(0, len(causes)-causesKept+1):], gist)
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
