package engine

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/link"
	"github.com/fplc-runtime/fplc/supervise"
)

// Scan steps the simulated devices, if there are any, and then the controller.
// It reads no clock, does no I/O, waits on no lock and, in steady state, allocates nothing.
func (c *Controller) Scan(now time.Duration) {
	c.StepDevices(now)
	c.Begin(now)
	c.Finish()
}

// StepDevices runs the simulated devices once.
func (c *Controller) StepDevices(now time.Duration) {
	for _, station := range c.Devices {
		station.Step(now)
	}
}

// Begin is the first half of a scan: commands, inputs and logic. Between it and
// Finish, a scheduler can still keep the outputs of a late scan from being sent.
func (c *Controller) Begin(now time.Duration) {
	c.advanceClock(now)
	c.runCommands()
	c.shared = link.Scan{
		Now:            c.cycle.Now,
		Running:        c.status.State == supervise.Run && !c.restarted,
		SecondWatchdog: c.status.ConfiguringInRun,
		Shutdown:       c.status.Ending,
		Starting:       c.logicScans <= c.Build.passage,
		Returned:       c.sinceReturn < c.Build.passage,
	}
	for i := range c.stations {
		c.guard(i, (*link.Station).Fetch)
		c.guard(i, (*link.Station).Receive)
	}
	c.restarted = false
	if c.sinceReturn++; c.shared.SignalBack {
		c.sinceReturn = 0
	}
	c.resource.BlackChannelFailure = c.shared.BlackChannel
	c.resource.CRCErrors += c.shared.CRCErrors
	c.resource.Timeouts += c.shared.Timeouts
	c.stepResource()
	if c.status.State == supervise.Run {
		c.runLogic()
	}
}

// Finish is the second half of a scan: outputs and snapshot.
func (c *Controller) Finish() {
	for i := range c.stations {
		c.shared.Running = c.status.State == supervise.Run
		c.guard(i, (*link.Station).Send)
	}
	c.status.Unlocked = c.resource.Unlocked
	c.publish()
	c.finished.Store(c.status.Scan)
}

func (c *Controller) advanceClock(now time.Duration) {
	gap := now - c.cycle.Now
	first := !c.status.Online
	c.status.Online = true
	c.status.Scan++
	if first || gap > 0 {
		c.cycle.Now = now
	}
	switch {
	case first:
	case gap < 0:
		c.Fail("the scan's time went backwards")
	default:
		c.CheckCycleTime(gap)
	}
}

// CheckCycleTime puts a running controller into the fault state if a cycle has lasted too long.
func (c *Controller) CheckCycleTime(lasted time.Duration) {
	if limit := c.Build.Project.MaxCycle; lasted > limit && c.status.State == supervise.Run {
		c.Fail(fmt.Sprintf("a cycle lasted %v, which is past the maximum cycle time of %v", lasted.Round(time.Microsecond), limit))
	}
}

// guard keeps a panic in one station's channel from stopping the other stations' fail-safe values.
func (c *Controller) guard(station int, half func(*link.Station, *link.Scan)) {
	defer func() {
		if cause := recover(); cause != nil && c.status.State != supervise.Fault {
			c.Fail(fmt.Sprintf("the channel of %s panicked: %v", c.Build.Project.Stations[station].Name, cause))
		}
	}()
	half(&c.stations[station], &c.shared)
}

func (c *Controller) runLogic() {
	for _, binding := range c.inputs {
		binding.run(c.memory)
		binding.passDoubt(c.memory, c.doubts)
	}
	fault := c.machine.Run(&c.cycle, c.logicScans)
	c.logicScans++
	if fault != nil {
		c.Fail(fault.Pos.String() + ": " + fault.Cause)
		return
	}
	c.runWatchers()
	c.followParameters()
	for _, binding := range c.outputs {
		binding.run(c.memory)
	}
}

// recoverBlock is deferred around calls into blocks that do not go through the logic.
func (c *Controller) recoverBlock() {
	if cause := recover(); cause != nil {
		c.Fail(fmt.Sprintf("a block panicked: %v", cause))
	}
}

// Timing is what a scheduler knows and the scan does not.
type Timing struct {
	// Epoch is the wall-clock time at which the scan's clock was zero.
	Epoch time.Time
	// ScanTime is how long the last scan took.
	ScanTime time.Duration
	Overruns uint64
}

// SetTiming adds a scheduler's measurements to the snapshots.
func (c *Controller) SetTiming(t Timing) {
	c.epoch = t.Epoch
	c.status.ScanTime, c.status.MaxScanTime, c.status.Overruns = t.ScanTime, max(c.status.MaxScanTime, t.ScanTime), t.Overruns
}
