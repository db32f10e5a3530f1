package gen

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/doubt"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// This file computes the doubt of a value beside the value. While builder.doubt
// is set, each variable and signal that is read adds its doubt to the octet there.

// collecting runs build with doubts going to the octet at into, or with anywhere to none.
func (b *builder) collecting(into int, build func()) {
	outer := b.doubt
	b.doubt = into
	build()
	b.doubt = outer
}

func (b *builder) certain() int {
	at := b.reserve(1, 1)
	b.set(at, 1, 0)
	return at
}

func (b *builder) join(into, other int) { b.emit3(vm.JoinDoubts, into, into, other) }

// guarded returns an octet that starts with the doubt of whether this statement runs.
func (b *builder) guarded() int {
	at := b.certain()
	for _, guard := range b.guards {
		b.join(at, guard)
	}
	return at
}

// shadow returns where the doubt of x is, which lies at p, and its size.
func (b *builder) shadow(x ir.Expr, p place) (place, int) {
	field, isField := x.(*ir.Field)
	switch {
	case isField && field.Of.Type().IsSignal():
		p.offset -= field.Var.Offset
		return b.shadow(field.Of, p)
	case isField && field.Var.Doubt != 0:
		p.offset += field.Var.Doubt - 1 - field.Var.Offset
	default:
		p.offset += b.Shadow
	}
	if x.Type().Class == ir.Scalar {
		return p, 1
	}
	return p, x.Type().Size
}

// fetch brings octets into the frame, if they are not there.
func (b *builder) fetch(p place, size int) int {
	if p.addressing == inFrame {
		return p.offset
	}
	return b.load(anywhere, b.scratch.top, p, &ir.Type{Size: size, Align: 8})
}

func (b *builder) gather(from place, size int) {
	top := b.scratch.top
	if at := b.fetch(from, size); size == 1 {
		b.join(b.doubt, at)
	} else {
		b.emit3(vm.Gather, b.doubt, at, size)
	}
	b.scratch.top = top
}

func (b *builder) spread(to place, size, from int) {
	top := b.scratch.top
	at := b.fetch(to, size)
	if size == 1 {
		b.join(at, from)
	} else {
		b.emit3(vm.Spread, at, from, size)
	}
	b.store(to, at, size)
	b.scratch.top = top
}

// setDoubt gives all of a shadow the doubt at from.
func (b *builder) setDoubt(to place, size, from int) {
	if size > 1 {
		top := b.scratch.top
		all := b.reserve(size, 8)
		b.emit3(vm.Fill, all, int(b.zeros(size)), size)
		b.emit3(vm.Spread, all, from, size)
		from, b.scratch.top = all, top
	}
	b.store(to, from, size)
}

func (b *builder) gatherStatus(status place) {
	top := b.scratch.top
	at := b.fetch(status, 1)
	lost := b.reserve(1, 1)
	b.emit3(vm.DoubtOf, lost, at, 0)
	b.join(b.doubt, lost)
	b.scratch.top = top
}

// gatherPlace adds the doubt of x, which lies at p.
func (b *builder) gatherPlace(x ir.Expr, p place) {
	if ir.Root(x) != nil && b.plan.Tracks(x) {
		b.gather(b.shadow(x, p))
	}
	if field, ok := x.(*ir.Field); ok && field.Var.Flowing != nil {
		top, flowing := b.scratch.top, b.newLabel()
		b.emit(vm.Instruction{Op: vm.JumpIf, X: uint16(*field.Var.Flowing), A: uint32(flowing), B: uint32(b.fetch(p, 1))})
		passivated := b.reserve(1, 1)
		b.set(passivated, 1, uint64(flatmem.Passivated))
		b.join(b.doubt, passivated)
		b.mark(flowing)
		b.scratch.top = top
	} else if doubt.IsSource(x) {
		p.offset += field.Of.Type().Kind().Size() - field.Var.Offset
		b.gatherStatus(p)
	}
}

// settles reports whether x is an AND or an OR in which a certain operand can make up for a doubtful one.
func (b *builder) settles(x ir.Expr) bool {
	binary, ok := x.(*ir.Binary)
	return ok && b.doubt != anywhere && binary.T.Kind() == fblocks.KindBool && (binary.Op == scalar.And || binary.Op == scalar.Or) && b.plan.Touches(x)
}

// valueInDoubt is value for the expressions that must do more than pass on their operands' doubts.
func (b *builder) valueInDoubt(x ir.Expr, to int) (at int, done bool) {
	top := b.scratch.top
	if b.settles(x) {
		return b.andOr(x.(*ir.Binary), to), true
	}
	switch x := x.(type) {
	case *ir.Ref, *ir.Field, *ir.Index:
		p := b.place(x)
		b.gatherPlace(x, p)
		return b.load(to, top, p, x.Type()), true
	case *ir.Good:
		signal := b.value(x.Signal, anywhere)
		b.gatherStatus(place{offset: signal + x.Signal.Type().Kind().Size()})
		return b.good(x, signal, b.settle(to, top, x.T)), true
	case *ir.Call:
		if at = b.call(x, to); b.plan.Touches(x) {
			result := &ir.Ref{Node: x.Node, Var: x.Callee.POU.Result}
			b.gatherPlace(result, b.place(result))
		}
		return at, true
	}
	return 0, false
}

// skipsInDoubt reports whether a lost signal may decide about a call within x.
func (b *builder) skipsInDoubt(x ir.Expr) bool {
	if b.plan == nil {
		return false
	}
	condition, _ := doubt.Skips(x)
	return b.touches(condition)
}

