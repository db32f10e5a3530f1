// Package doubt finds the variables through which a lost signal can reach a safety
// block or an acknowledgement. Package gen computes a doubt for those, and for no others.
//
// It goes by declarations, so all instances of a block share one verdict. That may
// track too much, which costs time and changes no result.
package doubt

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// A key is a variable or a member. If that holds native blocks, pin tells their pins apart.
// The elements of an array share a key, and so do the parts of a signal.
type key struct{ v, pin *ir.Var }

// Plan is the verdict. A nil Plan tracks nothing.
type Plan struct {
	nodes map[key]*node
	// holds caches whether any member of a type is tracked, and fades whether any must fade.
	holds, fades map[*ir.Type]bool
	// Shadows says that some tracked value has no fblocks.Doubt of its own.
	Shadows bool
}

// node is a key, or a junction in the flow of doubt.
type node struct {
	from, to []*node
	// reached says that a lost signal can get here, and heeded that it matters beyond.
	reached, heeded bool
	// lasting says that the doubt may feed itself, or not be written again, and so must fade.
	lasting bool
	// ahead and behind count the neighbours that are left in the search for loops.
	ahead, behind int
}

func (n *node) tracked() bool { return n != nil && n.reached && n.heeded }

// Find follows the POUs, whose order has each before its callers. It returns nil if no lost signal matters.
func Find(unit *ir.Unit, order []*ir.POU, allMatter bool) *Plan {
	w := &walker{
		plan:    &Plan{nodes: map[key]*node{}, holds: map[*ir.Type]bool{}, fades: map[*ir.Type]bool{}},
		callers: map[*ir.POU]*context{}, members: map[*ir.Type]*node{},
	}
	w.signal = w.junction()
	for _, s := range unit.Schedule {
		w.call(s.Call)
	}
	for _, pou := range slices.Backward(order) {
		w.context, w.jumps = *w.callersOf(pou), nil
		w.statements(pou.Body)
	}
	if allMatter {
		w.sinks = slices.Clone(w.all)
	}
	spread([]*node{w.signal}, func(n *node) (*bool, []*node) { return &n.reached, n.to })
	spread(w.sinks, func(n *node) (*bool, []*node) { return &n.heeded, n.from })
	if !w.signal.heeded {
		return nil
	}
	markLoops(w.all)
	for k, n := range w.plan.nodes {
		if !n.tracked() {
			delete(w.plan.nodes, k)
		} else {
			n.from, n.to = nil, nil
			w.plan.Shadows = w.plan.Shadows || k.v.Doubt == 0 && (k.pin == nil || k.pin.Doubt == 0)
		}
	}
	return w.plan
}

func spread(queue []*node, step func(*node) (mark *bool, next []*node)) {
	for len(queue) > 0 {
		mark, next := step(queue[len(queue)-1])
		if queue = queue[:len(queue)-1]; !*mark {
			*mark, queue = true, append(queue, next...)
		}
	}
}

