package vm

import (
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
)

// frame is the base of an instruction's operands.
type frame struct{ base unsafe.Pointer }

func (f frame) at(offset uint32) unsafe.Pointer { return unsafe.Add(f.base, offset) }
func (f frame) bool(offset uint32) *bool        { return (*bool)(f.at(offset)) }
func (f frame) u8(offset uint32) *uint8         { return (*uint8)(f.at(offset)) }
func (f frame) u16(offset uint32) *uint16       { return (*uint16)(f.at(offset)) }
func (f frame) u32(offset uint32) *uint32       { return (*uint32)(f.at(offset)) }
func (f frame) u64(offset uint32) *uint64       { return (*uint64)(f.at(offset)) }
func (f frame) f32(offset uint32) *float32      { return (*float32)(f.at(offset)) }
func (f frame) f64(offset uint32) *float64      { return (*float64)(f.at(offset)) }

func (f frame) logic4(in *Instruction) uint8 {
	return uint8(uint32(in.X)>>((*f.u8(in.B)+2**f.u8(in.C)+4**f.u8(in.D)+8**f.u8(in.E))&31)) & 1
}

func (in *Instruction) next() *Instruction {
	return (*Instruction)(unsafe.Add(unsafe.Pointer(in), unsafe.Sizeof(*in)))
}

func (m *Machine) instruction(index uint32) *Instruction {
	return (*Instruction)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(m.code.Instructions)), uintptr(index)*unsafe.Sizeof(Instruction{})))
}

func (m *Machine) start() frame { return frame{unsafe.Pointer(unsafe.SliceData(m.Memory))} }

type caller struct {
	resume *Instruction
	frame  frame
}

