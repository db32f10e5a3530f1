package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// OutControl is SF_OutControl: a safe output that the process logic switches.
type OutControl struct {
	Common
	SafeControl    bool `fb:"in,S_SafeControl,safe" doc:"The safety logic permits the output; FALSE is a demand"`
	ProcessControl bool `fb:"in,ProcessControl" doc:"The process logic wants the output on"`
	StaticControl  bool `fb:"in,StaticControl" doc:"FALSE needs a fresh edge of ProcessControl after activation or a demand"`
	Restart
	Out bool `fb:"out,S_OutControl,safe" doc:"The output"`

	doubts [3]fblocks.Doubt `doubt:"S_SafeControl,ProcessControl,StaticControl"`
}

var outControlType = declare("SF_OutControl", OutControl{}, outControlTable,
	"Lets the process logic switch a safe output while the safety logic permits it, with a restart interlock.",
	"good. An academic implementation by RWTH Aachen; the states agree with CODESYS's help. "+
		"The sources leave open whether a demand during start-up or an error is remembered. "+
		"Here it is latched in every state, and a reset during a demand does not count.")

const (
	processOn condition = 1 << iota
	staticControl
)

var outControlTable = func() *table {
	demanded := when(not(free)).to(0x8002)
	// Without S_StartReset the block stays in its start-up states, which need a reset
	// already. Leaving them would let S_AutoReset waive it.
	demandedAtStart := when(not(free), startReset).to(0x8002)
	return newTable(
		waiting(0x8001, "Waiting for the first reset", pressReset,
			demandedAtStart, when(held(reset), not(startReset)).to(0xC001), when(rose(reset), rose(processOn)).to(0xC111),
			when(rose(reset), not(free)).to(0x8002), when(rose(reset)).to(0x8010), when(startReset).to(0x8010)),
		running(0x8010, "The output is permitted, and the process has it off", 0,
			demanded, when(held(processOn), not(staticControl)).to(0xC010), when(processOn).to(0x8000)),
		running(0x8000, "The output is on", q,
			demanded, when(not(processOn)).to(0x8010)),
		demand(0x8002, "The safety logic has switched the output off", "Find the safety function that feeds S_SafeControl, and clear its demand.",
			when(free).to(0x8003)),
		waiting(0x8003, "The demand has ended; waiting for a reset", pressReset,
			demanded, when(held(reset), not(autoReset)).to(0xC002), when(rose(reset), rose(processOn)).to(0xC211),
			when(rose(reset)).to(0x8010), when(autoReset).to(0x8010)),
		fault(0xC010, "ProcessControl was already on when the output was permitted", "Switch ProcessControl off, then on again.",
			demanded, when(not(processOn)).to(0x8010)),
		resetHeld(0xC001, afterStart, 0x8001).first(demandedAtStart),
		resetTied(0xC111, "ProcessControl", afterStart, 0x8001).first(demandedAtStart),
		resetHeld(0xC002, afterDemand, 0x8003),
		resetTied(0xC211, "ProcessControl", afterDemand, 0x8003),
	)
}()

// Step implements [fblocks.Block].
func (b *OutControl) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.Out = b.step(c, b, outControlTable,
		vital(free, b.SafeControl, d[0])|button(processOn, b.ProcessControl, d[1])|level(staticControl, b.StaticControl, d[2])|b.signals()).has(q)
}
