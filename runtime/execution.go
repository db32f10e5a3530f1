package runtime

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel"
)

// Execution is a way to run the logic, under its name in fplc.yaml.
type Execution string

// The ways. docs/engineers/execution.md describes them.
const (
	// Twin runs two kernels, one with native code and one interpreted, and compares them before anything is sent.
	Twin Execution = "twin"
	// Native runs one kernel, with machine code that is generated at load time.
	Native Execution = "native"
	// Interpreted runs one kernel, with the interpreter.
	Interpreted Execution = "interpreted"
)

func (e Execution) validate() error {
	if e != "" && !slices.Contains(kernel.Executions, kernel.Execution(e)) {
		return fmt.Errorf("Config.Execution is %q; it must be empty, %s, %s or %s", string(e), Twin, Native, Interpreted)
	}
	return nil
}

// Execution returns how the logic runs. Any goroutine may call it.
func (r *Runtime) Execution() Execution { return Execution(r.controller.Executors().Execution) }

// NoNative says why an interpreter stands in for the native code of [Twin] or [Native].
// It returns nil if none does. Any goroutine may call it.
func (r *Runtime) NoNative() error { return r.controller.Executors().NoNative }

// Digest sums up a scan: the variables, the runtime's state and the outgoing PDUs. It is never zero.
//
// Two runtimes have the same digests if they have the same project, release of fplc, processor
// architecture, Config.Seed and retained state, and get the same bytes, times and commands.
// Their Execution may differ.
type Digest uint64

// Compute is [Runtime.Scan] for one of two processors that check each other. It sends nothing, and returns
// the digest to give to the other. Act on no [Signal] until [Runtime.Release] has ended the scan.
// After Close it returns zero.
func (r *Runtime) Compute(now time.Duration) Digest {
	if r.closed {
		return 0
	}
	r.controller.StepDevices(now)
	r.controller.Begin(now)
	return Digest(r.controller.Hold())
}

// Release sends the outputs of the last Compute if the other processor's digest is the same, and reports
// whether it did. If not, the runtime enters the fault state, as a twin does at a difference. Pass zero
// if the other's digest did not come in time. To begin another scan without a Release counts as that.
func (r *Runtime) Release(other Digest) bool {
	return !r.closed && r.controller.Confirm(uint64(other))
}

// CheckClock takes two readings of the same moment: of the clock that times the scans, and of another. Call it
// after each scan of a loop of your own. The runtime enters the fault state if the two part by more than
// max_cycle and a tenth of the time that has passed.
func (r *Runtime) CheckClock(now, second time.Duration) {
	if !r.closed {
		r.controller.CheckClock(now, second)
	}
}

type clockFunc func() time.Duration

func (f clockFunc) Now() time.Duration { return f() }
