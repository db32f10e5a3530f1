package meaning

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// maxPlainTurns is the most turns, with those of the loops around it, for which a loop that writes only plain values is followed.
const maxPlainTurns = 1024

// machine runs statements on terms. It takes every branch, and writes under the branch's condition.
type machine struct {
	*budget
	safeLoops map[*ir.For]bool
	// reserve is the part of the budget that plain loops must leave.
	reserve int
	// alone says that one POU is run without its callers. results are what such a function hands back.
	alone   bool
	results map[*cell]bool

	globals  map[*ir.Var]*cell
	frames   map[*ir.POU]*frame
	counters map[*ir.Var]*term
	// pinned holds the instances that are being called, so that their indexes are evaluated once.
	pinned map[ir.Expr][]option

	// running is the condition under which the current statement runs.
	running *term
	// taken has, for each kind of jump, the condition under which one was taken. jumps counts those that are pending.
	taken [ir.Return + 1]*term
	jumps int
	site  *site
	turns uint64
	// vague says that a long loop is run only once, with all that it reads and writes unknown and plain.
	vague bool

	writes  int
	written []*cell
	sinks   []sink
}

// frame is one call of a POU.
type frame struct {
	instance, temporaries *cell
	references            map[*ir.Var][]option
}

func newMachine(b *budget, safeLoops map[*ir.For]bool, reserve int) *machine {
	return &machine{
		budget: b, safeLoops: safeLoops, reserve: reserve, running: on, turns: 1,
		globals: map[*ir.Var]*cell{}, frames: map[*ir.POU]*frame{}, counters: map[*ir.Var]*term{}, pinned: map[ir.Expr][]option{},
	}
}

func (m *machine) runAlone(pou *ir.POU) {
	m.alone, m.results = true, map[*cell]bool{}
	f := &frame{instance: &cell{t: pou.Type}, references: map[*ir.Var][]option{}}
	for _, v := range pou.Type.Fields {
		switch {
		case v.IsReference():
			f.references[v] = []option{{on, &cell{t: v.Type, foreign: true}}}
		case pou.Kind == ir.Function && v.Section != ir.Input:
			c := f.instance.field(v)
			c.born, m.results[c] = on, v == pou.Result || v.Section == ir.Output
		}
	}
	m.run(pou, f)
	m.settle()
}

// runScheduled keeps a slow program apart, since in most scans the others see what it left earlier.
func (m *machine) runScheduled(s ir.Scheduled) {
	if s.Every > 1 {
		m.settle()
	}
	if m.call(s.Call); s.Every > 1 {
		m.settle()
	}
}

func (m *machine) run(pou *ir.POU, f *frame) {
	running, taken, jumps := m.running, m.taken, m.jumps
	f.temporaries, m.frames[pou] = &cell{t: pou.Type, born: running}, f
	if m.taken[ir.Return] = off; pou.ENO != nil {
		f.instance.field(pou.ENO).value = on
	}
	m.statements(pou.Body)
	m.running, m.taken, m.jumps = running, taken, jumps
}

// under does some work if a condition holds as well.
func (m *machine) under(condition *term, work func()) {
	outer := m.running
	if m.running = and(outer, condition); m.running != off {
		work()
	}
	m.running = outer
}

func (m *machine) statements(list []ir.Stmt) {
	for _, s := range list {
		if m.spend(1); m.running == off {
			return
		}
		switch s := s.(type) {
		case *ir.Assign:
			m.assign(s)
		case *ir.Evaluate:
			m.value(s.X)
		case *ir.If:
			m.arms(s.Arms, func(arm ir.Arm) *term { return m.value(arm.Condition) })
		case *ir.Case:
			selector := m.value(s.Selector)
			m.arms(s.Arms, func(arm ir.Arm) *term { return m.matches(s.Selector.Type().Kind(), selector, arm.Labels) })
		case *ir.For:
			m.loop(s)
		case *ir.Jump:
			m.taken[s.Kind], m.running = or(m.running, m.taken[s.Kind]), off
			m.jumps++
		}
	}
}

func (m *machine) matches(kind fblocks.Kind, selector *term, labels []ir.Label) *term {
	m.spend(len(labels))
	matched := off
	for _, l := range labels {
		within := apply(scalar.Eq, kind, selector, number(l.Low))
		if l.Low != l.High {
			within = and(apply(scalar.Ge, kind, selector, number(l.Low)), apply(scalar.Le, kind, selector, number(l.High)))
		}
		matched = or(matched, within)
	}
	return matched
}

