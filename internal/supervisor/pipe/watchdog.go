package pipe

import (
	"sync"
	"time"
)

// watchdogSteps is the number of parts in which a watchdog waits.
const watchdogSteps = 10

// watchdog acts when the other process has been silent for a time in which this one ran.
// It waits in steps, so a freeze of this process uses up one step however long it lasts,
// and what has gathered in the pipe is read before the other is blamed.
type watchdog struct {
	expire func()

	mu    sync.Mutex
	timer *time.Timer
	part  time.Duration
	left  int
}

func newWatchdog(patience time.Duration, expire func()) *watchdog {
	w := &watchdog{expire: expire, part: patience / watchdogSteps, left: watchdogSteps}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer = time.AfterFunc(w.part, w.step)
	return w
}

func (w *watchdog) reset(patience time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.part, w.left = patience/watchdogSteps, watchdogSteps
	w.timer.Reset(w.part)
}

func (w *watchdog) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.left = 0
	w.timer.Stop()
}

func (w *watchdog) step() {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch w.left--; {
	case w.left > 0:
		w.timer.Reset(w.part)
	case w.left == 0:
		w.expire()
	}
}
