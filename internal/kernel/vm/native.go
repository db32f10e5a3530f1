package vm

import (
	"errors"
	"runtime"
	"time"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/execmem"
)

// Context is all that native code knows of the process. It has addresses as numbers, which
// is sound because the NativeMachine keeps what they name alive, and Go's heap does not move.
//
// Native code hands over to Go for what it does not do itself. It then has nothing on the
// stack, so the Go code may panic, grow the stack or wait for the garbage collector.
type Context struct {
	Memory, Taken uintptr
	Now           time.Duration
	// Text is the start of the code, which goes on after a handover.
	Text uintptr
	// Back leads into the assembly that entered the code. The others say where the code left off.
	Back, Resume, Frame, Table uintptr
	// Callers has room for each routine that is under way, by the depth of the calls that it can make.
	Callers [MaxCallDepth + 2]Caller
}

// Caller is a routine's return address, and its frame during a call.
type Caller struct{ Link, Frame uintptr }

const (
	// EntrySpacing is the distance of each entry's native code from the one before, or from the start.
	EntrySpacing = 64
	// NoBlock, in a handover, asks for the instruction to be interpreted.
	NoBlock = 1<<31 - 1
)

// NativeMachine runs the native code of a machine, over that machine's memory.
type NativeMachine struct {
	// context comes first, where the assembly expects it.
	context Context
	*execmem.Text
	machine *Machine
	cycle   *fblocks.Cycle
	// single is one instruction and a Return, with the one after that which is never run.
	single [3]Instruction
	// interpreted counts the instructions that native code has left to the interpreter.
	interpreted uint64
}

// NewNative maps the native code of a machine, or says why it cannot run here.
func NewNative(m *Machine) (*NativeMachine, error) {
	if m.code.Native == nil {
		return nil, errors.New(m.code.NoNative)
	}
	text, err := execmem.Map(m.code.Native)
	if err != nil {
		return nil, err
	}
	n := &NativeMachine{Text: text, machine: m}
	n.context.Memory, n.context.Taken, n.context.Text = addressOf(m.memory), addressOf(m.taken), addressOf(text.Octets())
	return n, nil
}

func addressOf[T any](s []T) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(s))) }

// Run is [Machine.Run] in native code.
func (n *NativeMachine) Run(cycle *fblocks.Cycle, scan uint64) (fault *Fault) {
	m := n.machine
	m.fault, n.cycle, n.context.Now = nil, cycle, cycle.Now
	defer m.recoverBlock(&fault)
	if n.Octets() == nil {
		return &Fault{Cause: "the native code is closed"}
	}
	for i, entry := range m.code.Entries {
		if m.fault == nil && entry.isDue(scan) {
			enter(n, n.context.Text+uintptr(i+1)*EntrySpacing)
		}
	}
	runtime.KeepAlive(n)
	return m.fault
}

// Interpreted counts the instructions, other than calls of blocks, that native code has handed over.
func (n *NativeMachine) Interpreted() uint64 { return n.interpreted }

// serve is what enter calls in a handover. It steps the block of the type Blocks[block] at an
// address, or interprets an instruction with its frame there. It reports false after a fault.
func serve(n *NativeMachine, instruction, address, block uint32) bool {
	m := n.machine
	in, at := m.instructions().at(instruction), m.start().at(address)
	if block != NoBlock {
		m.blockOf(block, in, at).Step(n.cycle)
		return true
	}
	n.interpreted++
	if in.Op >= NativeAt {
		return m.general(n.cycle, in, frame{at})
	}
	// The interpreter's own loop decides, down to which of two NaNs a sum keeps.
	n.single[0] = *in
	m.execute(n.cycle, &n.single[0], frame{at})
	return true
}
