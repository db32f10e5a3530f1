package plcopen

import (
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// Equivalent is SF_Equivalent: two contacts of the same kind as one signal.
type Equivalent struct {
	Common
	A               bool          `fb:"in,S_ChannelA,safe" doc:"The first contact; FALSE is the safe state"`
	B               bool          `fb:"in,S_ChannelB,safe" doc:"The second contact; FALSE is the safe state"`
	Out             bool          `fb:"out,S_EquivalentOut,safe" doc:"Both contacts closed in time"`
	DiscrepancyTime time.Duration `fb:"in,DiscrepancyTime" doc:"How long the contacts may differ"`

	doubts [2]fblocks.Doubt `doubt:"S_ChannelA,S_ChannelB"`
}

// Antivalent is SF_Antivalent: a normally closed and a normally open contact as one signal.
type Antivalent struct {
	Common
	NC              bool          `fb:"in,S_ChannelNC,safe" doc:"The normally closed contact; FALSE is the safe state"`
	NO              bool          `fb:"in,S_ChannelNO,safe" doc:"The normally open contact; TRUE is the safe state"`
	Out             bool          `fb:"out,S_AntivalentOut,safe" doc:"Both contacts became active in time"`
	DiscrepancyTime time.Duration `fb:"in,DiscrepancyTime" doc:"How long the contacts may disagree"`

	doubts [2]fblocks.Doubt `doubt:"S_ChannelNC,S_ChannelNO"`
}

var (
	equivalentType = declare("SF_Equivalent", Equivalent{}, equivalentTable,
		"Joins two contacts of the same kind into one signal, and checks that they switch together. "+
			"The output falls with the first contact, and rises again only after both have been off. There is no restart interlock.",
		"good. An academic implementation by RWTH Aachen; the states agree with CODESYS's help.")
	antivalentType = declare("SF_Antivalent", Antivalent{NO: true}, antivalentTable,
		"Joins a normally closed and a normally open contact into one signal, and checks that they switch together. "+
			"The output is on while S_ChannelNC is TRUE and S_ChannelNO is FALSE. There is no restart interlock.",
		"fair. An academic implementation by RWTH Aachen, with one transition corrected; pins and defaults from CODESYS's help.")

	equivalentTable = twoChannelTable("channel A", "channel B")
	antivalentTable = twoChannelTable("the NC contact", "the NO contact")
)

const (
	channelA condition = 1 << iota
	channelB
)

func twoChannelTable(nameA, nameB string) *table {
	const a, b = channelA, channelB
	const thenCycle = ", then bring both contacts to the safe state."
	bothOff := when(not(a), not(b)).to(0x8001)
	return newTable(
		waiting(0x8001, "Both contacts are in the safe state", "Release the button, or close the guard, that these contacts belong to.",
			when(a, not(b)).to(0x8004), when(not(a), b).to(0x8014), when(a, b).to(0x8000)),
		waiting(0x8004, "Waiting for "+nameB, "If this lasts, check "+nameB+".",
			when(expired).to(0xC001), when(not(a)).to(0x8001), when(b).to(0x8000)).waitsOutLoss(),
		waiting(0x8014, "Waiting for "+nameA, "If this lasts, check "+nameA+".",
			when(expired).to(0xC002), when(not(b)).to(0x8001), when(a).to(0x8000)).waitsOutLoss(),
		running(0x8000, "Both contacts are active", q,
			bothOff, when(not(a)).to(0x8005), when(not(b)).to(0x8005)),
		waiting(0x8005, "One contact has dropped; waiting for the other", "Bring both contacts to the safe state.",
			when(expired).to(0xC003), bothOff).waitsOutLoss(),
		fault(0xC001, "Discrepancy: "+nameB+" did not follow in time",
			"Check "+nameB+", its wiring and DiscrepancyTime"+thenCycle, bothOff),
		fault(0xC002, "Discrepancy: "+nameA+" did not follow in time",
			"Check "+nameA+", its wiring and DiscrepancyTime"+thenCycle, bothOff),
		fault(0xC003, "Discrepancy: only one contact dropped",
			"Look for a welded contact or a loose wire"+thenCycle, bothOff),
	).whenUnsure(0x8005)
}

// Step implements [fblocks.Block].
func (b *Equivalent) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, equivalentTable,
		contact(channelA, b.A, b.doubts[0])|contact(channelB, b.B, b.doubts[1])|bit(expired, b.lasted(c, b.DiscrepancyTime))).has(q)
}

// Step implements [fblocks.Block].
func (b *Antivalent) Step(c *fblocks.Cycle) {
	b.Out = b.step(c, b, antivalentTable,
		contact(channelA, b.NC, b.doubts[0])|contact(channelB, !b.NO, b.doubts[1])|bit(expired, b.lasted(c, b.DiscrepancyTime))).has(q)
}
