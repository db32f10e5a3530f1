package kernel

import (
	"errors"

	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// newNative translates code for a machine that was made from it, or says why this system cannot.
// No two executors share their text, and one is rebuilt by making another.
func newNative(_ *vm.Code, _ *vm.Machine) (Executor, error) {
	return nil, errors.New("there is no native back end for this processor")
}
