package validator

import (
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

// Handshakes take CPU, and thousands of them must not queue ahead of the repositories that unlock the most. So a
// sync starts only once the goroutines that wait for a core are few. A handshake's work comes a round trip after
// its start, so their number is capped too. One that stalls gives up its slot after connectingSlotTime.
const (
	runnablePerCore    = 2
	connectingPerCore  = 128
	connectingSlotTime = 100 * time.Millisecond
	// unpacedSyncs can be under way before the next waits for cores.
	unpacedSyncs = 128
	// A sync waits for idle cores in steps of backlogPause, and no more than maxBacklogPauses times.
	backlogPause     = time.Millisecond
	maxBacklogPauses = 5
)

// dispatcher starts syncs in the order of their requests. A request waits if its branch already has
// its full allowance of syncs running.
type dispatcher struct {
	concurrency int
	wanted      *queue[request]
	active      sync.WaitGroup
	// toValidate is the queue of the run under way. Its CAs can release updates now, so they go before new syncs.
	toValidate atomic.Pointer[queue[*task]]

	mu    sync.Mutex
	lanes map[laneKey]*lane
}

// request asks for a sync on behalf of a branch. Several requests may name the same sync.
type request struct {
	sync   *repositorySync
	branch *branch
}

// lane is a branch's syncs over one transport.
type lane struct {
	running int
	waiting []request
}

type laneKey struct {
	branch certificateKey
	rsync  bool
}

// newDispatcher returns a dispatcher that calls work once for each sync that it starts.
func newDispatcher(concurrency int, work func(r *repositorySync, connected func())) *dispatcher {
	d := &dispatcher{concurrency: concurrency, wanted: newQueue[request](), lanes: map[laneKey]*lane{}}
	d.active.Go(func() {
		running := make(chan struct{}, concurrency)
		connecting := make(chan struct{}, connectingPerCore*runtime.GOMAXPROCS(0))
		for r := range d.wanted.all() {
			if !d.enter(r) {
				continue
			}
			running <- struct{}{}
			connecting <- struct{}{}
			if len(running) > unpacedSyncs {
				d.awaitIdleCores()
			}
			d.active.Go(func() {
				connected := sync.OnceFunc(func() { <-connecting })
				stalled := time.AfterFunc(connectingSlotTime, connected)
				if r.sync.claim() {
					work(r.sync, connected)
				}
				stalled.Stop()
				connected()
				<-running
				d.leave(r)
			})
		}
	})
	return d
}

// awaitIdleCores waits a little while the process has a backlog of work.
func (d *dispatcher) awaitIdleCores() {
	runnable := []metrics.Sample{{Name: "/sched/goroutines/runnable:goroutines"}}
	for range maxBacklogPauses {
		metrics.Read(runnable)
		isBusy := int(runnable[0].Value.Uint64()) > runnablePerCore*runtime.GOMAXPROCS(0)
		if !isBusy && d.toValidate.Load().isEmpty() {
			return
		}
		time.Sleep(backlogPause)
	}
}

// enter takes a slot in the lane of the request's branch and of each branch above it. If a lane is
// full, the request waits there and enter reports false. A trust anchor's branch has no lane, as it
// may use the whole concurrency.
func (d *dispatcher) enter(r request) bool {
	whole := d.concurrency
	if r.sync.overRsync() {
		whole = min(whole, limit.RsyncProcesses)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for b := r.branch; b.parent != nil; b = b.parent {
		if l := d.lanes[laneKey{b.key, r.sync.overRsync()}]; l != nil && l.running >= b.allowance(whole) {
			l.waiting = append(l.waiting, r)
			return false
		}
	}
	for b := r.branch; b.parent != nil; b = b.parent {
		key := laneKey{b.key, r.sync.overRsync()}
		if d.lanes[key] == nil {
			d.lanes[key] = &lane{}
		}
		d.lanes[key].running++
	}
	return true
}

// leave frees the request's slots, and requeues the next waiting request of each lane. The last
// request to leave a lane requeues all that wait there, as nothing else would.
func (d *dispatcher) leave(r request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for b := r.branch; b.parent != nil; b = b.parent {
		key := laneKey{b.key, r.sync.overRsync()}
		l := d.lanes[key]
		next := min(1, len(l.waiting))
		l.running--
		if l.running == 0 {
			next = len(l.waiting)
			delete(d.lanes, key)
		}
		for _, waiting := range l.waiting[:next] {
			if !waiting.sync.claimed.Load() {
				d.wanted.push(waiting)
			}
		}
		l.waiting = l.waiting[next:]
	}
}

// close waits for the syncs under way.
func (d *dispatcher) close() {
	d.wanted.close()
	d.active.Wait()
}
