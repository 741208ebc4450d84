package validator

import (
	"iter"
	"sync"
)

// queue is first in, first out, and never makes a producer wait.
type queue[T any] struct {
	mu     sync.Mutex
	filled sync.Cond
	items  []T
	closed bool
}

func newQueue[T any]() *queue[T] {
	q := &queue[T]{}
	q.filled.L = &q.mu
	return q
}

func (q *queue[T]) push(item T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, item)
	q.filled.Signal()
}

// isEmpty is also true of a nil queue.
func (q *queue[T]) isEmpty() bool {
	if q == nil {
		return true
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.items) == 0
}

func (q *queue[T]) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.filled.Broadcast()
}

// all yields items until the queue is closed and empty. Each goes to one consumer.
func (q *queue[T]) all() iter.Seq[T] {
	return func(yield func(T) bool) {
		for item, ok := q.pop(); ok && yield(item); {
			item, ok = q.pop()
		}
	}
}

func (q *queue[T]) pop() (item T, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.items) == 0 && !q.closed {
		q.filled.Wait()
	}
	return q.takeFirst()
}

// tryPop is pop without the wait.
func (q *queue[T]) tryPop() (item T, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.takeFirst()
}

func (q *queue[T]) takeFirst() (item T, ok bool) {
	ok = len(q.items) > 0
	if ok {
		item = q.items[0]
		clear(q.items[:1]) // The array must not keep what has been taken.
		q.items = q.items[1:]
	}
	return item, ok
}
