package plcopen

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// EDM is SF_EDM, external device monitoring: it checks that contactors follow their output.
type EDM struct {
	Common
	OutControl     bool          `fb:"in,S_OutControl,safe" doc:"The contactors are wanted on"`
	EDM1           bool          `fb:"in,S_EDM1,safe" doc:"Feedback of contactor 1; TRUE when it has dropped out"`
	EDM2           bool          `fb:"in,S_EDM2,safe" doc:"Feedback of contactor 2; with only one, wire it to both inputs"`
	MonitoringTime time.Duration `fb:"in,MonitoringTime" doc:"How long the contactors may take to follow"`
	StartReset     bool          `fb:"in,S_StartReset,safe" doc:"TRUE waives the reset after activation"`
	Reset          bool          `fb:"in,Reset" doc:"A rising edge acknowledges"`
	Out            bool          `fb:"out,S_EDM_Out,safe" doc:"Drives the contactors"`

	doubts [5]fblocks.Doubt `doubt:"S_OutControl,S_EDM1,S_EDM2,S_StartReset,Reset"`
}

var edmType = declare("SF_EDM", EDM{}, edmTable,
	"Drives two contactors and checks from their feedback contacts that they follow. A welded contactor prevents the next start. "+
		"There is no restart interlock after a demand: put SF_OutControl or another block with one before it.",
	"good for the main states, on which an academic implementation by RWTH Aachen and Schneider Electric's and CODESYS's help agree; "+
		"weak for the choice among the reset errors, which is unconfirmed.")

const (
	contactorsWanted condition = 1 << iota
	droppedOut1
	droppedOut2
	wantUnknown // S_OutControl is in doubt
)

var edmTable = func() *table {
	const on, e1, e2 = contactorsWanted, droppedOut1, droppedOut2
	rows := []row{
		waiting(0x8001, "Waiting for the first reset", pressReset,
			when(held(reset), not(startReset)).to(0xC001), when(rose(reset), rose(on), not(startReset)).to(0xC111),
			when(rose(reset)).to(0x8010), when(startReset).to(0x8010)),
		running(0x8010, "The contactors are switched off", 0,
			when(on, not(e1), e2).to(0xC010), when(on, e1, not(e2)).to(0xC020), when(on, not(e1), not(e2)).to(0xC030),
			when(expired, not(e1), e2).to(0xC040), when(expired, e1, not(e2)).to(0xC050), when(expired, not(e1), not(e2)).to(0xC060),
			when(on).to(0x8000)).onLoss(0xC060),
		running(0x8000, "The contactors are switched on", q,
			when(expired, e1, not(e2)).to(0xC070), when(expired, not(e1), e2).to(0xC080), when(expired, e1, e2).to(0xC090),
			// A loss must not cut the check of the pull-in short.
			when(wantUnknown, e1).to(0xC090), when(wantUnknown, e2).to(0xC090),
			when(not(on)).to(0x8010)).onLoss(0xC090),
		resetHeld(0xC001, afterStart, 0x8001),
		resetTied(0xC111, "S_OutControl", afterStart, 0x8001),
	}
	for i, which := range []string{"Contactor 1", "Contactor 2", "Both contactors"} {
		offset := fblocks.Word(i) * 0x10
		rows = slices.Concat(rows,
			notDroppedOut(0xC010+offset, which+" had not dropped out at switch-on"),
			notDroppedOut(0xC040+offset, which+" did not drop out in time"),
			notPulledIn(0xC070+offset, which+" did not pull in, or did not stay in"))
	}
	return newTable(rows...)
}()

func notDroppedOut(code fblocks.Word, meaning string) []row {
	const e1, e2 = droppedOut1, droppedOut2
	return []row{
		fault(code, meaning, "Isolate the machine. Look for welded contacts or a broken feedback wire, then press Reset.",
			when(held(reset), e1, e2).to(code+1), when(rose(reset), rose(e1)).to(code+1), when(rose(reset), rose(e2)).to(code+1),
			when(rose(reset), e1, e2).to(0x8010)),
		waiting(code+1, fmt.Sprintf("Reset is held, or rose with a feedback contact, after error 16#%04X", code),
			"Release Reset. Look for a stuck button, or a short circuit between Reset and the feedback.",
			when(not(reset)).to(code)),
	}
}

func notPulledIn(code fblocks.Word, meaning string) []row {
	return []row{
		fault(code, meaning, "Check the coil, its supply, the feedback contact and MonitoringTime, then press Reset.",
			when(held(reset)).to(code+1), when(rose(droppedOut1)).to(code), when(rose(droppedOut2)).to(code),
			when(rose(reset)).to(0x8010)),
		resetHeld(code+1, fmt.Sprintf("after error 16#%04X", code), code),
	}
}

// Step implements [fblocks.Block].
func (b *EDM) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.Out = b.step(c, b, edmTable, level(contactorsWanted, b.OutControl, d[0])|bit(wantUnknown, d[0] != 0)|
		vital(droppedOut1, b.EDM1, d[1])|vital(droppedOut2, b.EDM2, d[2])|
		bit(expired, b.lasted(c, b.MonitoringTime))|waiver(startReset, b.StartReset, d[3])|button(reset, b.Reset, d[4])).has(q)
}
