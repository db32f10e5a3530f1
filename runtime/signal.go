package runtime

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/supervise"
)

// Signal is a variable, pin or channel that was looked up once, to be read after each scan.
type Signal struct {
	cell   cell.Cell
	memory []byte
}

// Signal looks up a path such as "io.estop" or "main.guard.DiagCode", in any letter case.
func (r *Runtime) Signal(path string) (Signal, error) {
	v, err := r.controller.Build.Resolve(path)
	if err != nil {
		return Signal{}, err
	}
	return Signal{v.Cell(), r.controller.Memory()}, nil
}

// Type returns the signal's type, which says how to read its value.
func (s Signal) Type() fblocks.DataType { return s.cell.Type }

// Read returns the value and status that the last scan left, without a look-up
// or an allocation. The zero Signal reads as zero and bad.
func (s Signal) Read() supervise.Sample {
	if s.memory == nil {
		return supervise.Sample{}
	}
	return s.cell.Load(s.memory)
}
