package validator

import (
	"runtime"
	"slices"
	"sync"

	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/rsasig"
)

// maxFilesAhead is how many files of other CAs may be looked at while a CA waits for the batch to fill.
// That takes about a millisecond.
const maxFilesAhead = 64

// worker validates the CAs that are ready. Most CAs have too few signatures to fill the lanes of a batch, so it
// inspects a CA as if they were good, and goes on to the next. The CA is resolved once they have been checked.
type worker struct {
	run *run
	// follow is called with each child of a CA that has been resolved.
	follow  func(*task)
	scratch scratch
	batch   rsasig.Batch
	waiting []*visit
	// filesAhead counts the files of the CAs that were taken since none was waiting.
	filesAhead int
}

// visit is a CA that has been inspected.
type visit struct {
	task       *task
	inspection *inspection
	// wellSigned becomes false if a signature that the inspection has passed is bad.
	wellSigned bool
}

// startWorkers fetches the trust anchors' certificates, and starts a worker for each core.
func (r *run) startWorkers(workers *sync.WaitGroup, anchors []Anchor, roots []*task) {
	ready := r.ready.push
	follow := func(t *task) { r.schedule(t, ready) }
	for i, t := range roots {
		workers.Go(func() {
			r.start(anchors[i], t)
			follow(t)
		})
	}
	for range runtime.GOMAXPROCS(0) {
		workers.Go((&worker{run: r, follow: follow}).work)
	}
}

// work runs until the run's queue is closed. It never waits for a task while a CA waits for the batch.
func (w *worker) work() {
	for {
		t, ok := w.run.ready.tryPop()
		if !ok {
			w.flush()
			t, ok = w.run.ready.pop()
		}
		if !ok {
			return
		}
		w.take(t)
	}
}

func (w *worker) take(t *task) {
	w.filesAhead += 1 + t.fetched.Len()
	if w.filesAhead > maxFilesAhead {
		w.flush()
	}
	v := &visit{task: t, wellSigned: true}
	v.inspection = w.inspect(t, object.Deferred(&w.batch, &v.wellSigned))
	w.waiting = append(w.waiting, v)
	w.resolveChecked()
}

func (w *worker) flush() {
	w.batch.Flush()
	w.resolveChecked()
}

// resolveChecked resolves the CAs that have no signature left in the batch.
func (w *worker) resolveChecked() {
	w.waiting = slices.DeleteFunc(w.waiting, func(v *visit) bool {
		if w.batch.Awaits(&v.wellSigned) {
			return false
		}
		// Checking each signature at once finds the bad one, and all that follows from it.
		if !v.wellSigned || (v.inspection.good != nil && v.inspection.isOvertaken()) {
			v.inspection = w.inspect(v.task, object.Checker{})
		}
		w.run.resolve(v.task, v.inspection, w.follow)
		return true
	})
	if len(w.waiting) == 0 {
		w.filesAhead = 0
	}
}

func (w *worker) inspect(t *task, checker object.Checker) *inspection {
	r := w.run
	in := &inspection{ca: t.ca, store: r.store, now: r.options.Now().Unix(), checker: checker, scratch: &w.scratch}
	if t.ca == nil || r.ctx.Err() != nil {
		return in
	}
	if previous := r.results[t.ca.identity()]; previous.holdsUnder(t.ca) {
		in.previous = previous
	}
	in.choose(t.fetched)
	return in
}
