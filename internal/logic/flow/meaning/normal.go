package meaning

import (
	"cmp"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// levelsPerLeaf leaves room for the bits of the widest number.
const levelsPerLeaf = 64

// maxNumberSteps bounds the work on the cases of a number that is all safe or all plain.
const maxNumberSteps = 20_000

// leaf is a constant, an unknown, or an operation on them that is not looked into.
type leaf struct {
	// class is none for a constant.
	class class
	value scalar.Value
	kind  fblocks.Kind
	// origin is that of the unknown, or of the least trusted operand. name may be that of what fed it.
	origin *origin
	name   ir.Expr
	// next is what the scan leaves in the variable whose old value this is.
	next *term
	// first is the level of its highest bit, once it has one.
	first  level
	placed bool
}

// normalizer turns terms into diagrams.
type normalizer struct {
	diagrams
	// edition tells these diagrams from earlier ones.
	edition int32
	// downwards puts a new variable below the others. Neither order suits all logic.
	downwards bool
	// inNumber says that an operand is being worked out.
	inNumber  bool
	leaves    []*leaf
	constants map[scalar.Value]diagram
	placed    map[level]*leaf
	bits      map[bitOfTerm]diagram
	// assess judges a memory.
	assess func(*memory) (trust, class)
	// unmixed returns an unknown that is as safe as a whole term, or nil if the term has both safe and plain values.
	unmixed func(*term) *origin
}

type bitOfTerm struct {
	of *term
	n  int
}

func (z *normalizer) addLeaf(l leaf) diagram {
	z.leaves = append(z.leaves, &l)
	z.nodes = append(z.nodes, node{fork{level: leafLevel, low: diagram(len(z.leaves) - 1)}, l.class, l.class})
	return diagram(len(z.nodes) - 1)
}

func (z *normalizer) leafOf(f diagram) *leaf { return z.leaves[z.nodes[f].low] }

// owner is the leaf that a node is, or decides on a bit of.
func (z *normalizer) owner(n node) *leaf {
	if n.level == leafLevel {
		return z.leaves[n.low]
	}
	return z.placed[n.level&^(levelsPerLeaf-1)]
}

func (l *leaf) span() span {
	return span{safe | safeNumber | plain, l.first, l.first + levelsPerLeaf - 1}
}

func (z *normalizer) constant(value scalar.Value) diagram {
	f, ok := z.constants[value]
	if !ok {
		f = z.addLeaf(leaf{value: value})
		z.constants[value] = f
	}
	return f
}

// variable is a bit of a leaf that is no constant.
func (z *normalizer) variable(l *leaf, n int) diagram {
	if !l.placed {
		if l.first = level(len(z.placed)) * levelsPerLeaf; !z.downwards {
			l.first = -l.first
		}
		l.placed, z.placed[l.first] = true, l
	}
	own := l.class
	if own == safe && l.kind != fblocks.KindBool {
		own = safeNumber
	}
	return z.decide(l.first+level(int(scalar.Width(l.kind))-1-n), own, no, yes)
}

// unknown is a new leaf, or for a BOOL a new variable.
func (z *normalizer) unknown(l leaf) diagram {
	f := z.addLeaf(l)
	if l.kind == fblocks.KindBool {
		return z.variable(z.leafOf(f), 0)
	}
	return f
}

func (z *normalizer) ofOrigin(o *origin) diagram {
	l := leaf{class: o.class, kind: o.t.Kind(), origin: o, name: o.name, next: o.next}
	if o.memory == nil {
		return z.unknown(l)
	}
	trust, own := z.assess(o.memory)
	steered := leaf{class: plain, kind: l.kind, origin: o, name: o.memory.culprit}
	switch l.class = own; {
	case trust == trusted:
		return z.unknown(l)
	case trust == untrusted || l.kind != fblocks.KindBool:
		return z.unknown(steered)
	case trust == gated:
		return z.and(z.unknown(l), z.unknown(steered))
	}
	if l.next = nil; o.memory.victim != nil {
		l.name = o.memory.victim
	}
	return z.or(z.unknown(l), z.unknown(steered))
}

// code tells the operations on leaves apart.
func code(f form, op scalar.Op, kind, from fblocks.Kind) operation {
	return opApply | operation(f)<<4 | operation(op)<<8 | operation(kind)<<16 | operation(from)<<24
}

// opaque is the result of an operation on leaves, which is the same unknown wherever it is computed.
func (z *normalizer) opaque(o operation, kind fblocks.Kind, f, g diagram, next *term) diagram {
	return z.once(task{o, f, g, yes}, func() diagram {
		worst := z.leafOf(f)
		if other := z.leafOf(g); other.class > worst.class {
			worst = other
		}
		return z.unknown(leaf{class: worst.class, kind: kind, origin: worst.origin, name: worst.name, next: next})
	})
}

func (z *normalizer) of(t *term) diagram {
	if t.form == constant {
		return z.constant(t.value)
	}
	if t.edition != z.edition {
		z.enter()
		t.diagram = z.build(t)
		z.leave()
		t.edition = z.edition
	}
	return t.diagram
}

func (z *normalizer) build(t *term) diagram {
	switch t.form {
	case unknown:
		return z.ofOrigin(t.origin)
	case noted:
		return z.of(t.x)
	case chosen:
		return z.chosen(t, z.of)
	case bitOf:
		return z.bit(t.x, int(t.value))
	}
	o, second := code(t.form, t.op, t.kind, t.from), no
	if t.form == binary && t.op.Compares() && scalar.IsBits(t.kind) && t.y.form == constant {
		return z.compareBits(t.op, t.kind, func(n int) diagram { return z.bit(t.x, n) }, t.y.value)
	}
	first := z.operand(t.x, cmp.Or(t.from, t.kind))
	if t.form == binary {
		second = z.operand(t.y, t.kind)
	}
	return z.mapLeaves(o, first, second, func(f, g diagram) diagram { return z.atLeaves(o, t, f, g) })
}

// operand takes a number with too many cases, such as the greatest of many, for one unknown, unless it mixes safe and plain values.
func (z *normalizer) operand(t *term, kind fblocks.Kind) diagram {
	if kind == fblocks.KindBool || t.form == constant || t.edition == z.edition || z.inNumber {
		return z.of(t)
	}
	z.inNumber = true
	defer func() { z.inNumber = false }()
	if !t.tangled && z.within(maxNumberSteps, func() { z.of(t) }) {
		return t.diagram
	}
	o := z.unmixed(t)
	if o == nil {
		return z.of(t)
	}
	t.tangled, t.edition = true, z.edition
	t.diagram = z.unknown(leaf{class: o.class, kind: kind, origin: o, name: o.name})
	return t.diagram
}

// chosen goes upwards through a chain from its start, so that each link only adds to the top of the diagram.
func (z *normalizer) chosen(t *term, of func(*term) diagram) diagram {
	if z.downwards || t.x.depth >= max(t.y.depth, t.z.depth) {
		return z.ifElse(z.of(t.x), of(t.y), of(t.z))
	}
	otherwise, then := of(t.z), of(t.y)
	return z.ifElse(z.of(t.x), then, otherwise)
}

func (z *normalizer) atLeaves(o operation, t *term, f, g diagram) diagram {
	a, b := z.leafOf(f), z.leafOf(g)
	if a.class == 0 && b.class == 0 {
		return z.constant(fold(t, number(a.value), number(b.value)).value)
	}
	switch {
	case t.form == isGood && a.next != nil:
		return z.opaque(o, fblocks.KindBool, f, g, good(a.next))
	case t.form == isGood:
		return z.opaque(o, fblocks.KindBool, f, g, nil)
	case t.form == converted && widens(t.from, t.kind):
		return f
	case t.form == binary && t.op.Compares():
		return z.compare(t.op, t.kind, f, g)
	}
	return z.opaque(o, t.kind, f, g, nil)
}

// fold does the operation of a term on constants.
func fold(t, x, y *term) *term {
	switch t.form {
	case unary:
		return applyUnary(t.op, t.kind, x)
	case converted:
		return convert(t.from, t.kind, x)
	case isGood:
		return good(x)
	}
	return apply(t.op, t.kind, x, y)
}

func widens(from, to fblocks.Kind) bool {
	return scalar.IsWhole(from) && scalar.IsWhole(to) && from.Size() < to.Size() && (scalar.IsSigned(to) || !scalar.IsSigned(from))
}

var mirrored = map[scalar.Op]scalar.Op{
	scalar.Eq: scalar.Eq, scalar.Ne: scalar.Ne, scalar.Lt: scalar.Gt, scalar.Le: scalar.Ge, scalar.Gt: scalar.Lt, scalar.Ge: scalar.Le,
}

// compare is exact for an integer and a constant. Otherwise all comparisons of two leaves come from a few unknowns.
func (z *normalizer) compare(op scalar.Op, kind fblocks.Kind, f, g diagram) diagram {
	test := func(op scalar.Op, f, g diagram) diagram {
		return z.opaque(code(binary, op, kind, 0), fblocks.KindBool, f, g, nil)
	}
	whole := !scalar.IsFloat(kind)
	switch {
	case whole && z.leafOf(g).class == 0:
		return z.compareBits(op, kind, func(n int) diagram { return z.bitOfLeaf(f, n) }, z.leafOf(g).value)
	case whole && z.leafOf(f).class == 0:
		return z.compare(mirrored[op], kind, g, f)
	case op == scalar.Gt || op == scalar.Ge:
		return z.compare(mirrored[op], kind, g, f)
	case op == scalar.Ne:
		return z.not(z.compare(scalar.Eq, kind, f, g))
	case op == scalar.Eq:
		return test(op, min(f, g), max(f, g))
	case op == scalar.Le && whole:
		return z.not(test(scalar.Lt, g, f))
	}
	return test(op, f, g)
}

func (z *normalizer) compareBits(op scalar.Op, kind fblocks.Kind, bit func(n int) diagram, limit scalar.Value) diagram {
	// Going up from the lowest bit, each that differs from the limit's overrules those before.
	less, greater := diagram(scalar.FromBool(op == scalar.Lt || op == scalar.Le || op == scalar.Ne)), diagram(scalar.FromBool(op == scalar.Gt || op == scalar.Ge || op == scalar.Ne))
	result, width := diagram(scalar.FromBool(op == scalar.Eq || op == scalar.Le || op == scalar.Ge)), int(scalar.Width(kind))
	for n := range width {
		if n == width-1 && scalar.IsSigned(kind) {
			less, greater = greater, less
		}
		if limit>>n&1 == 0 {
			result = z.ifElse(bit(n), greater, result)
		} else {
			result = z.ifElse(bit(n), result, less)
		}
	}
	return result
}

// bitOfLeaf also gives the bits that a leaf has gained by widening. Each bit of a bit string is a condition of its own.
func (z *normalizer) bitOfLeaf(f diagram, n int) diagram {
	l := z.leafOf(f)
	if l.class == 0 {
		return diagram(l.value >> n & 1)
	}
	switch width := int(scalar.Width(l.kind)); {
	case n >= width && !scalar.IsSigned(l.kind):
		return no
	case !scalar.IsBits(l.kind):
		return z.variable(l, min(n, width-1))
	case l.next != nil:
		return z.opaque(code(bitOf, scalar.Op(n), 0, 0), fblocks.KindBool, f, no, bit(l.next, n))
	}
	return z.opaque(code(bitOf, scalar.Op(n), 0, 0), fblocks.KindBool, f, no, nil)
}

// bit follows one bit through the logic of a word.
func (z *normalizer) bit(t *term, n int) diagram {
	result, ok := z.bits[bitOfTerm{t, n}]
	if ok {
		return result
	}
	z.enter()
	switch {
	case t.form == noted:
		result = z.bit(t.x, n)
	case t.form == chosen:
		result = z.chosen(t, func(t *term) diagram { return z.bit(t, n) })
	case t.form == unary && t.op == scalar.Not:
		result = z.not(z.bit(t.x, n))
	case t.form == binary && t.op == scalar.And:
		result = z.and(z.bit(t.x, n), z.bit(t.y, n))
	case t.form == binary && t.op == scalar.Or:
		result = z.or(z.bit(t.x, n), z.bit(t.y, n))
	case t.form == binary && t.op == scalar.Xor:
		result = z.ifElse(z.bit(t.x, n), z.not(z.bit(t.y, n)), z.bit(t.y, n))
	default:
		result = z.mapLeaves(code(bitOf, scalar.Op(n), 0, 0), z.of(t), no, func(f, _ diagram) diagram { return z.bitOfLeaf(f, n) })
	}
	z.leave()
	z.bits[bitOfTerm{t, n}] = result
	return result
}
