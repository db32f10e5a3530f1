package doubt

import (
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// walker builds the graph along which doubt flows, through values and through conditions.
type walker struct {
	plan       *Plan
	all, sinks []*node
	// signal stands for all signals.
	signal *node
	// callers sums up the calls of each POU, and members has a junction for a structure that is copied whole.
	callers map[*ir.POU]*context
	members map[*ir.Type]*node

	context
	// jumps is what may have led past the statement.
	jumps *node
}

// context is what a statement inherits from the statements and the calls around it.
type context struct {
	// guard is what decides whether it runs.
	guard *node
	// skippable says that it may not run in every scan, and retained that its instance may be RETAIN.
	skippable, retained bool
}

func (w *walker) junction(from ...*node) *node {
	n := &node{}
	w.all = append(w.all, n)
	link(n, from...)
	return n
}

func link(to *node, sources ...*node) {
	for _, from := range sources {
		if from != nil && to != nil {
			from.to, to.from = append(from.to, to), append(to.from, from)
		}
	}
}

func (w *walker) node(k key) *node {
	if k.v == nil {
		return nil
	}
	if w.plan.nodes[k] == nil {
		n := w.junction()
		w.plan.nodes[k] = n
		if k.v.Bound && k.pin == nil {
			link(n, w.signal)
		}
		if k.v.Doubt != 0 {
			w.sinks = append(w.sinks, n)
		}
	}
	return w.plan.nodes[k]
}

// each visits the nodes of a place. Those of a structure's members are shared by all its variables.
func (w *walker) each(k key, t *ir.Type, visit func(*node)) {
	switch t = element(t); t.Class {
	case ir.Scalar:
		visit(w.node(k))
	case ir.Native:
		for _, pin := range t.Fields {
			visit(w.node(key{k.v, pin}))
		}
	case ir.Struct:
		if w.members[t] == nil {
			w.members[t] = w.junction()
			for _, v := range t.Fields {
				w.each(key{v: v}, v.Type, func(n *node) {
					link(n, w.members[t])
					link(w.members[t], n)
				})
			}
		}
		visit(w.members[t])
	}
}

func (w *walker) callersOf(pou *ir.POU) *context {
	if w.callers[pou] == nil {
		w.callers[pou] = &context{guard: w.junction()}
	}
	return w.callers[pou]
}

func (w *walker) statements(list []ir.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.Assign:
			w.assign(s)
		case *ir.Evaluate:
			w.read(s.X, nil)
		case *ir.If:
			w.arms(nil, s.Arms)
		case *ir.Case:
			w.arms(s.Selector, s.Arms)
		case *ir.For:
			w.guarded(func() {
				w.read(s.First, w.guard)
				w.read(s.Last, w.guard)
				w.write(s.Counter, nil)
				w.statements(s.Body)
				// A jump decides about the next turn as well.
				link(w.guard, w.jumps)
			})
		case *ir.Jump:
			w.jumps = w.junction(w.jumps, w.guard)
		}
	}
}

func (w *walker) guarded(walk func()) {
	outer := w.context
	w.guard, w.skippable = w.junction(outer.guard), true
	walk()
	w.context = outer
}

func (w *walker) arms(selector ir.Expr, arms []ir.Arm) {
	w.guarded(func() {
		if selector != nil {
			w.read(selector, w.guard)
		}
		for _, arm := range arms {
			if arm.Condition != nil {
				w.read(arm.Condition, w.guard)
			}
			w.statements(arm.Body)
		}
	})
}

func (w *walker) assign(a *ir.Assign) { w.write(a.Target, a.Value) }

// write links a place to its value, if there is one, and to all that decides whether it is written.
func (w *walker) write(place, value ir.Expr) {
	_, isBit := place.(*ir.Bit)
	partly := isBit || IsSource(place) || isElement(place)
	w.each(keyOf(place), place.Type(), func(n *node) {
		link(n, w.guard, w.jumps)
		n.lasting = n.lasting || partly || w.skippable || w.jumps != nil
		eachOperand(place, func(index ir.Expr) { w.read(index, n) })
		if value != nil {
			w.read(value, n)
		}
	})
}