// execute is the machine's loop. It is one long function because a call costs as much as an instruction.
func (m *Machine) execute(cycle *fblocks.Cycle, entry uint32) {
	var stack [MaxCallDepth]caller
	depth, f := 0, m.start()
	for in := m.instruction(entry); ; {
		switch in.Op {
		case Move1:
			*f.u8(in.A) = *f.u8(in.B)
		case Move2:
			*f.u16(in.A) = *f.u16(in.B)
		case Move4:
			*f.u32(in.A) = *f.u32(in.B)
		case Move8:
			*f.u64(in.A) = *f.u64(in.B)
		case Set1:
			*f.u8(in.A) = uint8(in.D)
		case Set2:
			*f.u16(in.A) = uint16(in.D)
		case Set4:
			*f.u32(in.A) = in.D
		case Set8:
			*f.u64(in.A) = in.n()
		case AddConst1:
			*f.u8(in.A) = *f.u8(in.B) + uint8(in.D)
		case AddConst2:
			*f.u16(in.A) = *f.u16(in.B) + uint16(in.D)
		case AddConst4:
			*f.u32(in.A) = *f.u32(in.B) + in.D
		case AddConst8:
			*f.u64(in.A) = *f.u64(in.B) + in.n()
		case InRange1:
			*f.bool(in.A) = *f.u8(in.B)-uint8(in.C) <= uint8(in.D)
		case InRange2:
			*f.bool(in.A) = *f.u16(in.B)-uint16(in.C) <= uint16(in.D)
		case InRange4:
			*f.bool(in.A) = *f.u32(in.B)-in.C <= in.D
		case Logic2:
			*f.u8(in.A) = uint8(uint32(in.X)>>((*f.u8(in.B)+2**f.u8(in.C))&31)) & 1
		case Logic4:
			*f.u8(in.A) = f.logic4(in)
		case Good:
			*f.bool(in.A) = fblocks.Status(*f.u8(in.B)).IsGood()
		case GoodAndTrue:
			signal := (*fblocks.Signal[bool])(f.at(in.B))
			*f.bool(in.A) = signal.Value && signal.Status.IsGood()
		case QualifyBool:
			*(*fblocks.Signal[bool])(f.at(in.A)) = fblocks.Signal[bool]{Value: *f.bool(in.B), Status: fblocks.Good}
		case Less32:
			*f.bool(in.A) = *f.f32(in.B) < *f.f32(in.C)
		case Less64:
			*f.bool(in.A) = *f.f64(in.B) < *f.f64(in.C)
		case AtMost32:
			*f.bool(in.A) = *f.f32(in.B) <= *f.f32(in.C)
		case AtMost64:
			*f.bool(in.A) = *f.f64(in.B) <= *f.f64(in.C)
		case Add32:
			*f.f32(in.A) = *f.f32(in.B) + *f.f32(in.C)
		case Add64:
			*f.f64(in.A) = *f.f64(in.B) + *f.f64(in.C)
		case Sub32:
			*f.f32(in.A) = *f.f32(in.B) - *f.f32(in.C)
		case Sub64:
			*f.f64(in.A) = *f.f64(in.B) - *f.f64(in.C)
		case Mul32:
			*f.f32(in.A) = *f.f32(in.B) * *f.f32(in.C)
		case Mul64:
			*f.f64(in.A) = *f.f64(in.B) * *f.f64(in.C)
		case AddInt2:
			*f.u16(in.A) = *f.u16(in.B) + *f.u16(in.C)
		case AddInt4:
			*f.u32(in.A) = *f.u32(in.B) + *f.u32(in.C)
		case SubInt2:
			*f.u16(in.A) = *f.u16(in.B) - *f.u16(in.C)
		case SubInt4:
			*f.u32(in.A) = *f.u32(in.B) - *f.u32(in.C)
		case Native:
			m.step(cycle, in, f.at(in.B))
		case NativeAt:
			m.step(cycle, in, m.start().at(*f.u32(in.B)))
		case OnDelay:
			(*iec.TON)(f.at(in.B)).Step(cycle)
		case RisingEdge:
			(*iec.RTrig)(f.at(in.B)).Step(cycle)
		case Jump:
			in = m.instruction(in.A)
			continue
		case JumpIf:
			if *f.u8(in.B) == uint8(in.X) {
				in = m.instruction(in.A)
				continue
			}
		case JumpLogic:
			if f.logic4(in) != 0 {
				in = m.instruction(in.A)
				continue
			}
		case JumpInRange1:
			if *f.u8(in.B)-uint8(in.C) <= uint8(in.D) {
				in = m.instruction(in.A)
				continue
			}
		case JumpInRange2:
			if *f.u16(in.B)-uint16(in.C) <= uint16(in.D) {
				in = m.instruction(in.A)
				continue
			}
		case JumpInRange4:
			if *f.u32(in.B)-in.C <= in.D {
				in = m.instruction(in.A)
				continue
			}
		case Switch1:
			if i := uint32(*f.u8(in.B) - uint8(in.C)); i <= in.D {
				in = m.instruction(m.code.Tables[in.A+i])
				continue
			}
		case Switch2:
			if i := uint32(*f.u16(in.B) - uint16(in.C)); i <= in.D {
				in = m.instruction(m.code.Tables[in.A+i])
				continue
			}
		case Switch4:
			if i := *f.u32(in.B) - in.C; i <= in.D {
				in = m.instruction(m.code.Tables[in.A+i])
				continue
			}
		case Turn:
			if left := f.u64(in.B); *left != 0 {
				*left--
				in = m.instruction(in.A)
				continue
			}
		case Call:
			stack[depth%MaxCallDepth], depth = caller{in, f}, depth+1
			in, f = m.instruction(in.A), frame{f.at(in.B)}
			continue
		case CallStatic:
			stack[depth%MaxCallDepth], depth = caller{in, f}, depth+1
			in, f = m.instruction(in.A), m.start()
			continue
		case CallAt:
			stack[depth%MaxCallDepth], depth = caller{in, f}, depth+1
			in, f = m.instruction(in.A), frame{m.start().at(*f.u32(in.B))}
			continue
		case Return:
			if depth == 0 {
				return
			}
			depth--
			in, f = stack[depth%MaxCallDepth].resume, stack[depth%MaxCallDepth].frame
		default:
			if !m.general(in, f) {
				return
			}
		}
		in = in.next()
	}
}
