package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// EnableSwitch is SF_EnableSwitch: a three-position enabling switch.
type EnableSwitch struct {
	Common
	SafetyActive bool `fb:"in,S_SafetyActive,safe" doc:"The safe operating mode, such as reduced speed, is in force"`
	Channel1     bool `fb:"in,S_EnableSwitchCh1,safe" doc:"FALSE when released, TRUE in the middle position"`
	Channel2     bool `fb:"in,S_EnableSwitchCh2,safe" doc:"FALSE when pressed through, TRUE otherwise"`
	AutoReset    bool `fb:"in,S_AutoReset,safe" doc:"TRUE waives the reset after an error"`
	Reset        bool `fb:"in,Reset" doc:"A rising edge acknowledges an error"`
	Out          bool `fb:"out,S_EnableSwitchOut,safe" doc:"The switch is in its middle position, reached from released"`

	doubts [5]fblocks.Doubt `doubt:"S_SafetyActive,S_EnableSwitchCh1,S_EnableSwitchCh2,S_AutoReset,Reset"`
}

var enableSwitchType = declare("SF_EnableSwitch", EnableSwitch{}, enableSwitchTable,
	"Permits movement while a three-position enabling switch is held in the middle. "+
		"Coming back from the pressed-through position does not enable. Leaving the safe mode clears every error.",
	"good. An academic implementation by RWTH Aachen, with one code corrected; "+
		"pins and sequence from Schneider Electric's help, states from CODESYS's.")

const (
	switchPressed condition = 1 << iota
	notPressedThrough
	safeMode
)

var enableSwitchTable = func() *table {
	p1, p2, p3 := when(not(switchPressed), notPressedThrough), when(switchPressed, notPressedThrough), not(notPressedThrough)
	const letGo = "Release the enabling switch fully."
	rows := []row{
		waiting(0x8004, "The safe mode is off", "Select the safe operating mode.",
			when(safeMode).to(0x8005)),
		waiting(0x8005, "The safe mode has begun", "",
			when(p2).to(0xC010), when(p3).to(0xC010), when(p1).to(0x8006)),
		running(0x8006, "The enabling switch is released", 0,
			when(p2).to(0x8000), when(p3).to(0x8007)),
		running(0x8000, "The enabling switch is in the middle; movement is permitted", q,
			when(p3).to(0x8007), when(p1).to(0x8006)),
		demand(0x8007, "The enabling switch is pressed through", letGo,
			when(p2).to(0xC030), when(p1).to(0x8006)),
		fault(0xC010, "The enabling switch was not released when the safe mode began", letGo+" If it is released, check its wiring.",
			when(p1).to(0xC020)),
		waiting(0xC020, "The enabling switch is released now; waiting for a reset", "Press Reset.",
			when(p2).to(0xC010), when(p3).to(0xC010), when(held(reset), not(autoReset)).to(0xC001),
			when(rose(reset)).to(0x8006), when(autoReset).to(0x8006)),
		fault(0xC030, "The enabling switch went from pressed through to the middle", letGo,
			when(p1).to(0xC040), when(p3).to(0xC040)),
		waiting(0xC040, "The enabling switch has left the middle; waiting for a reset", "Press Reset.",
			when(p2).to(0xC030), when(held(reset), not(autoReset)).to(0xC002),
			when(rose(reset)).to(0x8007), when(autoReset).to(0x8007)),
		resetHeld(0xC001, "after the switch was not released", 0xC020),
		resetHeld(0xC002, "after the switch was pressed through", 0xC040),
	}
	for i, r := range rows {
		if r = r.first(when(not(safeMode)).to(0x8004)); r.role == endsAlarm {
			rows[i] = r.onLoss(0x8007)
		} else {
			rows[i] = r.waitsOutLoss()
		}
	}
	return newTable(rows...).whenUnsure(0xC010).evenInErrors()
}()

// Step implements [fblocks.Block].
func (b *EnableSwitch) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.Out = b.step(c, b, enableSwitchTable,
		contact(safeMode, b.SafetyActive, d[0])|contact(switchPressed, b.Channel1, d[1])|contact(notPressedThrough, b.Channel2, d[2])|
			waiver(autoReset, b.AutoReset, d[3])|button(reset, b.Reset, d[4])).has(q)
}