// markLoops peels off the nodes that nothing feeds, or that feed nothing. Every loop is in what is left.
func markLoops(all []*node) {
	var peeled []*node
	for _, n := range all {
		if n.ahead, n.behind = len(n.to), len(n.from); n.ahead == 0 || n.behind == 0 {
			peeled = append(peeled, n)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, next := range peeled[i].to {
			if next.behind--; next.behind == 0 && next.ahead > 0 {
				peeled = append(peeled, next)
			}
		}
		for _, previous := range peeled[i].from {
			if previous.ahead--; previous.ahead == 0 && previous.behind > 0 {
				peeled = append(peeled, previous)
			}
		}
	}
	for _, n := range all {
		n.lasting = n.lasting || n.ahead > 0 && n.behind > 0
	}
}

// keyOf returns the key of a place. It has no variable if the place is a part of a function's result.
func keyOf(x ir.Expr) key {
	switch x := x.(type) {
	case *ir.Ref:
		return key{v: x.Var}
	case *ir.Field:
		if x.Var.Pin != nil {
			return key{keyOf(x.Of).v, x.Var}
		} else if !x.Of.Type().IsSignal() {
			return key{v: x.Var}
		}
	}
	if whole := ir.Whole(x); whole != nil {
		return keyOf(whole)
	}
	return key{}
}

// element returns what an array holds in the end, or else the type itself.
func element(t *ir.Type) *ir.Type {
	for t.Class == ir.Array {
		t = t.Element
	}
	return t
}

// Tracks reports whether a place, or any part of it, has a doubt.
func (p *Plan) Tracks(place ir.Expr) bool {
	return p != nil && p.any(keyOf(place), place.Type(), p.holds, (*node).tracked)
}

// Has reports whether the variable, or any part of it, has a doubt.
// With a pin, it reports that of this pin of the native blocks in the variable.
func (p *Plan) Has(v, pin *ir.Var) bool {
	if pin != nil {
		return p != nil && p.nodes[key{v, pin}] != nil
	}
	return p != nil && p.any(key{v: v}, v.Type, p.holds, (*node).tracked)
}

// Holder returns the variable or member that a place is, or is an element of.
func Holder(place ir.Expr) *ir.Var { return keyOf(place).v }

// TracksPin reports whether a pin of the native block at instance has a doubt.
func (p *Plan) TracksPin(instance ir.Expr, pin *ir.Var) bool {
	return p.Has(Holder(instance), pin)
}

// Fades is like Has, for the doubts that must fade from scan to scan.
func (p *Plan) Fades(v, pin *ir.Var) bool {
	if pin != nil {
		return p != nil && isLasting(p.nodes[key{v, pin}])
	}
	return p != nil && p.any(key{v: v}, v.Type, p.fades, isLasting)
}

func isLasting(n *node) bool { return n != nil && n.lasting }

func (p *Plan) any(k key, t *ir.Type, known map[*ir.Type]bool, test func(*node) bool) bool {
	t = element(t)
	if t.Class == ir.Scalar {
		return test(p.nodes[k])
	}
	found, isKnown := known[t]
	if t.Class == ir.Native || !isKnown {
		for _, v := range t.Fields {
			if t.Class == ir.Native {
				found = found || test(p.nodes[key{k.v, v}])
			} else if !v.IsReference() && v.Alias == nil {
				found = found || p.any(key{v: v}, v.Type, known, test)
			}
		}
	}
	if t.Class != ir.Native {
		known[t] = found
	}
	return found
}

// Touches reports whether the value of x can be in doubt.
func (p *Plan) Touches(x ir.Expr) bool {
	if p == nil {
		return false
	}
	if call, ok := x.(*ir.Call); ok {
		return call.T != nil && p.Has(call.Callee.POU.Result, nil)
	}
	if bit, ok := x.(*ir.Bit); ok {
		return p.Touches(bit.Of)
	}
	found := IsSource(x) || ir.Root(x) != nil && p.Tracks(x)
	eachOperand(x, func(operand ir.Expr) { found = found || p.Touches(operand) })
	return found
}

// eachOperand visits what x is computed from. Of a place, that is its indexes.
func eachOperand(x ir.Expr, visit func(ir.Expr)) {
	if ir.Root(x) == nil {
		ir.Operands(x, visit)
		return
	}
	for ; x != nil; x = ir.Whole(x) {
		if index, ok := x.(*ir.Index); ok {
			visit(index.Index)
		}
	}
}

// IsSource reports whether x takes a signal apart, so that its status is left behind, or asks if a connection is passivated.
func IsSource(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Good:
		return true
	case *ir.Field:
		return x.Of.Type().IsSignal() || x.Var.Flowing != nil
	}
	return false
}

// Skips returns the operand of x that decides whether the others are evaluated, if those may change a variable.
func Skips(x ir.Expr) (condition ir.Expr, skippable []ir.Expr) {
	if binary, ok := x.(*ir.Binary); ok && binary.Lazy && ir.HasEffect(binary.Y) {
		return binary.X, []ir.Expr{binary.Y}
	}
	if selection, ok := x.(*ir.Select); ok && slices.ContainsFunc(selection.Options, ir.HasEffect) {
		return selection.Index, selection.Options
	}
	return nil, nil
}

// heeds reports whether a native block takes notice of the doubt of an input.
func heeds(block *fblocks.Type, pin *ir.Var) bool {
	return pin.Section != ir.Output && (pin.Doubt != 0 || !block.HeedsDoubt())
}

// gives reports whether an output of a native block has a doubt.
func gives(block *fblocks.Type, pin *ir.Var) bool {
	if block.HeedsDoubt() {
		return pin.Section == ir.Output && pin.Doubt != 0
	}
	return pin.Section == ir.Output || pin.Section == ir.InOut
}
