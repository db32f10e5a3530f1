package model

import (
	"math/bits"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
)

// Two operations that package scalar has no Op for.
const (
	conversion scalar.Op = 255 - iota
	// goDivision is that of floats in a block, which does not fault.
	goDivision
)

// operation is what package scalar does. One with a single operand ignores the second.
type operation struct {
	scalar.Op
	from, to fblocks.Kind
	checked  bool
}

func binaryOf(op scalar.Op, kind fblocks.Kind, checked bool) operation {
	if op.Compares() {
		return operation{op, kind, fblocks.KindBool, checked}
	}
	return operation{op, kind, kind, checked}
}

// outcome is an operation's result, which means nothing where it fails.
type outcome struct {
	aig.Word
	fails aig.Lit
}

func widthOf(kind fblocks.Kind) int { return int(scalar.Width(kind)) }

func (n *numbers) apply(op operation, x, y aig.Word) outcome {
	g, signed := n.g, scalar.IsSigned(op.from)
	switch {
	case scalar.IsFloat(op.from) || scalar.IsFloat(op.to):
		return n.applyToFloats(op, x, y)
	case op.Compares():
		return outcome{Word: aig.Word{compared(g, op.Op, g.Less(x, y, signed), g.Equal(x, y), g.Less(y, x, signed))}}
	case op.Shifts():
		return outcome{Word: shifted(g, op.Op, x, y)}
	}
	switch op.Op {
	case scalar.And:
		return outcome{Word: aig.Each(x, y, g.And)}
	case scalar.Or:
		return outcome{Word: aig.Each(x, y, g.Or)}
	case scalar.Xor:
		return outcome{Word: aig.Each(x, y, g.Xor)}
	case scalar.Not:
		return outcome{Word: x.Not()}
	case scalar.Min, scalar.Max:
		return outcome{Word: g.Choose(g.Less(x, y, signed).Flip(op.Op == scalar.Max), x, y)}
	case conversion:
		if op.to == fblocks.KindBool {
			return outcome{Word: aig.Word{g.Any(x...)}}
		}
		reinterpreted := op.from.Size() == op.to.Size() && (scalar.IsBits(op.from) || scalar.IsBits(op.to))
		return narrowed(g, x.Resize(65, signed), op.to, op.checked && !reinterpreted)
	}
	return arithmetic(g, op, x, y)
}

func compared(g *aig.Graph, op scalar.Op, less, equal, greater aig.Lit) aig.Lit {
	switch op {
	case scalar.Eq, scalar.Ne:
		return equal.Flip(op == scalar.Ne)
	case scalar.Lt, scalar.Le:
		return g.Or(less, g.And(equal, aig.Bool(op == scalar.Le)))
	}
	return g.Or(greater, g.And(equal, aig.Bool(op == scalar.Ge)))
}

// narrowed cuts an exact, signed result to a kind.
func narrowed(g *aig.Graph, exact aig.Word, kind fblocks.Kind, checked bool) outcome {
	result := outcome{Word: exact[:widthOf(kind)]}
	if checked {
		result.fails = g.Equal(result.Resize(len(exact), scalar.IsSigned(kind)), exact).Not()
	}
	return result
}

func arithmetic(g *aig.Graph, op operation, x, y aig.Word) outcome {
	signed, width := scalar.IsSigned(op.from), len(x)
	if op.Op == scalar.Div || op.Op == scalar.Mod {
		quotient, remainder := g.Divide(x, y, signed)
		if op.Op == scalar.Mod {
			return outcome{remainder, g.Is(y, 0)}
		}
		return outcome{quotient, g.Or(g.Is(y, 0), g.All(aig.Bool(op.checked && signed), g.Is(x, 1<<(width-1)), g.All(y...)))}
	}
	if op.checked && op.Op == scalar.Mul {
		width = 2*width + 1
	} else if op.checked {
		width += 2
	}
	negative := g.And(aig.Bool(signed), x.Sign())
	x, y = x.Resize(width, signed), y.Resize(width, signed)
	switch op.Op {
	case scalar.Add:
		x = g.Add(x, y, aig.False)
	case scalar.Sub:
		x = g.Sub(x, y)
	case scalar.Mul:
		x = g.Mul(x, y)
	case scalar.Neg:
		x = g.Negate(x, aig.True)
	case scalar.Abs:
		x = g.Negate(x, negative)
	default:
		panic("an operation on integers is missing from the prover")
	}
	return narrowed(g, x, op.to, op.checked)
}

func shifted(g *aig.Graph, op scalar.Op, x, count aig.Word) aig.Word {
	if op == scalar.Shl || op == scalar.Shr {
		return g.Shift(x, count, op == scalar.Shl, aig.False)
	}
	for i, bit := range count[:bits.Len(uint(len(x)))-1] {
		cut := 1 << i
		if op == scalar.Rol {
			cut = len(x) - cut
		}
		x = g.Choose(bit, slices.Concat(x[cut:], x[:cut]), x)
	}
	return x
}

// countTurns is scalar.Turns.
func (n *numbers) countTurns(kind fblocks.Kind, first, last aig.Word, step int64) aig.Word {
	if step < 0 {
		first, last, step = last, first, -step
	}
	turns := n.g.Sub(last, first).Resize(64, false)
	if step != 1 {
		turns, _ = n.g.Divide(turns, aig.Const(uint64(step), 64), false)
	}
	return n.orZero(n.g.Less(last, first, scalar.IsSigned(kind)).Not(), n.g.Count(turns, aig.True))
}
