package gen

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// value computes x into the frame at to, or anywhere, and returns where it is.
// Only the last instruction writes there, so x may read its own destination.
func (b *builder) value(x ir.Expr, to int) int {
	top := b.scratch.top
	if b.doubt == anywhere && b.skipsInDoubt(x) {
		b.collecting(b.certain(), func() { to = b.value(x, to) })
		return to
	}
	if b.doubt != anywhere {
		if at, done := b.valueInDoubt(x, to); done {
			return at
		}
	}
	if isLogic(x) {
		return b.flush(b.formula(x), to, top)
	}
	switch x := x.(type) {
	case *ir.Const:
		to = b.settle(to, top, x.T)
		b.set(to, x.T.Size, scalar.Bits(x.T.Kind(), x.Value))
		return to
	case *ir.Trust:
		return b.value(x.X, to)
	case *ir.Bit:
		return b.operate(vm.Instruction{Op: vm.GetBit, C: uint32(x.Number)}, x, x.Of, to)
	case *ir.Unary:
		return b.operate(vm.Instruction{Op: vm.Unary, X: flags(uint8(x.Op), x.Checked)}, x, x.X, to)
	case *ir.Binary:
		return b.binary(x, to)
	case *ir.Convert:
		return b.convert(x, to)
	case *ir.Good:
		signal := b.value(x.Signal, anywhere)
		return b.good(x, signal, b.settle(to, top, x.T))
	case *ir.Qualify:
		if x.T.Kind() == fblocks.KindBool {
			return b.operate(vm.Instruction{Op: vm.QualifyBool}, x, x.X, to)
		}
		to = b.settle(to, top, x.T)
		b.set(b.value(x.X, to)+x.T.Kind().Size(), 1, uint64(fblocks.Good))
		return to
	case *ir.Select:
		return b.selection(x, to)
	case *ir.Enabled:
		return b.enabled(x, to)
	case *ir.Call:
		return b.call(x, to)
	}
	return b.load(to, top, b.place(x), x.Type())
}

func (b *builder) good(x *ir.Good, signal, to int) int {
	if x.AndValue {
		b.emit3(vm.GoodAndTrue, to, signal, 0)
	} else {
		b.emit3(vm.Good, to, signal+x.Signal.Type().Kind().Size(), 0)
	}
	return to
}

func flags(code uint8, checked bool) uint16 {
	if checked {
		return uint16(code) | vm.Checked
	}
	return uint16(code)
}

// operate emits an instruction that makes x from one operand.
func (b *builder) operate(in vm.Instruction, x, operand ir.Expr, to int) int {
	top := b.scratch.top
	in.Kind, in.B = operand.Type().Kind(), uint32(b.value(operand, anywhere))
	to = b.settle(to, top, x.Type())
	in.A, b.pos = uint32(to), x.Info().From
	b.emit(in)
	return to
}

func (b *builder) convert(x *ir.Convert, to int) int {
	from := x.X.Type()
	in := vm.Instruction{Op: vm.Convert, X: flags(uint8(x.T.Kind()), x.Checked)}
	switch {
	case x.T.Subrange != nil:
		value := b.value(x.X, anywhere)
		b.pos = x.From
		b.confine(value, from.Kind(), vm.Bounds{Low: x.T.Subrange[0], High: x.T.Subrange[1], Of: "value"})
		return b.move(to, value, x.T.Size)
	case from.Kind() == x.T.Kind():
		return b.value(x.X, to)
	case !from.IsSignal():
		return b.operate(in, x, x.X, to)
	}
	// A signal of another kind is another variable, so the two cannot overlap.
	result := b.settle(to, b.scratch.top, x.T)
	signal := b.value(x.X, anywhere)
	in.Kind, in.A, in.B, b.pos = from.Kind(), uint32(result), uint32(signal), x.From
	b.emit(in)
	b.move(result+x.T.Kind().Size(), signal+from.Kind().Size(), 1)
	return result
}

func (b *builder) confine(value int, kind fblocks.Kind, bounds vm.Bounds) {
	b.emit(vm.Instruction{Op: vm.Confine, Kind: kind, B: uint32(value), D: intern(b.bounds, &b.Arrays, bounds)})
}

