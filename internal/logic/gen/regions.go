package gen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/doubt"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// A region is statements that a lost signal may cause to run, or to be skipped. The
// doubt of its conditions goes to all that it may write, whichever way it takes.

// region builds the statements with a guard, which is an octet for the doubt of their conditions.
func (b *builder) region(list []ir.Stmt, build func(guard int)) {
	top, guard := b.scratch.top, b.certain()
	b.guards = append(b.guards, guard)
	build(guard)
	b.guards = b.guards[:len(b.guards)-1]
	for _, t := range b.targets(list) {
		// A BOOL that can only be given the value that it has is not in doubt.
		skip := b.newLabel()
		if t.only != nil {
			b.emit(vm.Instruction{Op: vm.JumpIf, X: uint16(t.only.Value), A: uint32(skip), B: uint32(b.fetch(b.place(t.place), 1))})
		}
		b.spreadOver(t.place, guard)
		b.mark(skip)
		b.scratch.top = guard + 1
	}
	b.scratch.top = top
}

// choice builds an IF, a CASE or a call with EN. It passes on a way to evaluate the conditions.
func (b *builder) choice(s ir.Stmt, conditions []ir.Expr, build func(decide func(evaluate func()))) {
	list := []ir.Stmt{s}
	if !slices.ContainsFunc(conditions, b.touches) {
		build(func(evaluate func()) { b.collecting(anywhere, evaluate) })
		return
	}
	var others []int
	if b.doubt != anywhere {
		others = append(others, b.doubt)
	}
	if b.returnGuard != anywhere && hasJump(list, true) {
		others = append(others, b.returnGuard)
	}
	if b.loopGuard != anywhere && hasJump(list, false) {
		others = append(others, b.loopGuard)
	}
	if others == nil && b.targets(list) == nil {
		build(func(evaluate func()) { b.collecting(anywhere, evaluate) })
		return
	}
	b.region(list, func(guard int) {
		build(func(evaluate func()) {
			b.collecting(guard, evaluate)
			for _, other := range others {
				b.join(other, guard)
			}
		})
	})
}

func (b *builder) touches(x ir.Expr) bool { return x != nil && b.plan.Touches(x) }

func conditionsOf(s ir.Stmt) (conditions []ir.Expr) {
	switch s := s.(type) {
	case *ir.If:
		for _, arm := range s.Arms {
			conditions = append(conditions, arm.Condition)
		}
	case *ir.Case:
		conditions = []ir.Expr{s.Selector}
	case *ir.For:
		conditions = []ir.Expr{s.First, s.Last}
	}
	return conditions
}

// eachStatement visits the statements at any depth.
func eachStatement(list []ir.Stmt, visit func(ir.Stmt)) {
	for _, s := range list {
		visit(s)
		var arms []ir.Arm
		switch s := s.(type) {
		case *ir.If:
			arms = s.Arms
		case *ir.Case:
			arms = s.Arms
		case *ir.For:
			eachStatement(s.Body, visit)
		}
		for _, arm := range arms {
			eachStatement(arm.Body, visit)
		}
	}
}

func hasJump(list []ir.Stmt, returnsOnly bool) (found bool) {
	eachStatement(list, func(s ir.Stmt) {
		jump, ok := s.(*ir.Jump)
		found = found || ok && (!returnsOnly || jump.Kind == ir.Return)
	})
	return found
}

// jumpsInDoubt reports whether a lost signal may decide about a jump in the statement.
func (b *builder) jumpsInDoubt(s ir.Stmt, returnsOnly bool) (found bool) {
	if b.plan != nil {
		eachStatement([]ir.Stmt{s}, func(s ir.Stmt) {
			found = found || slices.ContainsFunc(conditionsOf(s), b.touches) && hasJump([]ir.Stmt{s}, returnsOnly)
		})
	}
	return found
}

// A target is a fixed place that a region may write. If only is set, it writes no other value there.
type target struct {
	place ir.Expr
	only  *ir.Const
}

// targets returns those of the statements that have a doubt.
func (b *builder) targets(list []ir.Stmt) (found []target) {
	type identity struct {
		place
		t *ir.Type
	}
	index := map[identity]int{}
	b.eachWrite(list, b.pou, map[*ir.POU]bool{}, func(written, value ir.Expr) {
		if !b.plan.Tracks(written) {
			return
		}
		t := target{place: fixedPart(written)}
		for doubt.IsSource(t.place) || isBit(t.place) {
			t.place = ir.Whole(t.place)
		}
		if constant, ok := value.(*ir.Const); ok && t.place == written && constant.T.Kind() == fblocks.KindBool {
			t.only = constant
		}
		id := identity{b.place(t.place), t.place.Type()}
		if i, known := index[id]; !known {
			index[id], found = len(found), append(found, t)
		} else if found[i].only != nil && (t.only == nil || t.only.Value != found[i].only.Value) {
			found[i].only = nil
		}
	})
	return found
}

