package pubpoint

import (
	"cmp"
	"maps"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/result"
)

// Transport is a way to a point's objects.
type Transport = result.Transport

// The transports.
const (
	RRDP  = result.RRDP
	Rsync = result.Rsync
	// HTTPS is the fetching of a trust anchor's certificate.
	HTTPS = result.HTTPS
)

// Outcome is how a sync ended, as the point saw it.
type Outcome = result.Outcome

// The outcomes.
const (
	NotModified = result.SyncNotModified // a 304
	Unchanged   = result.SyncUnchanged   // a notification and nothing more
	Deltas      = result.SyncDeltas
	Snapshot    = result.SyncSnapshot
	Files       = result.SyncFiles // over rsync, or a trust anchor's certificate
	Failed      = result.SyncFailed
)

// Sync is all that a client asked of one point over one transport.
type Sync struct {
	Point     generator.PointName
	Transport Transport
	// Start counts from the call to [Server.Record]. It is before the round trips that led to the first
	// request, except on a live server.
	Start, Duration time.Duration
	Bytes           int64 // Bytes counts the bytes of the answers, as sent.
	Outcome         Outcome
	// Faults names the faults in force, apart from delay, joined by "+".
	Faults string
	// Delay is the injected delay, with the round trips that the sync needed after its start.
	// Late is how much later than the delay and the distance ask for the first answer was sent.
	Delay, Late time.Duration
	// Pause is the longest time between two of its requests, less the round trips that the second may have needed.
	// It began PauseAfter after Start. Both are zero unless it lasted a tenth of a second.
	Pause, PauseAfter time.Duration `json:",omitempty"`
	// AnchorOnly says that it fetched a trust anchor's certificate and nothing else.
	AnchorOnly bool `json:",omitempty"`
}

// Record forgets the syncs so far and closes every connection, as a server does
// in the minutes between a validator's runs.
func (s *Server) Record() {
	s.open.closeAll()
	s.recorder.restart(time.Now(), false)
}

func (r *recorder) restart(start time.Time, live bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.start = start
	r.live = live
	r.syncs = map[syncKey]*recordedSync{}
	r.replaced = nil
	r.activity = activity{asked: map[requestKey]bool{}}
}

