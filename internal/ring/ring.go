// Package ring is the queue between the scan and one other goroutine.
package ring

import "sync/atomic"

// Ring is a bounded queue for one producer and one consumer. Neither ever waits or allocates.
type Ring[T any] struct {
	slots       []T
	taken, sent atomic.Uint64
}

// New returns a ring that holds size items.
func New[T any](size int) *Ring[T] { return &Ring[T]{slots: make([]T, size)} }

// Push appends an item, and reports false if the ring is full.
func (r *Ring[T]) Push(item T) bool {
	sent := r.sent.Load()
	if sent-r.taken.Load() == uint64(len(r.slots)) {
		return false
	}
	r.slots[sent%uint64(len(r.slots))] = item
	r.sent.Store(sent + 1)
	return true
}

// Pop removes the oldest item, and reports false if there is none.
func (r *Ring[T]) Pop() (item T, ok bool) {
	taken := r.taken.Load()
	if taken == r.sent.Load() {
		return item, false
	}
	slot := &r.slots[taken%uint64(len(r.slots))]
	item, *slot = *slot, item
	r.taken.Store(taken + 1)
	return item, true
}

// Len returns the number of items that wait.
func (r *Ring[T]) Len() int {
	taken := r.taken.Load()
	return int(r.sent.Load() - taken)
}
