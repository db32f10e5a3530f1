package scheduler

import "time"

// Clock is a monotonic clock with an arbitrary origin.
type Clock interface {
	Now() time.Duration
	// SleepUntil returns once Now has reached t.
	SleepUntil(t time.Duration)
}

// SystemClock returns the system's monotonic clock. On Linux it sleeps in the
// kernel, to an absolute time; elsewhere it uses Go's timers.
func SystemClock() Clock { return systemClock{} }

type systemClock struct{}

var origin = time.Now()

func (systemClock) Now() time.Duration { return time.Since(origin) }

func (systemClock) SleepUntil(t time.Duration) { sleepUntil(t) }

// VirtualClock moves only when it is slept on, so a run takes no real time and repeats exactly.
// The zero VirtualClock is ready to use.
type VirtualClock struct{ now time.Duration }

// Now implements [Clock].
func (c *VirtualClock) Now() time.Duration { return c.now }

// SleepUntil implements [Clock].
func (c *VirtualClock) SleepUntil(t time.Duration) { c.now = max(c.now, t) }
