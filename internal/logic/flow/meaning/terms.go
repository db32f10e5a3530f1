package meaning

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// form is the shape of a term.
type form uint8

const (
	constant form = iota
	// unknown is a value from before the scan, or from a library block.
	unknown
	// noted is x, with the place where it was read or written.
	noted
	// chosen is y if x holds, and otherwise z.
	chosen
	unary
	binary
	// converted changes x from its own kind.
	converted
	// bitOf is the bit of x that value numbers.
	bitOf
	// isGood tests the status x.
	isGood
	// group is a signal, a structure or an array.
	group
)

// term is a value, as a function of unknowns.
type term struct {
	form form
	op   scalar.Op
	// kind is that of the operands, or of a conversion's result; from is that of a conversion's operand.
	kind, from fblocks.Kind
	// suspect says that it has a plain value or a memory in it.
	suspect bool
	// tangled marks a number that has too many cases.
	tangled bool
	// tainted holds for the round in checked. cleared says that the value was judged sound.
	tainted, cleared, inspected bool
	checked, visited            int32
	// diagram holds for the diagrams of the edition.
	edition int32
	diagram diagram
	// depth is that of its longest chain of operands.
	depth   int32
	value   scalar.Value
	x, y, z *term
	*detail
}

// detail is what only some forms have.
type detail struct {
	origin *origin
	parts  []*term
	read   ir.Expr
	site   *site
}

// class is how far an unknown is trusted. Classes also combine to sets.
type class uint8

const (
	// neutral is decided by the program's text and the clock. It is safe, but gives an AND no safe side.
	neutral class = 1 << iota
	// safe is a condition, and safeNumber a bit of a safe number.
	safe
	safeNumber
	plain
)

// origin is where an unknown comes from.
type origin struct {
	class class
	t     *ir.Type
	name  ir.Expr
	// next is what the scan leaves in the variable whose old value this is, if it writes it.
	next *term
	cell *cell
	// memory, if there is one, decides the class.
	memory *memory
}

// site is a statement, within the calls that lead to it.
type site struct {
	at    source.Pos
	outer *site
}

var off, on = &term{}, &term{value: 1}

func number(value scalar.Value) *term {
	switch value {
	case 0:
		return off
	case 1:
		return on
	}
	return &term{value: value}
}

func fresh(o *origin) *term {
	return &term{form: unknown, suspect: o.class == plain || o.memory != nil, detail: &detail{origin: o}}
}

// derive completes a term from its operands.
func derive(t *term) *term {
	for _, operand := range [...]*term{t.x, t.y, t.z} {
		if operand != nil {
			t.suspect, t.depth = t.suspect || operand.suspect, max(t.depth, operand.depth+1)
		}
	}
	return t
}

func anyPlain(t *ir.Type, name ir.Expr) *term { return fresh(&origin{class: plain, t: t, name: name}) }

func grouped(parts ...*term) *term { return &term{form: group, detail: &detail{parts: parts}} }

// part takes a group apart. Any other term stands for a large plain value, whose parts are all unknown.
func (t *term) part(i int, of *ir.Type) *term {
	switch t.form {
	case group:
		return t.parts[i]
	case constant:
		return t
	}
	return anyPlain(of, t.origin.name)
}

func choose(condition, yes, no *term) *term {
	switch {
	case condition == on || yes == no:
		return yes
	case condition == off:
		return no
	case yes == on && no == off:
		return condition
	}
	return derive(&term{form: chosen, x: condition, y: yes, z: no})
}

func and(x, y *term) *term {
	if y == off {
		return off
	}
	return choose(x, y, off)
}

func or(x, y *term) *term { return choose(x, on, y) }
func not(x *term) *term   { return choose(x, off, on) }

func applyUnary(op scalar.Op, kind fblocks.Kind, x *term) *term {
	switch {
	case kind == fblocks.KindBool:
		return not(x)
	case x.form == constant:
		value, _ := scalar.Unary(op, kind, x.value, false)
		return number(value)
	}
	return derive(&term{form: unary, op: op, kind: kind, x: x})
}

func apply(op scalar.Op, kind fblocks.Kind, x, y *term) *term {
	switch {
	case x.form == constant && y.form == constant:
		value, _ := scalar.Binary(op, kind, x.value, y.value, false)
		return number(value)
	case kind == fblocks.KindBool && op == scalar.And:
		return and(x, y)
	case kind == fblocks.KindBool && op == scalar.Or:
		return or(x, y)
	}
	return derive(&term{form: binary, op: op, kind: kind, x: x, y: y})
}

func convert(from, to fblocks.Kind, x *term) *term {
	switch {
	case from == to:
		return x
	case x.form == constant:
		value, _ := scalar.Convert(from, to, x.value, false)
		return number(value)
	case to == fblocks.KindBool && !scalar.IsFloat(from):
		return apply(scalar.Ne, from, x, off)
	}
	return derive(&term{form: converted, from: from, kind: to, x: x})
}

func bit(x *term, n int) *term {
	if x.form == constant {
		return number(x.value >> n & 1)
	}
	return derive(&term{form: bitOf, x: x, value: scalar.Value(n)})
}

func withBit(kind fblocks.Kind, word *term, n int, value *term) *term {
	mask := scalar.Wrap(kind, 1<<n)
	return choose(value, apply(scalar.Or, kind, word, number(mask)), apply(scalar.And, kind, word, number(scalar.Wrap(kind, ^mask))))
}

func good(status *term) *term {
	if status.form == constant {
		return number(scalar.FromBool(fblocks.Status(status.value).IsGood()))
	}
	return derive(&term{form: isGood, kind: fblocks.KindByte, x: status})
}
