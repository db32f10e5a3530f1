package kernel

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// Executor runs the logic over the memory of the machine that it was made for.
type Executor interface {
	// Run executes the entries that are due in a scan, up to the first fault. It does not allocate.
	Run(cycle *fblocks.Cycle, scan uint64) *vm.Fault
	// Text returns the octets that it executes, in place, only to be read. Running does not change them.
	Text() []byte
	// Flip inverts one bit of the text, as a fault of the hardware would. Only fault campaigns call it.
	Flip(bit int) error
	// Close frees what the garbage collector does not, at once. Without it that is freed later.
	Close()
}

// interpreter executes the bytecode of its machine.
type interpreter struct{ *vm.Machine }

func (i interpreter) Flip(bit int) error {
	i.Text()[bit/8] ^= 1 << (bit % 8)
	return nil
}

func (interpreter) Close() {}
