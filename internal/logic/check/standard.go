package check

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// shape is how a standard function takes its arguments.
type shape uint8

const (
	folding shape = iota // ADD(a, b, c) is a + b + c
	chained              // GT(a, b, c) is a > b AND b > c
	single
	realValued
	selecting
	limiting
	moving
	truncating
)

type standardFunction struct {
	shape  shape
	op     scalar.Op
	inputs []string
	// extensible admits more inputs, which number on from the last.
	extensible bool
}

var (
	one, two = []string{"IN"}, []string{"IN1", "IN2"}
	shifted  = []string{"IN", "N"}

	standardFunctions = map[string]standardFunction{
		"ADD": {folding, scalar.Add, two, true}, "MUL": {folding, scalar.Mul, two, true},
		"SUB": {folding, scalar.Sub, two, false}, "DIV": {folding, scalar.Div, two, false},
		"MOD": {folding, scalar.Mod, two, false}, "EXPT": {folding, scalar.Pow, two, false},
		"ADD_TIME": {folding, scalar.Add, two, false}, "SUB_TIME": {folding, scalar.Sub, two, false},
		"MUL_TIME": {folding, scalar.Mul, two, false}, "DIV_TIME": {folding, scalar.Div, two, false},
		"MULTIME": {folding, scalar.Mul, two, false}, "DIVTIME": {folding, scalar.Div, two, false},
		"MIN": {folding, scalar.Min, two, true}, "MAX": {folding, scalar.Max, two, true},
		"AND": {folding, scalar.And, two, true}, "OR": {folding, scalar.Or, two, true}, "XOR": {folding, scalar.Xor, two, true},
		"SHL": {folding, scalar.Shl, shifted, false}, "SHR": {folding, scalar.Shr, shifted, false},
		"ROL": {folding, scalar.Rol, shifted, false}, "ROR": {folding, scalar.Ror, shifted, false},
		"ATAN2": {folding, scalar.Atan2, []string{"Y", "X"}, false},
		"GT":    {chained, scalar.Gt, two, true}, "GE": {chained, scalar.Ge, two, true}, "EQ": {chained, scalar.Eq, two, true},
		"LT": {chained, scalar.Lt, two, true}, "LE": {chained, scalar.Le, two, true}, "NE": {chained, scalar.Ne, two, false},
		"NOT": {single, scalar.Not, one, false}, "ABS": {single, scalar.Abs, one, false},
		"SQRT": {realValued, scalar.Sqrt, one, false}, "EXP": {realValued, scalar.Exp, one, false},
		"LN": {realValued, scalar.Ln, one, false}, "LOG": {realValued, scalar.Log, one, false},
		"SIN": {realValued, scalar.Sin, one, false}, "ASIN": {realValued, scalar.Asin, one, false},
		"COS": {realValued, scalar.Cos, one, false}, "ACOS": {realValued, scalar.Acos, one, false},
		"TAN": {realValued, scalar.Tan, one, false}, "ATAN": {realValued, scalar.Atan, one, false},
		"SEL":   {shape: selecting, inputs: []string{"G", "IN0", "IN1"}},
		"MUX":   {shape: selecting, inputs: []string{"K", "IN0", "IN1"}, extensible: true},
		"LIMIT": {shape: limiting, inputs: []string{"MN", "IN", "MX"}},
		"MOVE":  {shape: moving, inputs: one},
		"TRUNC": {shape: truncating, inputs: one},
	}
)

// place returns the position of a named input, or -1.
func (f standardFunction) place(key string) int {
	if i := slices.Index(f.inputs, key); i >= 0 || !f.extensible {
		return i
	}
	last := len(f.inputs) - 1
	lastNumber, _ := strconv.Atoi(f.inputs[last][len("IN"):]) // an extensible function ends with IN1 or IN2
	if number, err := strconv.Atoi(strings.TrimPrefix(key, "IN")); err == nil && number > lastNumber {
		return last + number - lastNumber
	}
	return -1
}

// ordered returns the arguments in the order of the inputs, or nil if they do not match.
func (c *checker) ordered(call *syntax.Call, args []syntax.Arg, f standardFunction) []syntax.Expr {
	values := make([]syntax.Expr, len(args))
	ok := len(args) == len(f.inputs) || f.extensible && len(args) > len(f.inputs)
	for i, arg := range args {
		if arg.Name != nil {
			i = f.place(arg.Name.Key)
		}
		if ok = ok && i >= 0 && i < len(values) && values[i] == nil && !arg.Output && arg.Value != nil; ok {
			values[i] = arg.Value
		}
	}
	if ok {
		return values
	}
	inputs := strings.Join(f.inputs, ", ")
	if f.extensible {
		inputs += ", ..."
	}
	c.bad(call, "these are not the arguments of %s(%s)", c.text(call.Callee), inputs)
	return nil
}

