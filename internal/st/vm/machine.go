package vm

import (
	"fmt"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
)

// MaxCallDepth is the room on the machine's stack.
const MaxCallDepth = 64

// Machine is one running copy of some code.
type Machine struct {
	Memory []byte
	// Taken says which branches have run, if the code counts them.
	Taken []bool

	code *Code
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
	Instruction int
	Cause       string
}

// New returns a machine whose memory is zero.
func New(code *Code) *Machine {
	m := &Machine{Memory: cell.NewMemory(len(code.Image)), Taken: make([]bool, code.Branches), code: code}
	for _, t := range code.Blocks {
		block := t.At(cell.NewMemory(len(t.Initial())))
		m.blocks = append(m.blocks, *(*blockValue)(unsafe.Pointer(&block)))
	}
	return m
}

// Run executes the entries that are due in a scan, up to the first fault.
func (m *Machine) Run(cycle *fblocks.Cycle, scan uint64) (fault *Fault) {
	m.fault = nil
	defer func() {
		if cause := recover(); cause != nil {
			fault = &Fault{m.indexOf(m.calling), fmt.Sprintf("a block panicked: %v", cause)}
		}
	}()
	for _, entry := range m.code.Entries {
		if entry.Every != 1 && scan%entry.Every != 0 {
			continue
		}
		if m.execute(cycle, entry.Start); m.fault != nil {
			break
		}
	}
	return m.fault
}

func (m *Machine) indexOf(instruction uintptr) int {
	first := uintptr(unsafe.Pointer(&m.code.Instructions[0]))
	return int((max(instruction, first) - first) / unsafe.Sizeof(Instruction{}))
}

func (m *Machine) fail(in *Instruction, format string, args ...any) bool {
	m.fault = &Fault{m.indexOf(uintptr(unsafe.Pointer(in))), fmt.Sprintf(format, args...)}
	return false
}

// block returns the instance that an instruction is about to call.
func (m *Machine) block(in *Instruction, instance unsafe.Pointer) fblocks.Block {
	m.calling = uintptr(unsafe.Pointer(in))
	value := blockValue{m.blocks[in.A].methods, instance}
	return *(*fblocks.Block)(unsafe.Pointer(&value))
}
