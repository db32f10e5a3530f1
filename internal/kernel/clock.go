package kernel

import (
	"fmt"
	"time"
)

const (
	// longestFarewell bounds how long a controller goes on sending fail-safe values when it ends.
	longestFarewell = 2 * time.Second
	// Two clocks may part by a tenth of the time that passes, since time servers slew by up to a twelfth, and by
	// MaxCycle, since they are not read at once. Their comparison starts afresh after clockWindow times MaxCycle.
	clockTolerance, clockWindow = 10, 100
)

// Clock is a monotonic clock.
type Clock interface{ Now() time.Duration }

// Timing is what a scheduler knows and the scan does not.
type Timing struct {
	// Epoch is the wall-clock time at which the scan's clock was zero.
	Epoch time.Time
	// ScanTime is how long the last scan took.
	ScanTime time.Duration
	Overruns uint64
	// Uncounted is what a simulation has left out of the scan's clock.
	Uncounted time.Duration
}

// pace is what the checks of time remember.
type pace struct {
	started              bool
	lastBegan            time.Duration
	longestScan          time.Duration
	comparing            bool
	ownSince, otherSince time.Duration
}

// SetTiming adds a scheduler's measurements to the snapshots.
func (k *Kernel) SetTiming(t Timing) {
	k.timing, k.pace.longestScan = t, max(k.pace.longestScan, t.ScanTime)
}

// ScanOnTime is a scan that was due at now, and really began when the clock read began. It
// is a fault if that is too long after the last, and the outputs of a scan that takes too long are not sent.
func (k *Kernel) ScanOnTime(now, began time.Duration, clock Clock) {
	if k.pace.started {
		k.checkCycleTime(began - k.pace.lastBegan)
	}
	k.pace.started, k.pace.lastBegan = true, began
	k.Begin(now)
	k.checkCycleTime(clock.Now() - began)
	k.Finish()
}

func (k *Kernel) checkCycleTime(lasted time.Duration) {
	for _, c := range k.cores {
		c.checkCycleTime(lasted)
	}
}

// CheckClock takes readings of the scan's clock and of another, and enters the fault state if their rates differ.
func (k *Kernel) CheckClock(own, other time.Duration) {
	p := &k.pace
	passed, otherPassed := own-p.ownSince, other-p.otherSince
	longer := max(passed, otherPassed)
	apart := p.comparing && (passed-otherPassed).Abs() > longer/clockTolerance+k.plan.MaxCycle
	if apart {
		k.Fail(fmt.Sprintf("the scan's clock counted %v while the second clock counted %v", passed.Round(time.Millisecond), otherPassed.Round(time.Millisecond)))
	}
	if apart || !p.comparing || longer > clockWindow*k.plan.MaxCycle {
		p.comparing, p.ownSince, p.otherSince = true, own, other
	}
}

// Shutdown enters the stop state for good, and returns how long to scan on.
// Within its watchdog time, a device has either got fail-safe values or tripped.
func (k *Kernel) Shutdown() time.Duration {
	for _, c := range k.cores {
		c.end()
	}
	var longest time.Duration
	for _, station := range k.plan.Stations {
		for _, c := range station.Connections {
			if c.Plain() {
				longest = max(longest, 3*k.plan.Cycle)
			} else {
				longest = max(longest, c.Watchdog)
			}
		}
	}
	return min(longest, longestFarewell)
}
