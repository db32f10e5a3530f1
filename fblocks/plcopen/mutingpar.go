package plcopen

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// MutingPar is SF_MutingPar: a light curtain muted by a pair of switches on each side.
type MutingPar struct {
	Common
	In            bool          `fb:"in,S_AOPD_In,safe" doc:"The light curtain; FALSE while it is interrupted"`
	Switch11      bool          `fb:"in,MutingSwitch11" doc:"One of the pair before the curtain sees material"`
	Switch12      bool          `fb:"in,MutingSwitch12" doc:"The other of the pair before the curtain sees material"`
	Switch21      bool          `fb:"in,MutingSwitch21" doc:"One of the pair behind the curtain sees material"`
	Switch22      bool          `fb:"in,MutingSwitch22" doc:"The other of the pair behind the curtain sees material"`
	Lamp          bool          `fb:"in,S_MutingLamp,safe" doc:"The muting lamp works"`
	DiscTimePair1 time.Duration `fb:"in,DiscTime11_12" doc:"Limit between switches 11 and 12; up to 4 s"`
	DiscTimePair2 time.Duration `fb:"in,DiscTime21_22" doc:"Limit between switches 21 and 22; up to 4 s"`
	Muting

	doubts [6]fblocks.Doubt `doubt:"S_AOPD_In,S_MutingLamp,MutingSwitch11,MutingSwitch12,MutingSwitch21,MutingSwitch22"`
}

// MutingPar2Sensor is SF_MutingPar_2Sensor: a light curtain muted by two crossed beams.
type MutingPar2Sensor struct {
	Common
	In            bool          `fb:"in,S_AOPD_In,safe" doc:"The light curtain; FALSE while it is interrupted"`
	Switch11      bool          `fb:"in,S_MutingSwitch11,safe" doc:"One muting sensor sees material"`
	Switch12      bool          `fb:"in,S_MutingSwitch12,safe" doc:"The other muting sensor sees material"`
	Lamp          bool          `fb:"in,S_MutingLamp,safe" doc:"The muting lamp works"`
	DiscTimeEntry time.Duration `fb:"in,DiscTimeEntry" doc:"Limit between the two sensors; up to 4 s"`
	Muting

	doubts [4]fblocks.Doubt `doubt:"S_AOPD_In,S_MutingLamp,S_MutingSwitch11,S_MutingSwitch12"`
}

const parallelSourcing = "weak. Pins, ranges and timing from Schneider Electric's and CODESYS's help; " +
	"the codes and the error transitions are unconfirmed." + mutingEnds

var (
	mutingParType = declare("SF_MutingPar", MutingPar{}, mutingParTable,
		"Lets material through a light curtain when it covers a pair of switches on each side, in either direction. "+
			"Muting begins when the first pair is covered, and ends when one of the second is free again or MaxMutingTime is over.",
		parallelSourcing)
	mutingPar2SensorType = declare("SF_MutingPar_2Sensor", MutingPar2Sensor{}, mutingPar2SensorTable,
		"Lets material through a light curtain while it covers two crossed muting beams. "+
			"Muting begins when both are covered, and ends when one is free again or MaxMutingTime is over.",
		parallelSourcing)
)

// A pair is two switches side by side.
type pair struct {
	a, b condition
	late transition
}

var (
	pair1 = pair{switch11, switch12, pair1Late.to(0xC007)}
	pair2 = pair{switch21, switch22, pair2Late.to(0xC008)}
)

// pairSteps are the states of covering a pair: a alone, b alone, then both.
type pairSteps struct{ a, b, both step }

var (
	forwardEntry  = pairSteps{step{0x8011, 0xC104}, step{0x8311, 0xC204}, step{0x8012, 0xC304}}
	forwardExit   = pairSteps{step{0x8014, 0xC404}, step{0x8314, 0xC504}, step{0x8021, 0xC604}}
	backwardEntry = pairSteps{step{0x8122, 0xC704}, step{0x8422, 0xC804}, step{0x8121, 0xC904}}
	backwardExit  = pairSteps{step{0x8114, 0xCA04}, step{0x8414, 0xCB04}, step{0x8112, 0xCC04}}
)

var mutingParTable = mutingTable(allSwitches, slices.Concat(
	mutingRows(allSwitches,
		slices.Concat(pair1.unexpected(), pair2.unexpected(), pair1.outOfStep(), pair2.outOfStep(),
			anyOf(wrongAtRest, when(switch11, switch21), when(switch11, switch22), when(switch12, switch21), when(switch12, switch22))),
		slices.Concat(pair1.reached(forwardEntry), pair2.reached(backwardEntry))),
	pair1.entering(forwardEntry, allSwitches, switch21, switch22),
	pair2.entering(backwardEntry, allSwitches, switch11, switch12),
	parallelPassage("forward", pair1, pair2, forwardEntry.both, forwardExit),
	parallelPassage("backward", pair2, pair1, backwardEntry.both, backwardExit),
	[]row{latePair(0xC007, "11 and 12", "DiscTime11_12"), latePair(0xC008, "21 and 22", "DiscTime21_22")},
))

