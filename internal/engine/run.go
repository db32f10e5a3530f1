package engine

import (
	"context"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/scheduler"
)

// longestFarewell bounds how long a controller goes on sending fail-safe values when it ends.
const longestFarewell = 2 * time.Second

// Loop says how Run drives a controller.
type Loop struct {
	// Scheduler's Cycle is replaced by the project's.
	Scheduler scheduler.Config
	// Before, if it is set, runs before each scan, and reports whether the controller takes part in it.
	Before func() bool
	// Measured, if it is set, is told of each scan until the shutdown: how late it
	// began, how long it took without the simulated devices, and the overruns so far.
	Measured func(late, took time.Duration, overruns uint64)
}

// Run scans once a cycle until ctx is done. Then it enters the stop state, and
// scans on until the devices have fail-safe values.
func (c *Controller) Run(ctx context.Context, loop Loop) error {
	config := loop.Scheduler
	config.Cycle = c.Build.Project.Cycle
	if config.Clock == nil {
		config.Clock = scheduler.SystemClock()
	}
	r := runner{Controller: c, clock: config.Clock, measured: loop.Measured}
	err := scheduler.Run(ctx, config, func(tick scheduler.Tick) bool {
		r.scan(tick, loop.Before == nil || loop.Before())
		return true
	})
	if err != nil {
		c.Shutdown()
		return err
	}
	r.earlierOverruns, r.measured = r.overruns, nil
	config.Warn = func(error) {} // it has been said
	end := config.Clock.Now() + c.Shutdown()
	return scheduler.Run(context.WithoutCancel(ctx), config, func(tick scheduler.Tick) bool {
		r.scan(tick, true)
		return tick.Due+config.Cycle <= end
	})
}

// Shutdown enters the stop state for good, and returns how long to scan on before Close.
// Within its watchdog time, a device has either got fail-safe values or tripped.
func (c *Controller) Shutdown() time.Duration {
	c.End()
	var longest time.Duration
	for _, connection := range c.Build.Connections {
		if connection.Plain() {
			longest = max(longest, 3*c.Build.Project.Cycle)
		} else {
			longest = max(longest, connection.Spec.Watchdog)
		}
	}
	return min(longest, longestFarewell)
}

// Farewell shuts down and scans once more, at the last scan's time, so that the
// channels' last images hold fail-safe values. It first lets the feed catch up,
// so that this snapshot, from which the state is kept, is never skipped.
func (c *Controller) Farewell() {
	if c.Shutdown(); !c.Status().Online {
		return
	}
	snapshots := c.snapshots.Load()
	for giveUp := time.Now().Add(longestFarewell); snapshots != nil && snapshots.Waiting() > 0 && time.Now().Before(giveUp); {
		time.Sleep(time.Millisecond)
	}
	c.Scan(c.Now())
}

type runner struct {
	*Controller
	clock                     scheduler.Clock
	measured                  func(late, took time.Duration, overruns uint64)
	lastStart                 time.Duration
	started                   bool
	overruns, earlierOverruns uint64
}

// scan gives the logic the time at which it was due, so that timers count the
// same scans as in a scenario, whatever the jitter.
func (r *runner) scan(tick scheduler.Tick, controllerRuns bool) {
	skipped := r.earlierOverruns + tick.Overruns - r.overruns
	r.overruns += skipped
	var uncounted time.Duration
	if r.Build.Simulated() {
		// Simulated devices are held up with the controller, so the cycles that both missed did not happen.
		uncounted = time.Duration(r.overruns) * r.Build.Project.Cycle
	}
	now := tick.Due - uncounted
	r.StepDevices(now)
	if !controllerRuns {
		return
	}
	wall := time.Now().Round(0)
	r.SetTiming(kernel.Timing{Epoch: wall.Add(-now), ScanTime: tick.LastScan, Overruns: r.overruns, Uncounted: uncounted})
	if r.started {
		r.CheckCycleTime(tick.Now - r.lastStart)
	}
	r.started, r.lastStart = true, tick.Now
	began := r.clock.Now()
	r.Begin(now)
	r.CheckCycleTime(r.clock.Now() - tick.Now)
	r.Finish()
	if r.measured != nil {
		late := tick.Now - tick.Due + time.Duration(skipped)*r.Build.Project.Cycle
		r.measured(late, r.clock.Now()-began, r.overruns)
	}
}
