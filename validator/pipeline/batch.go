package pipeline

import "slices"

// batches holds the parts of the hierarchy that have fallen back to one batch (section 8.2). Such a
// part has a single lock on the space of its top CA, held to the end of the run, and its updates wait
// in a plain list.
type batches struct {
	locks   []*lock
	updates []Update
	parts   int
}

// Batched returns the number of parts of the hierarchy that have fallen back to one
// batch in this run, as the conflict graph passed its limit.
func (r *Run) Batched() int {
	r.p.mu.Lock()
	defer r.p.mu.Unlock()
	return r.batches.parts
}

// limitGraph makes subtrees fall back to one batch until r.batch, which came from ca, fits within the
// graph's limit.
func (r *Run) limitGraph(ca *CA) {
	if r.mode != Pipelined {
		return
	}
	ca.updates = len(r.batch)
	for !ca.batched && r.graph.size+len(r.batch) > r.p.options.GraphLimit {
		r.fallBack(r.p.root.heaviest())
	}
	if ca.batched {
		r.batches.updates = append(r.batches.updates, r.batch...)
		r.batch = nil
	}
}

// weight returns what the subtree has put into the graph in this run.
func (c *CA) weight() int {
	switch {
	case c.batched:
		return 0
	case c.lock != nil:
		return len(c.lock.space)
	}
	sum := c.updates
	for _, child := range c.children {
		sum += child.weight()
	}
	return sum
}

// heaviest returns the lowest CA whose subtree has over half of c's weight, and is
// much heavier than the lock that would replace it.
func (c *CA) heaviest() *CA {
	total := c.weight()
	for c.lock == nil {
		i := slices.IndexFunc(c.children, func(child *CA) bool {
			weight := child.weight()
			return 2*weight > total && weight > 2*(len(child.space)+len(child.former))
		})
		if i < 0 {
			break
		}
		c = c.children[i]
	}
	return c
}

func (r *Run) fallBack(top *CA) {
	l, updates := r.graph.evict(slices.Concat(top.space, top.former))
	r.batches.locks = append(r.batches.locks, l)
	r.batches.updates = append(r.batches.updates, updates...)
	r.batches.parts++
	var mark func(c *CA)
	mark = func(c *CA) {
		c.batched = true
		if c.lock != nil {
			r.graph.unlock(c.lock)
			return
		}
		for _, child := range c.children {
			mark(child)
		}
	}
	mark(top)
}

// endBatches frees the batches for the run's last commit. A batch has no stamps and cannot be held,
// so the components that overlap it go with it.
func (r *Run) endBatches() {
	for _, l := range r.batches.locks {
		evicted, updates := r.graph.evict(l.space)
		r.batch = append(r.batch, updates...)
		r.graph.unlock(evicted)
		r.graph.unlock(l)
	}
	r.batch = append(r.batch, r.batches.updates...)
	r.batches.locks = nil
	r.batches.updates = nil
}