var mutingPar2SensorTable = mutingTable(entrySwitches, slices.Concat(
	mutingRows(entrySwitches, slices.Concat(pair1.unexpected(), pair1.outOfStep()), pair1.reached(forwardEntry)),
	pair1.entering(forwardEntry, entrySwitches),
	[]row{
		running(0x8012, "Muting", q|muted, endMuting(fell(switch11), fell(switch12))...).first(mutedTooLong, lampFailed),
		latePair(0xC007, "11 and 12", "DiscTimeEntry"),
	},
))

func (p pair) unexpected() []transition {
	return anyOf(wrongDisabled, when(not(mutingEnabled), rose(p.a)), when(not(mutingEnabled), rose(p.b)))
}

// outOfStep finds a pair that is complete at rest although one of it was covered before.
func (p pair) outOfStep() []transition {
	return anyOf(wrongAtRest, when(held(p.a), p.b), when(p.a, held(p.b)))
}

func (p pair) reached(s pairSteps) []transition {
	return []transition{when(rose(p.a), rose(p.b)).to(s.both.code), rose(p.a).to(s.a.code), rose(p.b).to(s.b.code)}
}

// entering returns the states in which one switch of the first pair is covered, and those beyond must be free.
func (p pair) entering(s pairSteps, switches condition, beyond ...condition) []row {
	half := func(at step, first, second condition) []row {
		return []row{
			running(at.code, "Material has reached switch "+switchNames[first]+"; waiting for "+switchNames[second], q, slices.Concat(
				[]transition{disabled, not(first).to(at.wrong)}, anyOf(at.wrong, beyond...),
				[]transition{p.late, mutedTooLong, lampFailed, beamBroken, rose(second).to(s.both.code)})...),
			wrongSequence(at.wrong, "on entry at switch "+switchNames[first], switches),
		}
	}
	return slices.Concat(half(s.a, p.a, p.b), half(s.b, p.b, p.a))
}

// parallelPassage returns the muted states of one direction.
func parallelPassage(direction string, entry, exit pair, entered step, s pairSteps) []row {
	muting := func(at step, where string, wrong []condition, next ...transition) []row {
		return []row{
			running(at.code, "Muting, "+direction+", "+where, q|muted, next...).first(anyOf(at.wrong, wrong...)...),
			wrongSequence(at.wrong, "going "+direction+", "+where, allSwitches),
		}
	}
	a, b, c, d := entry.a, entry.b, exit.a, exit.b
	return slices.Concat(
		muting(entered, "at the entry pair", []condition{not(a), not(b)},
			mutedTooLong, lampFailed, when(c, d).to(s.both.code), rose(c).to(s.a.code), rose(d).to(s.b.code)),
		muting(s.a, "at exit switch "+switchNames[c], []condition{not(a), not(b), not(c)},
			exit.late, mutedTooLong, lampFailed, rose(d).to(s.both.code)),
		muting(s.b, "at exit switch "+switchNames[d], []condition{not(a), not(b), not(d)},
			exit.late, mutedTooLong, lampFailed, rose(c).to(s.both.code)),
		muting(s.both, "at the exit pair", []condition{rose(a), rose(b), rose(c), rose(d)},
			slices.Concat([]transition{mutedTooLong, lampFailed}, endMuting(when(not(a), not(b), fell(c)), when(not(a), not(b), fell(d))))...),
	)
}

// pairTimer returns the signals of a pair's discrepancy time.
func (m *Common) pairTimer(c *fblocks.Cycle, late condition, limit time.Duration) reading {
	return bit(late, m.lasted(c, min(limit, longestDiscrepancy))) | bit(badTime, outside(limit, longestDiscrepancy))
}

// Step implements [fblocks.Block].
func (b *MutingPar) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.run(c, b, &b.Common, mutingParTable, vital(free, b.In, d[0])|vital(lampWorks, b.Lamp, d[1])|
		contact(switch11, b.Switch11, d[2])|contact(switch12, b.Switch12, d[3])|
		contact(switch21, b.Switch21, d[4])|contact(switch22, b.Switch22, d[5])|
		b.pairTimer(c, pair1Late, b.DiscTimePair1)|b.pairTimer(c, pair2Late, b.DiscTimePair2))
}

// Step implements [fblocks.Block].
func (b *MutingPar2Sensor) Step(c *fblocks.Cycle) {
	d := &b.doubts
	b.run(c, b, &b.Common, mutingPar2SensorTable, vital(free, b.In, d[0])|vital(lampWorks, b.Lamp, d[1])|
		contact(switch11, b.Switch11, d[2])|contact(switch12, b.Switch12, d[3])|b.pairTimer(c, pair1Late, b.DiscTimeEntry))
}