// TakeSyncs returns the syncs of a live server that are over, and forgets them. A sync
// is known to be over when the next has started. With all set it also returns the others.
func (s *Server) TakeSyncs(all bool) (syncs []Sync) {
	r := &s.recorder
	if all {
		r.awaitRequests()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if all {
		r.replaced = slices.AppendSeq(r.replaced, maps.Values(r.syncs))
		clear(r.syncs)
	}
	r.replaced = slices.DeleteFunc(r.replaced, func(s *recordedSync) bool {
		over := all || s.open == 0
		if over {
			syncs = append(syncs, s.Sync)
		}
		return over
	})
	slices.SortFunc(syncs, func(a, b Sync) int { return cmp.Compare(a.Start, b.Start) })
	return syncs
}

func (r *recorder) awaitRequests() {
	for start := time.Now(); r.open.Load() > 0 && time.Since(start) < requestGrace; {
		time.Sleep(time.Millisecond)
	}
}

// requestGrace is how long a request may take to end after its client has
// read the last byte, or left.
const requestGrace = 5 * time.Second

// Syncs returns the syncs since [Server.Record], in the order of their start. It waits briefly for
// open requests, and counts one that stays open as failed.
func (s *Server) Syncs() []Sync {
	s.recorder.awaitRequests()
	s.recorder.mu.Lock()
	defer s.recorder.mu.Unlock()
	syncs := make([]Sync, 0, len(s.recorder.syncs))
	for _, sync := range s.recorder.syncs {
		syncs = append(syncs, sync.Sync)
	}
	slices.SortFunc(syncs, func(a, b Sync) int { return cmp.Compare(a.Start, b.Start) })
	return syncs
}

type syncKey struct {
	point     generator.PointName
	transport Transport
}

// recordedSync is a sync with the number of its requests in progress.
type recordedSync struct {
	Sync
	began   time.Time // began is when the first request came.
	open    int
	delayed bool // delayed says that Delay includes an injected delay.
	fetched bool // fetched says that it includes the round trips for objects.
}

// recorder groups requests into syncs.
type recorder struct {
	open atomic.Int64 // open counts the requests in progress.

	mu       sync.Mutex
	start    time.Time
	live     bool
	syncs    map[syncKey]*recordedSync
	replaced []*recordedSync // replaced holds those of a live server that a later one has followed.
	activity activity
}

// request is one request of a sync. Its fields may be set until end.
type request struct {
	recorder       *recorder
	sync           *recordedSync
	key            requestKey
	first          bool // first says that no earlier request asked for this resource.
	opensSync      bool
	journey        journey
	began          time.Time
	pause          time.Duration // pause is how long the sync had had no request open.
	syncAge        time.Duration // syncAge is the time from the start of the sync to this request.
	recordingStart time.Time
	bytes          int64
	outcome        Outcome
	delay, late    time.Duration
}

func (r *recorder) begin(
	point generator.PointName,
	transport Transport,
	resource fault.Resource,
	faults string,
	now time.Time,
) *request {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open.Add(1)
	key := syncKey{point, transport}
	if last := r.syncs[key]; last != nil && r.live && resource != fault.Delta && resource != fault.Snapshot {
		r.replaced = append(r.replaced, last)
		delete(r.syncs, key)
	}
	opensSync := r.syncs[key] == nil
	if opensSync {
		r.syncs[key] = &recordedSync{began: now, Sync: Sync{
			Point:      point,
			Transport:  transport,
			Start:      now.Sub(r.start),
			Outcome:    Failed,
			Faults:     faults,
			AnchorOnly: true,
		}}
	}
	var pause time.Duration
	if s := r.syncs[key]; !opensSync && s.open == 0 {
		pause = now.Sub(r.start) - (s.Start + s.Duration)
	}
	r.syncs[key].open++
	if resource != fault.Anchor && resource != fault.AnchorModule {
		r.syncs[key].AnchorOnly = false
	}
	q := &request{
		recorder:       r,
		sync:           r.syncs[key],
		key:            requestKey{key, resource},
		opensSync:      opensSync,
		began:          now,
		pause:          pause,
		syncAge:        now.Sub(r.syncs[key].began),
		recordingStart: r.start,
		outcome:        Failed,
	}
	r.activity.begin(q)
	return q
}

// answered notes that the answer is on its way, after an injected delay.
func (q *request) answered(delay time.Duration) {
	q.delay = delay
	q.late = time.Since(q.began) - delay + q.journey.late
}

const (
	// leastPause is the shortest pause that a sync records.
	leastPause = 100 * time.Millisecond
	// mostTripsToRequest is what a request on a new connection may cost: TCP, a full TLS 1.2 handshake, and itself.
	mostTripsToRequest = 4
)

func (q *request) end() {
	defer q.recorder.open.Add(-1)
	q.recorder.mu.Lock()
	defer q.recorder.mu.Unlock()
	if q.recordingStart.Equal(q.recorder.start) {
		q.recorder.activity.end(q)
	}
	s := q.sync
	s.open--
	if q.journey.rtt > 0 {
		q.addDistance()
	}
	if pause := q.pause - mostTripsToRequest*q.journey.rtt; pause >= max(s.Pause, leastPause) {
		s.Pause = pause
		s.PauseAfter = q.began.Sub(q.recordingStart) - q.pause - s.Start
	}
	s.Duration = time.Since(q.recordingStart) - s.Start
	s.Bytes += q.bytes
	// A client may look at the notification again after it has synced.
	nothingNew := q.outcome == Unchanged || q.outcome == NotModified
	synced := s.Outcome == Deltas || s.Outcome == Snapshot
	if !nothingNew || !synced {
		s.Outcome = q.outcome
	}
	if !s.delayed && q.delay > 0 {
		s.delayed = true
		s.Delay += q.delay
		s.Late = q.late
	} else if !s.delayed && q.opensSync && q.journey.rtt > 0 {
		s.Late = q.late
	}
}

// connections is a server's open connections.
type connections struct {
	mu  sync.Mutex
	set map[net.Conn]bool
}

func (c *connections) add(conn net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.set == nil {
		c.set = map[net.Conn]bool{}
	}
	c.set[conn] = true
}

func (c *connections) remove(conn net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.set, conn)
}

func (c *connections) closeAll() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for conn := range c.set {
		_ = conn.Close()
	}
	c.set = nil
}