// isElement reports whether x lies in an array, of which a scan may leave any element out.
func isElement(x ir.Expr) bool {
	return ir.Any(x, func(x ir.Expr) bool {
		_, ok := x.(*ir.Index)
		return ok
	})
}

// read links all that x is computed from to a node, which may be nil, and follows its calls.
func (w *walker) read(x ir.Expr, to *node) {
	switch x := x.(type) {
	case *ir.Call:
		if w.call(x); x.T != nil {
			w.readPlace(key{v: x.Callee.POU.Result}, x.T, to)
		}
		return
	case *ir.Binary, *ir.Select:
		if condition, skippable := Skips(x); condition != nil {
			w.guarded(func() {
				w.read(condition, w.guard)
				link(to, w.guard)
				for _, operand := range skippable {
					w.read(operand, to)
				}
			})
			return
		}
	case *ir.Bit:
		w.read(x.Of, to)
		return
	case *ir.Enabled:
		w.guarded(func() {
			if x.EN != nil {
				w.read(x.EN, w.guard)
			}
			link(to, w.guard)
			w.read(x.X, to)
			for _, a := range x.Skipped {
				w.assign(a)
			}
		})
		return
	}
	if IsSource(x) {
		link(to, w.signal)
	}
	if ir.Root(x) != nil {
		w.readPlace(keyOf(x), x.Type(), to)
	}
	eachOperand(x, func(operand ir.Expr) { w.read(operand, to) })
}

func (w *walker) readPlace(k key, t *ir.Type, to *node) {
	w.each(k, t, func(n *node) { link(to, n) })
}

func (w *walker) call(x *ir.Call) {
	for _, a := range x.Inputs {
		w.assign(a)
	}
	for _, r := range x.References {
		w.alias(r)
	}
	guard := w.guard
	if x.Instance != nil {
		eachOperand(x.Instance, func(index ir.Expr) {
			guard = w.junction(guard)
			w.read(index, guard)
		})
	}
	if x.Callee.Native != nil {
		w.native(x, guard)
	} else if pou := x.Callee.POU; pou != nil {
		callers := w.callersOf(pou)
		link(callers.guard, guard, w.jumps)
		callers.skippable = callers.skippable || w.skippable || w.jumps != nil || x.Instance != nil && isElement(x.Instance)
		callers.retained = callers.retained || w.isRetained(x.Instance)
	}
	for _, a := range x.Outputs {
		w.assign(a)
	}
}

// alias ties a VAR_IN_OUT to the caller's variable, which is then read and written under another name.
func (w *walker) alias(r ir.Reference) {
	var own []*node
	w.each(key{v: r.Var}, r.Var.Type, func(n *node) { own = append(own, n) })
	w.each(keyOf(r.Place), r.Var.Type, func(n *node) {
		link(n, own[0])
		link(own[0], n)
		w.read(r.Place, n)
		own = own[1:]
	})
}

func (w *walker) native(x *ir.Call, guard *node) {
	block, v := x.Callee.Native, keyOf(x.Instance).v
	within := w.junction(guard, w.jumps)
	if block.Safety || w.isRetained(x.Instance) {
		w.sinks = append(w.sinks, within)
	}
	for _, pin := range x.Callee.Fields {
		if heeds(block, pin) {
			link(within, w.node(key{v, pin}))
		}
		// A block that heeds doubt may find it in the status of a signal.
		if pin.Type.IsSignal() && pin.Section != ir.Output && block.HeedsDoubt() {
			link(within, w.signal)
		}
		if gives(block, pin) {
			n := w.node(key{v, pin})
			link(n, within)
			n.lasting = n.lasting || w.skippable || w.jumps != nil || isElement(x.Instance)
		}
	}
}

// isRetained reports whether an instance may be RETAIN. It then waits for its inputs' first certain values.
func (w *walker) isRetained(x ir.Expr) bool {
	return x != nil && (w.retained || ir.Any(x, func(x ir.Expr) bool {
		v := keyOf(x).v
		return v != nil && v.Retain
	}))
}
