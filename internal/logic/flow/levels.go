package flow

import (
	"cmp"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/flow/meaning"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// level is how far plain values can steer an expression.
type level uint8

const (
	// fixed is decided by the program's text. It is safe, but gives an AND no safe side.
	fixed level = iota
	safe
	// gated is "safe AND plain": a plain value can switch it off, but not on.
	gated
	plain
)

// taint is a level, with the plain value that is to blame for it.
type taint struct {
	level   level
	culprit ir.Expr
	// bypass is a "safe OR plain" within a gated value.
	bypass *bypass
}

// bypass is a safe value, and the plain one that can stand in for it.
type bypass struct{ of, by ir.Expr }

func (t taint) or(other taint) taint {
	if other.level > t.level {
		t, other = other, t
	}
	t.bypass = cmp.Or(t.bypass, other.bypass)
	return t
}

func plainFor(culprit ir.Expr) taint { return taint{level: plain, culprit: culprit} }

func (t taint) and(other taint) taint {
	worst := t.or(other)
	if worst.level == plain && (t.level == safe || t.level == gated || other.level == safe || other.level == gated) {
		worst.level = gated
	}
	return worst
}

// turned is t after an operation in which switching off may switch something on, such as NOT.
func (t taint) turned() taint {
	if t.bypass = nil; t.level == gated {
		t.level = plain
	}
	return t
}

// taintOf also checks the calls within x, which run under the guard.
func (s *safety) taintOf(x ir.Expr, guard taint) (t taint) {
	switch x := x.(type) {
	case *ir.Ref, *ir.Field, *ir.Index:
		return s.taintOfPlace(x, guard)
	case *ir.Trust:
		s.taintOf(x.X, guard)
		return taint{level: safe}
	case *ir.Call:
		s.call(x, guard)
		return declared(x)
	case *ir.Enabled:
		return s.enabled(x, guard)
	case *ir.Binary:
		return s.taintOfBinary(x, guard)
	case *ir.Select:
		t = s.taintOf(x.Index, guard).turned()
		guard = guard.or(t)
		for _, option := range x.Options {
			t = t.or(s.taintOf(option, guard))
		}
		return t
	}
	ir.Operands(x, func(operand ir.Expr) { t = t.or(s.taintOf(operand, guard)) })
	switch x := x.(type) {
	case *ir.Unary:
		return t.turned()
	case *ir.Convert:
		if x.X.Type().Kind() != x.T.Kind() {
			return t.turned()
		}
	}
	return t
}

func (s *safety) taintOfBinary(x *ir.Binary, guard taint) taint {
	left := s.taintOf(x.X, guard)
	if x.Lazy {
		guard = guard.or(left.turned())
	}
	switch right := s.taintOf(x.Y, guard); {
	case x.Op == scalar.And && (x.T.Kind() == fblocks.KindBool || scalar.IsBits(x.T.Kind())):
		return left.and(right)
	case x.Op == scalar.Or:
		t := left.or(right)
		t.bypass = cmp.Or(t.bypass, s.bypassOf(x.X, left, right), s.bypassOf(x.Y, right, left))
		return t
	default:
		return left.or(right).turned()
	}
}

// bypassOf passes over the variable that is being assigned, which only holds itself on.
func (s *safety) bypassOf(x ir.Expr, own, other taint) *bypass {
	if own.level != safe || other.level != plain || x.Type().Kind() != fblocks.KindBool || s.target != nil && s.switchesOff(s.target, x) {
		return nil
	}
	return &bypass{x, other.culprit}
}

func declared(x ir.Expr) taint {
	if t := x.Type(); t == nil || t.Class == ir.Invalid || t.Holds(ir.HoldsSafe) {
		return taint{level: safe}
	}
	return plainFor(x)
}

func (s *safety) taintOfPlace(x ir.Expr, guard taint) taint {
	if wire := ir.WireOf(x); wire != nil {
		return s.carried[wire]
	}
	t := declared(x)
	if root := ir.Root(x); root != nil && (root.Var.Constant || root.Counter) {
		t = taint{}
	} else if instance := generalInstance(x); instance != nil {
		t = s.taintOfGeneral(instance, x)
	}
	return t.or(s.taintOfPath(x, guard))
}

// taintOfPath is that of the choices on the way to a place.
func (s *safety) taintOfPath(x ir.Expr, guard taint) (t taint) {
	for ; ; x = ir.Whole(x) {
		switch x := x.(type) {
		case *ir.Ref:
			return t
		case *ir.Index:
			t = t.or(s.taintOf(x.Index, guard).turned())
		case *ir.Field, *ir.Bit:
		default:
			return t.or(s.taintOf(x, guard))
		}
	}
}

// generalInstance returns the timer, counter or the like that x is a pin of, or nil.
func generalInstance(x ir.Expr) ir.Expr {
	for x = ir.Whole(x); x != nil; x = ir.Whole(x) {
		if meaning.IsGeneral(x.Type()) {
			return x
		}
	}
	return nil
}

// declarationOf returns the last variable or field that is named on the way to a place.
func declarationOf(x ir.Expr) *ir.Var {
	for ; x != nil; x = ir.Whole(x) {
		switch x := x.(type) {
		case *ir.Ref:
			return x.Var
		case *ir.Field:
			return x.Var
		}
	}
	return nil
}

// isOwn reports whether all that feeds an instance can be seen from here: it is
// neither the caller's nor inside another block.
func (s *safety) isOwn(instance ir.Expr) bool {
	for part := ir.Whole(instance); part != nil; part = ir.Whole(part) {
		if pou := part.Type().POU; pou != nil && pou.Kind != ir.Program {
			return false
		}
	}
	root := ir.Root(instance)
	return root != nil && !root.Var.IsReference()
}

func (s *safety) taintOfGeneral(instance, pin ir.Expr) taint {
	v := declarationOf(instance)
	t := s.fed[v]
	if s.sourced[v] {
		t = t.or(taint{level: safe})
	} else if t.level == fixed {
		s.sourced[v] = false
	}
	if !s.isOwn(instance) || s.unsettled {
		return plainFor(pin)
	}
	if t.bypass = nil; pin.Type().Kind() != fblocks.KindBool {
		return t.turned()
	}
	return t
}

func isEnabling(pin ir.Expr) bool {
	field, ok := pin.(*ir.Field)
	return ok && meaning.IsGeneral(field.Of.Type()) && meaning.IsEnabling(field.Of.Type(), field.Var)
}

func (s *safety) feed(instance ir.Expr, t taint) {
	if root := ir.Root(instance); !s.isOwn(instance) || root.Var.Owner == nil && s.pou != nil && s.pou.Kind != ir.Program {
		t = plainFor(instance)
	}
	s.touches++
	v := declarationOf(instance)
	if sourced, read := s.sourced[v]; !sourced && (t.level == safe || t.level == gated) {
		s.sourced[v], s.hasty, s.changed = true, s.hasty || read, true
	}
	if t.level > s.fed[v].level {
		s.fed[v], s.changed = t, true
	}
}
