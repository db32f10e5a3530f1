// Package gen lays a checked program out in memory, and compiles it for package vm.
package gen

import (
	"cmp"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/doubt"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Options say how to compile.
type Options struct {
	// Reserved is the start of memory, which the runtime uses.
	Reserved int
	Coverage bool
	// Doubts says which values get a doubt beside them.
	Doubts    *doubt.Plan
	Externals []*ir.Var
}

// generator holds what all POUs share.
type generator struct {
	*vm.Code
	// positions has that of each instruction.
	positions []source.Pos
	options   Options
	plan      *doubt.Plan
	memory    *layout
	starts    map[*ir.POU]uint32
	blocks    map[*fblocks.Type]uint32
	inlined   map[*fblocks.Type]vm.Op
	bounds    map[vm.Bounds]uint32
	templates map[*ir.Type]uint32
	blanks    map[int]uint32
	witnesses map[*fblocks.Type]int
	// labels has the instruction that each label stands before.
	labels     []uint32
	lastMarked uint32
	// measuring marks the first pass, which only finds the room that each block's intermediate values need.
	measuring bool
}

type label uint32

// Generate compiles the unit, whose order has each POU before its callers. It
// returns nil if the memory would be too large.
func Generate(set *source.Set, unit *ir.Unit, order []*ir.POU, options Options) *vm.Code {
	g := newGenerator(unit, options)
	g.measuring = true
	for _, pou := range order {
		if pou.Kind == ir.FunctionBlock {
			b := g.block(pou)
			pou.Scratch, pou.ScratchAlign = b.scratch.most-pou.ScratchOffset, b.scratch.align
		}
	}
	if g = newGenerator(unit, options); !g.fits(set, unit) {
		return nil
	}
	for _, pou := range order {
		if g.starts[pou] = g.here(); pou.Kind == ir.FunctionBlock {
			g.block(pou)
		} else if pou.Kind == ir.Function {
			g.static(pou, pou.Frame, func(b *builder) { b.body() })
		}
	}
	for i, scheduled := range unit.Schedule {
		var faded []*ir.Var
		if g.plan != nil {
			faded = g.fadedBy(unit, i)
		}
		g.program(scheduled, faded)
	}
	if !g.fits(set, unit) {
		return nil
	}
	g.Instructions = append(g.Instructions, vm.Instruction{})
	g.link()
	fuseMoves(g.Instructions)
	g.Branches, g.Image = len(unit.Branches), make([]byte, alignUp(g.memory.size+1, 8))
	for _, v := range unit.Globals {
		initialiseVar(g.Image, v)
	}
	for i, in := range g.Instructions {
		if in.Op.MayFault() {
			g.Origins = append(g.Origins, vm.Origin{Instruction: uint32(i), Position: vm.Position(set.Position(g.positions[i]))})
		}
	}
	return g.Code
}

func newGenerator(unit *ir.Unit, options Options) *generator {
	g := &generator{
		plan: options.Doubts, blanks: map[int]uint32{}, witnesses: map[*fblocks.Type]int{},
		Code: &vm.Code{Reserved: options.Reserved}, options: options, memory: layOut(unit, options.Reserved), starts: map[*ir.POU]uint32{},
		inlined: map[*fblocks.Type]vm.Op{}, blocks: map[*fblocks.Type]uint32{}, bounds: map[vm.Bounds]uint32{}, templates: map[*ir.Type]uint32{},
	}
	g.Values = alignUp(g.memory.size+1, 8)
	g.memory.size = g.Values
	if g.plan != nil && g.plan.Shadows {
		g.Shadow, g.memory.shadows, g.memory.size = g.Values, g.Values, 2*g.Values
	}
	return g
}

func (g *generator) fits(set *source.Set, unit *ir.Unit) bool {
	size, largest, at := g.memory.size-g.memory.shadows, 0, source.Pos(0)
	for _, pou := range unit.POUs {
		if pou.Type.Size > largest {
			largest, at = pou.Type.Size, pou.Pos
		}
	}
	if size+len(g.Constants) <= MaxMemory && largest <= MaxMemory {
		return true
	}
	set.Errorf(at, "the program needs more than %d MiB of memory, which is the limit; make its arrays smaller", MaxMemory>>20)
	return false
}

func (g *generator) block(pou *ir.POU) *builder {
	b := g.newBuilder(pou, pou.ScratchOffset)
	b.body()
	b.emit(vm.Instruction{Op: vm.Return})
	return b
}

// static compiles code whose variables lie at a known place, so that it reaches all memory directly.
func (g *generator) static(pou *ir.POU, base int, build func(*builder)) {
	start := alignUp(g.memory.size, 8)
	b := g.newBuilder(pou, start)
	b.static, b.base = true, base
	build(b)
	b.emit(vm.Instruction{Op: vm.Return})
	g.memory.take(b.scratch.most-start, 8)
}

// fadedBy returns the globals whose doubts fade when a program runs: its own instance, and
// for the first of the slowest all that are no program's. So no doubt fades before it is renewed.
func (g *generator) fadedBy(unit *ir.Unit, program int) []*ir.Var {
	globals := []*ir.Var{ir.Root(unit.Schedule[program].Call.Instance).Var}
	if unit.Schedule[program] == slices.MaxFunc(unit.Schedule, func(a, b ir.Scheduled) int { return cmp.Compare(a.Every, b.Every) }) {
		for _, v := range slices.Concat(unit.Globals, g.options.Externals) {
			if v.Alias == nil && (v.Type.POU == nil || v.Type.POU.Kind != ir.Program) {
				globals = append(globals, v)
			}
		}
	}
	return globals
}

func (g *generator) program(s ir.Scheduled, faded []*ir.Var) {
	g.Entries = append(g.Entries, vm.Entry{Start: g.here(), Every: s.Every})
	g.static(s.Call.Callee.POU, ir.Root(s.Call.Instance).Var.Offset, func(b *builder) {
		for _, v := range faded {
			b.fade(v)
		}
		b.assignAll(s.Call.Inputs)
		b.body()
		b.assignAll(s.Call.Outputs)
	})
}

func (g *generator) here() uint32 { return uint32(len(g.Instructions)) }

func (g *generator) newLabel() label {
	g.labels = append(g.labels, 0)
	return label(len(g.labels) - 1)
}

// intern returns the index of a value in a table, to which it adds the value once.
func intern[T comparable](indexes map[T]uint32, table *[]T, value T) uint32 {
	index, known := indexes[value]
	if !known {
		index = uint32(len(*table))
		indexes[value], *table = index, append(*table, value)
	}
	return index
}

// constant adds size octets, as fill writes them, to the constants.
func (g *generator) constant(size int, fill func([]byte)) uint32 {
	start := len(g.Constants)
	if !g.measuring && start <= MaxMemory {
		g.Constants = append(g.Constants, make([]byte, size)...)
		fill(g.Constants[start:])
	}
	return uint32(start)
}

// zeros returns where there are so many zeros among the constants.
func (g *generator) zeros(size int) uint32 {
	if _, known := g.blanks[size]; !known {
		g.blanks[size] = g.constant(size, func([]byte) {})
	}
	return g.blanks[size]
}

// template returns where the initial value of a type is among the constants.
func (g *generator) template(t *ir.Type) uint32 {
	if _, known := g.templates[t]; !known {
		g.templates[t] = g.constant(t.Size, func(memory []byte) { initialise(memory, t) })
	}
	return g.templates[t]
}

func jumps(op vm.Op) bool {
	switch op {
	case vm.Jump, vm.JumpIf, vm.JumpLogic, vm.JumpInRange1, vm.JumpInRange2, vm.JumpInRange4, vm.Turn:
		return true
	}
	return false
}

// link replaces labels with the places that they finally lead to.
func (g *generator) link() {
	// A jump leads forwards, so going backwards finds each chain's end in one step.
	final := make([]uint32, len(g.Instructions))
	for i := len(final) - 1; i >= 0; i-- {
		if final[i] = uint32(i); g.Instructions[i].Op == vm.Jump {
			final[i] = final[g.labels[g.Instructions[i].A]]
		}
	}
	for i := range g.Instructions {
		if in := &g.Instructions[i]; jumps(in.Op) {
			if in.A = final[g.labels[in.A]]; in.Op == vm.Jump && g.Instructions[in.A].Op == vm.Return {
				in.Op = vm.Return
			}
		}
	}
	for i, target := range g.Tables {
		g.Tables[i] = final[g.labels[target]]
	}
}

// fuseMoves saves dispatches in the runs of BOOLs and BOOL signals that calls pass.
func fuseMoves(code []vm.Instruction) {
	longer := map[[2]vm.Op]vm.Op{
		{vm.Move1, vm.Move1}: vm.Move1Twice, {vm.Move1, vm.Move1Twice}: vm.Move1Thrice, {vm.Move1, vm.Move1Thrice}: vm.Move1Thrice,
		{vm.Move2, vm.Move2}: vm.Move2Twice, {vm.Move2, vm.Move2Twice}: vm.Move2Twice,
	}
	for i := len(code) - 2; i >= 0; i-- {
		if op := code[i].Op; op == vm.Move1 || op == vm.Move2 {
			code[i].Op = cmp.Or(longer[[2]vm.Op{op, code[i+1].Op}], op)
		}
	}
}