func (m *machine) arms(arms []ir.Arm, test func(ir.Arm) *term) {
	before, jumps, rest, after := m.running, m.jumps, m.running, off
	for i, arm := range arms {
		if m.running = rest; rest == off {
			break
		}
		condition := on
		if i < len(arms)-1 {
			condition = test(arm)
		}
		m.running, rest = and(rest, condition), and(rest, not(condition))
		m.statements(arm.Body)
		after = or(after, m.running)
	}
	if m.running = after; m.jumps == jumps {
		m.running = before
	}
}

func (m *machine) loop(s *ir.For) {
	before, taken, jumps, outerTurns, vague := m.running, m.taken, m.jumps, m.turns, m.vague
	kind, first, last := s.Counter.T.Kind(), m.value(s.First), m.value(s.Last)
	turns := scalar.Turns(kind, first.value, last.value, s.Step)
	if first.form != constant || last.form != constant || !m.safeLoops[s] && (turns*m.turns > maxPlainTurns || m.left < m.reserve) {
		m.vague = true
	}
	if m.vague {
		turns, first = 1, anyPlain(s.Counter.T, s.Counter)
	}
	m.turns, m.taken[ir.Exit] = m.turns*turns, off
	at, counter, step := &site{s.Position(), m.site}, first, number(scalar.Wrap(kind, scalar.Value(s.Step)))
	m.write(s.Counter, counter, at)
	for ; turns > 0 && m.running != off; turns-- {
		m.counters[s.Counter.Var], m.taken[ir.Continue] = counter, off
		start, pending := m.running, m.taken
		m.statements(s.Body)
		if m.running = or(m.running, m.taken[ir.Continue]); m.taken[ir.Exit] == pending[ir.Exit] && m.taken[ir.Return] == pending[ir.Return] {
			m.running = start
		}
		if v := s.Counter.Var; v.Owner == nil || v.IsReference() || v.Section == ir.Input && v.Owner.Kind != ir.Function {
			// A callee may have changed such a counter.
			counter = m.value(s.Counter)
		}
		counter = apply(scalar.Add, kind, counter, step)
		m.write(s.Counter, counter, at)
	}
	if m.running = or(m.running, m.taken[ir.Exit]); m.taken[ir.Return] == taken[ir.Return] {
		m.running, m.jumps = before, jumps
	}
	m.taken[ir.Exit], m.taken[ir.Continue], m.turns, m.vague = taken[ir.Exit], taken[ir.Continue], outerTurns, vague
}

func (m *machine) assign(a *ir.Assign) {
	at := &site{a.Position(), m.site}
	if !ir.HasEffect(a.Value) {
		m.write(a.Target, m.value(a.Value), at)
		return
	}
	// As in the compiled code, the target is chosen before a call can change its index.
	place := a.Target
	if b, isBit := place.(*ir.Bit); isBit {
		place = b.Of
	}
	m.pinned[place] = m.place(place)
	m.write(a.Target, m.value(a.Value), at)
	delete(m.pinned, place)
}

func (m *machine) assignAll(list []*ir.Assign) {
	for _, a := range list {
		m.assign(a)
	}
}

func (m *machine) write(target ir.Expr, value *term, at *site) {
	b, isBit := target.(*ir.Bit)
	if !isBit {
		for _, o := range m.place(target) {
			m.store(o.cell, and(m.running, o.condition), value, target, at)
		}
		return
	}
	for _, o := range m.place(b.Of) {
		m.store(o.cell, and(m.running, o.condition), withBit(o.cell.t.Kind(), o.cell.current(b.Of), b.Number, value), b.Of, at)
	}
}

func (m *machine) read(x ir.Expr) (value *term) {
	for i, o := range m.place(x) {
		if held := m.load(o.cell, x); i == 0 {
			value = held
		} else {
			value = m.merge(x.Type(), o.condition, held, value)
		}
	}
	return value
}

