package flow

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// doubt warns of logic that keeps the rules of safe types, but in which a plain
// value can stand in the way of switching off. Only its author can tell if that is meant.
func (s *safety) doubt(at source.Pos, format string, args ...any) {
	if len(s.doubts) <= source.MaxErrors {
		s.doubts = append(s.doubts, finding{at, fmt.Sprintf(format, args...)})
	}
}

func (s *safety) doubtValue(a *ir.Assign, value taint) {
	if b := value.bypass; b != nil {
		at := b.by.Info().From
		s.doubt(at, "%s is plain, and bypasses %s on the way to %s; if that must be able to switch off, make the bypass safe",
			s.text(b.by), s.text(b.of), s.text(a.Target))
	}
}

func (s *safety) doubtGuard(a *ir.Assign, g guards) {
	if g.veto.level < gated || len(s.doubts) > source.MaxErrors {
		return
	}
	at := a.Position()
	switch {
	case s.switchesOff(a.Target, a.Value):
		if g.demanded {
			s.doubt(at, "%s is plain, and can keep a safe condition from switching %s off here; test the safe condition on its own",
				s.blame(g.veto, at), s.text(a.Target))
		}
	case !switchesOn(a.Target, a.Value) && !s.anySwitchesOff(g.otherwise, a.Target):
		s.doubt(at, "%s is plain, and can make %s keep its old value by skipping this; write it in every scan",
			s.blame(g.veto, at), s.text(a.Target))
	}
}

// switchesOn reports whether the value is TRUE, or the target OR something.
func switchesOn(target, value ir.Expr) bool {
	switch value := value.(type) {
	case *ir.Const:
		return value.T.Kind() == fblocks.KindBool
	case *ir.Qualify:
		return switchesOn(target, value.X)
	case *ir.Binary:
		return value.Op == scalar.Or && (switchesOn(target, value.X) || switchesOn(target, value.Y))
	}
	return samePlace(target, value)
}

// anySwitchesOff looks for the target, or with none for any safe one. It reads only the start of a long list.
func (s *safety) anySwitchesOff(list []ir.Stmt, target ir.Expr) bool {
	const reach = 100
	return slices.ContainsFunc(list[:min(len(list), reach)], func(statement ir.Stmt) bool {
		a, ok := statement.(*ir.Assign)
		return ok && a.Target.Type().Holds(ir.HoldsSafe) && (target == nil || samePlace(target, a.Target)) && s.switchesOff(a.Target, a.Value)
	})
}
