package gen

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

func (b *builder) body() {
	for _, v := range b.pou.Type.Fields {
		if v == b.pou.ENO {
			b.set(b.variable(v).offset, 1, 1)
		} else if v.Section == ir.Temporary && b.pou.Kind != ir.Function {
			start := b.constant(v.Type.Size, func(memory []byte) {
				initialise(memory, v.Type)
				override(memory, v.Type, v.Init)
			})
			b.emit3(vm.Fill, b.variable(v).offset, int(start), v.Type.Size)
			if b.plan.Has(v, nil) {
				b.emit3(vm.Fill, b.variable(v).offset+b.Shadow, int(b.zeros(v.Type.Size)), v.Type.Size)
			}
		}
	}
	b.returns = b.newLabel()
	list := b.pou.Body
	first := slices.IndexFunc(list, func(s ir.Stmt) bool { return b.jumpsInDoubt(s, true) })
	if first < 0 {
		b.statements(list)
		b.mark(b.returns)
		return
	}
	returns := b.returns
	b.statements(list[:first])
	b.region(list[first:], func(guard int) {
		b.returnGuard, b.returns = guard, b.newLabel()
		b.statements(list[first:])
		b.mark(b.returns)
	})
	b.mark(returns)
}

func (b *builder) statements(list []ir.Stmt) {
	for _, s := range list {
		top := b.scratch.top
		b.pos, b.careful = s.Position(), false
		switch s := s.(type) {
		case *ir.Assign:
			b.assign(s)
		case *ir.Evaluate:
			b.value(s.X, anywhere)
		case *ir.If:
			b.choice(s, conditionsOf(s), func(decide func(func())) { b.ifStatement(s, decide) })
		case *ir.Case:
			b.choice(s, conditionsOf(s), func(decide func(func())) { b.caseStatement(s, decide) })
		case *ir.For:
			b.forStatement(s)
		case *ir.Jump:
			b.jump([...]label{ir.Exit: b.exit, ir.Continue: b.next, ir.Return: b.returns}[s.Kind])
		}
		b.scratch.top = top
	}
}

func (b *builder) assignAll(list []*ir.Assign) {
	for _, a := range list {
		b.assign(a)
	}
}

func (b *builder) assign(a *ir.Assign) {
	top, careful := b.scratch.top, b.careful
	defer func() { b.scratch.top, b.careful = top, careful }()
	b.careful = ir.HasEffect(a.Value) || ir.HasEffect(a.Target)
	if b.plan.Tracks(a.Target) {
		b.assignInDoubt(a)
	} else {
		b.collecting(anywhere, func() { b.assignValue(a) })
	}
}

func (b *builder) assignValue(a *ir.Assign) {
	if bit, ok := a.Target.(*ir.Bit); ok {
		p, t := b.place(bit.Of), bit.Of.Type()
		value := b.value(a.Value, anywhere)
		word := b.load(anywhere, b.scratch.top, p, t)
		b.emit(vm.Instruction{Op: vm.SetBit, Kind: t.Kind(), A: uint32(word), B: uint32(value), C: uint32(bit.Number)})
		b.store(p, word, t.Size)
	} else if p := b.place(a.Target); p.addressing == inFrame {
		b.value(a.Value, p.offset)
	} else {
		b.store(p, b.value(a.Value, anywhere), a.Target.Type().Size)
	}
}

func (b *builder) arm(arm ir.Arm) {
	if b.options.Coverage {
		b.emit3(vm.Cover, arm.Branch, 0, 0)
	}
	b.statements(arm.Body)
}

func (b *builder) caseStatement(s *ir.Case, decide func(func())) {
	top, selector := b.scratch.top, 0
	b.careful = ir.HasEffect(s.Selector)
	decide(func() { selector = b.value(s.Selector, anywhere) })
	b.choose(selector, s.Selector.Type().Kind(), s.Arms, func(i int) {
		b.scratch.top = top
		b.arm(s.Arms[i])
	})
}

func (b *builder) ifStatement(s *ir.If, decide func(func())) {
	end, last := b.newLabel(), len(s.Arms)-1
	hasElse := len(s.Arms[last].Body) > 0 || b.options.Coverage
	for i, arm := range s.Arms[:last] {
		next := b.newLabel()
		b.careful = ir.HasEffect(arm.Condition)
		b.branch(arm.Condition, false, next, decide)
		if b.arm(arm); i < last-1 || hasElse {
			b.jump(end)
		}
		b.mark(next)
	}
	b.arm(s.Arms[last])
	b.mark(end)
}

