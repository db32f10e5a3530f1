// Package handle lets C name Go objects by numbers, so that a bad, stale or
// wrong-kind one is an error and not a crash.
package handle

import (
	"errors"
	"sync"
	"sync/atomic"
)

// ErrInvalid means that a number stands for no open object of the kind.
var ErrInvalid = errors.New("the handle is zero, closed, or of another kind")

// A handle's low bits are its place, and the rest count the handles ever made, so none comes back.
const placeBits = 24

// Table maps handles to objects. Get takes no lock and allocates nothing. The zero Table is empty.
type Table struct {
	places atomic.Pointer[[]*atomic.Pointer[entry]]

	mu   sync.Mutex
	free []uint64
	made uint64
}

type entry struct {
	id     uint64
	object any
}

// Add returns a new handle, which is never 0. It panics if 16 million are open.
func (t *Table) Add(object any) uint64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.free) == 0 {
		t.grow()
	}
	last := len(t.free) - 1
	t.made++
	id := t.made<<placeBits | t.free[last]
	t.free = t.free[:last]
	t.place(id).Store(&entry{id, object})
	return id
}

// grow only appends, so a reader's shorter slice stays good.
func (t *Table) grow() {
	var places []*atomic.Pointer[entry]
	if before := t.places.Load(); before != nil {
		places = *before
	}
	if len(places) == 1<<placeBits {
		panic("too many handles are open")
	}
	t.free = append(t.free, uint64(len(places)))
	places = append(places, new(atomic.Pointer[entry]))
	t.places.Store(&places)
}

func (t *Table) place(id uint64) *atomic.Pointer[entry] {
	if places, index := t.places.Load(), id%(1<<placeBits); places != nil && index < uint64(len(*places)) {
		return (*places)[index]
	}
	return nil
}

func (t *Table) find(id uint64) any {
	if place := t.place(id); place != nil {
		if e := place.Load(); e != nil && e.id == id {
			return e.object
		}
	}
	return nil
}

// Get returns the object of a handle, if it is a T.
func Get[T any](t *Table, id uint64) (T, error) {
	object, ok := t.find(id).(T)
	if !ok {
		return object, ErrInvalid
	}
	return object, nil
}

// Remove ends a handle, if it is open.
func (t *Table) Remove(id uint64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.find(id) != nil {
		t.place(id).Store(nil)
		t.free = append(t.free, id%(1<<placeBits))
	}
}
