package runtime

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// Signal is a variable, pin or channel that was looked up once, to be read after each scan.
type Signal struct {
	runtime *Runtime
	cell    flatmem.Cell
	inLogic bool
}

// Signal looks up a path such as "io.estop" or "main.guard.DiagCode", in any
// letter case. Any goroutine may call it.
func (r *Runtime) Signal(path string) (Signal, error) {
	v, err := r.controller.Build.Resolve(path)
	if err != nil {
		return Signal{}, err
	}
	return Signal{runtime: r, cell: v.Cell(), inLogic: v.Symbol != nil}, nil
}

// Type returns the signal's type, which says how to read its value.
func (s Signal) Type() fblocks.DataType { return s.cell.Type }

// Read returns the value and status that the last scan left, without a look-up
// or an allocation.
//
// While the logic does not run, its SAFE variables and signals read as zero and
// bad, and its other variables as uncertain. Before the first scan and after
// Close everything reads as zero and bad, as the zero Signal does.
func (s Signal) Read() supervise.Sample {
	if s.runtime == nil {
		return supervise.Sample{}
	}
	status := s.runtime.Status()
	stale := s.inLogic && status.State != supervise.Run
	if !status.Online || stale && (s.cell.Type.Safe || s.cell.Type.Signal) {
		return supervise.Sample{Status: fblocks.BadOutOfService}
	}
	sample := s.cell.Load(s.runtime.controller.Memory())
	if stale {
		sample.Status = fblocks.Uncertain
	}
	return sample
}
