package gen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/st/ir"
	"github.com/fplc-runtime/fplc/internal/st/vm"
)

func (b *builder) call(x *ir.Call, to int) int {
	if x.Instance == nil {
		return b.callFunction(x, to)
	}
	instance := b.place(x.Instance)
	b.pinned[x.Instance] = instance
	defer delete(b.pinned, x.Instance)
	b.assignAll(x.Inputs)
	for _, r := range x.References {
		slot, top := instance, b.scratch.top
		slot.offset += r.Var.Offset
		b.store(slot, b.address(b.place(r.Place)), addressSize)
		b.scratch.top = top
	}
	if x.Callee.Class != ir.External {
		b.step(x, instance)
	}
	b.assignAll(x.Outputs)
	return to
}

func (b *builder) step(x *ir.Call, instance place) {
	direct, viaAddress, target := vm.Call, vm.CallAt, b.starts[x.Callee.POU]
	if block := x.Callee.Native; block != nil {
		direct, viaAddress, target = nativeOperation(block), vm.NativeAt, intern(b.blocks, &b.Blocks, block)
	}
	if b.pos = x.From; instance.addressing == inFrame {
		b.emit3(direct, int(target), instance.offset, 0)
	} else {
		b.emit3(viaAddress, int(target), b.address(instance), 0)
	}
}

// nativeOperation picks out the commonest blocks, which the machine calls without an interface.
func nativeOperation(t *fblocks.Type) vm.Op {
	switch t.At(cell.NewMemory(len(t.Initial()))).(type) {
	case *iec.TON:
		return vm.OnDelay
	case *iec.RTrig:
		return vm.RisingEdge
	}
	return vm.Native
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
	}
	var arguments []argument
	careful, later := b.careful, x.Inputs
	b.careful = slices.ContainsFunc(x.Inputs, func(a *ir.Assign) bool { return ir.HasEffect(a.Value) }) ||
		slices.ContainsFunc(x.References, func(r ir.Reference) bool { return ir.HasEffect(r.Place) })
	for ; b.careful && len(later) > 0; later = later[1:] {
		a := later[0]
		arguments = append(arguments, argument{ir.Root(a.Target).Var, b.value(a.Value, anywhere), a.Target.Type().Size})
	}
	for _, r := range x.References {
		arguments = append(arguments, argument{r.Var, b.address(b.place(r.Place)), addressSize})
	}
	b.careful = careful
	b.emit(vm.Instruction{Op: vm.Fill, X: 1, A: uint32(x.Callee.POU.Frame), B: b.template(x.Callee), C: uint32(x.Callee.Size)})
	for _, a := range arguments {
		b.store(b.variable(a.to), a.from, a.size)
	}
	b.assignAll(later)
}
