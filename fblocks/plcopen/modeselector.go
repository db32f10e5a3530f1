package plcopen

import (
	"math/bits"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// ModeSelector is SF_ModeSelector: one operating mode out of eight.
type ModeSelector struct {
	Common
	Mode0           bool          `fb:"in,S_Mode0,safe" doc:"The switch is in position 0"`
	Mode1           bool          `fb:"in,S_Mode1,safe" doc:"The switch is in position 1"`
	Mode2           bool          `fb:"in,S_Mode2,safe" doc:"The switch is in position 2"`
	Mode3           bool          `fb:"in,S_Mode3,safe" doc:"The switch is in position 3"`
	Mode4           bool          `fb:"in,S_Mode4,safe" doc:"The switch is in position 4"`
	Mode5           bool          `fb:"in,S_Mode5,safe" doc:"The switch is in position 5"`
	Mode6           bool          `fb:"in,S_Mode6,safe" doc:"The switch is in position 6"`
	Mode7           bool          `fb:"in,S_Mode7,safe" doc:"The switch is in position 7"`
	Unlock          bool          `fb:"in,S_Unlock,safe" doc:"FALSE keeps the selected mode, whatever the switch does"`
	SetMode         bool          `fb:"in,S_SetMode,safe" doc:"A rising edge confirms the switch's position"`
	AutoSetMode     bool          `fb:"in,AutoSetMode" doc:"TRUE takes a new position without S_SetMode"`
	ModeMonitorTime time.Duration `fb:"in,ModeMonitorTime" doc:"How long the switch may be in no position"`
	Reset           bool          `fb:"in,Reset" doc:"A rising edge acknowledges an error"`

	Mode0Sel   bool `fb:"out,S_Mode0Sel,safe" doc:"Mode 0 is selected"`
	Mode1Sel   bool `fb:"out,S_Mode1Sel,safe" doc:"Mode 1 is selected"`
	Mode2Sel   bool `fb:"out,S_Mode2Sel,safe" doc:"Mode 2 is selected"`
	Mode3Sel   bool `fb:"out,S_Mode3Sel,safe" doc:"Mode 3 is selected"`
	Mode4Sel   bool `fb:"out,S_Mode4Sel,safe" doc:"Mode 4 is selected"`
	Mode5Sel   bool `fb:"out,S_Mode5Sel,safe" doc:"Mode 5 is selected"`
	Mode6Sel   bool `fb:"out,S_Mode6Sel,safe" doc:"Mode 6 is selected"`
	Mode7Sel   bool `fb:"out,S_Mode7Sel,safe" doc:"Mode 7 is selected"`
	AnyModeSel bool `fb:"out,S_AnyModeSel,safe" doc:"A mode is selected"`

	modeDoubts [8]fblocks.Doubt `doubt:"S_Mode0,S_Mode1,S_Mode2,S_Mode3,S_Mode4,S_Mode5,S_Mode6,S_Mode7"`
	position   position
	selected   uint8 // a bit for each mode
	blank      bool  // the block is waiting for a mode, and no mode input is TRUE
	blankSince time.Duration

	doubts [4]fblocks.Doubt `doubt:"S_Unlock,S_SetMode,AutoSetMode,Reset"`
}

var modeSelectorType = declare("SF_ModeSelector", ModeSelector{}, modeSelectorTable,
	"Selects one of eight operating modes from a selector switch. "+
		"Moving the switch deselects the mode at once, unless the selection is locked. Two modes are never selected together.",
	"fair. An academic implementation by RWTH Aachen, corrected; pins from Schneider Electric's help. "+
		"The sources disagree on the timer: here it runs only while no mode input is TRUE, "+
		"so waiting for S_SetMode with a valid position does not time out.")

const (
	oneMode condition = 1 << iota
	manyModes
	modeChanged
	modeUnlocked
	setMode
	autoSetMode
	switchTurned // changes whenever a mode input is seen to change
)

var modeSelectorTable = newTable(
	waiting(0x8005, "Waiting for a mode", "Turn the switch to a position, and confirm it with S_SetMode while S_Unlock is TRUE.",
		when(manyModes).to(0xC001), when(expired).to(0xC002),
		when(oneMode, modeUnlocked, autoSetMode).to(0x8000), when(oneMode, modeUnlocked, rose(setMode)).to(0x8000)).waitsOutLoss(),
	running(0x8000, "A mode is selected", q,
		when(manyModes).to(0xC001), when(modeChanged).to(0x8005), when(not(modeUnlocked)).to(0x8004)).onLoss(0x8005),
	running(0x8004, "The selected mode is locked", q,
		when(modeUnlocked, manyModes).to(0xC001), when(modeUnlocked, modeChanged).to(0x8005), when(modeUnlocked).to(0x8000)).onLoss(0x8005),
	fault(0xC001, "Two mode inputs are on together", "Look for a short circuit at the selector switch, then press Reset.",
		when(held(reset)).to(0xC003), when(rose(reset)).to(0x8005)),
	fault(0xC002, "No mode input has been on for too long", "Look for a broken wire or a switch between positions, then press Reset.",
		when(held(reset)).to(0xC004), when(rose(reset)).to(0x8005)),
	resetHeld(0xC003, "after a short circuit", 0xC001),
	resetHeld(0xC004, "after an open circuit", 0xC002),
).whenUnsure(0xC002)

// position follows the selector switch through its mode inputs, of which some may be lost.
type position struct {
	seen, known, visible uint8
	turned               bool
}

func (p *position) follow(modes uint8, doubts *[8]fblocks.Doubt) (doubt fblocks.Doubt) {
	var visible uint8
	for i, d := range doubts {
		doubt, visible = doubt|d, visible|uint8(bit(1<<i, d == 0))
	}
	p.turned = p.turned != ((modes^p.seen)&p.known&visible != 0)
	p.seen, p.known, p.visible = p.seen&^visible|modes&visible, p.known|visible, visible
	return doubt
}

// Step implements [fblocks.Block].
func (b *ModeSelector) Step(c *fblocks.Cycle) {
	modes := uint8(bit(1<<0, b.Mode0) | bit(1<<1, b.Mode1) | bit(1<<2, b.Mode2) | bit(1<<3, b.Mode3) |
		bit(1<<4, b.Mode4) | bit(1<<5, b.Mode5) | bit(1<<6, b.Mode6) | bit(1<<7, b.Mode7))
	d, doubt := &b.doubts, b.position.follow(modes, &b.modeDoubts)
	modes &= b.position.visible
	count := bits.OnesCount8(modes)
	if !b.blank {
		b.blankSince = c.Now
	}
	if b.code == 0x8004 && !b.Unlock && d[0] == 0 {
		doubt = 0 // a locked mode does not depend on the switch
	}
	b.AnyModeSel = b.step(c, b, modeSelectorTable,
		vital(oneMode, count == 1, doubt)|contact(switchTurned, b.position.turned, 0)|bit(manyModes, count > 1)|bit(modeChanged, modes != b.selected)|
			contact(modeUnlocked, b.Unlock, d[0])|button(setMode, b.SetMode, d[1])|level(autoSetMode, b.AutoSetMode, d[2])|button(reset, b.Reset, d[3])|
			bit(expired, modes == 0 && c.Now-b.blankSince >= b.ModeMonitorTime)).has(q)
	b.blank = modes == 0 && b.code == 0x8005

	if !b.AnyModeSel {
		b.selected = 0
	} else if b.selected == 0 {
		b.selected = modes
	}
	s := b.selected
	b.Mode0Sel, b.Mode1Sel, b.Mode2Sel, b.Mode3Sel = s == 1<<0, s == 1<<1, s == 1<<2, s == 1<<3
	b.Mode4Sel, b.Mode5Sel, b.Mode6Sel, b.Mode7Sel = s == 1<<4, s == 1<<5, s == 1<<6, s == 1<<7
}
