package validator

import (
	"cmp"
	"sync"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// Traversal is the way in which a run walks the hierarchy (section 5.2 of the cc-pipe paper). The zero value is
// [Concurrent]. The others imitate stock validators, for comparison, and have workers that a fetch blocks.
type Traversal string

const (
	// Concurrent validates each CA once its repository has arrived. No worker waits for the network.
	Concurrent Traversal = "concurrent"
	// StoredFirst is Routinator's way. A worker goes on with the children whose repositories the run already has,
	// and queues the others for any worker. A worker that finds the queue empty leaves the run.
	StoredFirst Traversal = "stored-first"
	// DepthFirst is FORT's way. One worker takes a whole trust anchor, and finishes each subtree before the next.
	DepthFirst Traversal = "depth-first"
)

// UnmarshalText reads a traversal's name.
func (t *Traversal) UnmarshalText(text []byte) error {
	return suggest.Choose(text, t, Concurrent, StoredFirst, DepthFirst)
}

// DefaultWorkers is the number of workers that a fetch blocks. The paper's validators have this many cores.
const DefaultWorkers = 8

// Blocks reports whether the traversal's workers wait for each fetch, so that repositories' delays add up.
func (t Traversal) Blocks() bool { return t == StoredFirst || t == DepthFirst }

// blockingWorker walks the hierarchy, and waits for each repository that it needs.
type blockingWorker struct {
	worker
	// jobs is shared by the run's workers.
	jobs *queue[job]
	// children holds those of the CA that was just resolved.
	children []*task
}

// job is a trust anchor or a subtree.
type job func(*blockingWorker)

// startBlockingWorkers has workers walk down from the trust anchors. The first take one each.
func (r *run) startBlockingWorkers(workers *sync.WaitGroup, anchors []Anchor, roots []*task) {
	jobs := newQueue[job]()
	for i, t := range roots {
		jobs.push(func(w *blockingWorker) {
			r.start(anchors[i], t)
			w.walk(t)
		})
	}
	for range cmp.Or(r.options.Workers, DefaultWorkers) {
		w := &blockingWorker{jobs: jobs}
		w.worker = worker{run: r, follow: func(child *task) { w.children = append(w.children, child) }}
		workers.Go(func() {
			// The last worker cannot leave a job behind, since only workers add them.
			for next, ok := jobs.tryPop(); ok; next, ok = jobs.tryPop() {
				next(w)
			}
		})
	}
}

func (w *blockingWorker) walk(t *task) {
	arrived := make(chan struct{})
	w.run.schedule(t, func(*task) { close(arrived) })
	<-arrived
	w.take(t)
	w.flush()
	children := w.children
	w.children = nil
	mustWait := make([]bool, len(children))
	for i, child := range children {
		mustWait[i] = w.run.options.Traversal == StoredFirst && !w.run.hasTried(child.ca)
	}
	for i, child := range children {
		if mustWait[i] {
			w.jobs.push(func(other *blockingWorker) { other.walk(child) })
		} else {
			w.walk(child)
		}
	}
}

// hasTried reports whether a CA can be validated with no wait for its first repository.
func (r *run) hasTried(ca *authority) bool {
	return r.source != network || r.syncs.isDone(r.firstRepository(ca))
}
