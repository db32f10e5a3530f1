package gen

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

const (
	// MaxMemory bounds the memory of a program, in octets.
	MaxMemory   = 256 << 20
	addressSize = 4
)

func alignUp(offset, align int) int { return (offset + align - 1) / align * align }

// layout gives types their sizes and variables their offsets, as Go would for the same struct.
type layout struct {
	done map[*ir.Type]bool
	size int
	// shadows is the room for doubts, which does not count towards the limit.
	shadows int
}

func layOut(unit *ir.Unit, reserved int) *layout {
	l := &layout{done: map[*ir.Type]bool{}, size: reserved}
	for _, v := range unit.Globals {
		if l.measure(v.Type); v.Alias == nil {
			v.Offset = l.take(v.Type.Size, v.Type.Align)
		}
	}
	for _, pou := range unit.POUs {
		if l.measure(pou.Type); pou.Kind == ir.Function {
			pou.Frame = l.take(pou.Type.Size, pou.Type.Align)
		}
	}
	return l
}

func (l *layout) take(size, align int) int {
	offset := alignUp(l.size, align)
	l.size = min(offset+size, MaxMemory+l.shadows+1)
	return offset
}

func (l *layout) measure(t *ir.Type) {
	if t.Class == ir.Scalar || l.done[t] {
		return
	}
	l.done[t] = true
	switch t.Class {
	case ir.Array:
		l.measure(t.Element)
		t.Size, t.Align = int(min(t.Length*int64(t.Element.Size), MaxMemory+8)), t.Element.Align
	case ir.Native:
		t.Size, t.Align = alignUp(max(len(t.Native.Initial()), 1), t.Native.Alignment()), t.Native.Alignment()
		if vm.NeedsWitness(t.Native) {
			t.Size, t.Align = vm.WitnessedSize(t.Native), 8
		}
	default:
		l.measureMembers(t)
	}
}

func (l *layout) measureMembers(t *ir.Type) {
	own := layout{}
	t.Align = 1
	for _, v := range t.Fields {
		size, align := addressSize, addressSize
		if !v.IsReference() {
			l.measure(v.Type)
			size, align = v.Type.Size, v.Type.Align
		}
		if v.Alias == nil {
			v.Offset, t.Align = own.take(size, align), max(t.Align, align)
		}
	}
	if pou := t.POU; pou != nil && pou.Scratch > 0 {
		align := pou.ScratchAlign
		pou.ScratchOffset, t.Align = own.take(pou.Scratch, align), max(t.Align, align)
	}
	t.Size = alignUp(max(own.size, 1), t.Align)
	// What a reference leads to may hold this very type, so it is measured last.
	for _, v := range t.Fields {
		l.measure(v.Type)
	}
}

// initialise writes the initial value of a type into memory that is zero.
func initialise(memory []byte, t *ir.Type) {
	switch {
	case t.Base != nil:
		initialise(memory, t.Base)
	case t.Class == ir.Native:
		if copy(memory, t.Native.Initial()); vm.NeedsWitness(t.Native) {
			copy(memory[vm.WitnessOffset(t.Native):], t.Native.Initial())
		}
	case t.Class == ir.Array:
		initialise(memory, t.Element)
		for filled := t.Element.Size; filled < t.Size; filled *= 2 {
			copy(memory[filled:t.Size], memory[:filled])
		}
	case t.Class != ir.Scalar:
		for _, v := range t.Fields {
			initialiseVar(memory, v)
		}
	}
	override(memory, t, t.Init)
}

func initialiseVar(holder []byte, v *ir.Var) {
	if v.Alias == nil && !v.IsReference() {
		initialise(holder[v.Offset:], v.Type)
		override(holder[v.Offset:], v.Type, v.Init)
	}
}

func override(memory []byte, t *ir.Type, init *ir.Init) {
	switch {
	case init == nil:
	case t.Class == ir.Scalar:
		flatmem.StoreBits(memory, t.Kind().Size(), scalar.Bits(t.Kind(), init.Value))
		if t.IsSignal() {
			memory[t.Kind().Size()] = byte(fblocks.Good)
		}
	case t.Class == ir.Array:
		element := t.Element
		for init.Flat && element.Class == ir.Array {
			element = element.Element
		}
		for _, run := range init.Elements {
			for range run.Count {
				override(memory, element, run.Init)
				memory = memory[element.Size:]
			}
		}
	default:
		for _, f := range init.Fields {
			override(memory[f.Field.Offset:], f.Field.Type, f.Init)
		}
	}
}
