package handle

import (
	"errors"
	"sync/atomic"
)

var (
	// ErrBusy means that the turn is taken.
	ErrBusy = errors.New("another call is using the handle")
	// ErrBroken means that an earlier call panicked, and may have left its object half changed.
	ErrBroken = errors.New("an earlier call met a defect in the library; close the handle")
)

// Turn admits one caller at a time to an object. It refuses a second instead of
// making it wait, since either may be a real-time thread. The zero Turn is free.
type Turn struct{ state atomic.Uint32 }

const (
	free = iota
	taken
	broken
	ended
)

// Take runs body if the turn is free. If body panics, the turn is broken for good.
func (t *Turn) Take(body func() error) error {
	if !t.state.CompareAndSwap(free, taken) {
		return t.refusal()
	}
	next := uint32(broken)
	defer func() { t.state.Store(next) }()
	err := body()
	next = free
	return err
}

// End takes a free or a broken turn for good.
func (t *Turn) End() error {
	if t.state.CompareAndSwap(free, ended) || t.state.CompareAndSwap(broken, ended) {
		return nil
	}
	return t.refusal()
}

func (t *Turn) refusal() error {
	switch t.state.Load() {
	case broken:
		return ErrBroken
	case ended:
		return ErrInvalid
	}
	return ErrBusy
}