func (m *machine) value(x ir.Expr) *term {
	m.spend(1)
	switch x := x.(type) {
	case *ir.Const:
		return number(x.Value)
	case *ir.Ref:
		if x.Counter {
			return m.counters[x.Var]
		}
	case *ir.Bit:
		return bit(m.value(x.Of), x.Number)
	case *ir.Unary:
		return applyUnary(x.Op, x.X.Type().Kind(), m.value(x.X))
	case *ir.Binary:
		return m.binary(x)
	case *ir.Convert:
		from, value := x.X.Type(), m.value(x.X)
		if from.IsSignal() {
			number, status := signal(from, value)
			return grouped(convert(from.Kind(), x.T.Kind(), number), status)
		}
		return convert(from.Kind(), x.T.Kind(), value)
	case *ir.Trust:
		m.value(x.X)
		return fresh(&origin{class: safe, t: x.T, name: x})
	case *ir.Qualify:
		return grouped(m.value(x.X), number(scalar.Value(fblocks.Good)))
	case *ir.Good:
		value, status := signal(x.Signal.Type(), m.value(x.Signal))
		if x.AndValue {
			return and(value, good(status))
		}
		inspect(status)
		return good(status)
	case *ir.Select:
		return m.selection(x)
	case *ir.Enabled:
		return m.enabled(x)
	case *ir.Call:
		return m.call(x)
	}
	return m.read(x)
}

func signal(t *ir.Type, of *term) (value, status *term) {
	return of.part(0, t.Fields[0].Type), of.part(1, t.Fields[1].Type)
}

func (m *machine) binary(x *ir.Binary) *term {
	left, right := m.value(x.X), off
	switch {
	case !x.Lazy:
		right = m.value(x.Y)
	case x.Op == scalar.And:
		m.under(left, func() { right = m.value(x.Y) })
	default:
		m.under(not(left), func() { right = m.value(x.Y) })
	}
	return apply(x.Op, x.X.Type().Kind(), left, right)
}

func (m *machine) selection(x *ir.Select) *term {
	var result *term
	kind, index := x.Index.Type().Kind(), m.value(x.Index)
	if kind != fblocks.KindBool {
		kind, index = fblocks.KindLInt, convert(kind, fblocks.KindLInt, index)
	}
	for i, option := range x.Options {
		picked := picks(kind, index, 0, int64(i), int64(len(x.Options)))
		m.under(picked, func() {
			if value := m.value(option); result == nil {
				result = value
			} else {
				result = m.merge(x.T, picked, value, result)
			}
		})
	}
	if result == nil {
		return off
	}
	return result
}

func (m *machine) enabled(x *ir.Enabled) *term {
	en, result := on, off
	if x.EN != nil {
		en = m.value(x.EN)
	}
	m.under(en, func() {
		result = m.value(x.X)
		m.assignAll(x.Done)
	})
	m.under(not(en), func() { m.assignAll(x.Skipped) })
	if x.T == nil {
		return off
	}
	return m.merge(x.T, en, result, off)
}

func (m *machine) call(x *ir.Call) *term {
	outer := m.site
	m.site = &site{x.From, outer}
	defer func() { m.site = outer }()
	if x.Instance == nil {
		return m.callFunction(x)
	}
	instances := m.place(x.Instance)
	m.pinned[x.Instance] = instances
	m.assignAll(x.Inputs)
	references := m.bind(x)
	for _, o := range instances {
		m.under(o.condition, func() {
			if x.Callee.POU != nil {
				m.run(x.Callee.POU, &frame{instance: o.cell, references: references})
			} else if x.Callee.Native != nil {
				m.step(x, o.cell)
			}
		})
	}
	m.assignAll(x.Outputs)
	delete(m.pinned, x.Instance)
	return off
}

func (m *machine) bind(x *ir.Call) (references map[*ir.Var][]option) {
	for _, r := range x.References {
		if references == nil {
			references = map[*ir.Var][]option{}
		}
		references[r.Var] = m.place(r.Place)
	}
	return references
}

func (m *machine) callFunction(x *ir.Call) *term {
	pou, f := x.Callee.POU, &frame{instance: &cell{t: x.Callee, born: m.running}}
	for _, a := range x.Inputs {
		m.store(f.instance.field(ir.Root(a.Target).Var), m.running, m.value(a.Value), a.Target, &site{a.Position(), m.site})
	}
	f.references = m.bind(x)
	m.run(pou, f)
	result := off
	if x.T != nil {
		result = m.load(f.instance.field(pou.Result), x)
	}
	m.assignAll(x.Outputs)
	return result
}
