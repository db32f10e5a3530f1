package check

import (
	"math/big"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

func node(x syntax.Expr, t *ir.Type) ir.Node {
	return ir.Node{From: x.Extent().From, To: x.Extent().To, T: t}
}

// retyped returns the node of something that is made from x.
func retyped(x ir.Expr, t *ir.Type) ir.Node {
	return ir.Node{From: x.Info().From, To: x.Info().To, T: t}
}

func spanOf(x ir.Expr) syntax.Span { return syntax.Span{From: x.Info().From, To: x.Info().To} }

func (c *checker) text(x syntax.Expr) string { return c.Text(x.Extent().From, x.Extent().To) }

// poisoned stands for an expression that has been reported.
func poisoned(x syntax.Expr) ir.Expr { return &ir.Const{Node: node(x, invalid)} }

func (c *checker) bad(x syntax.Expr, format string, args ...any) ir.Expr {
	c.Errorf(x.Extent().From, format, args...)
	return poisoned(x)
}

func isBad(x ir.Expr) bool { return x.Type() != nil && x.Type().Class == ir.Invalid }

// expression checks x. The hint, which may be nil, is the type that its use asks for.
func (c *checker) expression(x syntax.Expr, hint *ir.Type) ir.Expr {
	result := c.reference(x, hint)
	if result.Type() == nil {
		return c.bad(x, "%s has no value; call it as a statement, and then read its outputs", c.text(x))
	}
	if isBad(result) {
		return poisoned(x)
	}
	if ref, ok := result.(*ir.Ref); ok && ref.Var.Constant && isValue(ref.T) {
		return &ir.Const{Node: ref.Node, Value: defaultOf(ref.Var)}
	}
	return result
}

// reference is expression, but leaves a named constant as a place, and admits a call that has no value.
func (c *checker) reference(x syntax.Expr, hint *ir.Type) ir.Expr {
	c.depth++
	defer func() { c.depth-- }()
	switch x := x.(type) {
	case *syntax.Name:
		return c.name(x, hint)
	case *syntax.Address:
		return c.ref(x, c.direct(x))
	case *syntax.Literal:
		return c.literal(x)
	case *syntax.Member:
		return c.member(x)
	case *syntax.Index:
		return c.index(x)
	case *syntax.Bit:
		return c.bit(x, c.expression(x.X, nil), x.Number)
	case *syntax.Unary:
		return c.unaryOperator(x, hint)
	case *syntax.Binary:
		return c.binaryOperator(x, hint)
	case *syntax.Call:
		return c.call(x, hint)
	case *syntax.ArrayInit, *syntax.StructInit:
		return c.bad(x, "this needs a single value, not a list")
	}
	return poisoned(x)
}

func (c *checker) ref(x syntax.Expr, v *ir.Var) ir.Expr {
	if v.Alias != nil {
		v = v.Alias
	}
	ref := &ir.Ref{Node: node(x, v.Type), Var: v}
	if l := c.loopOver(v); l != nil && l.least != nil {
		ref.Counter, c.fixed[ref] = true, true
	}
	return ref
}

func (c *checker) name(x *syntax.Name, hint *ir.Type) ir.Expr {
	if _, isWire := c.wireName(x); isWire {
		return c.wireValue(x, hint)
	}
	if v := c.lookup(x); v != nil {
		return c.ref(x, v)
	}
	if hint != nil {
		if value, ok := c.enumMembers[enumMember{hint.Data.Enum, x.Key}]; ok {
			return &ir.Const{Node: node(x, c.scalar(fblocks.DataType{Kind: hint.Kind(), Enum: hint.Data.Enum})), Value: scalar.Value(value)}
		}
	}
	// A library's values are common words, which would hide a missing declaration. They are declared first.
	values := c.enumValues[x.Key]
	for len(values) > 0 && values[0].library {
		values = values[1:]
	}
	switch {
	case len(values) == 1:
		return &ir.Const{Node: node(x, values[0].t), Value: scalar.Value(values[0].value)}
	case len(values) > 1:
		return c.bad(x, "%s is a value of both %s and %s; write %[2]s#%[1]s", x.Text, values[0].t.Name, values[1].t.Name)
	case c.types[x.Key] != nil:
		return c.bad(x, "%s is a type or a POU, not a variable", x.Text)
	}
	return c.bad(x, "%s is not declared%s", x.Text, c.suggest(x.Text, func(yield func(string) bool) {
		for name := range namesOf(c.scope.vars, c.globals, c.externals) {
			yield(name)
		}
		for _, values := range c.enumValues {
			if v := values[len(values)-1]; !v.library || hint != nil && v.t.Data.Enum == hint.Data.Enum {
				yield(v.name)
			}
		}
	}))
}

func (c *checker) enumMember(x syntax.Expr, t *ir.Type, key string) ir.Expr {
	if value, ok := c.enumMembers[enumMember{t.Data.Enum, key}]; ok {
		return &ir.Const{Node: node(x, t), Value: scalar.Value(value)}
	}
	return c.bad(x, "%s has no value %s%s", t.Name, key, c.suggest(key, func(yield func(string) bool) {
		for _, code := range t.Data.Enum.Values {
			yield(code.Name)
		}
	}))
}

// memberOf reports a member that does not exist, and returns nil.
func (c *checker) memberOf(t *ir.Type, name *syntax.Name) *ir.Var {
	if v := t.ByKey[name.Key]; v != nil {
		return v
	}
	hint := c.suggest(name.Text, namesOf(t.ByKey))
	if name.Key == "EN" && isCallable(t) {
		hint = "; give it in the call, with EN := condition"
	} else if t.IsSignal() {
		hint = "; a signal has Value, Status and Good"
	}
	c.bad(name, "%s has no member %s%s", t.Name, name.Text, hint)
	return nil
}

func (c *checker) member(x *syntax.Member) ir.Expr {
	if name, ok := x.X.(*syntax.Name); ok && c.lookup(name) == nil && c.types[name.Key] != nil {
		if t := c.resolveNamed(c.types[name.Key], name.From); t.Data.Enum != nil {
			return c.enumMember(x, t, x.Name.Key)
		}
	}
	if list, ok := x.X.(*syntax.Name); ok && c.lookup(list) == nil {
		if global := c.listed(x, list); global != nil {
			return global
		}
	}
	of := c.expression(x.X, nil)
	t := of.Type()
	switch {
	case isBad(of):
		return of
	case x.Name.Key == "ENO" && isCallable(t) && c.flagBeside(of) != nil:
		flag := c.flagBeside(of)
		flag.Info().To = x.To
		return flag
	case t.IsSignal() && x.Name.Key == "GOOD":
		return &ir.Good{Node: node(x, c.elementary(fblocks.KindBool, t.Data.Safe)), Signal: of}
	case isWhole(t) && c.lookup(x.Name) != nil:
		number, _ := c.wholeConstant(x.Name, "a bit's number")
		return c.bit(x, of, int(number))
	case t.Members == nil:
		return c.bad(x.Name, "%s is %s, which has no members", c.text(x.X), t.Name)
	case t.Class == ir.External && t.ByKey[x.Name.Key] == nil:
		return c.bad(x.Name, "%s has no signal or pin %s%s", c.text(x.X), x.Name.Text, c.suggest(x.Name.Text, namesOf(t.ByKey)))
	}
	v := c.memberOf(t, x.Name)
	if v == nil {
		return poisoned(x)
	}
	if c.resolveVar(v, x.From); v.IsReference() {
		return c.bad(x.Name, "%s is a VAR_IN_OUT of %s; give it a variable in the call, and use that variable", v.Name, t.Name)
	} else if !v.IsStored() {
		return c.bad(x.Name, "%s exists only during a call of %s", v.Name, t.Name)
	}
	c.compareOutput(x.From, t, v)
	return field(node(x, nil), of, v)
}

func field(at ir.Node, of ir.Expr, v *ir.Var) ir.Expr {
	if at.T = v.Type; v.Alias != nil {
		return &ir.Ref{Node: at, Var: v.Alias}
	}
	return &ir.Field{Node: at, Of: of, Var: v}
}

func (c *checker) index(x *syntax.Index) ir.Expr {
	of, index := c.expression(x.X, nil), c.operand(c.expression(x.Index, nil))
	t := of.Type()
	switch {
	case isBad(of) || isBad(index):
		return poisoned(x)
	case t.Class != ir.Array && strings.HasSuffix(c.text(x.X), ","):
		return c.bad(x.Index, "this index is one more than the array has dimensions")
	case t.Class != ir.Array:
		return c.bad(x.Index, "%s is %s, which takes no index", c.text(x.X), t.Name)
	case !isWhole(index.Type()):
		return c.bad(x.Index, "an index must be an integer, not %s", index.Type().Name)
	}
	low, high := big.NewInt(t.Low), big.NewInt(t.Low+t.Length-1)
	if n := wholeOf(index); n != nil {
		if n.Cmp(low) < 0 || n.Cmp(high) > 0 {
			return c.bad(x.Index, "the index %v is out of range: the array has %v..%v", n, low, high)
		}
		index = &ir.Const{Node: retyped(index, c.plain(fblocks.KindLInt)), Value: scalar.Value(n.Int64())}
	}
	return &ir.Index{Node: node(x, t.Element), Of: of, Index: index}
}

func (c *checker) bit(x syntax.Expr, of ir.Expr, number int) ir.Expr {
	switch of = c.operand(of); {
	case isBad(of):
		return of
	case !isValue(of.Type()) || !isWhole(of.Type()):
		return c.bad(x, "%s has no bits; an integer or a bit string has", of.Type().Name)
	case number < 0 || number >= int(scalar.Width(of.Type().Kind())):
		return c.bad(x, "%s has the bits 0 to %d, and no bit %d", of.Type().Name, scalar.Width(of.Type().Kind())-1, number)
	}
	at := node(x, c.elementary(fblocks.KindBool, of.Type().Data.Safe))
	if constant, ok := of.(*ir.Const); ok {
		return &ir.Const{Node: at, Value: constant.Value >> number & 1}
	}
	return &ir.Bit{Node: at, Of: of, Number: number}
}

// target checks that x may be written.
func (c *checker) target(x syntax.Expr) ir.Expr {
	x = c.behindWire(x)
	place := c.reference(x, nil)
	if isBad(place) {
		return poisoned(x)
	}
	root := ir.Root(place)
	if _, isConstant := place.(*ir.Const); isConstant || root != nil && root.Var.Constant {
		return c.bad(x, "%s is a constant, so it cannot be changed", c.text(x))
	}
	switch {
	case root == nil:
		return c.bad(x, "%s is not a variable, so it cannot be changed", c.text(x))
	case root.Var.ReadOnly:
		return c.bad(x, "%s is declared CONSTANT, so only the caller sets it", root.Var.Name)
	case c.loopOver(root.Var) != nil:
		return c.bad(x, "%s counts the FOR loop around this, so it cannot be changed here; leave the loop with EXIT", root.Var.Name)
	case c.scope.unchanged[root.Var]:
		c.Warnf(x.Extent().From, "%s is declared VAR_EXTERNAL CONSTANT, but is written here, and does change; remove this, or CONSTANT", root.Var.Name)
	case strings.HasPrefix(root.Var.Location, "%I"):
		c.Warnf(x.Extent().From, "%s is an input, at %s, but is written here", c.text(x), root.Var.Location)
	}
	for part := place; part != nil; part = ir.Whole(part) {
		if why := c.whyReadOnly(part); why != "" {
			return c.bad(x, "%s cannot be changed here: %s", c.Text(part.Info().From, part.Info().To), why)
		}
	}
	root.Var.Assigned = true
	return place
}

func (c *checker) whyReadOnly(part ir.Expr) string {
	if ref, ok := part.(*ir.Ref); ok && c.eno.isFlag[ref.Var] {
		return "only the call sets ENO"
	}
	if bit, ok := part.(*ir.Bit); ok && (bit.Of.Type().Subrange != nil || bit.Of.Type().Data.Enum != nil) {
		return "one bit could take it out of its type's range"
	}
	f, ok := part.(*ir.Field)
	if !ok {
		return ""
	}
	switch holder := f.Of.Type(); {
	case c.eno.isFlag[f.Var]:
		return "only the call sets ENO"
	case holder.Class == ir.External && f.Var.ReadOnly:
		return "the runtime sets it, and the logic only reads it"
	case (holder.Class == ir.Block || holder.Class == ir.Native) && (f.Var.Section == ir.Output || f.Var.Section == ir.Local):
		return "it is not an input, so only " + holder.Name + " sets it"
	}
	return ""
}
