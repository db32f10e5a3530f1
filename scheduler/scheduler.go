// Package scheduler calls a scan at a fixed cycle, on a real or a virtual clock.
//
// Each scan is due a whole number of cycles after the first, so lateness never
// adds up to drift. A cycle that has passed entirely is skipped and counted as
// an overrun: scans never bunch up to catch up.
//
// On the system's clock the scan has a thread to itself. On Linux that thread
// can have real-time priority, its own CPU and locked memory. A garbage
// collection anywhere in the process still delays it.
package scheduler

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Config describes a cycle.
type Config struct {
	// Cycle is the time from one scan to the next.
	Cycle time.Duration
	// Clock is the system's monotonic clock if it is nil.
	Clock Clock

	// Priority, from 1 to 99, runs the scan under SCHED_FIFO. 0 leaves the thread as it is.
	Priority int
	// CPUs are the processors to which the scan's thread is pinned. None means any.
	CPUs []int
	// LockMemory keeps the whole process from being paged out, even after Run returns.
	LockMemory bool
	// Warn is told, before the first scan, of each of these three that the system
	// refuses. The scan runs without it. If Warn is nil, the default slog logger is told.
	Warn func(error)
}

const highestPriority = 99

// Validate returns the error with which Run would refuse the configuration.
func (c Config) Validate() error {
	switch {
	case c.Cycle <= 0:
		return errors.New("the cycle must be longer than zero")
	case c.Priority < 0 || c.Priority > highestPriority:
		return fmt.Errorf("the priority is %d; it must be from 1 to %d, or 0 for none", c.Priority, highestPriority)
	case len(c.CPUs) > 0 && slices.Min(c.CPUs) < 0:
		return fmt.Errorf("there is no CPU %d; they are numbered from 0", slices.Min(c.CPUs))
	}
	return nil
}

func (c Config) needsThread() bool {
	_, system := c.Clock.(systemClock)
	return system || c.Priority > 0 || len(c.CPUs) > 0 || c.LockMemory
}

// Tick is one call of the scan.
type Tick struct {
	// Due is when the scan should have begun, and Now is when it did.
	Due, Now time.Duration
	// LastScan is how long the scan before took.
	LastScan time.Duration
	// Overruns counts the cycles that were skipped.
	Overruns uint64
}

// Run calls scan once a cycle until it returns false or ctx is done. Both are an orderly end.
// It calls scan on the caller's goroutine, and leaves that goroutine's thread as it found it.
func Run(ctx context.Context, config Config, scan func(Tick) bool) error {
	if err := config.Validate(); err != nil {
		return fmt.Errorf("scheduler: %w", err)
	}
	if config.Clock == nil {
		config.Clock = SystemClock()
	}
	if config.needsThread() {
		defer config.claimThread()()
	}
	clock := config.Clock
	tick := Tick{Due: clock.Now()}
	for !isDone(ctx) {
		tick.Now = clock.Now()
		if missed := (tick.Now - tick.Due) / config.Cycle; missed > 0 {
			tick.Due += missed * config.Cycle
			tick.Overruns += uint64(missed)
		}
		if !scan(tick) {
			return nil
		}
		tick.LastScan = clock.Now() - tick.Now
		tick.Due += config.Cycle
		sleep(ctx, clock, tick.Due)
	}
	return nil
}

func isDone(ctx context.Context) bool { return ctx.Err() != nil }

// sleep wakes now and then during a long cycle, to see whether it should end.
func sleep(ctx context.Context, clock Clock, until time.Duration) {
	const nap = 100 * time.Millisecond
	for now := clock.Now(); until-now > 2*nap; now = clock.Now() {
		if isDone(ctx) {
			return
		}
		clock.SleepUntil(now + nap)
	}
	clock.SleepUntil(until)
}
