package model

import (
	"math"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
)

// The model has no gates for the arithmetic of floats. Such a result is a word of free inputs, unless its operands
// are constants. But beside a word it notes what it knows: that it is one of some constants, or a tabulated function
// of one narrow integer. Comparisons then come out exactly. Those of any other floats are exact for their bits.

const (
	mostAlternatives = 64
	mostRanges       = 256
)

// alternative is what a word is under a condition. It may be the table's entry for a source.
type alternative struct {
	when         aig.Lit
	bits, source aig.Word
	table        *table
}

type wordKey struct {
	width int
	bits  [64]aig.Lit
}

func keyOf(w aig.Word) wordKey {
	key := wordKey{width: len(w)}
	copy(key.bits[:], w)
	return key
}

type resultKey struct {
	operation
	x, y wordKey
}

// numbers does arithmetic.
type numbers struct {
	g            *aig.Graph
	alternatives map[wordKey][]alternative
	unknowns     map[resultKey]outcome
	elapsedTimes map[wordKey]aig.Word
	tabulated    map[tableKey]*table
	guesses      []Guess
}

func newNumbers(g *aig.Graph, tables map[tableKey]*table) *numbers {
	return &numbers{g, map[wordKey][]alternative{}, map[resultKey]outcome{}, map[wordKey]aig.Word{}, tables, nil}
}

// guess notes what some free bits really follow from, and returns them.
func (n *numbers) guess(bits aig.Word, operands ...aig.Word) aig.Word {
	n.guesses = append(n.guesses, Guess{bits, slices.Concat(operands...)})
	return bits
}

func (n *numbers) alternativesOf(w aig.Word) []alternative {
	if list := n.alternatives[keyOf(w)]; list != nil {
		return list
	}
	return []alternative{{when: aig.True, bits: w}}
}

// oneOf returns the word of alternatives, of which exactly one holds.
func (n *numbers) oneOf(list []alternative) aig.Word {
	w := list[0].bits
	for _, x := range list[1:] {
		w = n.g.Choose(x.when, x.bits, w)
	}
	n.remember(w, list)
	return w
}

func (n *numbers) remember(w aig.Word, list []alternative) {
	if _, constant := w.Value(); !constant && len(w) >= 32 {
		n.alternatives[keyOf(w)] = list
	}
}

// note tells apart some values of a word.
func (n *numbers) note(w aig.Word, values []uint64) {
	slices.Sort(values)
	if values = slices.Compact(values); len(w) < 32 || len(values) > mostAlternatives/8 {
		return
	}
	list := []alternative{{when: aig.True, bits: w}}
	for _, value := range values {
		is := n.g.Is(w, value)
		list = append(list, alternative{when: is, bits: aig.Const(value, len(w))})
		list[0].when = n.g.And(list[0].when, is.Not())
	}
	n.remember(w, list)
}

// choose is Graph.Choose, and keeps what is known of the two.
func (n *numbers) choose(condition aig.Lit, then, otherwise aig.Word) aig.Word {
	w := n.g.Choose(condition, then, otherwise)
	if len(w) < 32 || len(n.alternatives) == 0 || n.alternatives[keyOf(w)] != nil || n.alternatives[keyOf(then)] == nil && n.alternatives[keyOf(otherwise)] == nil {
		return w
	}
	var list []alternative
	for i, side := range []aig.Word{then, otherwise} {
		for _, x := range n.alternativesOf(side) {
			x.when = n.g.And(x.when, condition.Flip(i == 1))
			list = n.including(list, x)
		}
	}
	if len(list) <= mostAlternatives {
		n.remember(w, list)
	}
	return w
}

func (n *numbers) including(list []alternative, x alternative) []alternative {
	if i := slices.IndexFunc(list, func(y alternative) bool { return x.table == y.table && slices.Equal(x.bits, y.bits) }); i >= 0 {
		list[i].when = n.g.Or(list[i].when, x.when)
	} else if x.when != aig.False {
		list = append(list, x)
	}
	return list
}

func (n *numbers) orZero(condition aig.Lit, w aig.Word) aig.Word {
	return n.choose(condition, w, aig.Const(0, len(w)))
}

func (n *numbers) applyToFloats(op operation, x, y aig.Word) outcome {
	xs, ys := n.alternativesOf(x), n.alternativesOf(y)
	if _, constant := x.Value(); !constant && len(x) <= 16 {
		xs = []alternative{{aig.True, x, x, n.identity(op.from)}}
	}
	same := slices.Equal(x, y)
	if !same && len(xs)*len(ys) > mostAlternatives {
		return n.applyToBits(op, x, y)
	}
	var results []alternative
	fails := aig.False
	for i, a := range xs {
		for j, b := range ys {
			if when := n.g.And(a.when, b.when); when != aig.False && (!same || i == j) {
				result, failing := n.applyTo(op, a, b)
				result.when, fails = when, n.g.Or(fails, n.g.And(when, failing))
				results = n.including(results, result)
			}
		}
	}
	if results == nil {
		return n.applyToBits(op, x, y)
	}
	return outcome{n.oneOf(results), fails}
}

