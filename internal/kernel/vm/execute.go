package vm

import (
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
)

// frame is the base of an instruction's operands.
type frame struct{ base unsafe.Pointer }

func (f frame) at(offset uint32) unsafe.Pointer { return unsafe.Add(f.base, offset) }
func (f frame) bool(offset uint32) *bool        { return (*bool)(unsafe.Add(f.base, offset)) }
func (f frame) u8(offset uint32) *uint8         { return (*uint8)(unsafe.Add(f.base, offset)) }
func (f frame) u16(offset uint32) *uint16       { return (*uint16)(unsafe.Add(f.base, offset)) }
func (f frame) u32(offset uint32) *uint32       { return (*uint32)(unsafe.Add(f.base, offset)) }
func (f frame) u64(offset uint32) *uint64       { return (*uint64)(unsafe.Add(f.base, offset)) }
func (f frame) f32(offset uint32) *float32      { return (*float32)(unsafe.Add(f.base, offset)) }
func (f frame) f64(offset uint32) *float64      { return (*float64)(unsafe.Add(f.base, offset)) }

func (f frame) logic4(in *Instruction) uint8 {
	return uint8(uint32(in.X)>>((*f.u8(in.B)+2**f.u8(in.C)+4**f.u8(in.D)+8**f.u8(in.E))&31)) & 1
}

func (f frame) logic2(table uint16, first, second uint32) uint8 {
	return uint8(uint32(table)>>((*f.u8(first)+2**f.u8(second))&31)) & 1
}

func doubtOf(status fblocks.Status) uint8 {
	if status.IsGood() {
		return 0
	}
	return uint8(fblocks.Lost)
}

func (f frame) move1(in *Instruction) { *f.u8(in.A) = *f.u8(in.B) }
func (f frame) move2(in *Instruction) { *f.u16(in.A) = *f.u16(in.B) }

func (in *Instruction) after(count uintptr) *Instruction {
	return (*Instruction)(unsafe.Add(unsafe.Pointer(in), count*unsafe.Sizeof(*in)))
}

// instructions is the start of the code.
type instructions struct{ first *Instruction }

func (c instructions) at(index uint32) *Instruction { return c.first.after(uintptr(index)) }

func (m *Machine) instructions() instructions {
	return instructions{unsafe.SliceData(m.code.Instructions)}
}

func (m *Machine) start() frame { return frame{unsafe.Pointer(unsafe.SliceData(m.memory))} }

// position is where execution goes on.
type position struct {
	next  *Instruction
	frame frame
}

// stack is the callers. It also keeps the position during a call into Go, because
// Go would otherwise save it to memory before every single instruction.
type stack struct {
	callers [MaxCallDepth]position
	depth   uint
	held    position
}

func (s *stack) push(p position) {
	s.callers[s.depth%MaxCallDepth] = p
	s.depth++
}

// The methods named "then" carry out the next instruction if it is the likely one. A
// comparison that the processor predicts costs much less than another turn of the switch.

func (s *stack) thenCall(next *Instruction, f frame, code instructions) (*Instruction, frame) {
	if next.Op != Call {
		return next, f
	}
	s.push(position{next.after(1), f})
	return code.at(next.A), frame{f.at(next.B)}
}

func (s *stack) thenReturn(next *Instruction, f frame) (*Instruction, frame) {
	if next.Op != Return || s.depth == 0 {
		return next, f
	}
	s.depth--
	caller := &s.callers[s.depth%MaxCallDepth]
	return caller.next, caller.frame
}

func (f frame) thenBranch(next *Instruction, code instructions) *Instruction {
	for next.Op == JumpIf {
		if *f.u8(next.B) == uint8(next.X) {
			next = code.at(next.A)
		} else {
			next = next.after(1)
		}
	}
	return next
}

