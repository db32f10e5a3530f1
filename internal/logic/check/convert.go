package check

import (
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

// operand reads a BOOL signal as TRUE only while it is good. A number has no such reading.
func (c *checker) operand(x ir.Expr) ir.Expr {
	switch t := x.Type(); {
	case !t.IsSignal():
		return x
	case t.Kind() == fblocks.KindBool:
		return &ir.Good{Node: retyped(x, c.elementary(fblocks.KindBool, t.Data.Safe)), Signal: x, AndValue: true}
	}
	return c.bad(spanOf(x), "%s is a signal, whose value is zero while it is bad; write %[1]s.Value, and check %[1]s.Good", c.text(spanOf(x)))
}

// convert applies the implicit conversions. what names the use, for a message.
func (c *checker) convert(x ir.Expr, to *ir.Type, what string) ir.Expr {
	from := x.Type()
	switch {
	case isBad(x) || to.Class == ir.Invalid:
		return poisoned(spanOf(x))
	case from.Holds(ir.HoldsInstance) && sameShape(from, to):
		return c.bad(spanOf(x), "an instance of a block cannot be copied; pass it as VAR_IN_OUT")
	case sameShape(from, to):
		return x
	case to.Class == ir.Scalar && isCallable(from):
		return c.mismatch(x, to, what, c.suggestOutput(x, to))
	case to.Class != ir.Scalar || from.Class != ir.Scalar && from.Class != ir.Untyped:
		return c.mismatch(x, to, what, "")
	case to.IsSignal() && !from.IsSignal():
		return &ir.Qualify{Node: retyped(x, to), X: c.convert(x, c.plain(to.Kind()), what)}
	case from.IsSignal() && !to.IsSignal():
		return c.convert(c.operand(x), to, what)
	case to.Data.Enum != nil:
		return c.toEnum(x, to, what)
	case from.Class == ir.Untyped:
		x = c.settle(x.(*ir.Const), to, what)
	case from.Kind() != to.Kind():
		x = c.widen(x, to, what)
	}
	if to.Subrange == nil || isBad(x) {
		return x
	}
	if n := wholeOf(x); n == nil {
		return &ir.Convert{Node: retyped(x, to), X: x}
	} else if !n.IsInt64() || n.Int64() < to.Subrange[0] || n.Int64() > to.Subrange[1] {
		return c.bad(spanOf(x), "%v is out of the range %d..%d of %s", n, to.Subrange[0], to.Subrange[1], what)
	}
	return x
}

func (c *checker) mismatch(x ir.Expr, to *ir.Type, what, cure string) ir.Expr {
	return c.bad(spanOf(x), "%s needs %s, but %s is %s%s", what, to.Name, c.text(spanOf(x)), x.Type().Name, cure)
}

// suggestOutput names the output of an instance that suits a type best.
func (c *checker) suggestOutput(instance ir.Expr, to *ir.Type) string {
	for _, pin := range instance.Type().Fields {
		if pin.Section == ir.Output && pin.Type.Kind() == to.Kind() && (pin.Type.Data.Safe || !to.Data.Safe || !instance.Type().Holds(ir.HoldsSafe)) {
			return "; name one of its outputs, as in " + c.text(spanOf(instance)) + "." + pin.Name
		}
	}
	return ""
}

func (c *checker) toEnum(x ir.Expr, to *ir.Type, what string) ir.Expr {
	values, n := to.Data.Enum.Values, wholeOf(x)
	if n != nil && x.Type().Data.Enum == nil && slices.ContainsFunc(values, func(v fblocks.Code) bool { return n.Cmp(big.NewInt(v.Value)) == 0 }) {
		return &ir.Const{Node: retyped(x, to), Value: scalar.Value(n.Int64())}
	}
	if ref, ok := x.(*ir.Ref); ok && slices.ContainsFunc(values, func(v fblocks.Code) bool { return strings.EqualFold(v.Name, ref.Var.Name) }) {
		return c.mismatch(x, to, what, "; the variable hides the value of that name, so write "+to.Data.Enum.Name+"#"+ref.Var.Name)
	}
	return c.mismatch(x, to, what, "; use one of its names, such as "+values[0].Name)
}

// settle gives an untyped constant a type.
func (c *checker) settle(x *ir.Const, to *ir.Type, what string) ir.Expr {
	value, ok := represent(x, to.Kind())
	switch {
	case ok:
		return &ir.Const{Node: retyped(x, c.plain(to.Kind())), Value: value}
	case to.Kind() == fblocks.KindTime:
		return c.mismatch(x, to, what, "; write a time with its unit, as in T#500ms")
	case x.Whole != nil && scalar.IsWhole(to.Kind()):
		least, greatest := scalar.Limits(to.Kind())
		return c.bad(spanOf(x), "%v does not fit %s, which holds %d to %d", x.Whole, to.Name, int64(least), greatest)
	case scalar.IsFloat(to.Kind()):
		return c.bad(spanOf(x), "%s is too large for %s", c.text(spanOf(x)), to.Name)
	}
	return c.mismatch(x, to, what, "")
}

// lossless reports whether every value of one kind is a value of the other.
func lossless(from, to fblocks.Kind) bool {
	switch {
	case from == to:
		return true
	case scalar.IsFloat(to):
		return from == fblocks.KindReal || scalar.IsWhole(from) && from.Size() < to.Size()
	case !scalar.IsWhole(from) || !scalar.IsWhole(to):
		return false
	case scalar.IsSigned(from) == scalar.IsSigned(to):
		return from.Size() <= to.Size()
	}
	return scalar.IsSigned(to) && from.Size() < to.Size()
}

// widen accepts what other tools accept, and warns where the value may change.
func (c *checker) widen(x ir.Expr, to *ir.Type, what string) ir.Expr {
	from, kind := x.Type().Kind(), to.Kind()
	cure := "; convert it with " + from.String() + "_TO_" + kind.String()
	switch n := wholeOf(x); {
	case lossless(from, kind), n != nil && scalar.IsWhole(kind) && fits(n, kind):
	case scalar.IsFloat(kind) && (scalar.IsFloat(from) || scalar.IsWhole(from)):
		c.Warnf(x.Info().From, "%s is %s, and may lose digits as %s%s to say so", c.text(spanOf(x)), from, kind, cure)
	case scalar.IsWhole(from) && scalar.IsWhole(kind) && from.Size() <= kind.Size():
		c.Warnf(x.Info().From, "%s is %s, and may change its sign as %s%s to say so", c.text(spanOf(x)), from, kind, cure)
	case x.Type().IsSignal():
		return c.mismatch(x, to, what, "")
	default:
		return c.mismatch(x, to, what, cure)
	}
	return c.cast(x, kind)
}

// cast changes the kind of a typed value or signal. TIME counts as its nanoseconds.
func (c *checker) cast(x ir.Expr, kind fblocks.Kind) ir.Expr {
	from := x.Type()
	if isBad(x) || from.Kind() == kind {
		return x
	}
	at := retyped(x, c.scalar(fblocks.DataType{Kind: kind, Safe: from.Data.Safe, Signal: from.IsSignal()}))
	if constant, ok := x.(*ir.Const); ok {
		value, trouble := scalar.Convert(from.Kind(), kind, constant.Value, from.Data.Safe)
		if trouble != 0 {
			return c.bad(spanOf(x), "%s does not fit %s", c.text(spanOf(x)), at.T.Name)
		}
		return &ir.Const{Node: at, Value: value}
	}
	return c.derived(&ir.Convert{Node: at, X: x, Checked: from.Data.Safe}, x)
}

// typed gives an untyped constant the hinted type if it can, and otherwise the usual one for its size.
func (c *checker) typed(x ir.Expr, hint *ir.Type) ir.Expr {
	constant, ok := x.(*ir.Const)
	if !ok || constant.T.Class != ir.Untyped {
		return x
	}
	kinds := []fblocks.Kind{fblocks.KindInt, fblocks.KindDInt, fblocks.KindLInt, fblocks.KindULInt, fblocks.KindLReal}
	if hint != nil && hint.Class == ir.Scalar && hint.Kind() != fblocks.KindBool {
		kinds = slices.Insert(kinds, 0, hint.Kind())
	}
	for _, kind := range kinds {
		if value, ok := represent(constant, kind); ok {
			return &ir.Const{Node: retyped(x, c.plain(kind)), Value: value}
		}
	}
	return c.bad(spanOf(x), "%s is too large for any type", c.text(spanOf(x)))
}

// conversion is a function such as INT_TO_REAL, TO_REAL or TRUNC_INT. Its from may be nil.
type conversion struct {
	from, to  *ir.Type
	truncates bool
}

func (c *checker) conversionNamed(key string) (conversion, bool) {
	elementary := func(name string) *ir.Type {
		if n := c.types[name]; n != nil && n.builtIn && isValue(n.t) && n.t.Data.Enum == nil {
			return n.t
		}
		return nil
	}
	for _, infix := range []string{"TO_", "TRUNC_"} {
		before, after, found := strings.Cut(strings.TrimPrefix(key, "ANY_"), infix)
		from, to := elementary(strings.TrimSuffix(before, "_")), elementary(after)
		if found && to != nil && (before == "" || from != nil && strings.HasSuffix(before, "_")) {
			return conversion{from, to, infix == "TRUNC_"}, true
		}
	}
	return conversion{}, false
}

func (c *checker) explicit(call *syntax.Call, how conversion, arg syntax.Expr) ir.Expr {
	x := c.operand(c.expression(arg, how.from))
	if how.from != nil {
		x = c.convert(x, how.from, c.text(call.Callee))
	}
	if x = c.typed(x, how.to); isBad(x) {
		return x
	}
	if !isValue(x.Type()) {
		return c.bad(arg, "%s is %s, which cannot be converted", c.text(arg), x.Type().Name)
	}
	c.compareConversion(call, x.Type().Kind(), how.to.Kind())
	if how.truncates && isReal(x.Type()) {
		x = c.unary(call, scalar.Trunc, x)
	}
	if x = c.inMilliseconds(x, how.to.Kind()); isBad(x) {
		return x
	}
	at := node(call, c.elementary(how.to.Kind(), how.to.Data.Safe))
	if constant, ok := x.(*ir.Const); ok {
		return &ir.Const{Node: at, Value: constant.Value}
	}
	if !how.to.Data.Safe || how.from != nil && how.from.Data.Safe {
		// As in other tools, INT_TO_DINT takes a SAFEINT too. The result is as safe as the argument.
		at.T = c.elementary(how.to.Kind(), x.Type().Data.Safe && (how.to.Data.Safe || how.from == nil || !how.from.Data.Safe))
		return c.derived(&ir.Convert{Node: at, X: x}, x)
	}
	if narrowed, ok := x.(*ir.Convert); ok {
		narrowed.Checked = true
	}
	trust := &ir.Trust{Node: at, X: x}
	c.unit.Trusts = append(c.unit.Trusts, trust)
	return trust
}

// inMilliseconds is cast, but a TIME counts as its milliseconds, or in OpenPLC's own files as its seconds.
func (c *checker) inMilliseconds(x ir.Expr, to fblocks.Kind) ir.Expr {
	if isBad(x) {
		return x
	}
	from := x.Type().Kind()
	if (from == fblocks.KindTime) == (to == fblocks.KindTime) || to == fblocks.KindBool {
		return c.cast(x, to)
	}
	op, via := scalar.Mul, fblocks.KindLInt
	if from == fblocks.KindTime {
		op = scalar.Div
	}
	if scalar.IsFloat(from) || scalar.IsFloat(to) {
		via = fblocks.KindLReal
	}
	counted := time.Millisecond
	if c.FollowsOpenPLC(x.Info().From) {
		counted = time.Second
	}
	unit := c.typed(&ir.Const{Node: retyped(x, untypedWhole), Whole: big.NewInt(int64(counted))}, c.plain(via))
	return c.cast(c.apply(spanOf(x), x.Info().From, op, c.cast(x, via), unit), to)
}

// checkOverflow makes the arithmetic of x fault in place of wrapping, since its result goes to a safe place.
func checkOverflow(x ir.Expr) {
	switch x := x.(type) {
	case *ir.Unary:
		x.Checked = true
	case *ir.Binary:
		x.Checked = true
	case *ir.Convert:
		x.Checked = true
	case *ir.Select, *ir.Qualify:
	default:
		return
	}
	if x.Type().Kind() != fblocks.KindBool {
		ir.Operands(x, checkOverflow)
	}
}
