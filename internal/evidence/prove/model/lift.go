package model

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// mostOpenTurns is how far a loop is followed whose end is no constant.
const mostOpenTurns = 128

// lifter runs bytecode on words of gates. It takes both ways of each jump, and joins them where they meet.
type lifter struct {
	*scan
	code *vm.Code
	// faults has the condition of each instruction that may fault.
	faults map[uint32]aig.Lit
	// turns counts those of each loop that were not certain, by the place of its counter.
	turns    map[int]int
	executed int
}

// path is one way through a body of code, or several that have met.
type path struct {
	*memory
	// guard is the conditions that have held since the call.
	guard []aig.Lit
}

// activation is one call of a body of code.
type activation struct {
	*lifter
	path
	frame int
	// called is the condition of the call, and waiting has the paths that have jumped ahead.
	called  aig.Lit
	waiting map[uint32][]path
	at      uint32
}

// returned stands for the instruction after all others.
const returned = ^uint32(0)

func (l *lifter) call(start uint32, frame int, called aig.Lit, m *memory) *memory {
	a := &activation{lifter: l, frame: frame, called: called, waiting: map[uint32][]path{start: {{memory: m}}}}
	for {
		a.at = slices.Min(slices.Collect(maps.Keys(a.waiting)))
		a.path = l.join(a.waiting[a.at])
		if delete(a.waiting, a.at); len(a.waiting) == 0 {
			a.guard = nil
		}
		if a.at == returned {
			return a.memory
		}
		for a.advance() {
			if a.at++; a.waiting[a.at] != nil {
				a.jump(aig.True, a.at)
				break
			}
		}
	}
}

// join merges paths, first those that parted last.
func (l *lifter) join(paths []path) path {
	slices.SortStableFunc(paths, func(a, b path) int { return slices.Compare(a.guard, b.guard) })
	for len(paths) > 1 {
		first, longest := 0, -1
		for i := range len(paths) - 1 {
			a, b, shared := paths[i].guard, paths[i+1].guard, 0
			for shared < min(len(a), len(b)) && a[shared] == b[shared] {
				shared++
			}
			if shared > longest {
				first, longest = i, shared
			}
		}
		a, b := &paths[first], paths[first+1]
		condition := l.g.All(b.guard[longest:]...)
		a.merge(l.g, condition, b.memory)
		either := l.g.Or(condition, l.g.All(a.guard[longest:]...))
		if a.guard = slices.Clip(a.guard[:longest]); either != aig.True {
			a.guard = append(a.guard, either)
		}
		paths = slices.Delete(paths, first+1, first+2)
	}
	return paths[0]
}

// jump reports whether some of the path goes on without jumping.
func (a *activation) jump(condition aig.Lit, to uint32) bool {
	switch {
	case condition == aig.False || slices.Contains(a.guard, condition.Not()):
	case condition == aig.True || slices.Contains(a.guard, condition):
		a.waiting[to] = append(a.waiting[to], a.path)
		return false
	default:
		a.waiting[to] = append(a.waiting[to], path{a.fork(), append(slices.Clone(a.guard), condition)})
		a.guard = append(a.guard, condition.Not())
	}
	return true
}

func (a *activation) here(condition aig.Lit) aig.Lit {
	if condition == aig.False {
		return aig.False
	}
	return a.g.All(a.called, a.g.All(a.guard...), condition)
}

func (a *activation) fault(condition aig.Lit) {
	if when := a.here(condition); when != aig.False {
		a.faults[a.at] = a.g.Or(a.faults[a.at], when)
	}
}

// advance carries out one instruction, and reports whether the path goes on with the next.
func (a *activation) advance() bool {
	if a.executed++; a.executed%1024 == 0 && a.ctx.Err() != nil {
		panic(refusal{context.Cause(a.ctx)})
	}
	switch g, in := a.g, &a.code.Instructions[a.at]; in.Op {
	case vm.Return:
		return a.jump(aig.True, returned)
	case vm.Jump:
		return a.jump(aig.True, in.A)
	case vm.JumpIf:
		if in.X <= 1 && g.Any(a.get(in.B, 1)[1:]...) == aig.False {
			return a.jump(a.flag(in.B).Flip(in.X == 0), in.A)
		}
		return a.jump(g.Is(a.get(in.B, 1), uint64(in.X)), in.A)
	case vm.JumpLogic:
		return a.jump(a.logic(in.X, in.B, in.C, in.D, in.E), in.A)
	case vm.JumpInRange1, vm.JumpInRange2, vm.JumpInRange4:
		return a.jump(g.Within(a.get(in.B, 1<<(in.Op-vm.JumpInRange1)), uint64(in.C), uint64(in.D)), in.A)
	case vm.Switch1, vm.Switch2, vm.Switch4:
		selector := a.get(in.B, 1<<(in.Op-vm.Switch1))
		for i := range in.D + 1 {
			if !a.jump(g.Is(selector, uint64(in.C+i)), a.code.Tables[in.A+i]) {
				return false
			}
		}
	case vm.Turn:
		return a.turn(in)
	case vm.Call:
		a.memory = a.call(in.A, a.frame+int(in.B), a.here(aig.True), a.memory)
	case vm.CallStatic:
		a.memory = a.call(in.A, 0, a.here(aig.True), a.memory)
	case vm.CallAt:
		a.atEach(in.B, func(m *memory, at int, when aig.Lit) *memory { return a.call(in.A, at, a.here(when), m) })
	default:
		a.execute(in)
	}
	return true
}

// turn leaves the loop first, so that only the path that stays counts down.
func (a *activation) turn(in *vm.Instruction) bool {
	left, counter := a.get(in.B, 8), a.frame+int(in.B)
	more := a.g.Any(left...)
	if more > aig.True {
		if a.turns[counter]++; a.turns[counter] > mostOpenTurns {
			a.Beyond, more = a.g.Or(a.Beyond, a.here(more)), aig.False
		}
	}
	if a.jump(more.Not(), a.at+1) {
		a.set(in.B, a.g.Sub(left, aig.Const(1, 64)))
		a.jump(aig.True, in.A)
	}
	return false
}

// addresses returns what the address in an operand may be.
func (a *activation) addresses(operand uint32) []alternative {
	list := a.alternativesOf(a.get(operand, 4))
	for _, address := range list {
		if _, constant := address.bits.Value(); !constant {
			panic(refusal{fmt.Errorf("the prover cannot follow a reference near %s", a.position())})
		}
	}
	return list
}

func (a *activation) position() vm.Position {
	i, _ := slices.BinarySearchFunc(a.code.Origins, a.at, func(o vm.Origin, at uint32) int { return cmp.Compare(o.Instruction, at) })
	if len(a.code.Origins) == 0 {
		return vm.Position{}
	}
	return a.code.Origins[min(i, len(a.code.Origins)-1)].Position
}

func (x alternative) address() int {
	address, _ := x.bits.Value()
	return int(address)
}

// atEach acts at each address that an operand may hold.
func (a *activation) atEach(operand uint32, act func(m *memory, at int, when aig.Lit) *memory) {
	list := a.addresses(operand)
	if len(list) == 1 {
		a.memory = act(a.memory, list[0].address(), aig.True)
		return
	}
	before := a.fork()
	for _, x := range list {
		a.merge(a.g, x.when, act(before.fork(), x.address(), x.when))
	}
}
