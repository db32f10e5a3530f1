package kernel

import "github.com/fplc-runtime/fplc/internal/kernel/vm"

// native executes the machine code that the compiler has made from the bytecode.
type native struct{ *vm.NativeMachine }

func (n native) Text() []byte { return n.Octets() }

// newNative maps the native code of a machine that was made from code, or says why this system cannot.
// No two executors share their text, and one is rebuilt by making another.
func newNative(_ *vm.Code, machine *vm.Machine) (Executor, error) {
	n, err := vm.NewNative(machine)
	if err != nil {
		return nil, err
	}
	return native{n}, nil
}
