package gen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

func (b *builder) call(x *ir.Call, to int) int {
	outer := b.doubt
	defer func() { b.doubt = outer }()
	if b.doubt = anywhere; x.Instance == nil {
		return b.callFunction(x, to)
	}
	var instance place
	if b.indexInDoubt(x.Instance) {
		b.region([]ir.Stmt{&ir.Evaluate{X: x}}, func(guard int) {
			b.collecting(guard, func() { instance = b.place(x.Instance) })
			b.callBlock(x, instance)
		})
	} else {
		b.callBlock(x, b.place(x.Instance))
	}
	return to
}

func (b *builder) callBlock(x *ir.Call, instance place) {
	b.pinned[x.Instance] = instance
	defer delete(b.pinned, x.Instance)
	start := b.here()
	b.assignAll(x.Inputs)
	for _, r := range x.References {
		slot, top := instance, b.scratch.top
		slot.offset += r.Var.Offset
		b.store(slot, b.address(b.referent(r.Place)), addressSize)
		b.scratch.top = top
	}
	block := x.Callee.Native
	switch {
	case block != nil && vm.NeedsWitness(block) && slices.ContainsFunc(x.Callee.Fields, func(pin *ir.Var) bool { return b.plan.TracksPin(x.Instance, pin) }):
		b.stepWitnessed(x, instance, 0)
	case block != nil && vm.NeedsWitness(block) && vm.NewWitness(block).WatchesSignal():
		b.stepWitnessed(x, instance, 1)
	case x.Callee.Class != ir.External && !b.stepInline(x, instance, start):
		if b.step(x, instance); block != nil && !block.HeedsDoubt() {
			b.passThrough(x, instance)
		}
	}
	b.assignAll(x.Outputs)
}

func (b *builder) stepWitnessed(x *ir.Call, instance place, onlyReset uint16) {
	block := x.Callee.Native
	if _, known := b.witnesses[block]; !known {
		b.witnesses[block], b.Witnesses = len(b.Witnesses), append(b.Witnesses, vm.NewWitness(block))
	}
	b.pos = x.From
	b.emit(vm.Instruction{Op: vm.Witnessed, X: onlyReset, A: intern(b.blocks, &b.Blocks, block), B: uint32(b.address(instance)), C: uint32(b.witnesses[block])})
}

func (b *builder) step(x *ir.Call, instance place) {
	direct, viaAddress, target := vm.Call, vm.CallAt, b.starts[x.Callee.POU]
	if block := x.Callee.Native; block != nil {
		direct, viaAddress, target = vm.Native, vm.NativeAt, intern(b.blocks, &b.Blocks, block)
	}
	if b.pos = x.From; instance.addressing == inFrame {
		b.emit3(direct, int(target), instance.offset, 0)
	} else {
		b.emit3(viaAddress, int(target), b.address(instance), 0)
	}
}

// stepInline calls the commonest blocks without an interface, and takes over the last
// instructions that set their inputs. Those began at start. It reports false for any other block.
func (b *builder) stepInline(x *ir.Call, instance place, start uint32) bool {
	if x.Callee.Native == nil || instance.addressing != inFrame {
		return false
	}
	op, known := b.inlined[x.Callee.Native]
	if !known {
		switch x.Callee.Native.At(flatmem.NewMemory(x.Callee.Size)).(type) {
		case *iec.TON:
			op = vm.OnDelay
		case *iec.RTrig:
			op = vm.RisingEdge
		}
		b.inlined[x.Callee.Native] = op
	}
	if op == 0 {
		return false
	}
	input := uint32(instance.offset + x.Callee.Fields[0].Offset)
	in := vm.Instruction{Op: op, X: identity, A: input, B: uint32(instance.offset), C: input}
	if preset := x.Callee.ByKey["PT"]; preset != nil {
		if set, ok := b.takeBack(start, uint32(instance.offset+preset.Offset), vm.Set8); ok {
			in.Kind, in.D, in.E = fblocks.KindTime, set.D, set.E
		}
	}
	// The instruction sets PT first, which a BOOL cannot depend on.
	if move, ok := b.takeBack(start, input, vm.Move1); ok {
		in.A, in.C = move.B, move.B
	} else if logic, ok := b.takeBack(start, input, vm.Logic2); ok {
		in.X, in.A, in.C = logic.X, logic.B, logic.C
	}
	b.emit(in)
	return true
}