// choose runs the arm whose labels hold the selector, or else the last.
func (b *builder) choose(selector int, kind fblocks.Kind, arms []ir.Arm, build func(arm int)) {
	end, last := b.newLabel(), len(arms)-1
	starts := make([]label, last)
	for i := range starts {
		starts[i] = b.newLabel()
	}
	otherwise := b.newLabel()
	if !b.jumpByTable(selector, kind, arms[:last], starts, otherwise) {
		for i, start := range starts {
			for _, l := range arms[i].Labels {
				b.jumpIfWithin(selector, kind, l, start)
			}
		}
	}
	b.mark(otherwise)
	build(last)
	for i, start := range starts {
		b.jump(end)
		b.mark(start)
		build(i)
	}
	b.mark(end)
}

func (b *builder) jumpIfWithin(selector int, kind fblocks.Kind, l ir.Label, to label) {
	if kind.Size() < 8 {
		b.jumpInRange(selector, kind.Size(), window{uint32(l.Low), uint32(l.High - l.Low)}, to)
		return
	}
	top := b.scratch.top
	distance, span := b.reserve(8, 8), b.reserve(8, 8)
	b.emit(vm.Instruction{Op: vm.AddConst8, A: uint32(distance), B: uint32(selector)}.WithN(-uint64(l.Low)))
	b.set(span, 8, uint64(l.High-l.Low))
	b.emit(vm.Instruction{Op: vm.Binary, Kind: fblocks.KindULInt, X: uint16(scalar.Le), A: uint32(span), B: uint32(distance), C: uint32(span)})
	b.emit(vm.Instruction{Op: vm.JumpIf, X: 1, A: uint32(to), B: uint32(span)})
	b.scratch.top = top
}

// jumpByTable reports false if the labels are too few or too far apart for a table.
func (b *builder) jumpByTable(selector int, kind fblocks.Kind, arms []ir.Arm, starts []label, otherwise label) bool {
	const fewest, room = 2, 8
	count, low, high := 0, int64(0), int64(0)
	for _, arm := range arms {
		for _, l := range arm.Labels {
			if count++; count == 1 {
				low, high = int64(l.Low), int64(l.High)
			}
			low, high = min(low, int64(l.Low)), max(high, int64(l.High))
		}
	}
	if kind.Size() == 8 || count < fewest || high-low > int64(room*count) {
		return false
	}
	first := len(b.Tables)
	for range high - low + 1 {
		b.Tables = append(b.Tables, uint32(otherwise))
	}
	for i, arm := range arms {
		for _, l := range arm.Labels {
			for value := int64(l.Low); value <= int64(l.High); value++ {
				b.Tables[first+int(value-low)] = uint32(starts[i])
			}
		}
	}
	b.emit(vm.Instruction{Op: sized(vm.Switch1, kind.Size()), A: uint32(first), B: uint32(selector), C: uint32(low), D: uint32(high - low)})
	return true
}

func (b *builder) forStatement(s *ir.For) {
	outer := b.loopGuard
	defer func() { b.loopGuard = outer }()
	if b.loopGuard = anywhere; !slices.ContainsFunc(conditionsOf(s), b.touches) && !b.jumpsInDoubt(s, false) {
		b.loop(s)
		return
	}
	b.region([]ir.Stmt{s}, func(guard int) {
		b.loopGuard = guard
		b.loop(s)
	})
}

// loop counts its turns apart from the counter, so nothing that happens to the counter can prolong it.
func (b *builder) loop(s *ir.For) {
	t, left := s.Counter.T, b.reserve(8, 8)
	top := b.scratch.top
	var first, last int
	b.collecting(b.loopGuard, func() { first, last = b.value(s.First, anywhere), b.value(s.Last, anywhere) })
	if b.loopGuard != anywhere && b.returnGuard != anywhere && hasJump(s.Body, true) {
		b.join(b.returnGuard, b.loopGuard)
	}
	if b.plan.Tracks(s.Counter) {
		shadow, _ := b.shadow(s.Counter, b.place(s.Counter))
		b.store(shadow, b.guarded(), 1)
	}
	b.emit(vm.Instruction{Op: vm.CountTurn, Kind: t.Kind(), A: uint32(left), B: uint32(first), C: uint32(last)}.WithN(uint64(s.Step)))
	counter := b.place(s.Counter)
	b.store(counter, first, t.Size)
	b.scratch.top = top

	exit, next := b.exit, b.next
	body, test := b.newLabel(), b.newLabel()
	b.exit, b.next = b.newLabel(), b.newLabel()
	b.jump(test)
	b.mark(body)
	b.statements(s.Body)
	b.mark(b.next)
	b.careful = false
	value := b.load(anywhere, top, counter, t)
	b.emit(vm.Instruction{Op: sized(vm.AddConst1, t.Size), A: uint32(value), B: uint32(value)}.WithN(uint64(s.Step)))
	b.store(counter, value, t.Size)
	b.mark(test)
	b.emit3(vm.Turn, int(body), left, 0)
	b.mark(b.exit)
	b.exit, b.next = exit, next
}
