package gen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

const maxInputs = 4

// formula is a function of up to four BOOLs in the frame, which one instruction can evaluate.
// Bit i of its table is the result when the inputs spell i.
type formula struct {
	inputs []int
	table  uint16
}

const identity = 0b1010_1010_1010_1010

var boolType = &ir.Type{Class: ir.Scalar, Data: fblocks.DataType{Kind: fblocks.KindBool}, Size: 1, Align: 1}

func isLogic(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Unary:
		return x.T.Kind() == fblocks.KindBool
	case *ir.Binary:
		return x.X.Type().Kind() == fblocks.KindBool && !isShortCircuit(x)
	}
	return false
}

// isShortCircuit also holds where Y could fault, so that "n <> 0 AND x / n > 1" guards itself.
func isShortCircuit(x *ir.Binary) bool {
	if x.Lazy || x.T.Kind() != fblocks.KindBool || x.Op != scalar.And && x.Op != scalar.Or {
		return x.Lazy
	}
	return ir.Any(x.Y, mayFault) && !ir.HasEffect(x.Y)
}

func mayFault(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Index:
		_, constant := x.Index.(*ir.Const)
		return !constant
	case *ir.Binary:
		return x.Op == scalar.Div || x.Op == scalar.Mod || x.Checked && x.Op < scalar.Min
	case *ir.Unary:
		return x.Checked && x.Op != scalar.Not
	case *ir.Convert:
		return x.Checked
	case *ir.Select:
		return x.Index.Type().Kind() != fblocks.KindBool
	}
	return false
}

func (b *builder) shortCircuit(x *ir.Binary, to int) int {
	result, end := b.reserve(1, 1), b.newLabel()
	top := b.scratch.top
	b.value(x.X, result)
	b.emit(vm.Instruction{Op: vm.JumpIf, X: uint16(scalar.FromBool(x.Op == scalar.Or)), A: uint32(end), B: uint32(result)})
	b.value(x.Y, result)
	b.mark(end)
	b.scratch.top = top
	return b.move(to, result, 1)
}

func (b *builder) formula(x ir.Expr) formula {
	if constant, ok := x.(*ir.Const); ok {
		return formula{table: -uint16(constant.Value)}
	}
	if !isLogic(x) || b.settles(x) {
		return formula{[]int{b.value(x, anywhere)}, identity}
	}
	if not, ok := x.(*ir.Unary); ok {
		f := b.formula(not.X)
		return formula{f.inputs, ^f.table}
	}
	binary, top := x.(*ir.Binary), b.scratch.top
	left := b.formula(binary.X)
	if len(left.inputs) == maxInputs {
		left = formula{[]int{b.flush(left, anywhere, top)}, identity}
	}
	top = b.scratch.top
	right := b.formula(binary.Y)
	if len(union(left, right)) > maxInputs {
		right = formula{[]int{b.flush(right, anywhere, top)}, identity}
	}
	result := formula{inputs: union(left, right)}
	for row := range 1 << maxInputs {
		value, _ := scalar.Binary(binary.Op, fblocks.KindBool, left.valueIn(result, row), right.valueIn(result, row), false)
		result.table |= uint16(value) << row
	}
	return result
}

func union(a, b formula) []int {
	inputs := slices.Clone(a.inputs)
	for _, input := range b.inputs {
		if !slices.Contains(inputs, input) {
			inputs = append(inputs, input)
		}
	}
	return inputs
}

// valueIn returns the result of f in a row of a formula that has all its inputs.
func (f formula) valueIn(whole formula, row int) scalar.Value {
	own := 0
	for i, input := range f.inputs {
		own |= row >> slices.Index(whole.inputs, input) & 1 << i
	}
	return scalar.Value(f.table >> own & 1)
}

// instruction repeats the last input, since the table ignores those that there are not.
func (f formula) instruction(op vm.Op, a int) vm.Instruction {
	input := func(i int) uint32 { return uint32(f.inputs[min(i, len(f.inputs)-1)]) }
	return vm.Instruction{Op: op, X: f.table, A: uint32(a), B: input(0), C: input(1), D: input(2), E: input(3)}
}

// flush evaluates a formula whose intermediate values lie above top.
func (b *builder) flush(f formula, to, top int) int {
	switch to = b.settle(to, top, boolType); {
	case len(f.inputs) == 0:
		b.set(to, 1, uint64(f.table&1))
	case len(f.inputs) <= 2:
		b.emit(f.instruction(vm.Logic2, to))
	default:
		b.emit(f.instruction(vm.Logic4, to))
	}
	return to
}

// window is the values from low to low+span, which may wrap around the ends of their type.
type window struct{ low, span uint32 }

// rangeTest reads a comparison of a small integer with a constant as a window.
func rangeTest(x ir.Expr) (operand ir.Expr, w window, ok bool) {
	binary, isBinary := x.(*ir.Binary)
	if !isBinary || !binary.Op.Compares() || !scalar.IsWhole(binary.X.Type().Kind()) || binary.X.Type().Size > 4 {
		return nil, w, false
	}
	operand, op := binary.X, binary.Op
	constant, ok := binary.Y.(*ir.Const)
	if !ok {
		operand, op = binary.Y, mirrored[op]
		if constant, ok = binary.X.(*ir.Const); !ok {
			return nil, w, false
		}
	}
	low, high := scalar.Limits(operand.Type().Kind())
	switch n := constant.Value; {
	case op == scalar.Eq:
		low, high = n, n
	case op == scalar.Ne:
		low, high = n+1, n-1
	case op == scalar.Lt && n != low:
		high = n - 1
	case op == scalar.Gt && n != high:
		low = n + 1
	case op == scalar.Le && n != high:
		high = n
	case op == scalar.Ge && n != low:
		low = n
	default:
		// The comparison always has one result, and so it or its opposite would be an empty window.
		return nil, w, false
	}
	return operand, window{uint32(low), uint32(high - low)}, true
}

// branch jumps if the condition, which it evaluates through decide, has the value.
func (b *builder) branch(condition ir.Expr, value bool, to label, decide func(func())) {
	top := b.scratch.top
	defer func() { b.scratch.top = top }()
	if operand, w, ok := rangeTest(condition); ok {
		if !value {
			w = window{w.low + w.span + 1, -w.span - 2}
		}
		var at int
		decide(func() { at = b.value(operand, anywhere) })
		b.jumpInRange(at, operand.Type().Size, w, to)
		return
	}
	var f formula
	decide(func() { f = b.formula(condition) })
	if !value {
		f.table = ^f.table
	}
	switch {
	case f.table == 0:
	case ^f.table == 0:
		b.jump(to)
	case len(f.inputs) == 1:
		b.emit(vm.Instruction{Op: vm.JumpIf, X: f.table >> 1 & 1, A: uint32(to), B: uint32(f.inputs[0])})
	default:
		b.emit(f.instruction(vm.JumpLogic, int(to)))
	}
}

func (b *builder) jumpInRange(value, size int, w window, to label) {
	b.emit(vm.Instruction{Op: sized(vm.JumpInRange1, size), A: uint32(to), B: uint32(value), C: w.low, D: w.span})
}
