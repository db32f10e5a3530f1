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

func (r *row) isError() bool { return r.code >= firstErrorAt }

// onLoss says where the row leads while a vital pin is in doubt, whatever the pins read.
func (r row) onLoss(code fblocks.Word) row { return r.first(lost.to(code)) }

// waitsOutLoss keeps the block in the row while a vital pin is in doubt.
func (r row) waitsOutLoss() row { return r.onLoss(r.code) }

// A table is a block's state machine.
type table struct {
	rows  []row
	edges uint16 // the signals whose edges matter
	// unsure is the row of a block that has missed a change of a contact.
	unsure         uint8
	unsureInErrors bool
	restarts       bool
	// hasDemands says that the loss of a vital pin is a trip, and worth an alarm.
	hasDemands bool
}

// Every table begins with these two rows.
const (
	idleRow uint8 = iota
	startRow
)

// newTable links the rows. An activated block goes to the first of them.
func newTable(rows ...row) *table {
	idle := waiting(0, "Not active", "Set Activate to TRUE.", when().to(rows[0].code))
	t := &table{rows: slices.Concat([]row{idle}, rows)}
	for i := range t.rows {
		r := &t.rows[i]
		t.hasDemands = t.hasDemands || r.role == alarmsOnFall
		r.next = slices.Clone(r.next) // rows may share their transitions
		for j := range r.next {
			target := t.index(r.next[j].code)
			if target < 0 {
				panic(fmt.Sprintf("plcopen: state %04X leads to %04X, which has no row", r.code, r.next[j].code))
			}
			r.next[j].row = uint8(target)
			t.edges |= r.next[j].when.edges()
		}
	}
	return t
}

func (t *table) index(code fblocks.Word) int {
	return slices.IndexFunc(t.rows, func(r row) bool { return r.code == code })
}

func (t *table) whenUnsure(code fblocks.Word) *table {
	t.unsure = uint8(t.index(code))
	return t
}

// evenInErrors is for an unsure row that asks no less than any other error, so that one reset serves for both.
func (t *table) evenInErrors() *table {
	t.unsureInErrors = true
	return t
}

// restartingWithActivate makes the loss of Activate start the block anew, unless it is in an error
// or in a waiting row with a way of its own for a loss.
func (t *table) restartingWithActivate() *table {
	t.restarts = true
	return t
}

// follow returns the first transition whose condition holds, or nil.
func (r *row) follow(holding condition) *transition {
	for i := range r.next {
		if r.next[i].when&^holding == 0 {
			return &r.next[i]
		}
	}
	return nil
}

// diagCode returns the row's DiagCode when it is entered with these signals.
func (r *row) diagCode(signals uint16) fblocks.Word {
	return r.code | fblocks.Word(signals&uint16(r.shown))<<4
}

// codes explains each DiagCode that the table can show.
func (t *table) codes() []fblocks.Code {
	var codes []fblocks.Code
	for i := range t.rows {
		r := &t.rows[i]
		for signals := range r.shown + 1 {
			code := fblocks.Code{Value: int64(r.diagCode(uint16(signals))), Meaning: r.meaning, Advice: r.advice}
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
