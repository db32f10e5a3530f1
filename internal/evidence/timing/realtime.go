package timing

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/engine/realtime"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/scheduler"
	"github.com/fplc-runtime/fplc/supervise"
)

// RealTime is how a project ran on the system's clock.
type RealTime struct {
	WakeUs         realtime.Spread `json:"wake_us"`
	Overruns       uint64          `json:"overruns"`
	HoldsCycle     bool            `json:"holds_cycle"`
	HoldsWatchdogs bool            `json:"holds_watchdogs"`
	Verdict        string          `json:"verdict"`
}

// Run scans the build in real time, as fplc run does, for so long or until ctx is done.
func Run(ctx context.Context, build *plan.Build, config scheduler.Config, length time.Duration) (*RealTime, error) {
	c, err := engine.Open(build, engine.Options{})
	if err != nil {
		return nil, err
	}
	feed := c.Observe()
	defer realtime.QuietRuntime()()
	ctx, stop := context.WithTimeout(ctx, length)
	defer stop()
	go drain(ctx, feed, build.Kernel.PollInterval())

	var meter realtime.Meter
	var worst time.Duration
	meter.Start()
	err = c.Run(ctx, engine.Loop{Scheduler: config, Measured: func(late, took time.Duration, overruns uint64) {
		meter.Record(late, took, overruns)
		worst = max(worst, late+took)
	}})
	timing := meter.Stop()
	r := &RealTime{WakeUs: timing.WakeUs, Overruns: timing.Overruns}
	r.judge(limitsOf(build), worst, config.Priority > 0)
	return r, errors.Join(err, c.Close())
}

// drain does the work of feeding a supervisor.
func drain(ctx context.Context, feed *engine.Feed, interval time.Duration) {
	var update supervise.Update
	for ctx.Err() == nil {
		if !feed.Next(&update) {
			time.Sleep(interval)
		}
	}
}

// limits are the times that a project must keep.
type limits struct {
	cycle, maxCycle time.Duration
	// watchdog is the shortest, which is that of connection. It is 0 if there is none.
	watchdog   time.Duration
	connection string
}

func limitsOf(build *plan.Build) limits {
	l := limits{cycle: build.Project.Cycle, maxCycle: build.Project.MaxCycle}
	for _, c := range build.Connections {
		if !c.Plain() && (l.watchdog == 0 || c.Spec.Watchdog < l.watchdog) {
			l.watchdog, l.connection = c.Spec.Watchdog, c.Name
		}
	}
	return l
}

// judge takes the longest time from a scan's being due to its end.
func (r *RealTime) judge(l limits, worst time.Duration, prioritised bool) {
	worst = worst.Round(time.Microsecond)
	// A PDU can just miss the far end's cycle, and its answer just miss ours.
	roundTrip := 2*l.cycle + worst
	r.HoldsCycle = r.Overruns == 0 && worst < l.cycle
	r.HoldsWatchdogs = l.cycle+worst <= l.maxCycle && (l.watchdog == 0 || roundTrip < l.watchdog)

	held := "held"
	if !r.HoldsCycle {
		held = "did not hold"
	}
	r.Verdict = fmt.Sprintf("This machine %s the %v cycle: the latest scan ended %v after it was due.", held, l.cycle, worst)
	switch {
	case l.cycle+worst > l.maxCycle:
		r.Verdict += fmt.Sprintf(" That is past the max_cycle of %v, and would put the controller into the fault state.", l.maxCycle)
	case l.watchdog == 0:
		r.Verdict += fmt.Sprintf(" That is within the max_cycle of %v, and no connection has a watchdog.", l.maxCycle)
	case r.HoldsWatchdogs:
		r.Verdict += fmt.Sprintf(" The watchdogs hold: the shortest (%s, %v) leaves %v for the network and the device.",
			l.connection, l.watchdog, l.watchdog-roundTrip)
	default:
		r.Verdict += fmt.Sprintf(" The watchdog of %s (%v) could trip: it needs more than %v.", l.connection, l.watchdog, roundTrip)
	}
	switch {
	case r.HoldsCycle && r.HoldsWatchdogs:
	case prioritised:
		r.Verdict += " Choose longer times, or give the scan a CPU of its own on a real-time kernel."
	default:
		r.Verdict += " Try --priority 80 --lock-memory, or choose longer times."
	}
}
