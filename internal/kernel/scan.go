package kernel

import (
	"fmt"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/supervise"
)

// Begin is the first half of a scan: commands, inputs and logic. Between it and
// Finish, a scheduler can still keep the outputs of a late scan from being sent.
// Neither reads a clock, does I/O, waits on a lock or, in steady state, allocates.
func (k *Kernel) Begin(now time.Duration) {
	k.advanceClock(now)
	k.runCommands()
	k.shared = connections.Scan{
		Now:            k.cycle.Now,
		Running:        k.status.State == supervise.Run && !k.restarted,
		SecondWatchdog: k.status.ConfiguringInRun,
		Shutdown:       k.status.Ending,
		Starting:       k.logicScans <= k.plan.Passage,
		Returned:       k.sinceReturn < k.plan.Passage,
	}
	k.cycle.Diagnoses.BeginScan()
	for i := range k.stations {
		k.guard(i, (*connections.Station).Fetch)
		k.guard(i, (*connections.Station).Receive)
	}
	k.restarted = false
	if k.sinceReturn++; k.shared.SignalBack {
		k.sinceReturn = 0
	}
	k.resource.BlackChannelFailure = k.shared.BlackChannel
	k.resource.CRCErrors += k.shared.CRCErrors
	k.resource.Timeouts += k.shared.Timeouts
	k.stepResource()
	if k.status.State == supervise.Run {
		k.runLogic()
	}
}

// Finish is the second half of a scan: outputs and snapshot.
func (k *Kernel) Finish() {
	for i := range k.stations {
		k.shared.Running = k.status.State == supervise.Run
		k.guard(i, (*connections.Station).Send)
	}
	k.status.Unlocked = k.resource.Unlocked
	k.publish()
	k.finished.Store(k.status.Scan)
}

func (k *Kernel) advanceClock(now time.Duration) {
	gap := now - k.cycle.Now
	first := !k.status.Online
	k.status.Online = true
	k.status.Scan++
	if first || gap > 0 {
		k.cycle.Now = now
	}
	switch {
	case first:
	case gap < 0:
		k.Fail("the scan's time went backwards")
	default:
		k.CheckCycleTime(gap)
	}
}

// CheckCycleTime puts a running controller into the fault state if a cycle has lasted too long.
func (k *Kernel) CheckCycleTime(lasted time.Duration) {
	if limit := k.plan.MaxCycle; lasted > limit && k.status.State == supervise.Run {
		k.Fail(fmt.Sprintf("a cycle lasted %v, which is past the maximum cycle time of %v", lasted.Round(time.Microsecond), limit))
	}
}

// guard keeps a panic in one station's channel from stopping the other stations' fail-safe values.
func (k *Kernel) guard(station int, half func(*connections.Station, *connections.Scan)) {
	defer func() {
		if cause := recover(); cause != nil && k.status.State != supervise.Fault {
			k.Fail(fmt.Sprintf("the channel of %s panicked: %v", k.plan.Stations[station].Name, cause))
		}
	}()
	half(&k.stations[station], &k.shared)
}

func (k *Kernel) runLogic() {
	for _, binding := range k.plan.Inputs {
		binding.run(k.memory)
		binding.passDoubt(k.memory, k.doubts)
	}
	fault := k.executor.Run(&k.cycle, k.logicScans)
	k.logicScans++
	if fault != nil {
		k.Fail(fault.Pos.String() + ": " + fault.Cause)
		return
	}
	k.runWatchers()
	k.followParameters()
	for _, binding := range k.plan.Outputs {
		binding.run(k.memory)
	}
}

// recoverBlock is deferred around calls into blocks that do not go through the logic.
func (k *Kernel) recoverBlock() {
	if cause := recover(); cause != nil {
		k.Fail(fmt.Sprintf("a block panicked: %v", cause))
	}
}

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

// SetTiming adds a scheduler's measurements to the snapshots.
func (k *Kernel) SetTiming(t Timing) {
	k.epoch, k.uncounted = t.Epoch, t.Uncounted
	k.status.ScanTime, k.status.MaxScanTime, k.status.Overruns = t.ScanTime, max(k.status.MaxScanTime, t.ScanTime), t.Overruns
}
