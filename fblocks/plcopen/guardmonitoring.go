package plcopen

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// GuardMonitoring is SF_GuardMonitoring: a guard with two position switches.
type GuardMonitoring struct {
	Common
	Switch1         bool          `fb:"in,S_GuardSwitch1,safe" doc:"The first switch; TRUE while the guard is closed"`
	Switch2         bool          `fb:"in,S_GuardSwitch2,safe" doc:"The second switch; with only one, wire it to both inputs"`
	DiscrepancyTime time.Duration `fb:"in,DiscrepancyTime" doc:"How long the switches may differ on closing; more than one cycle"`
	Restart
	Out bool `fb:"out,S_GuardMonitoring,safe" doc:"The guard is closed and operation is permitted"`

	doubts [2]fblocks.Doubt `doubt:"S_GuardSwitch1,S_GuardSwitch2"`
}

var guardMonitoringType = declare("SF_GuardMonitoring", GuardMonitoring{}, guardMonitoringTable,
	"Switches off when a guard opens. Both switches must open, and then close within DiscrepancyTime, before it can be reset.",
	"good. An academic implementation by RWTH Aachen; pins and states agree with CODESYS's help. "+
		"The sources leave open what happens when both switches close in one call. Here the block still passes through 16#8004, "+
		"so DiscrepancyTime must be longer than one cycle, even with a single switch.")

const (
	guardSwitch1 condition = 1 << iota
	guardSwitch2
)

var guardMonitoringTable = func() *table {
	const g1, g2 = guardSwitch1, guardSwitch2
	const thenOpen = ", and that DiscrepancyTime is longer than one cycle. Then open the guard fully and close it."
	opened1, opened2 := when(not(g1)).to(0x8002), when(not(g2)).to(0x8002)
	fullyOpen := when(not(g1), not(g2)).to(0x8012)
	return newTable(
		waiting(0x8001, "Starting", "",
			opened1, opened2, when(not(startReset)).to(0x8003), when(startReset).to(0x8000)),
		demand(0x8002, "A guard switch has opened", "Open the guard fully, so that both switches open, then close it.",
			fullyOpen).waitsOutLoss(),
		waiting(0x8012, "The guard is open", "Close the guard.",
			when(g1).to(0x8004), when(g2).to(0x8014)).waitsOutLoss(),
		waiting(0x8004, "Closing; waiting for switch 2", "Close the guard fully.",
			when(expired).to(0xC011), opened1, when(g2).to(0x8005)).waitsOutLoss(),
		waiting(0x8014, "Closing; waiting for switch 1", "Close the guard fully.",
			when(expired).to(0xC012), opened2, when(g1).to(0x8005)).waitsOutLoss(),
		waiting(0x8005, "The guard has closed", "",
			opened1, opened2, when(not(autoReset)).to(0x8003), when(autoReset).to(0x8000)).waitsOutLoss(),
		waiting(0x8003, "The guard is closed; waiting for a reset", pressReset,
			when(held(reset)).to(0xC001), opened1, opened2, when(rose(reset)).to(0x8000)).waitsOutLoss(),
		running(0x8000, "The guard is closed; operation is permitted", q,
			when(lost, not(g1), not(g2)).to(0x8012), opened1, opened2),
		resetHeld(0xC001, "with the guard closed", 0x8003),
		fault(0xC011, "Discrepancy: guard switch 2 did not close in time", "Check switch 2"+thenOpen, fullyOpen),
		fault(0xC012, "Discrepancy: guard switch 1 did not close in time", "Check switch 1"+thenOpen, fullyOpen),
	).whenUnsure(0x8002)
}()

// Step implements [fblocks.Block].
func (b *GuardMonitoring) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, guardMonitoringTable, contact(guardSwitch1, b.Switch1, b.doubts[0])|contact(guardSwitch2, b.Switch2, b.doubts[1])|
		bit(expired, b.lasted(c, b.DiscrepancyTime))|b.signals()).has(q)
}
