// Package native translates the bytecode of package vm to machine code for amd64 and arm64.
//
// Each instruction becomes a few operations of a small target machine, which a back end
// encodes. No value stays in a register from one instruction to the next, and each leaves
// in memory exactly the octets that the interpreter would, so that a twin can compare them.
//
// What is rare is handed over to Go: faults, results that are not finite, long copies, the
// library of mathematics, and timers in doubt. An instruction decides that before it
// writes anything, and the interpreter then executes the whole of it.
package native

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"unsafe"

	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

// maxText is as far as a jump reaches on arm64.
const maxText = 128 << 20

var errTooLarge = fmt.Errorf("the logic would be more than %d MiB of native code, which is the limit", maxText>>20)

// Attach gives code its native text for this system, or the reason why there is none.
func Attach(code *vm.Code) {
	var err error
	if code.Native, err = Generate(code, Options{}); err != nil {
		code.NoNative = err.Error()
	}
}

// Options are for tests.
type Options struct {
	// System, such as linux/arm64, replaces this one.
	System string
	// Eager translates short rows of calls as it would long ones.
	Eager bool
}

// Generate returns the text that a [vm.NativeMachine] runs.
func Generate(code *vm.Code, options Options) ([]byte, error) {
	system := cmp.Or(options.System, runtime.GOOS+"/"+runtime.GOARCH)
	switch system {
	case "linux/amd64":
		return translate(code, &amd64{}, options)
	case "linux/arm64":
		text, err := translate(code, &arm64{}, options)
		if errors.Is(err, errTooLarge) {
			return translate(code, &arm64{far: true}, options)
		}
		return text, err
	}
	return nil, fmt.Errorf("there is no native back end for %s, only for linux/amd64 and linux/arm64", system)
}

// translator holds what all routines share. The label of an instruction is its index.
type translator struct {
	target
	code  *vm.Code
	eager bool
	// routines are the entries and what they call, by their first instructions.
	routines map[uint32]*routine
	order    []*routine
	// interpret hands an instruction over to Go, and steps has the like for each type of block.
	interpret label
	steps     []label
	formulas  map[truthTable]formula
	preludeOf map[string]label
	// joins has the instructions to which a jump leads.
	joins []bool

	// These are of the routine and the instruction at hand.
	*routine
	position
	// shapes has the offset of each one's code.
	shapes  map[string]int
	detours []detour
	// rare is the label that hands the instruction over, or 0.
	rare label
	// anchor is a call at whose instance the frame of static code points already.
	anchor *vm.Instruction
	err    error
}

// routine is a program, a function or a function block.
type routine struct {
	start, end uint32
	// depth is that of the calls that it can make. No two routines under way have the same.
	depth int
	// static says that its frame is the start of memory.
	static bool
	// leaf says that it calls nothing as a rule, so its return address can stay where the processor puts it.
	leaf     bool
	preludes []prelude
}

// position is an instruction of the routine, or of a shape.
type position struct {
	index   uint32
	inShape bool
	// following is what comes next within a shape.
	following label
}

// detour is a part of an instruction that lies behind its routine.
type detour struct {
	from label
	position
	build func()
}

func translate(code *vm.Code, to target, options Options) ([]byte, error) {
	t := &translator{target: to, code: code, eager: options.Eager, routines: map[uint32]*routine{}, formulas: map[truthTable]formula{}, preludeOf: map[string]label{}}
	t.joins = make([]bool, len(code.Instructions))
	t.begin(len(code.Instructions))
	t.resumption()
	for i, entry := range code.Entries {
		t.padTo((i + 1) * vm.EntrySpacing)
		t.entry(t.survey(entry.Start, true))
	}
	t.handovers()
	// Callers come first, since they ask for preludes.
	for _, r := range slices.Backward(t.order) {
		if t.translateRoutine(r); t.here() > maxText {
			return nil, errTooLarge
		}
	}
	if t.err != nil {
		return nil, t.err
	}
	return t.link()
}

// survey finds the extent of the routine that begins at start, and of all that it calls.
func (t *translator) survey(start uint32, static bool) *routine {
	if r := t.routines[start]; r != nil {
		return r
	}
	r := &routine{start: start, static: static, leaf: true}
	last := start
	leadTo := func(targets ...uint32) {
		for _, to := range targets {
			last, t.joins[to] = max(last, to), true
		}
	}
	for r.end = start; r.end <= last; r.end++ {
		in := &t.code.Instructions[r.end]
		switch in.Op {
		case vm.Call, vm.CallAt, vm.CallStatic:
			r.depth, r.leaf = max(r.depth, t.survey(in.A, in.Op == vm.CallStatic).depth+1), false
		case vm.Native, vm.NativeAt, vm.Witnessed:
			r.leaf = false
		case vm.Jump, vm.JumpIf, vm.JumpLogic, vm.JumpInRange1, vm.JumpInRange2, vm.JumpInRange4, vm.Turn:
			leadTo(in.A)
		case vm.Switch1, vm.Switch2, vm.Switch4:
			leadTo(t.code.Tables[in.A:][:in.D+1]...)
		}
		if in.Op != vm.Return {
			last = max(last, r.end+1)
		}
	}
	if r.depth >= len(vm.Context{}.Callers) {
		t.err = errors.New("the logic's calls are nested too deep for native code")
	}
	t.routines[start], t.order = r, append(t.order, r)
	return r
}

