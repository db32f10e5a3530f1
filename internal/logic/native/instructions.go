package native

import (
	"fmt"
	"math"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// width returns the size of an operation that comes in widths, given the first of them.
func width(op, first vm.Op) int { return 1 << (op - first) }

func maskOf(size int) uint64 { return math.MaxUint64 >> (64 - 8*size) }

func constantOf(in *vm.Instruction) uint64 { return uint64(in.D) | uint64(in.E)<<32 }

// instruction translates one. Those that stand for several count as the first of them, since the others follow.
func (t *translator) instruction(in *vm.Instruction) {
	t.rare = 0
	a, b, c := t.at(in.A), t.at(in.B), t.at(in.C)
	switch op := in.Op; op {
	case vm.Move1, vm.Move2, vm.Move4, vm.Move8, vm.Move16, vm.Move1Twice, vm.Move1Thrice, vm.Move2Twice:
		t.copy(a, b, moved(op))
	case vm.Copy:
		t.copy(a, b, in.C)
	case vm.Load:
		t.copy(a, absolute(in.B), in.C)
	case vm.Store:
		t.copy(absolute(in.A), b, in.C)
	case vm.LoadAt1, vm.LoadAt2, vm.LoadAt4, vm.LoadAt8:
		t.copy(a, t.through(r3, in.B, in.D), uint32(width(op, vm.LoadAt1)))
	case vm.LoadAt:
		t.copy(a, t.through(r3, in.B, in.D), in.C)
	case vm.StoreAt1, vm.StoreAt2, vm.StoreAt4, vm.StoreAt8:
		t.copy(t.through(r3, in.A, in.D), b, uint32(width(op, vm.StoreAt1)))
	case vm.StoreAt:
		t.copy(t.through(r3, in.A, in.D), b, in.C)
	case vm.Set1, vm.Set2, vm.Set4, vm.Set8:
		t.storeConstant(width(op, vm.Set1), a, constantOf(in))
	case vm.Fill:
		t.fill(in)
	case vm.Address:
		t.addressOf(r0, in.B)
		t.store(4, a, r0)
	case vm.Element:
	case vm.Index, vm.Confine:
		t.confine(in)

	case vm.AddConst1, vm.AddConst2, vm.AddConst4, vm.AddConst8:
		size := width(op, vm.AddConst1)
		t.load(r0, size, b)
		t.computeConstant(add, r0, constantOf(in))
		t.store(size, a, r0)
	case vm.AddInt2, vm.AddInt4:
		t.wrapping(add, 2*width(op, vm.AddInt2), in)
	case vm.SubInt2, vm.SubInt4:
		t.wrapping(sub, 2*width(op, vm.SubInt2), in)
	case vm.InRange1, vm.InRange2, vm.InRange4:
		t.storeCondition(a, t.inRange(width(op, vm.InRange1), in))
	case vm.Less32, vm.Less64:
		t.storeCondition(a, t.realLess(4*width(op, vm.Less32), b, c, false))
	case vm.AtMost32, vm.AtMost64:
		t.storeCondition(a, t.realLess(4*width(op, vm.AtMost32), b, c, true))
	case vm.Add32, vm.Add64:
		t.realArithmetic(realAdd, 4*width(op, vm.Add32), in)
	case vm.Sub32, vm.Sub64:
		t.realArithmetic(realSub, 4*width(op, vm.Sub32), in)
	case vm.Mul32, vm.Mul64:
		t.realArithmetic(realMul, 4*width(op, vm.Mul32), in)
	case vm.Binary:
		t.binary(in, scalar.Op(in.X))
	case vm.Unary:
		t.unary(in, scalar.Op(in.X))
	case vm.Convert:
		t.convert(in)
	case vm.GetBit:
		t.load(r0, in.Kind.Size(), b)
		t.computeConstant(shiftRight, r0, uint64(in.C))
		t.computeConstant(and, r0, 1)
		t.store(1, a, r0)
	case vm.SetBit:
		t.load(r0, in.Kind.Size(), a)
		t.computeConstant(and, r0, ^(uint64(1) << in.C))
		t.load(r1, 1, b)
		t.computeConstant(shiftLeft, r1, uint64(in.C))
		t.compute(or, r0, r1)
		t.store(in.Kind.Size(), a, r0)
	case vm.CountTurn:
		t.countTurns(in)

	case vm.Logic2:
		t.logic(in.X, in.B, in.C)
		t.store(1, a, r0)
	case vm.Logic4:
		t.logic(in.X, in.B, in.C, in.D, in.E)
		t.store(1, a, r0)
	case vm.Good, vm.GoodAndTrue, vm.QualifyBool, vm.DoubtOf:
		t.signal(in)
	case vm.JoinDoubts, vm.DoubtLogic, vm.Gather, vm.Spread, vm.Fade:
		t.doubt(in)
	case vm.OnDelay:
		t.onDelay(in)
	case vm.RisingEdge:
		t.risingEdge(in)
	case vm.Cover:
		t.load(r0, 8, contextTaken)
		t.storeConstant(1, address{r0, int32(in.A)}, 1)
	default:
		t.control(in)
	}
}

// control translates jumps and calls.
func (t *translator) control(in *vm.Instruction) {
	switch op, to := in.Op, label(in.A); op {
	case vm.Jump:
		t.jump(to)
	case vm.JumpIf:
		t.compareMemory(1, t.at(in.B), uint64(uint8(in.X)))
		t.jumpIf(equal, to)
	case vm.JumpLogic:
		t.jumpIf(t.holds(in.X, in.B, in.C, in.D, in.E), to)
	case vm.JumpInRange1, vm.JumpInRange2, vm.JumpInRange4:
		t.jumpIf(t.inRange(width(op, vm.JumpInRange1), in), to)
	case vm.Switch1, vm.Switch2, vm.Switch4:
		t.distance(width(op, vm.Switch1), in)
		t.search(t.code.Tables[in.A:][:in.D+1])
	case vm.Turn:
		t.load(r0, 8, t.at(in.B))
		t.compareConstant(r0, 0)
		t.jumpIf(equal, t.next())
		t.computeConstant(sub, r0, 1)
		t.store(8, t.at(in.B), r0)
		t.jump(to)
	case vm.Call, vm.CallAt, vm.CallStatic:
		t.callRoutine(in)
	case vm.Return:
		if !t.leaf {
			t.restoreLink(t.savedLink())
		}
		t.ret()
	case vm.Native:
		t.addressOf(r1, in.B)
		t.step(in.A)
	case vm.NativeAt:
		t.load(r1, 4, t.at(in.B))
		t.step(in.A)
	case vm.Witnessed:
		t.handOver()
	default:
		t.err = fmt.Errorf("native code lacks the operation %d", op)
	}
}

func (t *translator) step(block uint32) {
	t.identify()
	t.call(t.steps[block])
}

func (t *translator) callRoutine(in *vm.Instruction) {
	saves := !t.static && in.Op != vm.Call
	if saves {
		t.store(8, t.savedFrame(), frame)
	}
	switch in.Op {
	case vm.Call:
		t.point(frame, t.at(in.B))
	case vm.CallAt:
		t.through(frame, in.B, 0)
	}
	if t.call(label(in.A)); saves {
		t.load(frame, 8, t.savedFrame())
	} else if !t.static {
		t.computeConstant(sub, frame, uint64(in.B))
	}
}

// distance leaves [B] - C in r0, wrapped to its size.
func (t *translator) distance(size int, in *vm.Instruction) {
	t.load(r0, size, t.at(in.B))
	if low, mask := uint64(in.C)&maskOf(size), maskOf(size); low != 0 {
		// A window that does not wrap leaves what lies below it far above, even in 64 bits.
		if t.computeConstant(sub, r0, low); low+uint64(in.D)&mask > mask {
			t.computeConstant(and, r0, mask)
		}
	}
}

// inRange returns the condition that [B] - C <= D.
func (t *translator) inRange(size int, in *vm.Instruction) condition {
	mask := maskOf(size)
	switch low, span := uint64(in.C)&mask, uint64(in.D)&mask; span {
	case 0:
		t.compareMemory(size, t.at(in.B), low)
		return equal
	case mask - 1:
		t.compareMemory(size, t.at(in.B), (low-1)&mask)
		return notEqual
	default:
		t.distance(size, in)
		t.compareConstant(r0, span)
		return notAbove
	}
}

// search goes to table[r0], or on if there is none. Comparisons need no table in the text, and are predicted better.
func (t *translator) search(table []uint32) {
	var runs []run
	for i, to := range table {
		if i == 0 || to != table[i-1] {
			runs = append(runs, run{uint64(i), label(to)})
		}
	}
	t.bisect(append(runs, run{uint64(len(table)), t.next()}))
}

// run is the values of a selector, from the first up to the next run's, that lead to one place.
type run struct {
	first uint64
	to    label
}

func (t *translator) bisect(runs []run) {
	const few = 6
	if len(runs) > few {
		half, upper := len(runs)/2, t.newLabel()
		t.compareConstant(r0, runs[half].first)
		t.jumpIf(notBelow, upper)
		t.bisect(runs[:half])
		t.mark(upper)
		t.bisect(runs[half:])
		return
	}
	for i, next := range runs[1:] {
		t.compareConstant(r0, next.first)
		t.jumpIf(below, runs[i].to)
	}
	t.jump(runs[len(runs)-1].to)
}
