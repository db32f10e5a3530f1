package native

import (
	"math"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

var (
	plainOperations = map[scalar.Op]operation{scalar.Add: add, scalar.Sub: sub, scalar.Mul: mul, scalar.And: and, scalar.Or: or, scalar.Xor: xor}
	realOperations  = map[scalar.Op]realOperation{scalar.Add: realAdd, scalar.Sub: realSub, scalar.Mul: realMul, scalar.Div: realDiv}
	// comparisons has the condition for unsigned operands, and then for signed ones.
	comparisons = map[scalar.Op][2]condition{
		scalar.Eq: {equal, equal}, scalar.Ne: {notEqual, notEqual},
		scalar.Lt: {below, less}, scalar.Le: {notAbove, notGreater}, scalar.Gt: {above, greater}, scalar.Ge: {notBelow, notLess},
	}
)

func comparison(op scalar.Op, kind fblocks.Kind) condition {
	return comparisons[op][scalar.FromBool(scalar.IsSigned(kind))]
}

func isChecked(in *vm.Instruction) bool { return in.X&vm.Checked != 0 }

// loadWhole loads a value that is not real, as a [scalar.Value].
func (t *translator) loadWhole(to register, kind fblocks.Kind, offset uint32) {
	if scalar.IsSigned(kind) {
		t.loadSigned(to, kind.Size(), t.at(offset))
	} else {
		t.load(to, kind.Size(), t.at(offset))
	}
}

// require hands over unless r lies within low and high. It leaves the distance from low in r2.
func (t *translator) require(r register, low, high int64) {
	if t.move(r2, r); low != 0 {
		t.computeConstant(sub, r2, uint64(low))
	}
	t.compareConstant(r2, uint64(high-low))
	t.jumpIf(above, t.rarely())
}

// limitsOf returns the values of a kind that a LINT can hold too.
func limitsOf(kind fblocks.Kind) (low, high int64) {
	least, greatest := scalar.Limits(kind)
	return int64(least), int64(min(greatest, math.MaxInt64))
}

func (t *translator) wrapping(op operation, size int, in *vm.Instruction) {
	t.load(r0, size, t.at(in.B))
	t.load(r1, size, t.at(in.C))
	t.compute(op, r0, r1)
	t.store(size, t.at(in.A), r0)
}

func (t *translator) binary(in *vm.Instruction, op scalar.Op) {
	switch kind := in.Kind; {
	case scalar.IsFloat(kind):
		t.realBinary(in, op)
	case op == scalar.Pow || op == scalar.Atan2 || kind == fblocks.KindBool && (op < scalar.Min || op.Shifts()):
		t.handOver()
	case op.Shifts():
		t.shift(in, op)
	default:
		t.loadWhole(r0, kind, in.B)
		t.loadWhole(r1, kind, in.C)
		t.wholeBinary(in, op)
	}
}

// wholeBinary works on r0 and r1.
func (t *translator) wholeBinary(in *vm.Instruction, op scalar.Op) {
	kind, result := in.Kind, r0
	switch {
	case op.Compares():
		t.compare(r0, r1)
		t.storeCondition(t.at(in.A), comparison(op, kind))
		return
	case op == scalar.Min || op == scalar.Max:
		keeps, done := comparison(scalar.Lt, kind), t.newLabel()
		if t.compare(r0, r1); op == scalar.Max {
			keeps = keeps.not()
		}
		t.jumpIf(keeps, done)
		t.move(r0, r1)
		t.mark(done)
	case op == scalar.Div || op == scalar.Mod:
		// Only a divisor of 0 or -1 can fault.
		t.point(r2, address{r1, 1})
		t.compareConstant(r2, 1)
		t.jumpIf(notAbove, t.rarely())
		if t.divide(scalar.IsSigned(kind)); op == scalar.Mod {
			result = r2
		}
	case !isChecked(in) || op.IsLogic():
		t.compute(plainOperations[op], r0, r1)
	default:
		t.checked(plainOperations[op], kind)
	}
	t.store(kind.Size(), t.at(in.A), result)
}

// checked hands over where the operands are so large that 64 bits might not hold the result, or where it does not fit the kind.
func (t *translator) checked(op operation, kind fblocks.Kind) {
	low, high := limitsOf(kind)
	if kind.Size() == 8 {
		bound := int64(math.MaxInt64 / 2)
		if op == mul {
			bound = math.MaxInt32
		}
		t.require(r0, max(low, -bound), bound)
		t.require(r1, max(low, -bound), bound)
	}
	t.compute(op, r0, r1)
	t.require(r0, low, high)
}

func (t *translator) shift(in *vm.Instruction, op scalar.Op) {
	size, first, second := in.Kind.Size(), shiftLeft, shiftRight
	if op == scalar.Shr || op == scalar.Ror {
		first, second = second, first
	}
	t.load(r1, 8, t.at(in.C))
	t.require(r1, 0, int64(8*size-1))
	t.load(r0, size, t.at(in.B))
	t.move(r3, r0)
	if t.compute(first, r0, r1); op == scalar.Rol || op == scalar.Ror {
		t.constant(r1, 0)
		t.compute(sub, r1, r2)
		t.computeConstant(and, r1, uint64(8*size-1))
		t.compute(second, r3, r1)
		t.compute(or, r0, r3)
	}
	t.store(size, t.at(in.A), r0)
}

func (t *translator) unary(in *vm.Instruction, op scalar.Op) {
	kind := in.Kind
	switch {
	case scalar.IsFloat(kind):
		t.realUnary(in, op)
	case op == scalar.Not:
		t.loadWhole(r0, kind, in.B)
		t.computeConstant(xor, r0, uint64(scalar.Wrap(kind, math.MaxUint64)))
		t.store(kind.Size(), t.at(in.A), r0)
	case !scalar.IsSigned(kind) || op != scalar.Neg && op != scalar.Abs:
		t.handOver()
	default:
		if t.loadWhole(r1, kind, in.B); op == scalar.Abs {
			negative := t.newLabel()
			t.compareConstant(r1, 0)
			t.jumpIf(less, negative)
			t.store(kind.Size(), t.at(in.A), r1)
			t.jump(t.next())
			t.mark(negative)
		}
		t.constant(r0, 0)
		t.wholeBinary(in, scalar.Sub)
	}
}

func (t *translator) convert(in *vm.Instruction) {
	from, to := in.Kind, fblocks.Kind(in.X)
	if scalar.IsFloat(from) {
		t.convertReal(in, to)
		return
	}
	t.loadWhole(r0, from, in.B)
	switch {
	case to == fblocks.KindBool:
		t.compareConstant(r0, 0)
		t.storeCondition(t.at(in.A), notEqual)
	case scalar.IsFloat(to):
		if from.Size() == 8 && !scalar.IsSigned(from) {
			t.require(r0, 0, math.MaxInt64)
		}
		t.realFromInteger(to.Size(), r0)
		t.storeReal(to.Size(), t.at(in.A))
	default:
		if isChecked(in) {
			fromLow, _ := limitsOf(from)
			low, high := limitsOf(to)
			t.require(r0, max(low, fromLow), high)
		}
		t.store(to.Size(), t.at(in.A), r0)
	}
}

func (t *translator) confine(in *vm.Instruction) {
	bounds := t.code.Arrays[in.D]
	if t.loadWhole(r0, in.Kind, in.B); in.Kind.Size() == 8 && !scalar.IsSigned(in.Kind) {
		t.require(r0, 0, math.MaxInt64)
	}
	if t.require(r0, bounds.Low, bounds.High); in.Op == vm.Confine {
		return
	}
	if t.computeConstant(mul, r2, uint64(bounds.Stride)); in.X == 0 {
		t.load(r0, 4, t.at(in.C))
	} else {
		t.addressOf(r0, in.C)
	}
	t.compute(add, r0, r2)
	t.store(4, t.at(in.A), r0)
}

func (t *translator) countTurns(in *vm.Instruction) {
	first, last, step, done := in.B, in.C, constantOf(in), t.newLabel()
	if int64(step) < 0 {
		first, last, step = last, first, -step
	}
	t.constant(r3, 0)
	t.loadWhole(r0, in.Kind, last)
	t.loadWhole(r1, in.Kind, first)
	t.compare(r0, r1)
	t.jumpIf(comparison(scalar.Lt, in.Kind), done)
	if t.compute(sub, r0, r1); step != 1 {
		t.constant(r1, step)
		t.divide(false)
	}
	t.point(r3, address{r0, 1})
	t.mark(done)
	t.store(8, t.at(in.A), r3)
}
