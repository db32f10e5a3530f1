package plcopen

import (
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
)

// The muting switches, in the order of their bits in a sequence error.
const (
	switch11 condition = 1 << iota
	switch12
	switch21
	switch22

	entrySwitches = switch11 | switch12
	allSwitches   = entrySwitches | switch21 | switch22
)

const (
	lampWorks = free << (1 + iota)
	mutingEnabled
	pair1Late
	pair2Late
)

const muted = q << 1

// The ranges are checked at activation only, so the timers are also capped by them.
const (
	longestMuting      = 10 * time.Minute
	longestDiscrepancy = 4 * time.Second
)

// The sequence errors are 16#CYx4, where x shows the switches and Y the state.
const (
	wrongAtRest   = 0xC004
	wrongDisabled = 0xCF04
)

// unsureMuting is our own code.
const unsureMuting = 0xC009

const (
	clearSwitches = "Remove the material, so that no muting switch is covered. "
	mutingEnds    = " If the beam is interrupted when muting ends, the output falls in that call. " +
		"In a sequence error 16#CYx4, x shows the covered switches (11 is 1, 12 is 2, 21 is 4, 22 is 8) and Y the step, " +
		"or F if MutingEnable was missing; that coding is unconfirmed."
)

var (
	beamBroken   = when(not(free)).to(0x8002)
	lampFailed   = when(not(lampWorks)).to(0xC003)
	mutedTooLong = when(expired).to(0xC006)
	disabled     = when(not(mutingEnabled)).to(wrongDisabled)
)

// mutingRows returns the states that all muting blocks share. The block at rest
// checks the wrong transitions before the beam, and the starts after it.
func mutingRows(switches condition, wrong, starts []transition) []row {
	return []row{
		waiting(0x8001, "Waiting for the first reset", pressReset,
			when(held(reset), not(startReset)).to(0xC001), when(badTime).to(0xC005), when(rose(reset)).to(0x8005), when(startReset).to(0x8005)),
		waiting(0x8005, "Checking the beam and the lamp", "",
			beamBroken, lampFailed, when(free).to(0x8000)).onLoss(0x8002),
		running(0x8000, "The beam is free; operation is permitted", q,
			slices.Concat(wrong, []transition{beamBroken, lampFailed}, starts)...).onLoss(0x8002),
		demand(0x8002, "The beam is interrupted without muting", clearBeam,
			when(free).to(0x8003)).waitsOutLoss(),
		waiting(0x8003, "Waiting for a reset", pressReset,
			when(held(reset)).to(0xC002), when(rose(reset)).to(0x8005)).waitsOutLoss(),
		resetHeld(0xC001, afterStart, 0x8001),
		resetHeld(0xC002, afterDemand, 0x8003),
		fault(0xC003, "The muting lamp has failed", "Repair the lamp or its wiring, then press Reset.",
			when(lampWorks).to(0x8003)),
		fault(0xC005, "A time is out of range", "Set MaxMutingTime between 0 and 10 min, and any discrepancy time between 0 and 4 s.",
			when(not(badTime)).to(0x8001)),
		mutingFault(0xC006, "Muting lasted too long", "Look for a jam, check MaxMutingTime, then press Reset."),
		wrongSequence(wrongAtRest, "before muting", switches),
		mutingFault(wrongDisabled, "Material entered without MutingEnable", "Check the signal from the conveyor's control, then press Reset.").showing(switches),
	}
}

// mutingTable adds that a block cannot follow a passage through a loss. It is an error until no switch is covered.
func mutingTable(switches condition, rows []row) *table {
	var covered []transition
	for s := switch11; s&switches != 0; s <<= 1 {
		covered = append(covered, when(recovering, not(lost), s).to(unsureMuting))
	}
	for i, r := range rows {
		switch {
		case r.role == endsAlarm && r.code != 0x8000:
			rows[i] = r.onLoss(unsureMuting)
		case r.code == 0x8002 || r.code == 0x8003 || r.code == 0x8005:
			rows[i] = r.first(covered...)
		}
	}
	rows = append(rows, mutingFault(unsureMuting, "Material moved, or was in the passage, while a signal was lost", "Then press Reset."))
	return newTable(rows...).whenUnsure(unsureMuting)
}

func mutingFault(code fblocks.Word, meaning, advice string) row {
	return fault(code, meaning, clearSwitches+advice, when(not(allSwitches)).to(0x8003))
}

func wrongSequence(code fblocks.Word, step string, switches condition) row {
	return mutingFault(code, "Wrong muting sequence "+step, "Check the switches' alignment, then press Reset.").showing(switches)
}

func latePair(code fblocks.Word, pair, limit string) row {
	return mutingFault(code, "Muting switches "+pair+" were not covered together", "Check their alignment and "+limit+", then press Reset.")
}

func (r row) showing(switches condition) row {
	r.shown = switches
	return r
}

// endMuting returns to rest, without a call in which an interrupted beam is overlooked.
func endMuting(conditions ...condition) []transition {
	var next []transition
	for _, passed := range conditions {
		next = append(next, when(passed, not(free)).to(0x8002), passed.to(0x8000))
	}
	return next
}

// anyOf returns a transition to code for each of the conditions.
func anyOf(code fblocks.Word, conditions ...condition) []transition {
	var next []transition
	for _, c := range conditions {
		next = append(next, c.to(code))
	}
	return next
}

var switchNames = map[condition]string{switch11: "11", switch12: "12", switch21: "21", switch22: "22"}

func coveredSwitches(signals condition) string {
	var names []string
	for s := switch11; s <= switch22; s <<= 1 {
		if signals&s != 0 {
			names = append(names, switchNames[s])
		}
	}
	if names == nil {
		return "no switch covered"
	}
	return "covered: " + strings.Join(names, ", ")
}

// Muting holds the pins that all muting blocks have, apart from the beam and the switches.
type Muting struct {
	MaxMutingTime time.Duration `fb:"in,MaxMutingTime" doc:"Limit for a whole passage, from the first switch; up to 10 min"`
	MutingEnable  bool          `fb:"in,MutingEnable" doc:"The conveyor's control expects material; needed until muting has begun"`
	StartReset    bool          `fb:"in,S_StartReset,safe" doc:"TRUE waives the reset after activation"`
	Reset         bool          `fb:"in,Reset" doc:"A rising edge acknowledges"`
	Out           bool          `fb:"out,S_AOPD_Out,safe" doc:"Operation is permitted: the beam is free, or muted"`
	MutingActive  bool          `fb:"out,S_MutingActive,safe" doc:"The beam is muted; drives the lamp"`

	leftRest time.Duration

	mutingDoubts [3]fblocks.Doubt `doubt:"MutingEnable,S_StartReset,Reset"`
}

func (m *Muting) run(c *fblocks.Cycle, b fblocks.Block, machine *Common, t *table, signals reading) {
	if machine.code == 0x8000 {
		m.leftRest = c.Now
	}
	d := &m.mutingDoubts
	out := machine.step(c, b, t, signals|button(mutingEnabled, m.MutingEnable, d[0])|waiver(startReset, m.StartReset, d[1])|button(reset, m.Reset, d[2])|
		bit(expired, c.Now-m.leftRest >= min(m.MaxMutingTime, longestMuting))|bit(badTime, outside(m.MaxMutingTime, longestMuting)))
	m.Out, m.MutingActive = out.has(q), out.has(muted)
}
