package meaning

import (
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// maxPlainValues is the largest plain array or structure that is followed through a copy or an unknown index.
const maxPlainValues = 64

// stepsPerPart charges for the memory that a part of an array or a structure takes.
const stepsPerPart = 10

// cell is a variable or a part of one. Its parts and its first value are made when they are needed.
type cell struct {
	t        *ir.Type
	parent   *cell
	fields   map[*ir.Var]*cell
	elements map[int64]*cell

	value *term
	// old is the unknown that the cell held when the scan began.
	old *origin
	// born is the condition under which a temporary exists, and nil for what lasts. A temporary and a constant start from init.
	born *term
	init *ir.Init
	// memory is what a timer or the like, or one of its pins, has been given.
	memory *memory
	// target and site are of the last write, which is the order'th of the scan.
	target ir.Expr
	site   *site
	order  int

	constant, drives bool
	// preset marks a part of something whose initial value is a list.
	preset bool
	// foreign marks what other POUs than the one that is judged can write.
	foreign bool
	// blurred marks a large plain value that is not followed any more.
	blurred bool
	// remembers marks a plain number that is read before it is written, such as the step of a sequence.
	remembers bool
	// inspected marks a status that the logic uses apart from its value.
	inspected bool
	written   bool
}

func (c *cell) child(t *ir.Type, init *ir.Init) *cell {
	return &cell{
		t: t, parent: c, init: init, born: c.born, constant: c.constant, drives: c.drives, foreign: c.foreign,
		preset: c.preset || c.init != nil || initOf(c.t) != nil,
	}
}

func (c *cell) field(v *ir.Var) *cell {
	part := c.fields[v]
	if part == nil {
		part = c.child(v.Type, v.Init)
		part.constant, part.drives = part.constant || v.Constant, part.drives || v.Drives
		if c.fields == nil {
			c.fields = map[*ir.Var]*cell{}
		}
		if !c.blurred {
			c.fields[v] = part
		}
	}
	return part
}

func (c *cell) element(i int64) *cell {
	part := c.elements[i]
	if part == nil {
		part = c.child(c.t.Element, nil)
		if c.elements == nil {
			c.elements = map[int64]*cell{}
		}
		if !c.blurred {
			c.elements[i] = part
		}
	}
	return part
}

func (c *cell) part(i int) *cell {
	if c.t.Class == ir.Array {
		return c.element(int64(i))
	}
	return c.field(c.t.Fields[i])
}

func partsOf(t *ir.Type) int {
	if t.Class == ir.Array {
		return int(t.Length)
	}
	return len(t.Fields)
}

func typeOfPart(t *ir.Type, i int) *ir.Type {
	if t.Class == ir.Array {
		return t.Element
	}
	return t.Fields[i].Type
}

func isSingle(t *ir.Type) bool { return t.Class == ir.Scalar && !t.IsSignal() }

// isSwitch holds for the kinds whose bits are each on or off.
func isSwitch(kind fblocks.Kind) bool { return kind == fblocks.KindBool || scalar.IsBits(kind) }

func (c *cell) isLargeAndPlain() bool {
	return c.t.Values > maxPlainValues && !c.constant && !c.t.Holds(ir.HoldsSafe|ir.HoldsNative)
}

func (c *cell) blur() { c.blurred, c.born, c.fields, c.elements = true, nil, nil, nil }

func initOf(t *ir.Type) *ir.Init {
	for ; t != nil; t = t.Base {
		if t.Init != nil {
			return t.Init
		}
	}
	return nil
}

// current is the value of a single cell, which name stands for.
func (c *cell) current(name ir.Expr) *term {
	switch {
	case c.value != nil:
	case c.born == nil && !c.constant:
		c.value = c.anyValue(name)
		c.old = c.value.origin
	case c.preset:
		c.value = fresh(&origin{class: neutral, t: c.t, name: name})
	case c.init != nil:
		c.value = number(c.init.Value)
	case initOf(c.t) != nil:
		c.value = number(initOf(c.t).Value)
	default:
		c.value = off
	}
	return c.value
}

// anyValue is an unknown that is as safe as the cell.
func (c *cell) anyValue(name ir.Expr) *term {
	o := &origin{class: plain, t: c.t, name: name, cell: c, memory: c.memoryOf()}
	if c.t.Data.Safe {
		o.class = safe
	}
	return fresh(o)
}

func (m *machine) load(c *cell, name ir.Expr) *term {
	m.spend(1)
	switch {
	case isSingle(c.t) && !m.vague:
		value := c.current(name)
		if value.form != unknown || value.origin.cell != c {
			return value
		}
		c.remembers = value.origin == c.old && c.old.class == plain && c.old.memory == nil && !isSwitch(c.t.Kind()) || c.remembers
		return derive(&term{form: noted, x: value, detail: &detail{read: name}})
	case m.vague || c.isLargeAndPlain():
		return anyPlain(c.t, name)
	}
	m.spend(stepsPerPart * partsOf(c.t))
	parts := make([]*term, partsOf(c.t))
	for i := range parts {
		parts[i] = m.load(c.part(i), name)
	}
	return grouped(parts...)
}

// store writes a cell if the condition holds.
func (m *machine) store(c *cell, condition, value *term, target ir.Expr, at *site) {
	m.spend(1)
	switch {
	case c.isLargeAndPlain():
		c.blur()
		return
	case !isSingle(c.t):
		m.spend(stepsPerPart * partsOf(c.t))
		for i := range partsOf(c.t) {
			m.store(c.part(i), condition, value.part(i, typeOfPart(c.t, i)), target, at)
		}
		return
	case m.vague || c.remembers:
		value = fresh(&origin{class: plain, t: c.t, name: target, cell: c})
	case condition != on && condition != c.born:
		value = choose(condition, value, c.current(target))
	}
	if c.t.Data.Safe && value.form != constant {
		value = derive(&term{form: noted, x: value, detail: &detail{site: at}})
	}
	m.writes++
	c.value, c.target, c.site, c.order = value, target, at, m.writes
	if !c.written && (c.born == nil || m.results[c.root()]) {
		c.written, m.written = true, append(m.written, c)
	}
}

// root is the variable of a POU that a cell is a part of.
func (c *cell) root() *cell {
	for c.parent != nil && c.parent.t.POU == nil {
		c = c.parent
	}
	return c
}

// merge is choose for values of any type.
func (m *machine) merge(t *ir.Type, condition, yes, no *term) *term {
	if m.spend(1); isSingle(t) || condition.form == constant {
		return choose(condition, yes, no)
	}
	for _, value := range []*term{yes, no} {
		if value.form == unknown {
			return value
		}
	}
	parts := make([]*term, partsOf(t))
	for i := range parts {
		of := typeOfPart(t, i)
		parts[i] = m.merge(of, condition, yes.part(i, of), no.part(i, of))
	}
	return grouped(parts...)
}

// option is a cell that a place stands for under a condition. Of a place's options, one holds.
type option struct {
	condition *term
	cell      *cell
}

func (m *machine) variable(v *ir.Var) []option {
	if v.Owner == nil {
		if m.globals[v] == nil {
			m.globals[v] = &cell{t: v.Type, init: v.Init, constant: v.Constant, drives: v.Drives, foreign: m.alone}
		}
		return []option{{on, m.globals[v]}}
	}
	switch f := m.frames[v.Owner]; {
	case v.IsReference():
		return append([]option(nil), f.references[v]...)
	case v.Section == ir.Temporary:
		return []option{{on, f.temporaries.field(v)}}
	default:
		return []option{{on, f.instance.field(v)}}
	}
}

// place returns a list of its own, which the caller may change.
func (m *machine) place(x ir.Expr) []option {
	m.spend(1)
	if pinned, ok := m.pinned[x]; ok {
		return append([]option(nil), pinned...)
	}
	switch x := x.(type) {
	case *ir.Ref:
		return m.variable(x.Var)
	case *ir.Field:
		options := m.place(x.Of)
		for i, o := range options {
			options[i].cell = o.cell.field(x.Var)
			if o.cell.t.IsSignal() && x.Var == o.cell.t.Fields[1] {
				options[i].cell.inspected = true
				inspect(options[i].cell.current(x))
			}
		}
		return options
	case *ir.Index:
		return m.elements(m.place(x.Of), x)
	}
	held := &cell{t: x.Type(), born: on}
	m.store(held, on, m.value(x), x, m.site)
	return []option{{on, held}}
}

func (m *machine) elements(arrays []option, x *ir.Index) (options []option) {
	index, t := convert(x.Index.Type().Kind(), fblocks.KindLInt, m.value(x.Index)), x.Of.Type()
	for _, array := range arrays {
		switch {
		case index.form == constant:
			// An index out of range is a fault, so any element will do.
			options = append(options, option{array.condition, array.cell.element(min(max(int64(index.value)-t.Low, 0), t.Length-1))})
		case array.cell.isLargeAndPlain():
			array.cell.blur()
			options = append(options, option{array.condition, array.cell.element(0)})
		default:
			m.spend(stepsPerPart * int(t.Length))
			for i := range t.Length {
				options = append(options, option{and(array.condition, picks(fblocks.KindLInt, index, t.Low, i, t.Length)), array.cell.element(i)})
			}
		}
	}
	return options
}

// picks is whether an index, which counts from low, picks the i'th of so many. The outermost also take what would be a fault.
func picks(kind fblocks.Kind, index *term, low, i, count int64) *term {
	picked, at := on, number(scalar.Value(low+i))
	if i > 0 {
		picked = apply(scalar.Ge, kind, index, at)
	}
	if i < count-1 {
		picked = and(picked, apply(scalar.Le, kind, index, at))
	}
	return picked
}

// inspect marks the variables that a status may have been copied from.
func inspect(status *term) {
	for pending := []*term{status}; len(pending) > 0; pending = pending[1:] {
		t := pending[0]
		if t.form == constant || t.inspected {
			continue
		}
		switch t.inspected = true; {
		case t.form == unknown && t.origin.cell != nil:
			t.origin.cell.inspected = true
		case t.form == noted:
			pending = append(pending, t.x)
		case t.form == chosen:
			pending = append(pending, t.y, t.z)
		}
	}
}
