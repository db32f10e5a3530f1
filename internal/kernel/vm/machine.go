package vm

import (
	"fmt"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

// MaxCallDepth is the room on the machine's stack.
const MaxCallDepth = 64

// Machine is one running copy of some code.
type Machine struct {
	memory []byte
	taken  []bool
	code   *Code
	// blocks has a value of each native type, whose methods serve all its instances.
	blocks []blockValue
	// calling is the address of the last instruction that called a native block.
	calling uintptr
	fault   *Fault
	// quiet and quietResource are what a witness sees of the scan, so that it changes nothing but itself.
	quiet         fblocks.Cycle
	quietResource fblocks.Resource
}

// blockValue is how Go lays out an interface value.
type blockValue struct{ methods, instance unsafe.Pointer }

// Fault is an error at run time.
type Fault struct {
	Pos   Position
	Cause string
}

// New returns a machine that needs a Reset before it runs.
func New(code *Code) *Machine {
	m := &Machine{memory: flatmem.NewScannedMemory(len(code.Image)), taken: make([]bool, code.Branches), code: code}
	for _, t := range code.Blocks {
		block := t.At(flatmem.NewMemory(len(t.Initial())))
		m.blocks = append(m.blocks, *(*blockValue)(unsafe.Pointer(&block)))
	}
	return m
}

// Memory returns the machine's variables, which never move.
func (m *Machine) Memory() []byte { return m.memory[:m.code.Values] }

// Doubts returns the doubts of the variables, at the same offsets, or nil if none has one.
func (m *Machine) Doubts() []byte {
	if m.code.Shadow == 0 {
		return nil
	}
	return m.memory[m.code.Shadow:][:m.code.Shadow]
}

// Taken says which branches have run, if the code counts them.
func (m *Machine) Taken() []bool { return m.taken }

// Reset gives all variables their initial values, and leaves the reserved memory alone.
func (m *Machine) Reset() { copy(m.memory[m.code.Reserved:], m.code.Image[m.code.Reserved:]) }

// Run executes the entries that are due in a scan, up to the first fault.
func (m *Machine) Run(cycle *fblocks.Cycle, scan uint64) (fault *Fault) {
	m.fault = nil
	defer m.recoverBlock(&fault)
	for _, entry := range m.code.Entries {
		if m.fault == nil && entry.isDue(scan) {
			m.execute(cycle, m.instructions().at(entry.Start), m.start())
		}
	}
	return m.fault
}

func (e Entry) isDue(scan uint64) bool { return e.Every == 1 || scan%e.Every == 0 }

func (m *Machine) recoverBlock(fault **Fault) {
	if cause := recover(); cause != nil {
		*fault = &Fault{m.positionOf(m.calling), fmt.Sprintf("a block panicked: %v", cause)}
	}
}

func (m *Machine) positionOf(instruction uintptr) Position {
	first := uintptr(unsafe.Pointer(&m.code.Instructions[0]))
	return m.code.PositionOf(uint32((max(instruction, first) - first) / unsafe.Sizeof(Instruction{})))
}

func (m *Machine) fail(in *Instruction, format string, args ...any) bool {
	m.fault = &Fault{m.positionOf(uintptr(unsafe.Pointer(in))), fmt.Sprintf(format, args...)}
	return false
}

// block returns the instance that an instruction is about to call.
func (m *Machine) block(in *Instruction, instance unsafe.Pointer) fblocks.Block {
	return m.blockOf(in.A, in, instance)
}

func (m *Machine) blockOf(blockType uint32, in *Instruction, instance unsafe.Pointer) fblocks.Block {
	m.calling = uintptr(unsafe.Pointer(in))
	value := blockValue{m.blocks[blockType].methods, instance}
	return *(*fblocks.Block)(unsafe.Pointer(&value))
}