// takeBack removes the last instruction if it is an op that writes to a place, lies after start, and is the only way here.
func (b *builder) takeBack(start, to uint32, op vm.Op) (vm.Instruction, bool) {
	last := b.here() - 1
	if b.here() <= start || b.lastMarked > last || b.Instructions[last].Op != op || b.Instructions[last].A != to {
		return vm.Instruction{}, false
	}
	in := b.Instructions[last]
	b.Instructions, b.positions = b.Instructions[:last], b.positions[:last]
	return in, true
}

func (b *builder) callFunction(x *ir.Call, to int) int {
	pou, result := x.Callee.POU, anywhere
	if x.T != nil {
		result = b.reserve(x.T.Size, x.T.Align)
	}
	top := b.scratch.top
	b.passArguments(x)
	b.pos, b.scratch.top = x.From, top
	b.emit3(vm.CallStatic, int(b.starts[pou]), 0, 0)
	if x.T == nil {
		b.assignAll(x.Outputs)
		return to
	}
	if len(x.Outputs) == 0 && to != anywhere {
		result = to
	}
	b.load(result, top, b.variable(pou.Result), x.T)
	b.assignAll(x.Outputs)
	return b.move(to, result, x.T.Size)
}

// passArguments starts the function's frame afresh. Where an argument has a call, which
// may use the same frame, all are evaluated first.
func (b *builder) passArguments(x *ir.Call) {
	type argument struct {
		to         *ir.Var
		from, size int
		// doubt is anywhere unless the argument has one.
		doubt int
	}
	var arguments []argument
	careful, later := b.careful, x.Inputs
	b.careful = slices.ContainsFunc(x.Inputs, func(a *ir.Assign) bool { return ir.HasEffect(a.Value) }) ||
		slices.ContainsFunc(x.References, func(r ir.Reference) bool { return ir.HasEffect(r.Place) })
	for ; b.careful && len(later) > 0; later = later[1:] {
		a := later[0]
		next := argument{to: ir.Root(a.Target).Var, size: a.Target.Type().Size, doubt: anywhere}
		if b.plan.Tracks(a.Target) {
			next.doubt = b.guarded()
		}
		b.collecting(next.doubt, func() { next.from = b.value(a.Value, anywhere) })
		arguments = append(arguments, next)
	}
	for _, r := range x.References {
		arguments = append(arguments, argument{r.Var, b.address(b.referent(r.Place)), addressSize, anywhere})
	}
	b.careful = careful
	b.emit(vm.Instruction{Op: vm.Fill, X: 1, A: uint32(x.Callee.POU.Frame), B: b.template(x.Callee), C: uint32(x.Callee.Size)})
	if slices.ContainsFunc(x.Callee.Fields, func(v *ir.Var) bool { return b.plan.Has(v, nil) }) {
		b.emit(vm.Instruction{Op: vm.Fill, X: 1, A: uint32(x.Callee.POU.Frame + b.Shadow), B: b.zeros(x.Callee.Size), C: uint32(x.Callee.Size)})
	}
	for _, a := range arguments {
		if b.store(b.variable(a.to), a.from, a.size); a.doubt != anywhere {
			shadow, size := b.shadow(&ir.Ref{Node: ir.Node{T: a.to.Type}, Var: a.to}, b.variable(a.to))
			b.setDoubt(shadow, size, a.doubt)
		}
	}
	b.assignAll(later)
}
