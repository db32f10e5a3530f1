package flow

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// tracer goes through one scan of a program that has been laid out. It takes every
// branch and every turn of a loop, so it sees each instance on its own.
type tracer struct {
	listener
	call *invocation
	// every is the number of scans between two runs of the current program.
	every uint64
	// slow is the current program, if it does not run in every scan.
	slow *slowProgram
	// arm is the innermost branch, or nil.
	arm *arm
	// guard is the node of all that decides whether the current statement runs.
	guard node
	// unused is the start of the addresses past the memory, which serve for what has no lasting place.
	unused   int
	standIns map[[2]region]int
	traced   map[*ir.POU]bool
	steps    int
}

// listener is an analysis that a tracer feeds. It gives the nodes their meaning.
type listener interface {
	addRead(sources *[]node, r region)
	// join returns the node of a decision that the others add to the first.
	join(first node, others ...node) node
	write(t *tracer, a *ir.Assign, to region, sources []node)
	callNative(t *tracer, x *ir.Call, instance region)
	// standIn returns the offset of an instance that runs for any of an array's.
	standIn(t *tracer, array region, of *ir.Type) int
}

// invocation is one call of a POU.
type invocation struct {
	pou        *ir.POU
	base       int
	references map[*ir.Var]region
	counters   map[*ir.Var]scalar.Value
	// jumped says that a jump may have skipped what comes now, and jumpGuard what decided that.
	jumped    bool
	jumpGuard node
	ended     bool
	// callee is the function whose arguments are being passed.
	callee *invocation
}

// arm is one branch of one execution of an IF, a CASE or an EN.
type arm struct {
	outer *arm
	// choice is shared by the arms of which only one runs.
	choice *source.Pos
	// leaves is the invocation that the arm returns from, if it does.
	leaves *invocation
}

// region is where a place lies. If an index is not known, it is the whole array, and not exact.
type region struct {
	offset int
	t      *ir.Type
	// whole is the offset of the scalar that this is a part of, such as a signal, or else offset.
	whole         int
	inexact       bool
	drives        bool
	isBlockOutput bool
}

func (t *tracer) scan(unit *ir.Unit) {
	t.traced, t.standIns = map[*ir.POU]bool{}, map[[2]region]int{}
	for _, scheduled := range unit.Schedule {
		t.call, t.every, t.slow = &invocation{}, scheduled.Every, nil
		if t.every > 1 {
			t.slow = &slowProgram{t.every}
		}
		t.callOf(scheduled.Call, nil)
	}
}

func (t *tracer) reserve(of *ir.Type) int {
	t.unused += of.Size + 8
	return t.unused - of.Size
}

func (t *tracer) variable(v *ir.Var) region {
	r := region{offset: v.Offset, t: v.Type, drives: v.Drives}
	call := t.call
	if call.callee != nil && call.callee.pou == v.Owner {
		call = call.callee
	}
	if bound, ok := call.references[v]; ok {
		return bound
	} else if v.IsReference() {
		r.offset = t.reserve(v.Type)
	} else if v.Owner != nil {
		r.offset += call.base
	}
	r.whole = r.offset
	return r
}

// place also adds what its indexes read to the sources.
func (t *tracer) place(x ir.Expr, sources *[]node) region {
	if ref, ok := x.(*ir.Ref); ok {
		return t.variable(ref.Var)
	}
	r := t.place(ir.Whole(x), sources)
	switch x := x.(type) {
	case *ir.Field:
		if !r.inexact {
			r.offset, r.drives = r.offset+x.Var.Offset, r.drives || x.Var.Drives
			r.isBlockOutput = x.Var.Pin != nil && (x.Var.Section == ir.Output || x.Var.Section == ir.InOut)
			if r.t.Class != ir.Scalar {
				r.whole = r.offset
			}
			r.t = x.T
		}
	case *ir.Index:
		index, known := t.known(x.Index)
		if i := int64(index) - r.t.Low; known && !r.inexact && i >= 0 && i < r.t.Length {
			r.offset += int(i) * x.T.Size
			r.t, r.whole = x.T, r.offset
		} else {
			r.inexact = true
			t.read(x.Index, sources)
		}
	}
	return r
}

// known evaluates what consists of constants and the counters of loops.
func (t *tracer) known(x ir.Expr) (scalar.Value, bool) {
	switch x := x.(type) {
	case *ir.Const:
		return x.Value, true
	case *ir.Ref:
		value, ok := t.call.counters[x.Var]
		return value, ok && x.Counter
	case *ir.Convert:
		if value, ok := t.known(x.X); ok {
			value, _ = scalar.Convert(x.X.Type().Kind(), x.T.Kind(), value, false)
			return value, true
		}
	case *ir.Binary:
		left, okLeft := t.known(x.X)
		if right, okRight := t.known(x.Y); okLeft && okRight {
			value, trouble := scalar.Binary(x.Op, x.X.Type().Kind(), left, right, false)
			return value, trouble == 0
		}
	}
	return 0, false
}

// read adds what x reads to the sources, and follows its calls.
func (t *tracer) read(x ir.Expr, sources *[]node) {
	t.steps++
	switch x := x.(type) {
	case *ir.Call:
		t.callOf(x, sources)
	case *ir.Enabled:
		t.enabled(x, sources)
	default:
		if root := ir.Root(x); root == nil {
			t.operands(x, sources)
		} else if r := t.place(x, sources); !root.Counter {
			t.addRead(sources, r)
		}
	}
}

