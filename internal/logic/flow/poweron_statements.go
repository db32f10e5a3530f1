package flow

import (
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// As a listener, PowerOn takes a node for a set of traits.
var _ listener = (*PowerOn)(nil)

func (p *PowerOn) addRead(sources *[]node, r region) {
	v, known := p.readers[r]
	if r.t.Class == ir.Scalar {
		if v = p.given(r.whole); r.t.IsSignal() {
			v |= sensed
		}
	} else if !known {
		eachScalar(r.offset, r.t, func(scalar node) { v, p.steps = v|p.given(int(scalar)-1), p.steps+1 })
		p.readers[r] = v
	}
	*sources = append(*sources, node(v))
}

func (p *PowerOn) addWrite(r region, v traits) {
	if r.t.Class == ir.Scalar {
		p.add(r.whole, v)
	} else if v&^p.writers[r] != 0 {
		p.writers[r] |= v
		eachScalar(r.offset, r.t, func(scalar node) { p.add(int(scalar)-1, v) })
	}
}

func (*PowerOn) join(first node, others ...node) node {
	for _, other := range others {
		first |= node(traits(other).computed())
	}
	return first
}

func (p *PowerOn) standIn(t *tracer, array region, of *ir.Type) int {
	standIn := t.sharedStandIn(array, of)
	p.addWrite(standIn, unknown)
	p.addWrite(array, unknown)
	return standIn.offset
}

// condition has the traits that the current statement passes on, since it may be skipped.
func condition(t *tracer) traits { return traits(t.guard|t.call.jumpGuard) &^ on }

func (p *PowerOn) write(t *tracer, a *ir.Assign, to region, sources []node) {
	// Evaluating reads the value again, which must not repeat a call.
	if isWholeScalar(a.Target, to) && !ir.HasEffect(a.Value) {
		p.addWrite(to, p.evaluate(t, a.Value)|condition(t))
	} else {
		p.addWrite(to, p.functionOf(sources)|condition(t))
	}
}

func (p *PowerOn) functionOf(sources []node) traits {
	return traits(p.join(node(on|spontaneous), sources...))
}

// isWholeScalar reports whether a place is one known scalar, and not a bit or a signal's value or status.
func isWholeScalar(x ir.Expr, r region) bool {
	whole := ir.Whole(x)
	return !r.inexact && r.t.Class == ir.Scalar && (whole == nil || whole.Type().Class != ir.Scalar)
}

// evaluate follows copies, AND and OR, which keep an off value off. Anything else may compute any value.
func (p *PowerOn) evaluate(t *tracer, x ir.Expr) traits {
	switch x := x.(type) {
	case *ir.Const:
		if x.Value == 0 {
			return 0
		}
		return on | spontaneous
	case *ir.Binary:
		if x.Op == scalar.And || x.Op == scalar.Or {
			left, right := p.evaluate(t, x.X), p.evaluate(t, x.Y)
			if x.Op == scalar.And && !(left & right).has(on) {
				return (left | right) & (sensed | differs)
			}
			return left | right
		}
	case *ir.Good:
		if x.AndValue {
			return p.evaluate(t, x.Signal) | sensed
		}
	case *ir.Qualify:
		v := p.evaluate(t, x.X)
		if v.has(sensed) {
			v |= bare
		}
		return v
	case *ir.Convert:
		if x.T.IsSignal() || x.T.Kind() == x.X.Type().Kind() {
			return p.evaluate(t, x.X)
		}
	case *ir.Trust:
		return p.evaluate(t, x.X)
	case *ir.Ref, *ir.Field, *ir.Index:
		if root := ir.Root(x); root != nil && !root.Counter && !ir.Any(x, isSetOnEntry) {
			if r := t.place(x, new([]node)); isWholeScalar(x, r) {
				return p.value(r.offset, r.t.Kind())
			}
		}
	}
	var sources []node
	t.read(x, &sources)
	return p.functionOf(sources)
}

// isSetOnEntry reports whether each call of its POU gives a variable a value that no statement shows.
func isSetOnEntry(x ir.Expr) bool {
	var v *ir.Var
	switch x := x.(type) {
	case *ir.Ref:
		v = x.Var
	case *ir.Field:
		v = x.Var
	default:
		return false
	}
	return v.Section == ir.Temporary || v.Owner != nil && v == v.Owner.ENO
}
