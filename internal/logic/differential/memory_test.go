package differential

import (
	"math/big"
	"time"
)

// dataType is a scalar if it has a kind, an array if it has an element, and otherwise has fields.
type dataType struct {
	name string
	kind *kind
	safe bool
	// A signal's fields are Value and Status.
	signal      bool
	element     *dataType
	low, length int
	fields      []*variable
	// body makes the type a block or a function.
	body func(*frame)
	// cost estimates the statements of one call, so that nested loops and calls stay quick.
	cost int
}

func (t *dataType) isInstance() bool {
	return t.body != nil || t.element != nil && t.element.isInstance()
}

type variable struct {
	name, section string
	t             *dataType
	initial       *value
	// counter marks a variable that only its FOR loop writes.
	counter bool
}

// hidden is the section of a native block's private state.
const hidden = "hidden"

// cell is the evaluator's memory for one variable. A VAR_IN_OUT's is the caller's cell.
type cell struct {
	value
	parts []*cell
}

func (v *variable) fresh() *cell {
	if v.initial != nil {
		return &cell{value: *v.initial}
	}
	return v.t.fresh()
}

func (t *dataType) fresh() *cell {
	c := &cell{}
	if t.kind != nil && t.kind.class != floating {
		c.n = new(big.Int)
	}
	for range t.length {
		c.parts = append(c.parts, t.element.fresh())
	}
	for _, v := range t.fields {
		c.parts = append(c.parts, v.fresh())
	}
	return c
}

func (c *cell) clone() *cell {
	copied := &cell{value: c.value}
	for _, part := range c.parts {
		copied.parts = append(copied.parts, part.clone())
	}
	return copied
}

func (c *cell) set(from *cell) {
	c.value = from.value
	for i, part := range c.parts {
		part.set(from.parts[i])
	}
}

// world is the evaluator's whole state.
type world struct {
	globals *cell
	now     time.Duration
	line    int
	taken   map[branch]bool
	// strict checks all arithmetic, as the compiler does with constants.
	strict bool
}

// branch is an arm of an IF or a CASE, by its line.
type branch struct {
	line     int
	implicit bool
}

// frame is one call.
type frame struct {
	*world
	own *cell
}

const good, initiateFaultState = 0x80, 0xE0

func isGood(status value) bool {
	return status.n.Int64() >= good && status.n.Int64()&^3 != initiateFaultState
}

// natives are models of the library's blocks.
func (g *generator) natives() []*dataType {
	flag, span, count := g.scalar(boolKind, false), g.scalar(timeKind, false), g.scalar(intKind, false)
	pin := func(section string) func(string, *dataType) *variable {
		return func(name string, t *dataType) *variable { return &variable{name: name, section: section, t: t} }
	}
	in, out, state := pin("VAR_INPUT"), pin("VAR_OUTPUT"), pin(hidden)
	trigger := func(name string, rising bool) *dataType {
		return &dataType{name: name, fields: []*variable{in("CLK", flag), out("Q", flag), state("last", flag)}, body: func(f *frame) {
			clk, q, last := f.own.parts[0], f.own.parts[1], f.own.parts[2]
			q.value, last.value = truth(clk.isTrue() == rising && last.isTrue() != rising), clk.value
		}}
	}
	return []*dataType{
		{name: "TON", body: onDelay, fields: []*variable{in("IN", flag), out("Q", flag), in("PT", span), out("ET", span), state("on", flag), state("since", span)}},
		trigger("R_TRIG", true),
		trigger("F_TRIG", false),
		{name: "CTU", body: countUp, fields: []*variable{in("CU", flag), in("R", flag), in("PV", count), out("Q", flag), out("CV", count), state("last", flag)}},
		{name: "SR", fields: []*variable{in("S1", flag), in("R", flag), out("Q1", flag)}, body: func(f *frame) {
			set, reset, q := f.own.parts[0], f.own.parts[1], f.own.parts[2]
			q.value = truth(set.isTrue() || q.isTrue() && !reset.isTrue())
		}},
	}
}

func onDelay(f *frame) {
	p := f.own.parts
	in, q, preset, elapsed, on, since := p[0], p[1], p[2].n.Int64(), p[3], p[4], p[5]
	if !on.isTrue() {
		since.value = whole(int64(f.now))
	}
	if on.value = in.value; !in.isTrue() {
		q.value, elapsed.value = truth(false), whole(0)
	} else if passed := int64(f.now) - since.n.Int64(); !q.isTrue() {
		q.value, elapsed.value = truth(passed >= preset), whole(max(min(passed, preset), 0))
	}
}

func countUp(f *frame) {
	p := f.own.parts
	up, reset, preset, q, count, last := p[0], p[1], p[2], p[3], p[4], p[5]
	if reset.isTrue() {
		count.value = whole(0)
	} else if up.isTrue() && !last.isTrue() {
		count.value = whole(min(count.n.Int64()+1, 32767))
	}
	q.value, last.value = truth(count.n.Cmp(preset.n) >= 0), up.value
}