// operands lets the first operand of SEL, MUX, AND_THEN and OR_ELSE guard the others, whose calls it may skip.
func (t *tracer) operands(x ir.Expr, sources *[]node) {
	_, selects := x.(*ir.Select)
	binary, isBinary := x.(*ir.Binary)
	decides, guard, from := (selects || isBinary && binary.Lazy) && ir.HasEffect(x), t.guard, len(*sources)
	ir.Operands(x, func(operand ir.Expr) {
		if t.read(operand, sources); decides {
			t.guard, decides = t.join(guard, (*sources)[from:]...), false
		}
	})
	t.guard = guard
}

func (t *tracer) assign(a *ir.Assign) {
	var sources []node
	t.read(a.Value, &sources)
	to := t.place(a.Target, &sources)
	t.write(t, a, to, sources)
}

func (t *tracer) statements(list []ir.Stmt) {
	for _, s := range list {
		t.steps++
		switch s := s.(type) {
		case *ir.Assign:
			t.assign(s)
		case *ir.Evaluate:
			t.read(s.X, new([]node))
		case *ir.If:
			t.arms(s.Position(), nil, s.Arms)
		case *ir.Case:
			t.arms(s.Position(), s.Selector, s.Arms)
		case *ir.For:
			t.loop(s)
		case *ir.Jump:
			t.call.jumped, t.call.jumpGuard = true, t.join(t.call.jumpGuard, t.guard)
			if s.Kind == ir.Return && t.arm != nil {
				t.arm.leaves = t.call
			}
		}
	}
}

func (t *tracer) decide(condition ir.Expr) {
	if condition != nil {
		var sources []node
		t.read(condition, &sources)
		t.guard = t.join(t.guard, sources...)
	}
}

func (t *tracer) arms(at source.Pos, selector ir.Expr, arms []ir.Arm) {
	outer, guard := t.arm, t.guard
	t.decide(selector)
	for _, a := range arms {
		if t.decide(a.Condition); len(a.Body) > 0 {
			t.arm = &arm{outer: outer, choice: &at}
			t.statements(a.Body)
		}
	}
	t.arm, t.guard = outer, guard
}

func (t *tracer) loop(s *ir.For) {
	kind := s.Counter.T.Kind()
	first, okFirst := t.known(s.First)
	last, okLast := t.known(s.Last)
	t.assign(&ir.Assign{At: s.At, Target: s.Counter, Value: s.First})
	// An EXIT decides what the counter is left at.
	defer t.assign(&ir.Assign{At: s.At, Target: s.Counter, Value: s.Last})
	if !okFirst || !okLast {
		t.statements(s.Body)
		return
	}
	if t.call.counters == nil {
		t.call.counters = map[*ir.Var]scalar.Value{}
	}
	for turn := range scalar.Turns(kind, first, last, s.Step) {
		t.call.counters[s.Counter.Var] = first + scalar.Value(turn)*scalar.Value(s.Step)
		t.statements(s.Body)
	}
	delete(t.call.counters, s.Counter.Var)
}

func (t *tracer) enabled(x *ir.Enabled, sources *[]node) {
	outer, guard, at := t.arm, t.guard, x.From
	if _, isConstant := x.EN.(*ir.Const); x.EN != nil && !isConstant {
		t.decide(x.EN)
		t.arm = &arm{outer: outer, choice: &at}
	}
	*sources = append(*sources, t.guard)
	t.read(x.X, sources)
	for _, a := range slices.Concat(x.Done, x.Skipped) {
		t.assign(a)
	}
	t.arm, t.guard = outer, guard
}

func (t *tracer) callOf(x *ir.Call, result *[]node) {
	callee, caller := &invocation{pou: x.Callee.POU, jumped: t.call.jumped, jumpGuard: t.call.jumpGuard}, t.call
	var instance region
	var choices []node
	if x.Instance == nil {
		instance.offset = t.reserve(x.Callee)
		defer func(outer *invocation) { caller.callee = outer }(caller.callee)
		caller.callee = callee
	} else {
		instance = t.place(x.Instance, &choices)
	}
	callee.base = instance.offset
	for _, a := range x.Inputs {
		t.assign(a)
	}
	for _, r := range x.References {
		if callee.references == nil {
			callee.references = map[*ir.Var]region{}
		}
		callee.references[r.Var] = t.place(r.Place, &choices)
	}
	guard := t.guard
	t.guard = t.join(guard, choices...)
	switch {
	case x.Callee.Native != nil:
		t.callNative(t, x, instance)
	case callee.pou != nil && instance.inexact:
		t.runAny(callee, instance)
	case callee.pou != nil:
		t.run(callee)
	}
	t.guard = guard
	for _, a := range x.Outputs {
		t.assign(a)
	}
	if x.T != nil {
		t.addRead(result, t.variable(x.Callee.POU.Result))
	}
}

func (t *tracer) run(callee *invocation) {
	caller := t.call
	t.call, t.traced[callee.pou] = callee, true
	t.statements(callee.pou.Body)
	t.call, callee.ended = caller, true
}

// runAny follows a call of one of an array's instances on a stand-in, which is tied to them all.
func (t *tracer) runAny(callee *invocation, array region) {
	callee.base, callee.jumped = t.standIn(t, array, callee.pou.Type), true
	t.run(callee)
}

// sharedStandIn gives all calls in an array the same stand-in, so that a loop of them costs no memory.
func (t *tracer) sharedStandIn(array region, of *ir.Type) region {
	key := [2]region{array, {t: of}}
	if _, known := t.standIns[key]; !known {
		t.standIns[key] = t.reserve(of)
	}
	return region{offset: t.standIns[key], whole: t.standIns[key], t: of}
}
