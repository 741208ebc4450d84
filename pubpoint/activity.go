package pubpoint

import (
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// Activity tells whether a server's clients are still at work.
type Activity struct {
	// Requests counts the requests since [Server.Record].
	Requests int
	// Idle is how long no request has been open or on its way. It is zero while one is.
	Idle time.Duration
	// NothingNew is like Idle, but ignores requests that repeat an earlier one.
	NothingNew time.Duration
	// Again says that a client has asked again for a notification file that it already got, as it does
	// at the start of another run.
	Again bool
}

// Activity returns the state of the requests since [Server.Record].
func (s *Server) Activity() Activity {
	s.recorder.mu.Lock()
	defer s.recorder.mu.Unlock()
	a := &s.recorder.activity
	start := s.recorder.start
	idle := min(a.all.idle(start), max(0, time.Since(a.inTransitUntil)))
	return Activity{Requests: a.requests, Idle: idle, NothingNew: a.firsts.idle(start), Again: a.again}
}

// activity tracks the requests behind an [Activity]. Its recorder's lock guards it.
type activity struct {
	requests    int
	all, firsts openRequests
	// asked has a key for each resource that was requested. The value says whether it was delivered.
	asked map[requestKey]bool
	again bool
	// inTransitUntil is when the last of what clients have sent reaches its point.
	inTransitUntil time.Time
}

type requestKey struct {
	syncKey
	resource fault.Resource
}

type openRequests struct {
	count   int
	lastEnd time.Time
}

func (o *openRequests) end() {
	o.count--
	o.lastEnd = time.Now()
}

func (o *openRequests) idle(start time.Time) time.Duration {
	switch {
	case o.count > 0:
		return 0
	case o.lastEnd.IsZero():
		return time.Since(start)
	}
	return time.Since(o.lastEnd)
}

func (a *activity) begin(q *request) {
	a.requests++
	a.all.count++
	given, asked := a.asked[q.key]
	a.again = a.again || (given && q.key.resource == fault.Notification)
	if !asked {
		a.asked[q.key] = false
		a.firsts.count++
		q.first = true
	}
}

func (a *activity) end(q *request) {
	a.all.end()
	if q.first {
		a.firsts.end()
	}
	if q.outcome != Failed {
		a.asked[q.key] = true
	}
}
