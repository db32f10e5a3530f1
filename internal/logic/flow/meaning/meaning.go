// Package meaning judges safe types by what a program computes.
//
// It runs one scan on unknown inputs, through all calls and loops, which gives each
// variable a term. Where a plain value is in the term of a safe variable, the term
// becomes a decision diagram, which is the same however the program is spelt.
// The rules of docs/engineers/safe-types.md are tested on that.
package meaning

import (
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

const (
	// MaxValueSteps bounds one attempt at one value.
	MaxValueSteps = 1_000_000
	// MaxSteps bounds the whole check, which gets one step more for each octet of the sources.
	MaxSteps = 8_000_000
	// maxNesting keeps the stack small. It is far above the length of any real chain of logic.
	maxNesting = 50_000
)

// Flaw is how a plain value does more than switch a safe one off.
type Flaw uint8

// The flaws.
const (
	sound Flaw = iota
	// Alone is a value that plain ones can switch on, whatever the safe ones are.
	Alone
	// Bypass is a safe condition that a plain value can stand in for.
	Bypass
	// Choice is a plain value that decides which safe one counts.
	Choice
	// Steering is a number that depends on a plain value.
	Steering
	// Skipping is a safety block whose call depends on a plain value.
	Skipping
	// Undecided is a value that is past MaxValueSteps.
	Undecided
)

// Finding is a flaw in the value that a statement leaves in a safe place.
type Finding struct {
	Flaw Flaw
	// Plain is a read of the value that is to blame, unless the flaw is Undecided. Safe is what a Bypass bypasses.
	Target, Plain, Safe ir.Expr
	// Status says that the flaw is in whether a signal is good, and Drives that the target goes to the field.
	Status, Drives bool
	// Through has the positions of the assignments and calls that made the value.
	Through []source.Pos
}

// Program is what Judge needs.
type Program struct {
	Unit *ir.Unit
	// POUs are judged on their own, in this order and as their inputs are declared, unless the schedule runs them.
	POUs []*ir.POU
	// SafeLoops are those that write something safe or call a library block.
	SafeLoops map[*ir.For]bool
	// Size is that of the sources, in octets.
	Size int
}

// budget counts steps down. Running out unwinds to the nearest call of within.
type budget struct{ left, floor, nesting int }

type exhausted struct{}

func (b *budget) spend(steps int) {
	if b.left -= steps; b.left < b.floor {
		panic(exhausted{})
	}
}

// enter is a step that may lead to others, until leave.
func (b *budget) enter() {
	b.spend(1)
	if b.nesting++; b.nesting > maxNesting {
		panic(exhausted{})
	}
}

func (b *budget) leave() { b.nesting-- }

// within reports whether the work ended in so many steps.
func (b *budget) within(steps int, work func()) (ended bool) {
	outer, nesting := b.floor, b.nesting
	b.floor = max(outer, b.left-steps)
	defer func() {
		b.floor, b.nesting = outer, nesting
		if cause := recover(); cause != nil && cause != (exhausted{}) {
			panic(cause)
		}
	}()
	work()
	return true
}

// Judge needs a program with no errors and no recursion. If it runs out of steps, it also returns where.
func Judge(p Program) (findings []Finding, stopped *ir.POU) {
	b := &budget{left: MaxSteps + p.Size}
	j := &judge{budget: b, flawed: map[source.Pos]bool{}}
	scheduled := map[*ir.POU]bool{}
	for _, s := range p.Unit.Schedule {
		scheduled[s.Call.Callee.POU] = true
	}
	reserve := b.left * 3 / 4
	ended := b.within(b.left, func() {
		for _, pou := range p.POUs {
			if stopped = pou; !scheduled[pou] {
				m := newMachine(b, p.SafeLoops, reserve)
				m.runAlone(pou)
				findings = append(findings, j.all(m.sinks)...)
			}
		}
		m := newMachine(b, p.SafeLoops, reserve)
		for _, s := range p.Unit.Schedule {
			stopped = s.Call.Callee.POU
			m.runScheduled(s)
		}
		m.settle()
		findings = append(findings, j.all(m.sinks)...)
	})
	if ended {
		return findings, nil
	}
	return findings, stopped
}
