// Package flow analyses a checked program: that every scan ends, that no plain
// value reaches a safe one, what each output depends on, and how it starts.
package flow

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

const (
	// MaxSteps bounds the operations of one scan, counting every branch and every turn of a loop.
	MaxSteps = 10_000_000
	// MaxCallDepth bounds calls within calls.
	MaxCallDepth = 64
)

// cost is what one execution takes at most. Steps stops counting past MaxSteps.
type cost struct {
	steps uint64
	depth int
}

type bounder struct {
	*source.Set
	costs map[*ir.POU]cost
	// calling is the chain of calls that is being followed, and order the POUs that are done.
	calling, order []*ir.POU
	current        cost
	failed         bool
}

// Bound refuses recursion and scans that could take too long. It returns the
// POUs with each before its callers, and whether there is such a bound.
func Bound(set *source.Set, unit *ir.Unit) (order []*ir.POU, bounded bool) {
	b := &bounder{Set: set, costs: map[*ir.POU]cost{}}
	for _, pou := range unit.POUs {
		b.pou(pou, pou.Pos)
	}
	for _, scheduled := range unit.Schedule {
		b.expression(scheduled.Call)
		b.check(scheduled.Call.From)
	}
	return b.order, !b.failed
}

func (b *bounder) refuse(at source.Pos, format string, args ...any) {
	b.Errorf(at, format, args...)
	b.failed, b.current = true, cost{}
}

func (b *bounder) check(at source.Pos) {
	if b.current.steps > MaxSteps {
		b.refuse(at, "with this, a scan could take more than %d instructions, which is the limit; "+
			"shorten the loops, or spread the work over several scans", MaxSteps)
	}
}

func (b *bounder) pou(pou *ir.POU, call source.Pos) cost {
	if known, done := b.costs[pou]; done {
		return known
	}
	if i := slices.Index(b.calling, pou); i >= 0 {
		var names []string
		for _, caller := range b.calling[i:] {
			names = append(names, caller.Type.Name)
		}
		b.refuse(call, "%s calls %s; recursion is refused, because its memory and time have no bound. Use a FOR loop",
			strings.Join(names, " calls "), pou.Type.Name)
		return cost{}
	}
	if len(b.calling) > MaxCallDepth {
		return cost{depth: MaxCallDepth + 1}
	}
	outer := b.current
	b.calling, b.current = append(b.calling, pou), cost{}
	for _, v := range pou.Type.Fields {
		if pou.Kind == ir.Function || v.Section == ir.Temporary {
			b.current.steps += copySteps(v.Type)
		}
	}
	b.statements(pou.Body)
	own := b.current
	b.calling, b.current = b.calling[:len(b.calling)-1], outer
	b.costs[pou], b.order = own, append(b.order, pou)
	return own
}

// copySteps counts a copy by its size, at about the speed of other instructions.
func copySteps(t *ir.Type) uint64 { return uint64(t.Values) / 4 }

func (b *bounder) statements(list []ir.Stmt) {
	for _, s := range list {
		b.current.steps++
		switch s := s.(type) {
		case *ir.Assign:
			b.expression(s.Target)
			b.expression(s.Value)
			b.current.steps += copySteps(s.Target.Type())
		case *ir.Evaluate:
			b.expression(s.X)
		case *ir.If:
			b.arms(s.Arms)
		case *ir.Case:
			b.expression(s.Selector)
			b.arms(s.Arms)
		case *ir.For:
			b.loop(s)
		}
		b.check(s.Position())
	}
}

func (b *bounder) arms(arms []ir.Arm) {
	for _, arm := range arms {
		if b.current.steps += uint64(len(arm.Labels)); arm.Condition != nil {
			b.expression(arm.Condition)
		}
		b.statements(arm.Body)
	}
}

func (b *bounder) loop(s *ir.For) {
	b.expression(s.First)
	b.expression(s.Last)
	before := b.current.steps
	b.current.steps = 1
	b.statements(s.Body)
	b.current.steps = before + b.current.steps*min(max(s.Turns, 1), MaxSteps+1)
}

func (b *bounder) expression(x ir.Expr) {
	if b.current.steps > MaxSteps {
		return
	}
	switch x := x.(type) {
	case *ir.Const, *ir.Ref:
		return
	case *ir.Field:
	case *ir.Call:
		b.call(x)
	case *ir.Select:
		b.current.steps += 1 + copySteps(x.T)
	default:
		b.current.steps++
	}
	ir.Operands(x, b.expression)
}

func (b *bounder) call(x *ir.Call) {
	b.current.steps += uint64(1 + len(x.References))
	for _, a := range slices.Concat(x.Inputs, x.Outputs) {
		b.current.steps += 1 + copySteps(a.Target.Type())
	}
	if x.Callee.POU == nil {
		return
	}
	callee := b.pou(x.Callee.POU, x.From)
	b.current.steps += callee.steps
	if b.current.depth = max(b.current.depth, callee.depth+1); b.current.depth > MaxCallDepth {
		b.refuse(x.From, "calls are nested more than %d deep here; flatten them", MaxCallDepth)
	}
}