// These operations have instructions of their own: the one named, and the next for the next size.
var (
	realOperations  = map[scalar.Op]vm.Op{scalar.Lt: vm.Less32, scalar.Le: vm.AtMost32, scalar.Add: vm.Add32, scalar.Sub: vm.Sub32, scalar.Mul: vm.Mul32}
	wholeOperations = map[scalar.Op]vm.Op{scalar.Add: vm.AddInt2, scalar.Sub: vm.SubInt2}
	mirrored        = map[scalar.Op]scalar.Op{
		scalar.Lt: scalar.Gt, scalar.Le: scalar.Ge, scalar.Gt: scalar.Lt, scalar.Ge: scalar.Le, scalar.Eq: scalar.Eq, scalar.Ne: scalar.Ne,
	}
)

func (b *builder) binary(x *ir.Binary, to int) int {
	if isShortCircuit(x) {
		return b.shortCircuit(x, to)
	}
	if operand, test, ok := rangeTest(x); ok {
		return b.operate(vm.Instruction{Op: sized(vm.InRange1, operand.Type().Size), C: test.low, D: test.span}, x, operand, to)
	}
	kind, op := x.X.Type().Kind(), x.Op
	if constant, ok := x.Y.(*ir.Const); ok && op <= scalar.Sub && !x.Checked && !scalar.IsFloat(kind) {
		n := uint64(constant.Value)
		if op == scalar.Sub {
			n = -n
		}
		return b.operate(vm.Instruction{Op: sized(vm.AddConst1, kind.Size())}.WithN(n), x, x.X, to)
	}
	top := b.scratch.top
	left := b.value(x.X, anywhere)
	right := b.value(x.Y, anywhere)
	if op == scalar.Gt || op == scalar.Ge {
		op, left, right = mirrored[op], right, left
	}
	to = b.settle(to, top, x.T)
	b.pos = x.OpPos
	b.emit(vm.Instruction{
		Op: specialise(op, kind, x.Checked), Kind: kind, X: flags(uint8(op), x.Checked), A: uint32(to), B: uint32(left), C: uint32(right),
	})
	return to
}

func specialise(op scalar.Op, kind fblocks.Kind, checked bool) vm.Op {
	if checked && !op.Compares() {
		return vm.Binary
	}
	if first, ok := realOperations[op]; ok && scalar.IsFloat(kind) {
		return first + vm.Op(kind.Size()/8)
	}
	if first, ok := wholeOperations[op]; ok && scalar.IsWhole(kind) && (kind.Size() == 2 || kind.Size() == 4) {
		return first + vm.Op(kind.Size()/4)
	}
	return vm.Binary
}

func (b *builder) selection(x *ir.Select, to int) int {
	if len(x.Options) == 1 {
		return b.value(x.Options[0], to)
	}
	to = b.settle(to, b.scratch.top, x.T)
	if b.skipsInDoubt(x) {
		b.choice(&ir.Evaluate{X: x}, []ir.Expr{x.Index}, func(decide func(func())) { b.selectOption(x, to, decide) })
	} else {
		b.selectOption(x, to, func(evaluate func()) { evaluate() })
	}
	return to
}

func (b *builder) selectOption(x *ir.Select, to int, decide func(func())) {
	top, kind, index := b.scratch.top, x.Index.Type().Kind(), 0
	decide(func() { index = b.value(x.Index, anywhere) })
	if kind != fblocks.KindBool {
		b.pos = x.Index.Info().From
		b.confine(index, kind, vm.Bounds{High: int64(len(x.Options) - 1), Of: "MUX index"})
	}
	arms := make([]ir.Arm, len(x.Options))
	for i := range arms[:len(arms)-1] {
		if _, greatest := scalar.Limits(kind); scalar.Value(i) <= greatest {
			arms[i].Labels = []ir.Label{{Low: scalar.Value(i), High: scalar.Value(i)}}
		}
	}
	b.choose(index, kind, arms, func(i int) {
		b.scratch.top = top
		b.value(x.Options[i], to)
	})
	b.scratch.top = top
}

func (b *builder) enabled(x *ir.Enabled, to int) int {
	result := anywhere
	if x.T != nil {
		result = b.reserve(x.T.Size, x.T.Align)
	}
	top := b.scratch.top
	b.choice(&ir.Evaluate{X: x}, []ir.Expr{x.EN}, func(decide func(func())) {
		skipped, end := b.newLabel(), b.newLabel()
		if x.EN != nil {
			b.branch(x.EN, false, skipped, decide)
		}
		b.value(x.X, result)
		b.assignAll(x.Done)
		b.jump(end)
		b.mark(skipped)
		if b.assignAll(x.Skipped); x.T != nil {
			b.emit3(vm.Fill, result, int(b.template(x.T)), x.T.Size)
		}
		b.mark(end)
	})
	if x.T == nil {
		return to
	}
	b.scratch.top = top
	return b.move(to, result, x.T.Size)
}
