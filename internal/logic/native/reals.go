package native

import (
	"math"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// The interpreter computes some REALs as LREALs and rounds them. For the four basic
// operations and the square root, that gives the same bits as computing them directly.

func (t *translator) realArithmetic(op realOperation, size int, in *vm.Instruction) {
	t.loadReal(size, t.at(in.B))
	t.computeReal(op, size, t.at(in.C))
	t.storeFinite(size, in)
}

func (t *translator) storeFinite(size int, in *vm.Instruction) {
	t.jumpUnlessFinite(size, t.rarely())
	t.storeReal(size, t.at(in.A))
}

func (t *translator) realLess(size int, x, y address, orEqual bool) condition {
	t.loadReal(size, y)
	return t.compareReal(size, x, orEqual)
}

func (t *translator) realBinary(in *vm.Instruction, op scalar.Op) {
	size, to, x, y := in.Kind.Size(), t.at(in.A), t.at(in.B), t.at(in.C)
	switch op {
	case scalar.Add, scalar.Sub, scalar.Mul, scalar.Div:
		t.realArithmetic(realOperations[op], size, in)
	case scalar.Eq, scalar.Ne:
		differ := t.newLabel()
		t.jumpIf(t.realLess(size, x, y, true).not(), differ)
		t.jumpIf(t.realLess(size, y, x, true).not(), differ)
		t.storeConstant(1, to, uint64(scalar.FromBool(op == scalar.Eq)))
		t.jump(t.next())
		t.mark(differ)
		t.storeConstant(1, to, uint64(scalar.FromBool(op == scalar.Ne)))
	case scalar.Min, scalar.Max:
		// Go decides between equals, which may be zeros of either sign, and about NaNs.
		xIsLess := t.newLabel()
		ifLess, ifGreater := x, y
		if op == scalar.Max {
			ifLess, ifGreater = y, x
		}
		t.jumpIf(t.realLess(size, x, y, false), xIsLess)
		t.jumpIf(t.realLess(size, y, x, false).not(), t.rarely())
		t.copy(to, ifGreater, uint32(size))
		t.jump(t.next())
		t.mark(xIsLess)
		t.copy(to, ifLess, uint32(size))
	default:
		t.handOver()
	}
}

func (t *translator) realUnary(in *vm.Instruction, op scalar.Op) {
	size, x := in.Kind.Size(), t.at(in.B)
	switch sign := uint64(1) << (8*size - 1); op {
	case scalar.Sqrt:
		t.computeReal(realRoot, size, x)
		t.storeFinite(size, in)
	case scalar.Neg, scalar.Abs:
		t.loadReal(size, x)
		t.jumpUnlessFinite(size, t.rarely())
		if t.load(r0, size, x); op == scalar.Neg {
			t.computeConstant(xor, r0, sign)
		} else {
			t.computeConstant(and, r0, sign-1)
		}
		t.store(size, t.at(in.A), r0)
	default:
		t.handOver()
	}
}

func (t *translator) convertReal(in *vm.Instruction, to fblocks.Kind) {
	if to == fblocks.KindBool || to == in.Kind {
		t.handOver()
		return
	}
	size := in.Kind.Size()
	if t.loadReal(size, t.at(in.B)); scalar.IsFloat(to) {
		t.resizeReal(to.Size())
		t.storeFinite(to.Size(), in)
		return
	}
	low, high := limitsOf(to)
	t.jumpUnlessFinite(size, t.rarely())
	t.roundReal(r0, size)
	t.require(r0, max(low, math.MinInt64+1), min(high, math.MaxInt64-1))
	t.store(to.Size(), t.at(in.A), r0)
}
