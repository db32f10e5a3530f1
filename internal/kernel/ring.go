package kernel

import "sync/atomic"

// ring is a bounded queue for one producer and one consumer. Neither ever waits or allocates.
type ring[T any] struct {
	slots       []T
	taken, sent atomic.Uint64
}

// newRing returns a ring that holds size items.
func newRing[T any](size int) *ring[T] { return &ring[T]{slots: make([]T, size)} }

// Push appends an item, and reports false if the ring is full.
func (r *ring[T]) Push(item T) bool {
	sent := r.sent.Load()
	if sent-r.taken.Load() == uint64(len(r.slots)) {
		return false
	}
	r.slots[sent%uint64(len(r.slots))] = item
	r.sent.Store(sent + 1)
	return true
}

// Pop removes the oldest item, and reports false if there is none.
func (r *ring[T]) Pop() (item T, ok bool) {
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
func (r *ring[T]) Len() int {
	taken := r.taken.Load()
	return int(r.sent.Load() - taken)
}
