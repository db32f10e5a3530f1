package plcopen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
)

// MutingSeq is SF_MutingSeq: a light curtain muted by four switches in a row.
type MutingSeq struct {
	Common
	In       bool `fb:"in,S_AOPD_In,safe" doc:"The light curtain; FALSE while it is interrupted"`
	Switch11 bool `fb:"in,MutingSwitch11" doc:"The first switch before the curtain sees material"`
	Switch12 bool `fb:"in,MutingSwitch12" doc:"The second switch before the curtain sees material"`
	Switch21 bool `fb:"in,MutingSwitch21" doc:"The first switch behind the curtain sees material"`
	Switch22 bool `fb:"in,MutingSwitch22" doc:"The second switch behind the curtain sees material"`
	Lamp     bool `fb:"in,S_MutingLamp,safe" doc:"The muting lamp works"`
	Muting

	doubts [6]fblocks.Doubt `doubt:"S_AOPD_In,S_MutingLamp,MutingSwitch11,MutingSwitch12,MutingSwitch21,MutingSwitch22"`
}

var mutingSeqType = declare("SF_MutingSeq", MutingSeq{}, mutingSeqTable,
	"Lets material through a light curtain when it covers four switches in a row, in either direction. "+
		"Muting begins at the second switch, and ends when the third is free again or MaxMutingTime is over.",
	"fair. Transitions from an academic implementation by RWTH Aachen; pins, ranges and timing from "+
		"Schneider Electric's and CODESYS's help; 16#C005 is unconfirmed."+mutingEnds)

var mutingSeqTable = func() *table {
	const a, b, c, d = switch11, switch12, switch21, switch22
	return mutingTable(allSwitches, slices.Concat(
		mutingRows(allSwitches,
			slices.Concat(
				anyOf(wrongDisabled, when(not(mutingEnabled), rose(a)), when(not(mutingEnabled), rose(d))),
				anyOf(wrongAtRest, b, c, when(a, d))),
			[]transition{rose(a).to(0x8011), rose(d).to(0x8122)}),
		sequentialPassage("forward", a, b, c, d, step{0x8011, 0xC104}, step{0x8012, 0xC204}),
		sequentialPassage("backward", d, c, b, a, step{0x8122, 0xC304}, step{0x8112, 0xC404}),
	))
}()

// A step of a passage has a state, and an error for a wrong sequence in that state.
type step struct{ code, wrong fblocks.Word }

// sequentialPassage takes the switches in the order in which the material meets them.
func sequentialPassage(direction string, a, b, c, d condition, start, muting step) []row {
	return []row{
		running(start.code, "Material is approaching, "+direction, q, slices.Concat(
			[]transition{disabled}, anyOf(start.wrong, not(a), c, d),
			[]transition{mutedTooLong, beamBroken, lampFailed, rose(b).to(muting.code)})...),
		running(muting.code, "Muting, "+direction, q|muted, slices.Concat(
			anyOf(muting.wrong, rose(a), rose(b), fell(d)),
			[]transition{mutedTooLong, lampFailed}, endMuting(when(not(a), not(b), fell(c), d)))...),
		wrongSequence(start.wrong, "on the "+direction+" approach", allSwitches),
		wrongSequence(muting.wrong, "during "+direction+" muting", allSwitches),
	}
}

// Step implements [fblocks.Block].
func (b *MutingSeq) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.run(c, b, &b.Common, mutingSeqTable, vital(free, b.In, d[0])|vital(lampWorks, b.Lamp, d[1])|
		contact(switch11, b.Switch11, d[2])|contact(switch12, b.Switch12, d[3])|
		contact(switch21, b.Switch21, d[4])|contact(switch22, b.Switch22, d[5]))
}
