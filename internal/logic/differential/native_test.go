package differential

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/logic/native"
)

var hasBackEnd = runtime.GOOS == "linux" && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64")

// nativeCopy runs a program as native code, in a memory of its own.
type nativeCopy struct {
	machine *vm.Machine
	native  *vm.NativeMachine
}

// newNativeCopy translates every other program as if it were large.
func newNativeCopy(program *logic.Program) (c nativeCopy, err error) {
	code := *program.Code()
	if c.machine = vm.New(&code); !hasBackEnd {
		return c, nil
	}
	if code.Native, err = native.Generate(&code, native.Options{Eager: len(code.Instructions)%2 == 0}); err == nil {
		c.native, err = vm.NewNative(c.machine)
	}
	return c, err
}

func (c nativeCopy) close() {
	if c.native != nil {
		c.native.Close()
	}
}

// runWith runs a scan in the interpreter, and from the same memory in native code.
// It compares variables, doubts, intermediate values, branches and faults.
func (c nativeCopy) runWith(interpreter *vm.Machine, cycle *fblocks.Cycle, scan uint64) (*vm.Fault, error) {
	copy(c.machine.State(), interpreter.State())
	want := interpreter.Run(cycle, scan)
	if c.native == nil {
		return want, nil
	}
	if got := c.native.Run(cycle, scan); (got == nil) != (want == nil) || got != nil && *got != *want {
		return want, fmt.Errorf("native code's fault is %v, and the interpreter's %v", got, want)
	}
	if got, wanted := c.machine.State(), interpreter.State(); !slices.Equal(got, wanted) {
		at := 0
		for got[at] == wanted[at] {
			at++
		}
		return want, fmt.Errorf("octet %d is %#x in native code, and %#x in the interpreter", at, got[at], wanted[at])
	}
	if !slices.Equal(c.machine.Taken(), interpreter.Taken()) {
		return want, fmt.Errorf("native code took the branches %v, and the interpreter %v", c.machine.Taken(), interpreter.Taken())
	}
	return want, nil
}
