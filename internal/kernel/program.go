package kernel

import (
	"slices"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// program is a core's own copy of the plan, with the machine and the executor that run it.
type program struct {
	plan     *Plan
	machine  *vm.Machine
	executor Executor
	seals    []seal
	// native says that native code is wanted, and noNative why there is none.
	native   bool
	noNative error
}

func newProgram(original *Plan, native bool) *program {
	p := &program{plan: &Plan{Code: new(vm.Code)}, native: native}
	p.copyPlan(original)
	p.machine = vm.New(p.plan.Code)
	p.makeExecutor()
	return p
}

// copyPlan copies what a scan or a renewal reads of the plan, so that damage to the original does not reach
// the memory, and from there the store. The code stays in its place, where the machine finds it.
func (p *program) copyPlan(original *Plan) {
	code := p.plan.Code
	*code, *p.plan = original.Code.Clone(), *original
	p.plan.Code, p.plan.Inputs, p.plan.Outputs = code, slices.Clone(original.Inputs), slices.Clone(original.Outputs)
	code.Image, p.plan.Off, p.plan.Kept, p.plan.Blocks = slices.Clone(code.Image), slices.Clone(original.Off), slices.Clone(original.Kept), slices.Clone(original.Blocks)
}

func (p *program) makeExecutor() {
	p.executor, p.seals = interpreter{p.machine}, sealCode(p.plan, "the interpreter's code")
	if !p.native {
		return
	}
	executor, err := newNative(p.plan.Code, p.machine)
	if p.noNative = err; err == nil {
		p.executor = executor
		p.seals = append(sealCode(p.plan, "the native code's tables"), newSeal("the native code", executor.Text()))
	}
}

// repair makes the program anew if it is damaged. The original must have been verified.
func (p *program) repair(original *Plan) {
	if firstBroken(p.seals) != "" {
		p.executor.Close()
		p.copyPlan(original)
		p.makeExecutor()
	}
}

// state returns the parts of the machine's memory that are the core's: all but the simulated devices'.
func (p *program) state() [2]channel.Span {
	devices := p.plan.Simulated
	end := devices.Offset + devices.Size
	return [2]channel.Span{{Size: devices.Offset}, {Offset: end, Size: len(p.machine.State()) - end}}
}
