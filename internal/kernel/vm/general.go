package vm

import (
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
)

func (f frame) load(offset uint32, kind fblocks.Kind) scalar.Value {
	switch kind {
	case fblocks.KindBool, fblocks.KindUSInt, fblocks.KindByte:
		return scalar.Value(*f.u8(offset))
	case fblocks.KindSInt:
		return scalar.Value(int8(*f.u8(offset)))
	case fblocks.KindInt:
		return scalar.Value(int16(*f.u16(offset)))
	case fblocks.KindDInt:
		return scalar.Value(int32(*f.u32(offset)))
	case fblocks.KindUInt, fblocks.KindWord:
		return scalar.Value(*f.u16(offset))
	case fblocks.KindUDInt, fblocks.KindDWord:
		return scalar.Value(*f.u32(offset))
	case fblocks.KindReal:
		return scalar.FromFloat(fblocks.KindLReal, float64(*f.f32(offset)))
	}
	return scalar.Value(*f.u64(offset))
}

func (f frame) store(offset uint32, kind fblocks.Kind, v scalar.Value) {
	switch size := kind.Size(); {
	case kind == fblocks.KindReal:
		*f.f32(offset) = float32(v.Float())
	case size == 1:
		*f.u8(offset) = uint8(v)
	case size == 2:
		*f.u16(offset) = uint16(v)
	case size == 4:
		*f.u32(offset) = uint32(v)
	default:
		*f.u64(offset) = uint64(v)
	}
}

func (f frame) octets(offset, size uint32) []byte { return unsafe.Slice(f.u8(offset), size) }

func (m *Machine) address(f frame, offset uint32) uint32 {
	return uint32(uintptr(f.base)-uintptr(m.start().base)) + offset
}

// general executes the instructions that are rarer, or too large for the loop. It reports false after a fault.
func (m *Machine) general(cycle *fblocks.Cycle, in *Instruction, f frame) bool {
	switch in.Op {
	case NativeAt:
		m.block(in, m.start().at(*f.u32(in.B))).Step(cycle)
	case Address:
		*f.u32(in.A) = m.address(f, in.B)
	case Index, Confine:
		return m.confine(in, f)
	case Copy:
		copy(f.octets(in.A, in.C), f.octets(in.B, in.C))
	case Load:
		copy(f.octets(in.A, in.C), m.memory[in.B:])
	case Store:
		copy(m.memory[in.A:], f.octets(in.B, in.C))
	case LoadAt:
		copy(f.octets(in.A, in.C), m.memory[*f.u32(in.B)+in.D:])
	case StoreAt:
		copy(m.memory[*f.u32(in.A)+in.D:], f.octets(in.B, in.C))
	case Fill:
		if in.X == 1 {
			f = m.start()
		}
		copy(f.octets(in.A, in.C), m.code.Constants[in.B:])
	case GetBit:
		*f.u8(in.A) = uint8(f.load(in.B, in.Kind) >> in.C & 1)
	case SetBit:
		f.store(in.A, in.Kind, f.load(in.A, in.Kind)&^(1<<in.C)|scalar.Value(*f.u8(in.B))<<in.C)
	case CountTurn:
		*f.u64(in.A) = scalar.Turns(in.Kind, f.load(in.B, in.Kind), f.load(in.C, in.Kind), int64(in.n()))
	case Gather:
		for _, doubt := range f.octets(in.B, in.C) {
			*f.u8(in.A) |= doubt
		}
	case Spread:
		for i, doubt := uint32(0), *f.u8(in.B); i < in.C && doubt != 0; i++ {
			*f.u8(in.A + i) |= doubt
		}
	case Fade:
		for i, doubt := range f.octets(in.A, in.C) {
			*f.u8(in.A + uint32(i)) = uint8(fblocks.Doubt(doubt).Faded())
		}
	case Witnessed:
		m.stepWitnessed(cycle, in, int(*f.u32(in.B)))
	case Cover:
		m.taken[in.A] = true
	default:
		return m.compute(in, f)
	}
	return true
}

func (m *Machine) confine(in *Instruction, f frame) bool {
	bounds, value := &m.code.Arrays[in.D], int64(f.load(in.B, in.Kind))
	if value < 0 && !scalar.IsSigned(in.Kind) {
		return m.fail(in, "%s out of range: %d is not within %d..%d", bounds.Of, uint64(value), bounds.Low, bounds.High)
	}
	if value < bounds.Low || value > bounds.High {
		return m.fail(in, "%s out of range: %d is not within %d..%d", bounds.Of, value, bounds.Low, bounds.High)
	}
	if in.Op == Index {
		array := m.address(f, in.C)
		if in.X == 0 {
			array = *f.u32(in.C)
		}
		*f.u32(in.A) = array + uint32(value-bounds.Low)*bounds.Stride
	}
	return true
}

func (m *Machine) compute(in *Instruction, f frame) bool {
	op, checked, kind := scalar.Op(in.X), in.X&Checked != 0, in.Kind
	x := f.load(in.B, kind)
	var trouble scalar.Trouble
	switch {
	case in.Op == Unary:
		x, trouble = scalar.Unary(op, kind, x, checked)
	case in.Op == Convert:
		kind = fblocks.Kind(in.X)
		x, trouble = scalar.Convert(in.Kind, kind, x, checked)
	case op.Shifts():
		x, trouble = scalar.Binary(op, kind, x, f.load(in.C, fblocks.KindLInt), checked)
	default:
		if x, trouble = scalar.Binary(op, kind, x, f.load(in.C, kind), checked); op.Compares() {
			kind = fblocks.KindBool
		}
	}
	switch trouble {
	case scalar.DivisionByZero:
		return m.fail(in, "division by zero")
	case scalar.Overflow:
		return m.fail(in, "overflow: the result does not fit SAFE%s", kind)
	}
	f.store(in.A, kind, x)
	return true
}
