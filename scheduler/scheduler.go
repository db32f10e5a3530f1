// Package scheduler calls a scan at a fixed cycle, on a real or a virtual clock.
//
// Each scan is due a whole number of cycles after the first, so lateness never
// adds up to drift. A cycle that has passed entirely is skipped and counted as
// an overrun: scans never bunch up to catch up.
package scheduler

import (
	"context"
	"errors"
	"time"
)

// Config describes a cycle.
type Config struct {
	// Cycle is the time from one scan to the next.
	Cycle time.Duration
	// Clock is the system's monotonic clock if it is nil.
	Clock Clock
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
func Run(ctx context.Context, config Config, scan func(Tick) bool) error {
	if config.Cycle <= 0 {
		return errors.New("scheduler: the cycle must be longer than zero")
	}
	clock := config.Clock
	if clock == nil {
		clock = SystemClock()
	}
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
