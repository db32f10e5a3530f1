package flow

import (
	"maps"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Usage is what a program writes.
type Usage struct {
	Wires []Wire
	Gates []Gate

	set  *source.Set
	size int
	// written has a bit for each octet of memory.
	written   []uint64
	marked    map[region]bool
	lastWrite map[output]use
	lastCall  map[int]use
	wired     map[Wire]bool
	gated     map[Gate]bool
	// followed has the wires of a drawing that the search for one assignment's gates has been along.
	followed map[*ir.Wire]bool
	settings settings
	// switchedOn has the conditional assignment of TRUE to each safe output, or nil once another value may go there.
	switchedOn map[int]*ir.Assign
}

// Wire is a copy from a native block's output to a fixed place.
type Wire struct{ From, To, Size int }

// Gate is an assignment that makes one safe BOOL FALSE whenever another is: a copy, or an AND.
type Gate struct{ From, To int }

// output is a place that drives the field, or one bit of it.
type output struct{ offset, bit int }

type use struct {
	at   source.Pos
	arm  *arm
	base int
	// sets and resets say that a BOOL is given a constant on a condition, as by a set or a reset coil.
	sets, resets bool
}

// latches reports whether two writes are parts of one latch, so that the later does not always undo the earlier.
func latches(earlier, later use) bool {
	for a := earlier.arm; a != nil; a = a.outer {
		if a == later.arm {
			return false
		}
	}
	return (earlier.sets || earlier.resets) && (later.sets || later.resets)
}

func constantOf(value ir.Expr) *ir.Const {
	if qualified, ok := value.(*ir.Qualify); ok {
		value = qualified.X
	}
	constant, _ := value.(*ir.Const)
	return constant
}

// Survey warns about outputs that are not written once and safety blocks that
// are not called once, or too seldom. The order has each POU before its callers, and image is the initial memory.
func Survey(set *source.Set, unit *ir.Unit, order []*ir.POU, image []byte, cycle time.Duration) *Usage {
	size := len(image)
	u := &Usage{
		set: set, size: size, written: make([]uint64, size/64+1),
		marked: map[region]bool{}, lastWrite: map[output]use{}, lastCall: map[int]use{}, wired: map[Wire]bool{}, gated: map[Gate]bool{},
		switchedOn: map[int]*ir.Assign{}, followed: map[*ir.Wire]bool{},
	}
	u.settings = settings{usage: u, image: image, cycle: cycle, times: map[int]*ir.Const{}}
	t := &tracer{listener: u, unused: size}
	t.scan(unit)
	u.settings.warn()
	for _, offset := range slices.Sorted(maps.Keys(u.switchedOn)) {
		if a := u.switchedOn[offset]; a != nil {
			set.Warnf(a.Position(), "the safe output %s is switched on here, and never off; add an ELSE, or assign it the condition", u.text(a.Target))
		}
	}
	result := &Usage{Wires: u.Wires, Gates: u.Gates, written: slices.Clone(u.written)}
	// A library's blocks deserve their warnings before any program uses them.
	for _, pou := range slices.Backward(order) {
		if !t.traced[pou] && t.steps < MaxSteps {
			clear(u.lastWrite)
			clear(u.lastCall)
			t.run(&invocation{pou: pou, base: t.reserve(pou.Type)})
		}
		u.findUnassigned(pou.Type.Fields)
	}
	u.findUnassigned(unit.Globals)
	return result
}

func (u *Usage) findUnassigned(vars []*ir.Var) {
	for _, v := range vars {
		switch {
		case v.Assigned || v.Alias != nil || v.IsReference() || v.Type.POU != nil && v.Type.POU.Kind == ir.Program:
		case v.Type.Holds(ir.HoldsSafetyBlock):
			u.set.Warnf(v.Pos, "%s is never called; a safety block must be called once in every scan", v.Name)
		case v.Owner != nil && v == v.Owner.Result:
			u.set.Warnf(v.Pos, "the result of %s is never written; assign it with %[1]s := ...", v.Name)
		case v.Drives || v.Section == ir.Output:
			u.set.Warnf(v.Pos, "the output %s is never written", v.Name)
		}
	}
}

// Written reports whether some statement may write the octet.
func (u *Usage) Written(offset int) bool { return u.written[offset/64]>>(offset%64)&1 != 0 }

func (u *Usage) mark(r region) {
	if r.t.Class != ir.Scalar {
		if u.marked[r] {
			return
		}
		u.marked[r] = true
	}
	for at := r.whole; at < min(r.offset+r.t.Size, u.size); at++ {
		u.written[at/64] |= 1 << (at % 64)
	}
}

func (u *Usage) text(x ir.Expr) string { return u.set.Text(x.Info().From, x.Info().To) }

// A survey follows no dependences.
func (*Usage) addRead(*[]node, region) {}
func (*Usage) join(node, ...node) node { return 0 }

// standIn is a new one each time, since two calls may be of two instances.
func (u *Usage) standIn(t *tracer, array region, of *ir.Type) int {
	u.mark(array)
	return t.reserve(of)
}

func (u *Usage) write(t *tracer, a *ir.Assign, to region, _ []node) {
	if u.mark(to); to.inexact || ir.WireOf(a.Target) != nil {
		return
	}
	u.settings.noteWrite(a.Value, to)
	place := output{to.offset, -1}
	if bit, isBit := a.Target.(*ir.Bit); isBit {
		place.bit = bit.Number
	} else {
		u.findWire(t, a.Value, to)
		if data := to.t.Data; to.t.Class == ir.Scalar && data.Safe && data.Kind == fblocks.KindBool && to.offset < u.size {
			clear(u.followed)
			u.findGates(t, a.Value, to.offset)
		}
	}
	if !to.drives {
		return
	}
	u.noteSwitching(t, a, to)
	now := use{at: a.Position(), arm: t.arm, base: t.call.base}
	if constant := constantOf(a.Value); constant != nil && t.arm != nil && (place.bit >= 0 || to.t.Kind() == fblocks.KindBool) {
		now.sets, now.resets = constant.Value != 0, constant.Value == 0
	}
	switch before, seen := u.lastWrite[place]; {
	case !seen || before.at == now.at && before.base == now.base || exclusive(before.arm, now.arm):
	case latches(before, now):
		if before.resets && now.sets && to.t.Data.Safe {
			u.set.Warnf(now.at, "the safe output %s is set here, after its reset at %s, so it stays on while both hold; put the reset last",
				u.text(a.Target), u.set.Place(before.at, now.at))
		}
	default:
		u.set.Warnf(now.at, "the output %s is written twice, here and at %s, and only the later counts; combine them in one assignment",
			u.text(a.Target), u.set.Place(before.at, now.at))
	}
	u.lastWrite[place] = now
}

func (u *Usage) noteSwitching(t *tracer, a *ir.Assign, to region) {
	if constant := constantOf(a.Value); constant == nil || constant.Value == 0 || t.arm == nil || !to.t.Data.Safe || to.t.Kind() != fblocks.KindBool {
		u.switchedOn[to.whole] = nil
	} else if _, seen := u.switchedOn[to.whole]; !seen {
		u.switchedOn[to.whole] = a
	}
}

func (u *Usage) findWire(t *tracer, value ir.Expr, to region) {
	value = ir.Source(value)
	if good, ok := value.(*ir.Good); ok && good.AndValue {
		value = ir.Source(good.Signal)
	}
	if field, ok := value.(*ir.Field); !ok || field.Var.Pin == nil || ir.HasEffect(value) || ir.Root(value) == nil {
		return
	}
	from := t.place(value, new([]node))
	wire := Wire{from.offset, to.offset, to.t.Size}
	if from.isBlockOutput && !from.inexact && !u.wired[wire] && to.offset < u.size {
		u.wired[wire], u.Wires = true, append(u.Wires, wire)
	}
}

func (u *Usage) findGates(t *tracer, value ir.Expr, to int) {
	if wire := ir.WireOf(value); wire != nil {
		if !u.followed[wire] {
			u.followed[wire] = true
			u.findGates(t, wire.Value, to)
		}
		return
	}
	switch x := value.(type) {
	case *ir.Binary:
		if x.Op == scalar.And {
			u.findGates(t, x.X, to)
			u.findGates(t, x.Y, to)
		}
	case *ir.Good:
		if x.AndValue {
			u.findGates(t, x.Signal, to)
		}
	case *ir.Qualify:
		u.findGates(t, x.X, to)
	case *ir.Ref, *ir.Field, *ir.Index:
		if ir.Root(x) == nil || ir.HasEffect(x) {
			return
		}
		from := t.place(x, new([]node))
		if gate := (Gate{from.offset, to}); !from.inexact && from.offset < u.size && !u.gated[gate] {
			u.gated[gate], u.Gates = true, append(u.Gates, gate)
		}
	}
}

// exclusive reports whether no scan runs both arms.
func exclusive(earlier, later *arm) bool {
	for a := earlier; a != nil; a = a.outer {
		if a.leaves != nil && !a.leaves.ended {
			return true
		}
		for b := later; b != nil; b = b.outer {
			if a.choice == b.choice {
				return a != b
			}
		}
	}
	return false
}

func (u *Usage) callNative(t *tracer, x *ir.Call, instance region) {
	u.settings.noteCall(x, instance, t.every)
	if !x.Callee.Native.Safety {
		return
	}
	const rule = "a safety block must be called exactly once in every scan"
	name := u.text(x.Instance)
	if t.arm != nil || t.call.jumped || instance.inexact {
		u.set.Warnf(x.From, "%s is called conditionally, and its outputs freeze while it is skipped; %s", name, rule)
	}
	if before, seen := u.lastCall[instance.offset]; seen && !instance.inexact && !exclusive(before.arm, t.arm) {
		u.set.Warnf(x.From, "%s is called twice, here and at %s; %s", name, u.set.Place(before.at, x.From), rule)
	}
	u.lastCall[instance.offset] = use{at: x.From, arm: t.arm}
}
