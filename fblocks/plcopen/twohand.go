package plcopen

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// TwoHandControlTypeII is SF_TwoHandControlTypeII: two buttons that must both be held.
type TwoHandControlTypeII struct {
	Common
	Button1 bool `fb:"in,S_Button1,safe" doc:"The first button is pressed"`
	Button2 bool `fb:"in,S_Button2,safe" doc:"The second button is pressed"`
	Out     bool `fb:"out,S_TwoHandOut,safe" doc:"Both buttons are pressed, and were pressed correctly"`

	doubts [2]fblocks.Doubt `doubt:"S_Button1,S_Button2"`
}

// TwoHandControlTypeIII is SF_TwoHandControlTypeIII: as type II, and the buttons must be pressed within 500 ms.
type TwoHandControlTypeIII TwoHandControlTypeII

var (
	twoHandIIType = declare("SF_TwoHandControlTypeII", TwoHandControlTypeII{}, twoHandIITable,
		"Permits a movement while two buttons are held. Once either is let go, both must be released before the next.",
		"good. Academic implementations of two versions by RWTH Aachen agree; so do the states in CODESYS's help.")
	twoHandIIIType = declare("SF_TwoHandControlTypeIII", TwoHandControlTypeIII{}, twoHandIIITable,
		"Permits a movement while two buttons are held that were pressed less than 500 ms apart. "+
			"Once either is let go, both must be released before the next.",
		"fair. An academic implementation by RWTH Aachen, with one transition corrected; states from CODESYS's help.")
)

const (
	button1 condition = 1 << iota
	button2
)

const (
	twoHandWindow = 500 * time.Millisecond
	releaseBoth   = "Release both buttons."
	pressTogether = "Release both buttons, then press them together."
)

var (
	bothReleased = when(not(button1), not(button2)).to(0x8004)

	twoHandIITable  = newTable(twoHandRows()...)
	twoHandIIITable = newTable(append(
		twoHandRows(when(expired, button1, button2).to(0xC006), when(expired, button1).to(0xC005), when(expired, button2).to(0xC004)),
		fault(0xC004, "Button 1 was not pressed within 500 ms", pressTogether, bothReleased),
		fault(0xC005, "Button 2 was not pressed within 500 ms", pressTogether, bothReleased),
		fault(0xC006, "The second button came too late", pressTogether, bothReleased),
	)...)
)

// twoHandRows takes the transitions that end the wait for the second button.
func twoHandRows(tooSlow ...transition) []row {
	const b1, b2 = button1, button2
	const stuck = releaseBoth + " If they are not pressed, look for a jammed button or a short circuit."
	waitEnds := slices.Concat([]transition{bothReleased}, tooSlow)
	rows := []row{
		waiting(0x8001, "Starting", "",
			when(b1, b2).to(0xC003), when(b1).to(0xC001), when(b2).to(0xC002), when().to(0x8004)),
		running(0x8004, "Both buttons are released", 0,
			when(b1, b2).to(0x8000), when(b1).to(0x8005), when(b2).to(0x8006)),
		waiting(0x8005, "Button 1 is pressed; waiting for button 2", "Press button 2 as well.",
			when(not(b1)).to(0x8019), when(b2).to(0x8000)).first(waitEnds...),
		waiting(0x8006, "Button 2 is pressed; waiting for button 1", "Press button 1 as well.",
			when(not(b2)).to(0x8019), when(b1).to(0x8000)).first(waitEnds...),
		running(0x8000, "Both buttons are pressed; movement is permitted", q,
			bothReleased, when(not(b2)).to(0x8007), when(not(b1)).to(0x8008)),
		waiting(0x8007, "Button 2 was let go", releaseBoth,
			bothReleased, when(b1, b2).to(0x8009), when(not(b1)).to(0x8008)),
		waiting(0x8008, "Button 1 was let go", releaseBoth,
			bothReleased, when(b1, b2).to(0x8009), when(not(b2)).to(0x8007)),
		waiting(0x8009, "A button was pressed again before both were released", releaseBoth,
			bothReleased, when(not(b2)).to(0x8007), when(not(b1)).to(0x8008)),
		waiting(0x8019, "One button was let go as the other was pressed", releaseBoth, bothReleased),
		fault(0xC001, "Button 1 was pressed at activation, or when a lost signal returned", stuck, bothReleased),
		fault(0xC002, "Button 2 was pressed at activation, or when a lost signal returned", stuck, bothReleased),
		fault(0xC003, "Both buttons were pressed at activation, or when a lost signal returned", stuck, bothReleased),
	}
	// After a loss the block starts again, so that both buttons must be seen released.
	for i, r := range rows {
		rows[i] = r.onLoss(0x8001)
	}
	return rows
}

func (b *TwoHandControlTypeII) buttons() reading {
	return vital(button1, b.Button1, b.doubts[0]) | vital(button2, b.Button2, b.doubts[1])
}

// Step implements [fblocks.Block].
func (b *TwoHandControlTypeII) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, twoHandIITable, b.buttons()).has(q)
}

// Step implements [fblocks.Block].
func (b *TwoHandControlTypeIII) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, twoHandIIITable, (*TwoHandControlTypeII)(b).buttons()|bit(expired, b.lasted(c, twoHandWindow))).has(q)
}
