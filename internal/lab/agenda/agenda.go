// Package agenda is a queue of things to do, in the order of their times.
package agenda

import (
	"container/heap"
	"time"
)

// Agenda returns items of the same time in the order in which they were added.
// The zero value is empty.
type Agenda[Item any] struct {
	entries entries[Item]
	added   uint64
}

// Add puts an item down for a time.
func (a *Agenda[Item]) Add(at time.Duration, item Item) {
	a.added++
	heap.Push(&a.entries, entry[Item]{at, a.added, item})
}

// Len returns the number of items.
func (a *Agenda[Item]) Len() int { return len(a.entries) }

// Peek returns the first item with its time. There must be one.
func (a *Agenda[Item]) Peek() (time.Duration, Item) { return a.entries[0].at, a.entries[0].item }

// Pop removes the first item and returns it. There must be one.
func (a *Agenda[Item]) Pop() Item { return heap.Pop(&a.entries).(entry[Item]).item }

type entry[Item any] struct {
	at    time.Duration
	order uint64
	item  Item
}

// entries implements [heap.Interface].
type entries[Item any] []entry[Item]

func (e entries[Item]) Len() int      { return len(e) }
func (e entries[Item]) Swap(i, j int) { e[i], e[j] = e[j], e[i] }
func (e *entries[Item]) Push(x any)   { *e = append(*e, x.(entry[Item])) }

func (e entries[Item]) Less(i, j int) bool {
	if e[i].at != e[j].at {
		return e[i].at < e[j].at
	}
	return e[i].order < e[j].order
}

func (e *entries[Item]) Pop() any {
	last := (*e)[len(*e)-1]
	*e = (*e)[:len(*e)-1]
	return last
}
