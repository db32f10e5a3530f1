package main

import "github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"

// term is a circuits.Node whose operands are terms. Equal terms are one.
type term struct {
	op      circuits.Op
	width   int
	a, b, c *term
	k       uint64
	// isChoice marks a constant, or an If between such terms.
	isChoice bool
}

type terms map[term]*term

func (ts terms) make(t term) *term {
	t.isChoice = t.op == circuits.Const || t.op == circuits.If && t.b.isChoice && t.c.isChoice
	if ts[t] == nil {
		ts[t] = &t
	}
	return ts[t]
}

func (ts terms) constant(k uint64, width int) *term {
	return ts.make(term{op: circuits.Const, width: width, k: k & (^uint64(0) >> (64 - width))})
}

func (ts terms) truth(b bool) *term { return ts.constant(flag(b), 1) }

func flag(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (t *term) isConstant() bool { return t.op == circuits.Const }
func (t *term) is(k uint64) bool { return t.isConstant() && t.k == k }
func (t *term) signed() int64    { return int64(t.k) << (64 - t.width) >> (64 - t.width) }

func (ts terms) not(t *term) *term {
	switch t.op {
	case circuits.Const:
		return ts.constant(^t.k, t.width)
	case circuits.Not:
		return t.a
	}
	return ts.make(term{op: circuits.Not, width: t.width, a: t})
}

func (ts terms) and(a, b *term) *term {
	switch {
	case a.is(0) || b.is(1) || a == b:
		return a
	case b.is(0) || a.is(1):
		return b
	case a == ts.not(b):
		return ts.truth(false)
	}
	return ts.make(term{op: circuits.And, width: 1, a: a, b: b})
}

func (ts terms) or(a, b *term) *term { return ts.not(ts.and(ts.not(a), ts.not(b))) }

func (ts terms) all(list []*term) *term {
	all := ts.truth(true)
	for _, t := range list {
		all = ts.and(all, t)
	}
	return all
}

func (ts terms) choose(condition, then, otherwise *term) *term {
	switch {
	case condition.is(1) || then == otherwise:
		return then
	case condition.is(0):
		return otherwise
	case then.width == 1 && (then.isConstant() || otherwise.isConstant()):
		if then.is(1) || otherwise.is(0) {
			return ts.or(ts.and(condition, then), otherwise)
		}
		return ts.or(ts.and(ts.not(condition), otherwise), then)
	}
	return ts.make(term{op: circuits.If, width: then.width, a: condition, b: then, c: otherwise})
}

// apply makes an operation on integers. Comparisons and resizing go into a choice of constants,
// so that a loop over one of several tables ends, and each row has a condition of its own.
func (x *executor) apply(op circuits.Op, width int, a, b *term, signed bool) *term {
	t := term{op: op, width: width, a: a, b: b, k: flag(signed)}
	if a.isConstant() && b.isConstant() {
		return x.constant(fold(op, a, b, signed), width)
	}
	if op != circuits.Equal && op != circuits.Less && op != circuits.Resize {
		return x.make(t)
	}
	switch {
	case x.pushed[t] != nil:
	case a.isChoice && b.isConstant():
		x.pushed[t] = x.choose(a.a, x.apply(op, width, a.b, b, signed), x.apply(op, width, a.c, b, signed))
	case b.isChoice && a.isConstant():
		x.pushed[t] = x.choose(b.a, x.apply(op, width, a, b.b, signed), x.apply(op, width, a, b.c, signed))
	default:
		return x.make(t)
	}
	return x.pushed[t]
}

func (x *executor) equals(t *term, k int) *term {
	if t.width < 64 && k>>t.width != 0 {
		return x.truth(false)
	}
	return x.apply(circuits.Equal, 1, t, x.constant(uint64(k), t.width), false)
}

func (x *executor) resize(t *term, width int, signed bool) *term {
	if t.width == width {
		return t
	}
	return x.apply(circuits.Resize, width, t, x.truth(false), signed)
}

func fold(op circuits.Op, a, b *term, signed bool) uint64 {
	extended := a.k
	if signed {
		extended = uint64(a.signed())
	}
	switch op {
	case circuits.And:
		return a.k & b.k
	case circuits.Or:
		return a.k | b.k
	case circuits.Xor:
		return a.k ^ b.k
	case circuits.Add:
		return a.k + b.k
	case circuits.Sub:
		return a.k - b.k
	case circuits.Mul:
		return a.k * b.k
	case circuits.ShiftLeft:
		return a.k << b.k
	case circuits.ShiftRight:
		if signed {
			return uint64(a.signed() >> b.k)
		}
		return a.k >> b.k
	case circuits.Equal:
		return flag(a.k == b.k)
	case circuits.Less:
		return flag(signed && a.signed() < b.signed() || !signed && a.k < b.k)
	}
	return extended
}