func (n *numbers) applyTo(op operation, a, b alternative) (result alternative, fails aig.Lit) {
	x, xIsConstant := a.bits.Value()
	y, yIsConstant := b.bits.Value()
	switch {
	case xIsConstant && yIsConstant:
		value, trouble := op.of(x, y)
		return alternative{bits: aig.Const(value, widthOf(op.to))}, aig.Bool(trouble != 0)
	case a.table != nil && (yIsConstant || b.table != nil && slices.Equal(a.source, b.source)):
		result.source = a.source
	case b.table != nil && xIsConstant:
		result.source = b.source
	default:
		plain := n.applyToBits(op, a.bits, b.bits)
		return alternative{bits: plain.Word}, plain.fails
	}
	t := n.tabulate(tableKey{op, a.table, b.table, x, y}, len(result.source))
	if op.to == fblocks.KindBool {
		return alternative{bits: aig.Word{n.among(result.source, t.nonZero)}}, aig.False
	}
	result.bits, result.table = n.unknown(op, a.bits, b.bits).Word, t
	return result, n.among(result.source, t.failing)
}

// unknown returns a free result, but the same one for the same operands.
func (n *numbers) unknown(op operation, x, y aig.Word) outcome {
	key := resultKey{op, keyOf(x), keyOf(y)}
	if _, known := n.unknowns[key]; !known {
		free := n.guess(n.g.Fresh(1+widthOf(op.to)), x, y)
		n.unknowns[key] = outcome{free[1:], n.g.And(free[0], aig.Bool(op.checked && scalar.IsFloat(op.from)))}
	}
	return n.unknowns[key]
}

// float is the parts of an IEEE 754 number.
type float struct {
	aig.Word
	fraction, exponent aig.Word
}

func floatOf(w aig.Word) float {
	split := map[int]int{32: 23, 64: 52}[len(w)]
	return float{w, w[:split], w[split : len(w)-1]}
}

func (f float) magnitude() aig.Word { return f.Word[:len(f.Word)-1] }

func (n *numbers) applyToBits(op operation, x, y aig.Word) outcome {
	if !scalar.IsFloat(op.from) {
		return n.unknown(op, x, y)
	}
	g, a, b := n.g, floatOf(x), floatOf(y)
	switch {
	case op.Compares():
		ordered := g.Or(g.And(g.All(a.exponent...), g.Any(a.fraction...)), g.And(g.All(b.exponent...), g.Any(b.fraction...))).Not()
		zeros := g.And(g.Is(a.magnitude(), 0), g.Is(b.magnitude(), 0))
		less := func(a, b float) aig.Lit {
			below, above := g.Less(a.magnitude(), b.magnitude(), false), g.Less(b.magnitude(), a.magnitude(), false)
			return g.All(ordered, zeros.Not(), g.If(a.Sign(), g.Or(b.Sign().Not(), above), g.And(b.Sign().Not(), below)))
		}
		return outcome{Word: aig.Word{compared(g, op.Op, less(a, b), g.And(ordered, g.Or(zeros, g.Equal(x, y))), less(b, a))}}
	case op.Op == scalar.Sub && slices.Equal(x, y):
		// That is how blocks ask whether a number is finite.
		return outcome{Word: g.Choose(g.All(a.exponent...), aig.Const(scalar.Bits(op.to, scalar.FromFloat(op.to, math.NaN())), len(x)), aig.Const(0, len(x)))}
	case (op.Op == scalar.Neg || op.Op == scalar.Abs) && !op.checked:
		return outcome{Word: append(slices.Clone(a.magnitude()), g.And(a.Sign().Not(), aig.Bool(op.Op == scalar.Neg)))}
	case op.Op == conversion && op.from == op.to:
		return outcome{Word: x}
	case op.Op == conversion && op.to == fblocks.KindLReal:
		return outcome{Word: n.widened(a)}
	}
	result := n.unknown(op, x, y)
	if op.Op == scalar.Div {
		result.fails = g.Or(result.fails, g.Is(b.magnitude(), 0))
	}
	return result
}

// widened makes an LREAL of a REAL.
func (n *numbers) widened(f float) aig.Word {
	const rebias, added = 1023 - 127, 52 - 23
	g := n.g
	exponent := g.Choose(g.All(f.exponent...), aig.Const(1<<11-1, 11), g.Add(f.exponent.Resize(11, false), aig.Const(rebias, 11), aig.False))
	tiny := aig.Const(0, 63)
	for i, leading := range f.fraction {
		tiny = g.Choose(leading, slices.Concat(aig.Const(0, 52-i), f.fraction[:i], aig.Const(uint64(rebias-22+i), 11)), tiny)
	}
	return append(g.Choose(g.Is(f.exponent, 0), tiny, slices.Concat(aig.Const(0, added), f.fraction, exponent)), f.Sign())
}