// execute is the machine's loop. It is one long function because a call costs more than an instruction.
func (m *Machine) execute(cycle *fblocks.Cycle, next *Instruction, f frame) {
	var s stack
	for code := m.instructions(); ; {
		in := next
		next = in.after(1)
		switch in.Op {
		case Move1:
			f.move1(in)
			next, f = s.thenCall(next, f, code)
		case Move2:
			f.move2(in)
			next, f = s.thenCall(next, f, code)
		case Move4:
			*f.u32(in.A) = *f.u32(in.B)
			next, f = s.thenCall(next, f, code)
		case Move8:
			*f.u64(in.A) = *f.u64(in.B)
			next, f = s.thenCall(next, f, code)
		case Move16:
			*(*[2]uint64)(f.at(in.A)) = [2]uint64{*f.u64(in.B), *f.u64(in.B + 8)}
		case Set1:
			*f.u8(in.A) = uint8(in.D)
			next, f = s.thenCall(next, f, code)
		case Set2:
			*f.u16(in.A) = uint16(in.D)
			next, f = s.thenCall(next, f, code)
		case Set4:
			*f.u32(in.A) = in.D
			next, f = s.thenCall(next, f, code)
		case Set8:
			*f.u64(in.A) = in.n()
			next, f = s.thenCall(next, f, code)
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
			next, f = s.thenReturn(next, f)
		case InRange2:
			*f.bool(in.A) = *f.u16(in.B)-uint16(in.C) <= uint16(in.D)
			next, f = s.thenReturn(next, f)
		case InRange4:
			*f.bool(in.A) = *f.u32(in.B)-in.C <= in.D
			next, f = s.thenReturn(next, f)
		case Logic2:
			*f.u8(in.A) = f.logic2(in.X, in.B, in.C)
			next, f = s.thenReturn(next, f)
		case Logic4:
			*f.u8(in.A) = f.logic4(in)
			next, f = s.thenReturn(next, f)
		case Good:
			*f.bool(in.A) = fblocks.Status(*f.u8(in.B)).IsGood()
			goto tested
		case GoodAndTrue:
			signal := (*fblocks.Signal[bool])(f.at(in.B))
			*f.bool(in.A) = signal.Value && signal.Status.IsGood()
			goto tested
		case QualifyBool:
			*(*fblocks.Signal[bool])(f.at(in.A)) = fblocks.Signal[bool]{Value: *f.bool(in.B), Status: fblocks.Good}
		case DoubtOf:
			*f.u8(in.A) = doubtOf(fblocks.Status(*f.u8(in.B)))
		case JoinDoubts:
			*f.u8(in.A) = *f.u8(in.B) | *f.u8(in.C)
		case DoubtLogic:
			first, second := *f.u8(in.D), *f.u8(in.E)
			if (first != 0 || *f.u8(in.B) != uint8(in.X)) && (second != 0 || *f.u8(in.C) != uint8(in.X)) {
				*f.u8(in.A) |= first | second
			}
		case Less32:
			*f.bool(in.A) = *f.f32(in.B) < *f.f32(in.C)
			goto tested
		case Less64:
			*f.bool(in.A) = *f.f64(in.B) < *f.f64(in.C)
			goto tested
		case AtMost32:
			*f.bool(in.A) = *f.f32(in.B) <= *f.f32(in.C)
			goto tested
		case AtMost64:
			*f.bool(in.A) = *f.f64(in.B) <= *f.f64(in.C)
			goto tested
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
		case OnDelay:
			timer := (*iec.TON)(f.at(in.B))
			if in.Kind != 0 {
				timer.PT = time.Duration(in.n())
			}
			timer.In = f.logic2(in.X, in.A, in.C) != 0
			if (*timerFields)(unsafe.Pointer(timer)).rests() {
				continue
			}
			s.held = position{next, f}
			timer.Step(cycle)
			next, f, code = s.held.next, s.held.frame, m.instructions()
		case RisingEdge:
			detector := (*iec.RTrig)(f.at(in.B))
			detector.Clk = f.logic2(in.X, in.A, in.C) != 0
			detector.Step(cycle)
		case LoadAt1:
			*f.u8(in.A) = *m.start().u8(*f.u32(in.B) + in.D)
		case LoadAt2:
			*f.u16(in.A) = *m.start().u16(*f.u32(in.B) + in.D)
		case LoadAt4:
			*f.u32(in.A) = *m.start().u32(*f.u32(in.B) + in.D)
		case LoadAt8:
			*f.u64(in.A) = *m.start().u64(*f.u32(in.B) + in.D)
		case StoreAt1:
			*m.start().u8(*f.u32(in.A) + in.D) = *f.u8(in.B)
		case StoreAt2:
			*m.start().u16(*f.u32(in.A) + in.D) = *f.u16(in.B)
		case StoreAt4:
			*m.start().u32(*f.u32(in.A) + in.D) = *f.u32(in.B)
		case StoreAt8:
			*m.start().u64(*f.u32(in.A) + in.D) = *f.u64(in.B)
		case Element:
			index := int64(*(*int16)(f.at(in.B)))
			if in.Kind == fblocks.KindDInt {
				index = int64(*(*int32)(f.at(in.B)))
			}
			if array := &m.code.Arrays[in.D]; index >= array.Low && index <= array.High {
				*f.u32(in.A) = m.address(f, in.C) + uint32(index-array.Low)*array.Stride
				next = in.after(2)
			}
		case Move1Twice:
			f.move1(in)
			f.move1(next)
			next = in.after(2)
			next, f = s.thenCall(next, f, code)
		case Move1Thrice:
			f.move1(in)
			f.move1(next)
			f.move1(in.after(2))
			next = in.after(3)
			next, f = s.thenCall(next, f, code)
		case Move2Twice:
			f.move2(in)
			f.move2(next)
			next = in.after(2)
			next, f = s.thenCall(next, f, code)
		case Jump:
			next = code.at(in.A)
		case JumpIf:
			if *f.u8(in.B) == uint8(in.X) {
				next = code.at(in.A)
			}
			next = f.thenBranch(next, code)
		case JumpLogic:
			if f.logic4(in) != 0 {
				next = code.at(in.A)
			}
		case JumpInRange1:
			if *f.u8(in.B)-uint8(in.C) <= uint8(in.D) {
				next = code.at(in.A)
			}
		case JumpInRange2:
			if *f.u16(in.B)-uint16(in.C) <= uint16(in.D) {
				next = code.at(in.A)
			}
		case JumpInRange4:
			if *f.u32(in.B)-in.C <= in.D {
				next = code.at(in.A)
			}
		case Switch1:
			if i := uint32(*f.u8(in.B) - uint8(in.C)); i <= in.D {
				next = code.at(m.code.Tables[in.A+i])
			}
			next = f.thenBranch(next, code)
		case Switch2:
			if i := uint32(*f.u16(in.B) - uint16(in.C)); i <= in.D {
				next = code.at(m.code.Tables[in.A+i])
			}
			next = f.thenBranch(next, code)
		case Switch4:
			if i := *f.u32(in.B) - in.C; i <= in.D {
				next = code.at(m.code.Tables[in.A+i])
			}
			next = f.thenBranch(next, code)
		case Turn:
			if left := f.u64(in.B); *left != 0 {
				*left--
				next = code.at(in.A)
			}
		case Call:
			s.push(position{next, f})
			next, f = code.at(in.A), frame{f.at(in.B)}
		case CallStatic:
			s.push(position{next, f})
			next, f = code.at(in.A), m.start()
		case CallAt:
			s.push(position{next, f})
			next, f = code.at(in.A), frame{m.start().at(*f.u32(in.B))}
		case Return:
			if s.depth == 0 {
				return
			}
			s.depth--
			next, f = s.callers[s.depth%MaxCallDepth].next, s.callers[s.depth%MaxCallDepth].frame
		case Native:
			s.held = position{next, f}
			m.block(in, f.at(in.B)).Step(cycle)
			next, f, code = s.held.next, s.held.frame, m.instructions()
		default:
			s.held = position{next, f}
			if !m.general(cycle, in, f) {
				return
			}
			next, f, code = s.held.next, s.held.frame, m.instructions()
		}
		continue
	tested:
		if next.Op == Logic4 {
			*f.u8(next.A), next = f.logic4(next), next.after(1)
		}
	}
}