// The fields of the context.
var (
	contextMemory = inContext(unsafe.Offsetof(vm.Context{}.Memory))
	contextTaken  = inContext(unsafe.Offsetof(vm.Context{}.Taken))
	contextNow    = inContext(unsafe.Offsetof(vm.Context{}.Now))
	contextBack   = inContext(unsafe.Offsetof(vm.Context{}.Back))
	contextResume = inContext(unsafe.Offsetof(vm.Context{}.Resume))
	contextText   = inContext(unsafe.Offsetof(vm.Context{}.Text))
	contextTable  = inContext(unsafe.Offsetof(vm.Context{}.Table))
	contextFrame  = inContext(unsafe.Offsetof(vm.Context{}.Frame))
)

func inContext(offset uintptr) address { return address{context, int32(offset)} }

func (r *routine) savedLink() address {
	return inContext(unsafe.Offsetof(vm.Context{}.Callers) + uintptr(r.depth)*unsafe.Sizeof(vm.Caller{}))
}

func (r *routine) savedFrame() address {
	return r.savedLink().plus(uint32(unsafe.Offsetof(vm.Caller{}.Frame)))
}

// resumption is the start of the text. It returns from a handover, so the processor's calls and returns stay paired.
func (t *translator) resumption() {
	t.load(memory, 8, contextMemory)
	t.load(frame, 8, contextFrame)
	t.load(table, 8, contextTable)
	t.restoreLink(contextResume)
	t.ret()
}

func (t *translator) entry(r *routine) {
	t.saveLink(contextBack)
	t.load(memory, 8, contextMemory)
	t.call(label(r.start))
	t.constant(r0, math.MaxUint32)
	t.restoreLink(contextBack)
	t.ret()
}

// handovers are called with an instruction's index in r0, and the address of its frame or its block in r1.
func (t *translator) handovers() {
	handover := func(block uint64) label {
		start := t.newLabel()
		t.mark(start)
		t.constant(r2, block)
		t.saveLink(contextResume)
		t.store(8, contextFrame, frame)
		t.store(8, contextTable, table)
		t.jumpVia(contextBack)
		return start
	}
	t.interpret = handover(vm.NoBlock)
	for block := range t.code.Blocks {
		t.steps = append(t.steps, handover(uint64(block)))
	}
}

func (t *translator) translateRoutine(r *routine) {
	const alignment = 32
	t.routine, t.detours = r, t.detours[:0]
	sites, threads := t.sites(), t.threads()
	t.position, t.shapes = position{}, map[string]int{}
	t.padTo((t.here() + alignment - 1) &^ (alignment - 1))
	t.translatePreludes()
	// Only a call leads to the first instruction, since every loop has others before it.
	for t.index = r.start; t.index < r.end; t.index++ {
		if t.mark(label(t.index)); t.index == r.start && !r.leaf {
			t.saveLink(r.savedLink())
		}
		switch {
		case len(threads) > 0 && threads[0][0].first == t.index:
			t.translateThread(threads[0])
			threads = threads[1:]
		case len(sites) > 0 && sites[0].first == t.index:
			t.translateSite(sites[0])
			sites = sites[1:]
		default:
			t.instruction(&t.code.Instructions[t.index])
		}
	}
	for _, d := range t.detours {
		t.position = d.position
		t.mark(d.from)
		d.build()
		t.jump(t.next())
	}
}

// at returns the address of an operand.
func (t *translator) at(offset uint32) address {
	const near = 128
	switch {
	case t.inShape:
		return shapedAt(offset)
	case !t.static:
		return address{frame, int32(offset)}
	case t.anchor != nil && offset-t.anchor.B < near:
		return address{frame, int32(offset - t.anchor.B)}
	}
	return absolute(offset)
}

func absolute(offset uint32) address { return address{memory, int32(offset)} }

// addressOf gives a register an operand's distance from the start of memory.
func (t *translator) addressOf(to register, offset uint32) {
	if t.static && !t.inShape {
		t.constant(to, uint64(offset))
		return
	}
	t.point(to, t.at(offset))
	t.compute(sub, to, memory)
}

// through returns the address that lies offset past the one that the frame holds at pointer.
func (t *translator) through(r register, pointer, offset uint32) address {
	t.load(r, 4, t.at(pointer))
	t.compute(add, r, memory)
	return address{r, int32(offset)}
}

func (t *translator) next() label {
	if t.inShape {
		return t.following
	}
	return label(t.index + 1)
}

// identify gives r0 the index of the instruction at hand.
func (t *translator) identify() {
	if !t.inShape {
		t.constant(r0, uint64(t.index))
	} else if t.load(r0, 4, address{table, recordFirst}); t.index != 0 {
		t.computeConstant(add, r0, uint64(t.index))
	}
}

// handOver lets the interpreter execute the instruction at hand.
func (t *translator) handOver() {
	if t.leaf {
		t.saveLink(t.savedLink())
	}
	if t.static {
		t.constant(r1, 0)
	} else {
		t.addressOf(r1, 0)
	}
	t.identify()
	if t.call(t.interpret); t.leaf {
		t.restoreLink(t.savedLink())
	}
}

// rarely returns a label that hands over the instruction at hand, and goes on with the next.
func (t *translator) rarely() label {
	if t.rare == 0 {
		t.rare = t.aside(t.handOver)
	}
	return t.rare
}

// aside returns the label of a detour, which goes on with the next instruction.
func (t *translator) aside(build func()) label {
	from := t.newLabel()
	t.detours = append(t.detours, detour{from, t.position, build})
	return from
}
