package kernel

import (
	"fmt"
	"runtime/debug"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/kernel/diagnosis"
	"github.com/fplc-runtime/fplc/supervise"
)

// compute takes the inputs, and runs the logic.
func (k *core) compute() {
	k.shared = connections.Scan{
		Now:            k.cycle.Now,
		Running:        k.status.State == supervise.Run && !k.restarted,
		SecondWatchdog: k.status.ConfiguringInRun,
		Shutdown:       k.status.Ending,
		Starting:       k.logicScans <= k.plan.Passage,
		Returned:       k.sinceReturn < k.plan.Passage,
	}
	diagnosis.LogOf(k.cycle.Diagnoses).BeginScan()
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

// encode leaves the outgoing PDUs in k.outgoing, where they wait to be compared.
func (k *core) encode() {
	clear(k.outgoing)
	for i := range k.stations {
		k.shared.Running = k.status.State == supervise.Run
		k.taps[i].records.clear()
		k.guard(i, (*connections.Station).Send)
	}
	k.status.Unlocked = k.resource.Unlocked
	k.noteCondition()
}

func (k *core) advanceClock(now time.Duration) {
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
		k.fail("the scan's time went backwards")
	default:
		k.checkCycleTime(gap)
	}
}

// checkCycleTime puts a running controller into the fault state if a cycle has lasted too long.
func (k *core) checkCycleTime(lasted time.Duration) {
	if limit := k.plan.MaxCycle; lasted > limit && k.status.State == supervise.Run {
		k.fail(fmt.Sprintf("a cycle lasted %v, which is past the maximum cycle time of %v", lasted.Round(time.Microsecond), limit))
	}
}

// guard keeps a panic in one station's safety layers from stopping the other stations' fail-safe values.
func (k *core) guard(station int, half func(*connections.Station, *connections.Scan)) {
	defer func() {
		if cause := recover(); cause != nil && k.status.State != supervise.Fault {
			k.fail(fmt.Sprintf("a safety layer of %s panicked: %v", k.plan.Stations[station].Name, cause))
		}
	}()
	half(&k.stations[station], &k.shared)
}

func (k *core) runLogic() {
	// Damaged code that reaches for unmapped memory is then a fault, after which fail-safe values can still be sent.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	for _, binding := range k.plan.Inputs {
		binding.run(k.memory)
		binding.passDoubt(k.memory, k.doubts)
	}
	fault := k.executor.Run(&k.cycle, k.logicScans)
	k.logicScans++
	if fault != nil {
		k.fail(fault.Pos.String() + ": " + fault.Cause)
		return
	}
	k.runWatchers()
	k.followParameters()
	for _, binding := range k.plan.Outputs {
		binding.run(k.memory)
	}
}

// recoverBlock is deferred around calls into blocks that do not go through the logic.
func (k *core) recoverBlock() {
	if cause := recover(); cause != nil {
		k.fail(fmt.Sprintf("a block panicked: %v", cause))
	}
}
