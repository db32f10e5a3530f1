package scheduler

import (
	"fmt"
	"log/slog"
	"runtime"
	"slices"
)

// undo gives a thread back one of its settings. It is nil if nothing was changed.
type undo func() error

// claimThread keeps the calling goroutine on its thread, and sets that up as
// asked. Go starts no other thread from a locked one, so none inherits this.
func (c Config) claimThread() (release func()) {
	runtime.LockOSThread()
	changes := []undo{quietThread()}
	if c.LockMemory {
		c.warn("locked memory", lockMemory())
	}
	if len(c.CPUs) > 0 {
		unpin, err := pinThread(c.CPUs)
		c.warn(fmt.Sprintf("being pinned to CPU %v", c.CPUs), err)
		changes = append(changes, unpin)
	}
	if c.Priority > 0 {
		lower, err := setPriority(c.Priority)
		c.warn(fmt.Sprintf("real-time priority %d", c.Priority), err)
		changes = append(changes, lower)
	}
	return func() {
		restored := true
		for _, change := range slices.Backward(changes) {
			restored = (change == nil || change() == nil) && restored
		}
		// A thread that stays locked ends with its goroutine, and so serves no other.
		if restored {
			runtime.UnlockOSThread()
		}
	}
}

func (c Config) warn(wish string, err error) {
	if err == nil {
		return
	}
	err = fmt.Errorf("the scan runs without %s: %w", wish, err)
	if c.Warn == nil {
		slog.Warn(err.Error())
		return
	}
	c.Warn(err)
}