func (b *builder) andOr(x *ir.Binary, to int) int {
	top, decisive := b.scratch.top, uint16(scalar.FromBool(x.Op == scalar.Or))
	firstDoubt, secondDoubt := b.certain(), b.certain()
	var first, second int
	b.collecting(firstDoubt, func() { first = b.value(x.X, anywhere) })
	b.collecting(secondDoubt, func() {
		if !isShortCircuit(x) {
			second = b.value(x.Y, anywhere)
			return
		}
		second = b.reserve(1, 1)
		b.set(second, 1, uint64(1-decisive))
		b.region([]ir.Stmt{&ir.Evaluate{X: x.Y}}, func(guard int) {
			skip := b.newLabel()
			b.join(guard, firstDoubt)
			b.emit(vm.Instruction{Op: vm.JumpIf, X: decisive, A: uint32(skip), B: uint32(first)})
			b.value(x.Y, second)
			b.mark(skip)
		})
	})
	b.emit(vm.Instruction{
		Op: vm.DoubtLogic, X: decisive, A: uint32(b.doubt), B: uint32(first), C: uint32(second), D: uint32(firstDoubt), E: uint32(secondDoubt),
	})
	const and, or = 0x8888, 0xEEEE
	return b.flush(formula{[]int{first, second}, [...]uint16{and, or}[decisive]}, to, top)
}

// assignInDoubt is assign for a target that has a doubt.
func (b *builder) assignInDoubt(a *ir.Assign) {
	if b.passDoubt(a) {
		b.collecting(anywhere, func() { b.assignValue(a) })
		return
	}
	target, partly := a.Target, doubt.IsSource(a.Target)
	if bit, ok := target.(*ir.Bit); ok {
		target, partly = bit.Of, true
	}
	all := b.guarded()
	b.collecting(all, func() {
		p := b.place(target)
		b.pinned[target] = p
		defer delete(b.pinned, target)
		to, size := b.shadow(target, p)
		if size > 1 && ir.Root(a.Value) != nil {
			// The members of a copy keep their own doubts.
			from := b.place(a.Value)
			b.store(p, b.fetch(from, size), size)
			from, _ = b.shadow(a.Value, from)
			b.store(to, b.fetch(from, size), size)
			partly = true
		} else {
			b.assignValue(a)
		}
		if partly {
			b.spread(to, size, all)
		} else {
			b.setDoubt(to, size, all)
		}
	})
	if whole := fixedPart(target); whole != target && b.indexInDoubt(target) {
		b.spreadOver(whole, all) // the right index may have been any other
	}
}

func (b *builder) indexInDoubt(x ir.Expr) bool {
	for ; x != nil; x = ir.Whole(x) {
		if index, ok := x.(*ir.Index); ok && b.plan.Touches(index.Index) {
			return true
		}
	}
	return false
}

// referent returns the place of a VAR_IN_OUT. The callee cannot see how it was chosen, or a
// status beside it, so their doubt goes into its shadow.
func (b *builder) referent(x ir.Expr) (p place) {
	if !b.plan.Tracks(x) || !doubt.IsSource(x) && !b.indexInDoubt(x) {
		return b.place(x)
	}
	all := b.certain()
	b.collecting(all, func() {
		p = b.place(x)
		b.gatherPlace(x, p)
	})
	b.spreadOver(fixedPart(x), all)
	return p
}

// passDoubt does the commonest assignments, which are wires, in one instruction. It reports false for any other.
func (b *builder) passDoubt(a *ir.Assign) bool {
	isWired := func(x ir.Expr) bool {
		_, isBit := x.(*ir.Bit)
		return ir.Root(x) != nil && !isBit && !doubt.IsSource(x) && x.Type().Class == ir.Scalar && fixedPart(x) == x && b.place(x).addressing == inFrame
	}
	if len(b.guards) > 0 || !isWired(a.Target) {
		return false
	}
	to, _ := b.shadow(a.Target, b.place(a.Target))
	switch good, isGood := a.Value.(*ir.Good); {
	case !b.plan.Touches(a.Value):
		b.set(to.offset, 1, 0)
	case isGood && isWired(good.Signal) && !b.plan.Tracks(good.Signal):
		b.emit3(vm.DoubtOf, to.offset, b.place(good.Signal).offset+good.Signal.Type().Kind().Size(), 0)
	case isWired(a.Value):
		from, _ := b.shadow(a.Value, b.place(a.Value))
		b.move(to.offset, from.offset, 1)
	default:
		return false
	}
	return true
}

// fixedPart returns the smallest place that holds x and has no index that is computed.
func fixedPart(x ir.Expr) ir.Expr {
	fixed := x
	for ; x != nil; x = ir.Whole(x) {
		if index, ok := x.(*ir.Index); ok {
			if _, constant := index.Index.(*ir.Const); !constant {
				fixed = index.Of
			}
		}
	}
	return fixed
}

// passThrough gives each output of a block that knows nothing of doubt the doubts of all its inputs.
func (b *builder) passThrough(x *ir.Call, instance place) {
	top, all := b.scratch.top, anywhere
	shadowOf := func(pin *ir.Var) place {
		p := instance
		p.offset += pin.Offset + b.Shadow
		return p
	}
	for _, output := range x.Callee.Fields {
		if output.Section != ir.Output && output.Section != ir.InOut || !b.plan.TracksPin(x.Instance, output) {
			continue
		}
		if all == anywhere {
			all = b.certain()
			for _, input := range x.Callee.Fields {
				if input.Section != ir.Output && b.plan.TracksPin(x.Instance, input) {
					b.collecting(all, func() { b.gather(shadowOf(input), 1) })
				}
			}
		}
		b.store(shadowOf(output), all, 1)
	}
	b.scratch.top = top
}
