package plcopen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
)

// outputs is a set of a block's own outputs.
type outputs uint8

// q is a block's main safe output. Its others count up from there.
const q outputs = 1

func (o outputs) has(output outputs) bool { return o&output != 0 }

// role says what entering a state does to the block's alarm.
type role uint8

const (
	leavesAlarm role = iota
	endsAlarm
	alarmsOnFall // raises it if that switches a running block's output off
	alarms
)

type transition struct {
	when condition
	code fblocks.Word
	row  uint8 // the place of code in the table
}

func (c condition) to(code fblocks.Word) transition { return transition{when: c, code: code} }

// A row is one state of a block.
type row struct {
	next []transition // highest priority first
	out  outputs
	role role
	code fblocks.Word
	// shown are the signals, of bits 0 to 3, that form the DiagCode's third digit.
	shown           condition
	meaning, advice string
}

// waiting is a state on the way to operation.
func waiting(code fblocks.Word, meaning, advice string, next ...transition) row {
	return row{code: code, meaning: meaning, advice: advice, next: next}
}

// running is a state in which the block permits operation.
func running(code fblocks.Word, meaning string, out outputs, next ...transition) row {
	return row{code: code, meaning: meaning, out: out, role: endsAlarm, next: next}
}

// demand is a state that a safety demand leads to.
func demand(code fblocks.Word, meaning, advice string, next ...transition) row {
	return row{code: code, meaning: meaning, advice: advice, role: alarmsOnFall, next: next}
}

// fault is an error that is worth an alarm.
func fault(code fblocks.Word, meaning, advice string, next ...transition) row {
	return row{code: code, meaning: meaning, advice: advice, role: alarms, next: next}
}

// resetHeld is the error of a Reset that is TRUE without an edge.
func resetHeld(code fblocks.Word, occasion string, back fblocks.Word) row {
	return waiting(code, "Reset is held "+occasion,
		"Release Reset, then press it again. If it is not pressed, look for a stuck button or a short circuit.",
		when(not(reset)).to(back))
}

// resetTied is the error of a Reset that rises in the same call as another input.
func resetTied(code fblocks.Word, input, occasion string, back fblocks.Word) row {
	return waiting(code, "Reset and "+input+" rose together "+occasion,
		"Release Reset. Check that Reset and "+input+" do not come from the same signal.",
		when(not(reset)).to(back))
}

func (r row) with(out outputs) row {
	r.out = out
	return r
}

// first puts transitions ahead of the row's own.
func (r row) first(next ...transition) row {
	r.next = slices.Concat(next, r.next)
	return r
}

const (
	pressReset   = "Make sure that nobody is in the danger zone, then press Reset."
	afterStart   = "after activation"
	afterDemand  = "after a demand"
	firstErrorAt = 0xC000
)

// A table is a block's state machine. Row 0 is the idle state.
type table struct {
	rows  []row
	edges uint16 // the signals whose edges matter
}

// newTable links the rows. An activated block goes to the first of them.
func newTable(rows ...row) *table {
	idle := waiting(0, "Not active", "Set Activate to TRUE.", when().to(rows[0].code))
	t := &table{rows: slices.Concat([]row{idle}, rows)}
	for i := range t.rows {
		r := &t.rows[i]
		r.next = slices.Clone(r.next) // rows may share their transitions
		for j := range r.next {
			target := slices.IndexFunc(t.rows, func(other row) bool { return other.code == r.next[j].code })
			if target < 0 {
				panic(fmt.Sprintf("plcopen: state %04X leads to %04X, which has no row", r.code, r.next[j].code))
			}
			r.next[j].row = uint8(target)
			t.edges |= r.next[j].when.edges()
		}
	}
	return t
}

// follow returns the row of the first transition whose condition holds, or else stay.
func (r *row) follow(holding condition, stay uint8) uint8 {
	for _, next := range r.next {
		if next.when&^holding == 0 {
			return next.row
		}
	}
	return stay
}

// diagCode returns the row's DiagCode when it is entered with these signals.
func (r *row) diagCode(signals condition) fblocks.Word {
	return r.code | fblocks.Word(signals&r.shown)<<4
}

// codes explains each DiagCode that the table can show.
func (t *table) codes() []fblocks.Code {
	var codes []fblocks.Code
	for i := range t.rows {
		r := &t.rows[i]
		for signals := range r.shown + 1 {
			code := fblocks.Code{Value: int64(r.diagCode(signals)), Meaning: r.meaning, Advice: r.advice}
			if r.shown != 0 {
				if !t.canEnter(r.code, signals|not(r.shown&^signals), r.shown|not(r.shown)) {
					continue
				}
				code.Meaning += " (" + coveredSwitches(signals) + ")"
			}
			codes = append(codes, code)
		}
	}
	slices.SortFunc(codes, func(a, b fblocks.Code) int { return cmp.Compare(a.Value, b.Value) })
	return codes
}

// canEnter reports whether a transition to code is possible when, of the facts in scope, just these hold.
func (t *table) canEnter(code fblocks.Word, holding, scope condition) bool {
	for _, r := range t.rows {
		for _, next := range r.next {
			if next.code == code && next.when&scope&^holding == 0 {
				return true
			}
		}
	}
	return false
}
