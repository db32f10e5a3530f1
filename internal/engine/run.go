package engine

import (
	"context"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/scheduler"
)

// feedPatience bounds how long the last scan waits for the feed.
const feedPatience = 2 * time.Second

// Loop says how Run drives a controller.
type Loop struct {
	// Scheduler's Cycle is replaced by the project's.
	Scheduler scheduler.Config
	// SecondClock, if it is set, is what the scheduler's clock is checked against. The system's clock has one by default.
	SecondClock kernel.Clock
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
	r := runner{Controller: c, clock: config.Clock, second: loop.SecondClock, measured: loop.Measured}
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

// Farewell shuts down and scans once more, at the last scan's time, so that the
// channels' last images hold fail-safe values. It first lets the feed catch up,
// so that this snapshot, from which the state is kept, is never skipped.
func (c *Controller) Farewell() {
	if c.Shutdown(); !c.Status().Online {
		return
	}
	snapshots := c.snapshots.Load()
	for giveUp := time.Now().Add(feedPatience); snapshots != nil && snapshots.Waiting() > 0 && time.Now().Before(giveUp); {
		time.Sleep(time.Millisecond)
	}
	c.Scan(c.Now())
}

type runner struct {
	*Controller
	clock                     scheduler.Clock
	second                    kernel.Clock
	measured                  func(late, took time.Duration, overruns uint64)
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
	began := r.clock.Now()
	r.ScanOnTime(now, tick.Now, r.clock)
	if r.measured != nil {
		late := tick.Now - tick.Due + time.Duration(skipped)*r.Build.Project.Cycle
		r.measured(late, r.clock.Now()-began, r.overruns)
	}
	r.checkClock()
}

// checkClock comes after the scan, so that it delays no output.
func (r *runner) checkClock() {
	if r.second != nil {
		r.CheckClock(r.clock.Now(), r.second.Now())
	} else if r.clock == scheduler.SystemClock() {
		if other, ok := secondClock(); ok {
			r.CheckClock(r.clock.Now(), other)
		}
	}
}