func (c *checker) standard(call *syntax.Call, args []syntax.Arg, f standardFunction, hint *ir.Type) ir.Expr {
	if f.shape == moving && len(args) == 0 && len(call.Args) > 0 {
		// A ladder editor writes this for a box that only passes EN on.
		c.Warnf(call.From, "this MOVE has no IN, so it gives zero")
		return &ir.Const{Node: node(call, untypedWhole), Whole: new(big.Int)}
	}
	inputs := c.ordered(call, args, f)
	if inputs == nil {
		return poisoned(call)
	}
	values := make([]ir.Expr, len(inputs))
	for i, input := range inputs {
		switch {
		case f.shape == chained && i > 0:
			values[i] = c.expression(input, values[0].Type())
		case f.shape == chained || f.shape == truncating || f.shape == selecting && i == 0:
			values[i] = c.expression(input, nil)
		default:
			values[i] = c.expression(input, hint)
		}
	}
	if slices.ContainsFunc(values, isBad) {
		return poisoned(call)
	}
	o := operation{call.Span, f.op, strings.ToUpper(c.text(call.Callee)), call.From, hint}
	switch result := values[0]; f.shape {
	case folding:
		for _, next := range values[1:] {
			result = c.binary(o, result, next)
		}
		return result
	case chained:
		return c.chain(o, values)
	case single:
		return c.unary(call, f.op, c.operand(result))
	case realValued, truncating:
		return c.realFunction(o, f.shape, c.operand(result))
	case selecting:
		return c.selection(o, result, values[1:])
	case limiting:
		o.op = scalar.Max
		result = c.binary(o, values[0], values[1])
		o.op = scalar.Min
		return c.binary(o, result, values[2])
	}
	if values[0].Type().Holds(ir.HoldsInstance) {
		return c.convert(values[0], values[0].Type(), o.name)
	}
	if ir.Root(values[0]) == nil {
		return values[0]
	}
	// The result is a value, and must not pass for the variable.
	return &ir.Select{Node: node(call, values[0].Type()), Index: &ir.Const{Node: node(call, c.plain(fblocks.KindBool))}, Options: values}
}

func (c *checker) chain(o operation, values []ir.Expr) ir.Expr {
	result, and := c.binary(o, values[0], values[1]), o
	and.op = scalar.And
	for i := 2; i < len(values); i++ {
		// A middle value is compared twice, which must neither repeat an effect nor double the work at each level.
		if middle := values[i-1]; ir.Any(middle, func(x ir.Expr) bool {
			b, isBinary := x.(*ir.Binary)
			return isBinary && b.Op.Compares()
		}) || ir.HasEffect(middle) {
			return c.bad(spanOf(middle), "this is compared twice; put it into a variable first")
		}
		result = c.binary(and, result, c.binary(o, values[i-1], values[i]))
	}
	return result
}

func (c *checker) realFunction(o operation, s shape, x ir.Expr) ir.Expr {
	if isBad(x) {
		return x
	}
	t := c.realFor(x.Type(), o.hint)
	if t == nil {
		return c.bad(spanOf(x), "%s needs a number, not %s", o.name, x.Type().Name)
	}
	if s == truncating {
		kind := fblocks.KindDInt
		if o.hint != nil && scalar.IsWhole(o.hint.Kind()) {
			kind = o.hint.Kind()
		}
		return c.cast(c.unary(o, scalar.Trunc, c.convert(x, t, o.name)), kind)
	}
	result := c.unary(o, o.op, c.convert(x, t, o.name))
	if x.Type().Class == ir.Untyped && !isBad(result) {
		result.Info().T = untypedReal
	}
	return result
}

func (c *checker) selection(o operation, index ir.Expr, options []ir.Expr) ir.Expr {
	if o.name == "SEL" {
		index = c.convert(index, c.plain(fblocks.KindBool), "the first argument of SEL")
	} else if index = c.typed(c.operand(index), nil); !isBad(index) && !isWhole(index.Type()) {
		return c.bad(spanOf(index), "the first argument of MUX must be an integer, not %s", index.Type().Name)
	}
	if n := wholeOf(index); n != nil && (n.Sign() < 0 || !n.IsInt64() || n.Int64() >= int64(len(options))) {
		return c.bad(spanOf(index), "MUX has the inputs 0 to %d, and no input %v", len(options)-1, n)
	}
	if slices.ContainsFunc(options, func(x ir.Expr) bool { return !x.Type().IsSignal() }) {
		for i, option := range options {
			options[i] = c.operand(option)
		}
	}
	if isBad(index) || slices.ContainsFunc(options, isBad) {
		return poisoned(o)
	}
	c.compareSelection(o, index)
	t := c.commonType(options, o.hint)
	if t == nil {
		return c.bad(o, "the inputs of %s must be of one type", o.name)
	}
	for i, option := range options {
		if options[i] = c.convert(option, t, o.name); isBad(options[i]) {
			return options[i]
		}
	}
	if t.Class == ir.Scalar {
		data := t.Data
		data.Safe = c.isSafeArithmetic(append([]ir.Expr{index}, options...)...)
		t = c.scalar(data)
	}
	return &ir.Select{Node: node(o, t), Index: index, Options: options}
}
