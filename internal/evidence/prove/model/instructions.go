package model

import (
	"fmt"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// mostElements bounds an array whose index is no constant.
const mostElements = 1 << 14

func (a *activation) get(operand uint32, size int) aig.Word {
	return a.load(a.frame+int(operand), size)
}
func (a *activation) set(operand uint32, w aig.Word)    { a.store(a.frame+int(operand), w) }
func (a *activation) flag(operand uint32) aig.Lit       { return a.bit(a.frame + int(operand)) }
func (a *activation) setFlag(operand uint32, l aig.Lit) { a.setBit(a.frame+int(operand), l) }

func (a *activation) number(operand uint32, kind fblocks.Kind) aig.Word {
	return a.get(operand, kind.Size())[:widthOf(kind)]
}

// logic looks a table up by some BOOLs, the first of which counts least.
func (a *activation) logic(table uint16, operands ...uint32) aig.Lit {
	if len(operands) == 0 {
		return aig.Bool(table&1 != 0)
	}
	last := len(operands) - 1
	high, low := a.logic(table>>(1<<last), operands[:last]...), a.logic(table, operands[:last]...)
	if high == low {
		return low
	}
	return a.g.If(a.flag(operands[last]), high, low)
}

// execute carries out an instruction that does not jump. One that stands for
// itself and those after it does only its own part, since they are still there.
func (a *activation) execute(in *vm.Instruction) {
	g, n := a.g, uint64(in.D)|uint64(in.E)<<32
	switch op := in.Op; op {
	case vm.Move1, vm.Move2, vm.Move4, vm.Move8, vm.Move16:
		a.set(in.A, a.get(in.B, 1<<(op-vm.Move1)))
	case vm.Move1Twice, vm.Move1Thrice:
		a.set(in.A, a.get(in.B, 1))
	case vm.Move2Twice:
		a.set(in.A, a.get(in.B, 2))
	case vm.Set1, vm.Set2, vm.Set4, vm.Set8:
		a.set(in.A, aig.Const(n, 8<<(op-vm.Set1)))
	case vm.AddConst1, vm.AddConst2, vm.AddConst4, vm.AddConst8:
		size := 1 << (op - vm.AddConst1)
		a.set(in.A, g.Add(a.get(in.B, size), aig.Const(n, 8*size), aig.False))
	case vm.InRange1, vm.InRange2, vm.InRange4:
		a.setFlag(in.A, g.Within(a.get(in.B, 1<<(op-vm.InRange1)), uint64(in.C), uint64(in.D)))
	case vm.Logic2:
		a.setFlag(in.A, a.logic(in.X, in.B, in.C))
	case vm.Logic4:
		a.setFlag(in.A, a.logic(in.X, in.B, in.C, in.D, in.E))
	case vm.Good:
		a.setFlag(in.A, IsGood(g, a.get(in.B, 1)))
	case vm.GoodAndTrue:
		a.setFlag(in.A, g.And(a.flag(in.B), IsGood(g, a.get(in.B+1, 1))))
	case vm.QualifyBool:
		a.setFlag(in.A, a.flag(in.B))
		a.set(in.A+1, statusWord(fblocks.Good))
	case vm.GetBit:
		a.setFlag(in.A, a.get(in.B, in.Kind.Size())[in.C])
	case vm.SetBit:
		word := a.get(in.A, in.Kind.Size())
		word[in.C] = a.flag(in.B)
		a.set(in.A, word)
	case vm.CountTurn:
		a.set(in.A, a.countTurns(in.Kind, a.number(in.B, in.Kind), a.number(in.C, in.Kind), int64(n)))
		a.turns[a.frame+int(in.A)] = 0
	case vm.Element, vm.Cover:
	default:
		if !a.calculate(in) && !a.address(in) && !a.doubt(in) && !a.callBlock(in, n) {
			panic(refusal{fmt.Errorf("the prover does not know the instruction %d", op)})
		}
	}
}

var specialised = map[vm.Op]operation{
	vm.Less32: binaryOf(scalar.Lt, fblocks.KindReal, false), vm.Less64: binaryOf(scalar.Lt, fblocks.KindLReal, false),
	vm.AtMost32: binaryOf(scalar.Le, fblocks.KindReal, false), vm.AtMost64: binaryOf(scalar.Le, fblocks.KindLReal, false),
	vm.Add32: binaryOf(scalar.Add, fblocks.KindReal, false), vm.Add64: binaryOf(scalar.Add, fblocks.KindLReal, false),
	vm.Sub32: binaryOf(scalar.Sub, fblocks.KindReal, false), vm.Sub64: binaryOf(scalar.Sub, fblocks.KindLReal, false),
	vm.Mul32: binaryOf(scalar.Mul, fblocks.KindReal, false), vm.Mul64: binaryOf(scalar.Mul, fblocks.KindLReal, false),
	vm.AddInt2: binaryOf(scalar.Add, fblocks.KindInt, false), vm.AddInt4: binaryOf(scalar.Add, fblocks.KindDInt, false),
	vm.SubInt2: binaryOf(scalar.Sub, fblocks.KindInt, false), vm.SubInt4: binaryOf(scalar.Sub, fblocks.KindDInt, false),
}

func (a *activation) calculate(in *vm.Instruction) bool {
	op, known := specialised[in.Op]
	switch checked := in.X&vm.Checked != 0; {
	case in.Op == vm.Binary || in.Op == vm.Unary:
		op = binaryOf(scalar.Op(in.X), in.Kind, checked)
	case in.Op == vm.Convert:
		op = operation{conversion, in.Kind, fblocks.Kind(in.X), checked}
	case !known:
		return false
	}
	var second aig.Word
	switch {
	case in.Op == vm.Unary || in.Op == vm.Convert:
		second = aig.Const(0, widthOf(op.from))
	case op.Shifts():
		second = a.get(in.C, 8)
	default:
		second = a.number(in.C, op.from)
	}
	result := a.apply(op, a.number(in.B, op.from), second)
	a.fault(result.fails)
	a.set(in.A, result.Word)
	return true
}

func (a *activation) address(in *vm.Instruction) bool {
	switch size := int(in.C); in.Op {
	case vm.Address:
		a.set(in.A, aig.Const(uint64(a.frame)+uint64(in.B), 32))
	case vm.Index, vm.Confine:
		a.confine(in)
	case vm.Copy:
		a.set(in.A, a.get(in.B, size))
	case vm.Load:
		a.set(in.A, a.load(int(in.B), size))
	case vm.Store:
		a.store(int(in.A), a.get(in.B, size))
	case vm.LoadAt1, vm.LoadAt2, vm.LoadAt4, vm.LoadAt8:
		a.loadAt(in, 1<<(in.Op-vm.LoadAt1))
	case vm.LoadAt:
		a.loadAt(in, size)
	case vm.StoreAt1, vm.StoreAt2, vm.StoreAt4, vm.StoreAt8:
		a.storeAt(in, 1<<(in.Op-vm.StoreAt1))
	case vm.StoreAt:
		a.storeAt(in, size)
	case vm.Fill:
		at := int(in.A)
		if in.X != 1 {
			at += a.frame
		}
		for i, constant := range a.code.Constants[in.B:][:size] {
			a.store(at+i, aig.Const(uint64(constant), 8))
		}
	default:
		return false
	}
	return true
}

func (a *activation) loadAt(in *vm.Instruction, size int) {
	var loaded aig.Word
	for _, x := range a.addresses(in.B) {
		if w := a.load(x.address()+int(in.D), size); loaded == nil {
			loaded = w
		} else {
			loaded = a.g.Choose(x.when, w, loaded)
		}
	}
	a.set(in.A, loaded)
}

func (a *activation) storeAt(in *vm.Instruction, size int) {
	value := a.get(in.B, size)
	for _, x := range a.addresses(in.A) {
		if at := x.address() + int(in.D); x.when == aig.True {
			a.store(at, value)
		} else {
			a.store(at, a.g.Choose(x.when, value, a.load(at, size)))
		}
	}
}

func (a *activation) confine(in *vm.Instruction) {
	g, bounds := a.g, a.code.Arrays[in.D]
	value := a.number(in.B, in.Kind).Resize(65, scalar.IsSigned(in.Kind))
	wide := func(n int64) aig.Word { return aig.Const(uint64(n), 64).Resize(65, true) }
	outside := g.Or(g.Less(value, wide(bounds.Low), true), g.Less(wide(bounds.High), value, true))
	if a.fault(outside); in.Op == vm.Confine {
		return
	}
	arrays := []alternative{{when: aig.True, bits: aig.Const(uint64(a.frame)+uint64(in.C), 32)}}
	if in.X == 0 {
		arrays = a.addresses(in.C)
	}
	first, last := bounds.Low, bounds.High
	if index, constant := value[:64].Value(); constant {
		first = min(max(int64(index), first), last)
		last = first
	}
	if (last-first+1)*int64(len(arrays)) > mostElements {
		panic(refusal{fmt.Errorf("%s: the prover follows a variable index into at most %d elements", a.position(), mostElements)})
	}
	var elements []alternative
	for _, array := range arrays {
		for i := first; i <= last; i++ {
			// After a fault any element will do.
			if when := g.And(array.when, g.Or(g.Equal(value, wide(i)), g.And(outside, aig.Bool(i == first)))); when != aig.False {
				elements = append(elements, alternative{when: when, bits: aig.Const(uint64(array.address())+uint64(i-bounds.Low)*uint64(bounds.Stride), 32)})
			}
		}
	}
	a.set(in.A, a.oneOf(elements))
}

func (a *activation) doubt(in *vm.Instruction) bool {
	g := a.g
	join := func(to uint32, doubt aig.Word) { a.set(to, aig.Each(a.get(to, 1), doubt, g.Or)) }
	switch in.Op {
	case vm.DoubtOf:
		a.set(in.A, doubtUnless(IsGood(g, a.get(in.B, 1))))
	case vm.JoinDoubts:
		a.set(in.A, aig.Each(a.get(in.B, 1), a.get(in.C, 1), g.Or))
	case vm.DoubtLogic:
		first, second := a.get(in.D, 1), a.get(in.E, 1)
		settled := g.Or(g.And(g.Is(first, 0), a.flag(in.B).Flip(in.X == 0)), g.And(g.Is(second, 0), a.flag(in.C).Flip(in.X == 0)))
		join(in.A, a.orZero(settled.Not(), aig.Each(first, second, g.Or)))
	case vm.Gather:
		for i := range in.C {
			join(in.A, a.get(in.B+i, 1))
		}
	case vm.Spread:
		for i, doubt := uint32(0), a.get(in.B, 1); i < in.C && g.Any(doubt...) != aig.False; i++ {
			join(in.A+i, doubt)
		}
	case vm.Fade:
		for i := range in.C {
			if doubt := a.get(in.A+i, 1); g.Any(doubt...) != aig.False {
				a.set(in.A+i, doubt[1:])
			}
		}
	default:
		return false
	}
	return true
}

func (a *activation) callBlock(in *vm.Instruction, n uint64) bool {
	switch at := a.frame + int(in.B); in.Op {
	case vm.Native:
		a.step(a.memory, a.code.Blocks[in.A], at)
	case vm.NativeAt, vm.Witnessed:
		a.atEach(in.B, func(m *memory, at int, _ aig.Lit) *memory {
			if in.Op == vm.Witnessed {
				a.stepOpaque(m, a.code.Blocks[in.A], at)
			} else {
				a.step(m, a.code.Blocks[in.A], at)
			}
			return m
		})
	case vm.OnDelay:
		if in.Kind != 0 {
			a.store(at+PinOf(onDelay, "PT").Offset, aig.Const(n, 64))
		}
		a.setBit(at+PinOf(onDelay, "IN").Offset, a.logic(in.X, in.A, in.C))
		a.step(a.memory, onDelay, at)
	case vm.RisingEdge:
		a.setBit(at+PinOf(risingEdge, "CLK").Offset, a.logic(in.X, in.A, in.C))
		a.step(a.memory, risingEdge, at)
	default:
		return false
	}
	return true
}