func isBit(x ir.Expr) bool {
	_, ok := x.(*ir.Bit)
	return ok
}

// eachWrite visits each global, and each variable of the owner, that the statements or their callees may write.
func (b *builder) eachWrite(list []ir.Stmt, owner *ir.POU, seen map[*ir.POU]bool, visit func(place, value ir.Expr)) {
	write := func(place, value ir.Expr) {
		if root := ir.Root(place).Var; root.Owner == nil || root.Owner == owner {
			visit(place, value)
		}
	}
	writeAll := func(list []*ir.Assign) {
		for _, a := range list {
			write(a.Target, a.Value)
		}
	}
	effects := func(x ir.Expr) bool {
		switch x := x.(type) {
		case *ir.Enabled:
			for _, a := range x.Skipped {
				write(a.Target, nil)
			}
		case *ir.Call:
			writeAll(x.Inputs)
			writeAll(x.Outputs)
			for _, r := range x.References {
				write(r.Place, nil)
			}
			for _, member := range x.Callee.Fields {
				if x.Instance != nil && x.Callee.Class != ir.External && member.Section != ir.Input && member.Section != ir.Parameter && member.IsStored() && member.Alias == nil {
					write(&ir.Field{Node: ir.Node{T: member.Type}, Of: x.Instance, Var: member}, nil)
				}
			}
			if pou := x.Callee.POU; pou != nil && !seen[pou] {
				seen[pou] = true
				b.eachWrite(pou.Body, nil, seen, visit)
			}
		}
		return false
	}
	eachStatement(list, func(s ir.Stmt) {
		expressions := conditionsOf(s)
		switch s := s.(type) {
		case *ir.Assign:
			write(s.Target, s.Value)
			expressions = []ir.Expr{s.Target, s.Value}
		case *ir.Evaluate:
			expressions = []ir.Expr{s.X}
		case *ir.For:
			write(s.Counter, nil)
		}
		for _, x := range expressions {
			if x != nil {
				ir.Any(x, effects)
			}
		}
	})
}

// spreadOver adds a doubt to all the doubts of a fixed place.
func (b *builder) spreadOver(x ir.Expr, from int) {
	p := b.place(x)
	if !x.Type().Holds(ir.HoldsNative) {
		to, size := b.shadow(x, p)
		b.spread(to, size, from)
		return
	}
	b.eachDoubt(doubt.Holder(x), x.Type(), p.offset, b.plan.Has, func(offset, size int) {
		p.offset = offset
		b.spread(p, size, from)
	})
}

// eachDoubt visits the wanted doubts in a variable of a type that lies at offset. It may visit others beside them.
func (g *generator) eachDoubt(v *ir.Var, t *ir.Type, offset int, wanted func(v, pin *ir.Var) bool, visit func(offset, size int)) {
	switch {
	case !wanted(v, nil):
	case v.Doubt != 0:
		visit(offset-v.Offset+v.Doubt-1, 1)
	case !t.Holds(ir.HoldsNative) && t.Class != ir.External:
		visit(offset+g.Shadow, max(t.Size, 1))
	case t.Class == ir.Array:
		for i := range int(t.Length) {
			g.eachDoubt(v, t.Element, offset+i*t.Element.Size, wanted, visit)
		}
	case t.Class == ir.Native:
		var visited []int
		for _, pin := range t.Fields {
			at := pin.Offset + g.Shadow
			if pin.Doubt != 0 {
				at = pin.Doubt - 1
			}
			if wanted(v, pin) && !slices.Contains(visited, at) {
				visited = append(visited, at)
				visit(offset+at, 1)
			}
		}
	default:
		for _, member := range t.Fields {
			if member.IsStored() && member.Alias == nil {
				g.eachDoubt(member, member.Type, offset+member.Offset, wanted, visit)
			}
		}
	}
}

// fade weakens the doubts that a global remembers, so that they end once their signals are back.
func (b *builder) fade(v *ir.Var) {
	b.eachDoubt(v, v.Type, v.Offset, b.plan.Fades, func(offset, size int) { b.emit3(vm.Fade, offset, 0, size) })
}
