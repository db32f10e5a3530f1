// Package vm runs compiled Structured Text.
//
// The machine has one flat memory and no other registers. An operand is an offset
// from the frame, which is the instance of the block that is running, or the start
// of memory in a program or a function. A block reaches what lies outside its instance
// through Load and Store. Intermediate values have places in memory too.
//
// Instructions have one size. The common ones are specialised by width, and some
// do the work of several: Logic is any function of four BOOLs, and InRange any
// comparison with a constant. The rest go through package scalar.
//
// Where a lost signal can reach a safety block, the compiler adds instructions that
// compute the fblocks.Doubt of each value on the way. A native block's pin keeps its
// doubt in the instance, and any other variable at a fixed distance, in its shadow.
//
// The compiler is trusted: only indexes are checked at run time.
package vm

import (
	"github.com/fplc-runtime/fplc/fblocks"
)

// Op is an operation. In the comments, a letter is that field of the
// instruction, [A] is the memory at that offset, and N is the 64 bits of D and E.
type Op uint8

// The operations. Those that come in widths have them in the order 1, 2, 4, 8.
const (
	Return Op = iota
	Move1     // [A] = [B]
	Move2
	Move4
	Move8
	Move16 // as for an LREAL signal
	Set1   // [A] = N
	Set2
	Set4
	Set8
	AddConst1 // [A] = [B] + N
	AddConst2
	AddConst4
	AddConst8
	InRange1 // [A] = [B] - C <= D, unsigned
	InRange2
	InRange4
	JumpInRange1 // go to A if [B] - C <= D, unsigned
	JumpInRange2
	JumpInRange4
	LoadAt1 // LoadAt of that width
	LoadAt2
	LoadAt4
	LoadAt8
	StoreAt1 // StoreAt of that width
	StoreAt2
	StoreAt4
	StoreAt8
	Switch1 // go to Tables[A + [B] - C] if [B] - C <= D, unsigned
	Switch2
	Switch4

	Logic2 // [A] = bit [B] + 2 [C] of X
	Logic4 // [A] = bit [B] + 2 [C] + 4 [D] + 8 [E] of X
	Jump   // go to A
	JumpIf // go to A if [B] = X
	JumpLogic
	Good        // [A] = the status at [B] is good
	GoodAndTrue // [A] = the signal at [B] is good and TRUE
	QualifyBool // the signal at [A] = [B], good

	Less32 // [A] = [B] < [C], as REAL
	Less64
	AtMost32
	AtMost64
	Add32 // [A] = [B] + [C], as REAL, unchecked
	Add64
	Sub32
	Sub64
	Mul32
	Mul64
	AddInt2 // [A] = [B] + [C], wrapping
	AddInt4
	SubInt2
	SubInt4

	Call       // run from A, with the frame at [B]
	CallStatic // run from A, with the frame at the start of memory
	CallAt     // run from A, with the frame at the address in [B]
	Native     // step the block of the type Blocks[A] at [B]
	OnDelay    // Native for a TON, with IN = bit [A] + 2 [C] of X, and PT = N if Kind is set
	RisingEdge // Native for an R_TRIG, with CLK like that IN
	Turn       // if [B] is not zero, count it down and go to A

	DoubtOf    // [A] = fblocks.Lost unless the status at [B] is good, or else 0
	JoinDoubts // [A] = [B] | [C]
	DoubtLogic // [A] |= [D] | [E], the doubts of the BOOLs [B] and [C], unless one of them is certainly X

	Element // do the work of the Index that follows, and skip it, if its INT or DINT is in range

	// These stand for a run of moves. The others of the run stay in place, so a jump may lead to them.
	Move1Twice
	Move1Thrice
	Move2Twice

	NativeAt // Native at the address in [B]
	Address  // [A] = the address of [B]
	Index    // [A] = the address of element [B], of Kind, in the array Arrays[D] at the address in [C], or at [C] if X is 1

	Copy      // C octets from [B] to [A]
	Load      // C octets from the address B to [A]
	Store     // C octets from [B] to the address A
	LoadAt    // C octets to [A] from D past the address in [B]
	StoreAt   // C octets from [B] to D past the address in [A]
	Fill      // C octets from Constants[B:] to [A], or to the address A if X is 1
	Binary    // [A] = [B] op [C], of Kind, where X is op, and Checked
	Unary     // [A] = op [B]
	Convert   // [A] = [B], from Kind to the kind in X
	Confine   // fault unless [B], of Kind, is within Arrays[D]
	GetBit    // [A] = bit C of [B], of Kind
	SetBit    // bit C of [A], of Kind, = [B]
	CountTurn // [A] = the turns from [B] to [C], of Kind, by N
	Gather    // [A] |= each of C octets at [B]
	Spread    // each of C octets at [A] |= [B]
	Fade      // fade the doubts in C octets at [A]
	Witnessed // NativeAt, with the Witnesses[C] of the block; X is 1 if no pin has a doubt, and only Reset is watched
	Cover     // note that the branch A was taken
)

// Checked in X makes an overflow a fault.
const Checked = 1 << 8

// Instruction is one step.
type Instruction struct {
	Op            Op
	Kind          fblocks.Kind
	X             uint16
	A, B, C, D, E uint32
}

// WithN returns the instruction with its 64-bit constant.
func (i Instruction) WithN(n uint64) Instruction {
	i.D, i.E = uint32(n), uint32(n>>32)
	return i
}

func (i *Instruction) n() uint64 { return uint64(i.D) | uint64(i.E)<<32 }

// Bounds is an array's indexes and the size of its elements, or a subrange.
type Bounds struct {
	Low, High int64
	Stride    uint32
	// Of names what is bounded, for a fault's message.
	Of string
}

// Entry is code that runs in every so many scans.
type Entry struct {
	Start uint32
	Every uint64
}

// Code is a compiled program. Any number of machines can share it.
type Code struct {
	// Instructions end with one that is never run, since the machine steps before it executes.
	Instructions []Instruction
	Entries      []Entry
	Tables       []uint32
	Arrays       []Bounds
	Blocks       []*fblocks.Type
	Witnesses    []Witness
	Constants    []byte
	// Image is the memory at the start.
	Image    []byte
	Branches int
	// Shadow is the distance from a variable to its doubt, and Values is where the variables end.
	Shadow, Values int
	// Reserved is the start of memory, which belongs to the runtime.
	Reserved int
	// Origins has the instructions that may fault, in their order.
	Origins []Origin
	// Native is the same program as machine code for this processor, or else NoNative says why there is none.
	Native   []byte
	NoNative string
}
