package check

import (
	"math/big"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

var operators = map[string]scalar.Op{
	"+": scalar.Add, "-": scalar.Sub, "*": scalar.Mul, "/": scalar.Div, "MOD": scalar.Mod, "**": scalar.Pow,
	"AND": scalar.And, "&": scalar.And, "AND_THEN": scalar.And, "OR": scalar.Or, "OR_ELSE": scalar.Or, "XOR": scalar.Xor,
	"=": scalar.Eq, "<>": scalar.Ne, "<": scalar.Lt, "<=": scalar.Le, ">": scalar.Gt, ">=": scalar.Ge,
}

// operation is one use of an operator, or of the function that stands for it.
type operation struct {
	syntax.Span
	op   scalar.Op
	name string
	pos  source.Pos
	hint *ir.Type
}

func (c *checker) binaryOperator(x *syntax.Binary, hint *ir.Type) ir.Expr {
	o := operation{x.Span, operators[x.Op], x.Op, x.OpPos, hint}
	var left, right ir.Expr
	switch name, isName := x.X.(*syntax.Name); {
	case !o.op.Compares():
		left, right = c.expression(x.X, hint), c.expression(x.Y, hint)
	case isName && c.lookup(name) == nil:
		// The other side says which enumeration a bare name belongs to.
		right = c.expression(x.Y, nil)
		left = c.expression(x.X, right.Type())
	default:
		left = c.expression(x.X, nil)
		right = c.expression(x.Y, left.Type())
	}
	c.compareWidth(o, x.X, left)
	c.compareWidth(o, x.Y, right)
	result := c.binary(o, left, right)
	if b, ok := result.(*ir.Binary); ok && isBool(b.T) && (x.Op == "AND_THEN" || x.Op == "OR_ELSE") {
		b.Lazy = true
	}
	return result
}

func (c *checker) binary(o operation, x, y ir.Expr) ir.Expr {
	x, y = c.operand(x), c.operand(y)
	tx, ty := x.Type(), y.Type()
	switch {
	case isBad(x) || isBad(y):
		return poisoned(o)
	case tx == untypedWhole && ty == untypedWhole && o.op <= scalar.Xor && o.op != scalar.Atan2 || tx == untypedWhole && ty == untypedWhole && o.op.Compares():
		return c.foldWhole(o, x.(*ir.Const), y.(*ir.Const))
	case o.op.Shifts():
		if x = c.typed(x, shiftHint(o.hint)); isWhole(x.Type()) && isWhole(ty) {
			return c.apply(o.Span, o.pos, o.op, x, c.cast(c.typed(y, nil), fblocks.KindLInt))
		}
	case o.op == scalar.Mul && isTime(ty) && !isTime(tx):
		return c.binary(o, y, x)
	case isTime(tx) && (o.op == scalar.Mul || o.op == scalar.Div) && (isWhole(ty) || isReal(ty)):
		via := fblocks.KindLInt
		if isReal(ty) {
			via = fblocks.KindLReal
		}
		return c.cast(c.apply(o.Span, o.pos, o.op, c.cast(x, via), c.cast(c.typed(y, nil), via)), fblocks.KindTime)
	default:
		if t := c.operandType(o, x, y); t != nil {
			return c.applyAs(o, t, x, y)
		}
	}
	c.Errorf(o.pos, "%s cannot take %s and %s%s", o.name, tx.Name, ty.Name, operandCure(o.op, tx, ty))
	return poisoned(o)
}

func (c *checker) applyAs(o operation, t *ir.Type, x, y ir.Expr) ir.Expr {
	result := c.apply(o.Span, o.pos, o.op, c.convert(x, t, o.name), c.convert(y, t, o.name))
	if constant, ok := result.(*ir.Const); ok && x.Type().Class == ir.Untyped && y.Type().Class == ir.Untyped && isReal(constant.T) {
		constant.T = untypedReal
	}
	c.compareDivision(o, result)
	return result
}

func shiftHint(hint *ir.Type) *ir.Type {
	if hint != nil && isWhole(hint) {
		return hint
	}
	return &ir.Type{Class: ir.Scalar, Data: fblocks.DataType{Kind: fblocks.KindDWord}}
}

func operandCure(op scalar.Op, x, y *ir.Type) string {
	switch {
	case isTime(x) != isTime(y):
		return "; write a time with its unit, as in T#500ms, or convert with TIME_TO_DINT"
	case isBool(x) != isBool(y) && op.IsLogic():
		return "; compare the number, as in (n <> 0)"
	case isBool(x) || isBool(y):
		return "; convert with BOOL_TO_INT"
	}
	return ""
}

// operandType returns the type in which an operation is done, or nil if there is none.
func (c *checker) operandType(o operation, x, y ir.Expr) *ir.Type {
	t := c.commonType([]ir.Expr{x, y}, nil)
	switch {
	case t == nil || !isValue(t):
		return nil
	case o.op.Compares() || o.op == scalar.Min || o.op == scalar.Max:
		return t
	case o.op == scalar.Pow || o.op == scalar.Atan2:
		return c.realFor(t, o.hint)
	case isBool(t) && o.op.IsLogic(), isWhole(t), isReal(t) && o.op < scalar.Mod, isTime(t) && (o.op <= scalar.Sub || o.op == scalar.Mod):
		return c.plain(t.Kind())
	}
	return nil
}

// realFor returns the real type in which to compute with a number, or nil if t is no number.
func (c *checker) realFor(t, hint *ir.Type) *ir.Type {
	switch {
	case isReal(t):
		return c.plain(t.Kind())
	case !isWhole(t):
		return nil
	case hint != nil && hint.Kind() == fblocks.KindReal && t.Kind().Size() <= 2:
		return c.plain(fblocks.KindReal)
	}
	return c.plain(fblocks.KindLReal)
}

// commonType returns the narrowest type that takes all the values, or nil.
func (c *checker) commonType(values []ir.Expr, hint *ir.Type) *ir.Type {
	var common *ir.Type
	for _, x := range values {
		if t := x.Type(); t.Class != ir.Untyped && common == nil {
			common = t
		} else if t.Class != ir.Untyped {
			if common = c.wider(common, t); common == nil {
				return nil
			}
		}
	}
	for _, x := range values {
		constant, ok := x.(*ir.Const)
		switch {
		case !ok || constant.T.Class != ir.Untyped:
			continue
		case common == nil && hint != nil && isBool(hint):
			common = hint
		case common == nil:
			common = c.typed(x, hint).Type()
		}
		if _, ok := represent(constant, common.Kind()); ok && isValue(common) {
			continue
		}
		natural := c.typed(x, nil).Type()
		if constant.T == untypedReal && isWhole(common) && common.Kind().Size() <= 2 {
			natural = c.plain(fblocks.KindReal)
		}
		if common = c.wider(common, natural); common == nil {
			return nil
		}
	}
	if common.Subrange != nil {
		return c.plain(common.Kind())
	}
	return common
}

var widerKinds = []fblocks.Kind{fblocks.KindInt, fblocks.KindDInt, fblocks.KindLInt}

func (c *checker) wider(a, b *ir.Type) *ir.Type {
	ka, kb := a.Kind(), b.Kind()
	switch {
	case sameShape(a, b) && sameShape(b, a):
		return a
	case !isValue(a) || !isValue(b) || a.Data.Enum != nil && b.Data.Enum != nil:
		return nil
	case lossless(kb, ka):
		return c.plain(ka)
	case lossless(ka, kb):
		return c.plain(kb)
	case isWhole(a) && isWhole(b):
		i := slices.IndexFunc(widerKinds, func(k fblocks.Kind) bool { return lossless(ka, k) && lossless(kb, k) || k == fblocks.KindLInt })
		return c.plain(widerKinds[i])
	case isReal(a) && isWhole(b):
		return c.plain(ka)
	case isWhole(a) && isReal(b):
		return c.plain(kb)
	}
	return nil
}

// isFixed reports whether the program's text alone decides x.
func (c *checker) isFixed(x ir.Expr) bool {
	_, isConstant := x.(*ir.Const)
	return isConstant || c.fixed[x]
}

func (c *checker) derived(result ir.Expr, operands ...ir.Expr) ir.Expr {
	if !slices.ContainsFunc(operands, func(x ir.Expr) bool { return !c.isFixed(x) }) {
		c.fixed[result] = true
	}
	return result
}

// isSafeArithmetic reports whether an overflow is a fault: some operand is SAFE, and no other is a plain variable.
func (c *checker) isSafeArithmetic(operands ...ir.Expr) bool {
	return slices.ContainsFunc(operands, func(x ir.Expr) bool { return x.Type().Data.Safe }) &&
		!slices.ContainsFunc(operands, func(x ir.Expr) bool { return !x.Type().Data.Safe && !c.isFixed(x) })
}

// apply builds an operation whose operands have their final kinds, and folds it if they are constants.
func (c *checker) apply(span syntax.Span, pos source.Pos, op scalar.Op, x, y ir.Expr) ir.Expr {
	if isBad(x) || isBad(y) {
		return poisoned(span)
	}
	kind, safe := x.Type().Kind(), c.isSafeArithmetic(x, y)
	at := node(span, c.elementary(kind, safe))
	if op.Compares() {
		at.T = c.elementary(fblocks.KindBool, safe)
	}
	left, leftKnown := x.(*ir.Const)
	right, rightKnown := y.(*ir.Const)
	if rightKnown {
		if _, trouble := scalar.Binary(op, kind, 0, right.Value, false); trouble == scalar.DivisionByZero {
			c.Errorf(pos, "division by zero: %s is always zero", c.text(spanOf(y)))
			return poisoned(span)
		}
	}
	if leftKnown && rightKnown {
		value, trouble := scalar.Binary(op, kind, left.Value, right.Value, true)
		return c.folded(at, value, trouble)
	}
	return c.derived(&ir.Binary{Node: at, Op: op, OpPos: pos, X: x, Y: y, Checked: safe}, x, y)
}

func (c *checker) folded(at ir.Node, value scalar.Value, trouble scalar.Trouble) ir.Expr {
	switch {
	case trouble == 0:
	case at.T.Data.Safe || isReal(at.T):
		c.Errorf(at.From, "%s has no value in %s: it overflows, or is not defined", c.Text(at.From, at.To), at.T.Name)
		at.T = invalid
	default:
		c.Warnf(at.From, "%s overflows %s, and wraps around", c.Text(at.From, at.To), at.T.Name)
	}
	return &ir.Const{Node: at, Value: value}
}

// foldWhole computes exactly, since the constants have no type that could wrap.
func (c *checker) foldWhole(o operation, left, right *ir.Const) ir.Expr {
	const widest = 256
	x, y, n := left.Whole, right.Whole, new(big.Int)
	switch {
	case o.op.Compares():
		value, _ := scalar.Binary(o.op, fblocks.KindLInt, scalar.Value(x.Cmp(y)), 0, false)
		return &ir.Const{Node: node(o, c.plain(fblocks.KindBool)), Value: value}
	case (o.op == scalar.Div || o.op == scalar.Mod) && y.Sign() == 0:
		c.Errorf(o.pos, "division by zero: %s is always zero", c.text(spanOf(right)))
		return poisoned(o)
	case o.op == scalar.Pow && (y.Sign() < 0 || y.Cmp(big.NewInt(widest)) > 0):
		return c.applyAs(o, c.plain(fblocks.KindLReal), left, right)
	case o.op == scalar.Pow:
		n.Exp(x, y, nil)
	case o.op == scalar.Min || o.op == scalar.Max:
		if n = y; x.Cmp(y) < 0 == (o.op == scalar.Min) {
			n = x
		}
	default:
		wholeOperators[o.op](n, x, y)
	}
	if n.BitLen() > widest {
		return c.bad(o, "%s is too large for any type", c.text(o))
	}
	return &ir.Const{Node: node(o, untypedWhole), Whole: n, Inverted: o.op.IsLogic() && (left.Inverted || right.Inverted)}
}

var wholeOperators = map[scalar.Op]func(z, x, y *big.Int) *big.Int{
	scalar.Add: (*big.Int).Add, scalar.Sub: (*big.Int).Sub, scalar.Mul: (*big.Int).Mul, scalar.Div: (*big.Int).Quo,
	scalar.Mod: (*big.Int).Rem, scalar.And: (*big.Int).And, scalar.Or: (*big.Int).Or, scalar.Xor: (*big.Int).Xor,
}

func (c *checker) unaryOperator(x *syntax.Unary, hint *ir.Type) ir.Expr {
	operand := c.operand(c.expression(x.X, hint))
	if x.Op == "+" && (isWhole(operand.Type()) || isReal(operand.Type()) || isTime(operand.Type())) {
		return operand
	}
	if x.Op == "NOT" {
		return c.unary(x, scalar.Not, operand)
	}
	return c.unary(x, scalar.Neg, operand)
}

func (c *checker) unary(x syntax.Expr, op scalar.Op, operand ir.Expr) ir.Expr {
	t := operand.Type()
	constant, known := operand.(*ir.Const)
	switch {
	case isBad(operand):
		return operand
	case op == scalar.Not && !isWhole(t) && !isBool(t), op != scalar.Not && !isWhole(t) && !isReal(t) && !isTime(t):
		return c.bad(x, "%s is not defined for %s", c.text(x), t.Name)
	case t == untypedWhole:
		fold := map[scalar.Op]func(z, x *big.Int) *big.Int{scalar.Neg: (*big.Int).Neg, scalar.Not: (*big.Int).Not, scalar.Abs: (*big.Int).Abs}[op]
		return &ir.Const{Node: node(x, t), Whole: fold(new(big.Int), constant.Whole), Inverted: op == scalar.Not}
	case t != untypedReal:
		t = c.elementary(t.Kind(), t.Data.Safe)
	}
	if known {
		value, trouble := scalar.Unary(op, t.Kind(), constant.Value, true)
		return c.folded(node(x, t), value, trouble)
	}
	return c.derived(&ir.Unary{Node: node(x, t), Op: op, X: operand, Checked: t.Data.Safe}, operand)
}
