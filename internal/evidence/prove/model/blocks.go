package model

import (
	"fmt"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
	"github.com/fplc-runtime/fplc/internal/kernel/scalar"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

var onDelay, risingEdge = libraryType("TON"), libraryType("R_TRIG")

func libraryType(name string) *fblocks.Type {
	return circuits.Types()[slices.IndexFunc(circuits.Types(), func(t *fblocks.Type) bool { return t.Name == name })]
}

// step calls a block that is written in Go.
func (s *scan) step(m *memory, t *fblocks.Type, at int) {
	block, first := circuits.Of(t), len(s.g.Nodes)
	if block == nil {
		s.stepOpaque(m, t, at)
		return
	}
	s.newCall(m, t, at, block.Step, aig.False).run()
	for _, pin := range t.Pins {
		if pin.Direction != fblocks.Out && pin.Direction != fblocks.InOut {
			continue
		}
		outputs := m.load(at+pin.Offset, pin.Type.Size())
		if doubt, ok := pin.DoubtOffset(); ok {
			outputs = append(outputs, m.load(at+doubt, 1)...)
		}
		for _, l := range outputs {
			if l.Node() >= first {
				s.Seams[l.Plain()] = at
			}
		}
	}
}

// watch returns whether a watcher overrides its outputs.
func (s *scan) watch(m *memory, t *fblocks.Type, at int, resting aig.Lit) aig.Lit {
	block := circuits.Of(t)
	if block == nil {
		s.stepOpaque(m, t, at)
		return s.g.Input()
	}
	return s.newCall(m, t, at, block.Watch, resting).run()
}

// stepOpaque frees all that the logic can see of a block whose code is not known.
func (s *scan) stepOpaque(m *memory, t *fblocks.Type, at int) {
	if !slices.Contains(s.Opaque, t.Name) {
		s.Opaque = append(s.Opaque, t.Name)
	}
	for _, pin := range t.Pins {
		if m.store(at+pin.Offset, s.g.Fresh(widthOf(pin.Type.Kind))); pin.Type.Signal {
			m.store(at+pin.Offset+pin.Type.Kind.Size(), s.g.Fresh(8))
		}
		if doubt, ok := pin.DoubtOffset(); ok {
			m.store(at+doubt, s.g.Fresh(8))
		} else if shadow := s.plan.Code.Shadow; shadow != 0 && vm.NeedsWitness(t) {
			m.store(shadow+at+pin.Offset, s.g.Fresh(8))
		}
	}
}

// call turns a block's circuit into gates. It leaves out what constants make pointless.
type call struct {
	*scan
	*circuits.Circuit
	m       *memory
	t       *fblocks.Type
	at      int
	resting aig.Lit
	values  []quantity
}

// quantity is a node's value. The word of a moment, or of the time since one, is a stamp.
type quantity struct {
	aig.Word
	isMoment, isSince bool
}

func (s *scan) newCall(m *memory, t *fblocks.Type, at int, circuit *circuits.Circuit, resting aig.Lit) *call {
	return &call{s, circuit, m, t, at, resting, make([]quantity, len(circuit.Nodes))}
}

// field returns one of the block's or the resource block's, with its offset in memory.
func (c *call) field(op circuits.Op, index int) circuits.Field {
	t, at := c.t, c.at
	if op == circuits.Shared {
		t, at = fblocks.ResourceType, c.plan.Blocks[0].Offset
	}
	field := circuits.Of(t).Fields[index]
	field.Offset += at
	return field
}

func (c *call) run() aig.Lit {
	var offsets []int
	var words []aig.Word
	for i, store := range slices.Concat(c.Own, c.Shared) {
		op := circuits.Own
		if i >= len(c.Own) {
			op = circuits.Shared
		}
		switch field := c.field(op, store.Field); {
		case field.IsStamp:
			offsets, words = append(offsets, field.Offset), append(words, c.storedStamp(store))
		case !field.IsCache:
			offsets, words = append(offsets, field.Offset), append(words, c.word(store.Node))
		}
	}
	result := c.word(c.Result)[0]
	for i, offset := range offsets {
		c.m.store(offset, words[i])
	}
	return result
}

func (c *call) word(node int) aig.Word {
	switch q := c.value(node); {
	case q.isMoment:
		panic(refusal{fmt.Errorf("the block %s uses the clock in a way that the prover cannot follow", c.t.Name)})
	case q.isSince:
		return c.elapsed(q.Word)
	default:
		return q.Word
	}
}

func (c *call) value(node int) quantity {
	if c.values[node].Word == nil {
		c.values[node] = c.evaluate(c.Nodes[node])
	}
	return c.values[node]
}

func (c *call) evaluate(n circuits.Node) quantity {
	switch n.Op {
	case circuits.Const:
		return quantity{Word: aig.Const(n.K, n.Width)}
	case circuits.Own, circuits.Shared:
		field := c.field(n.Op, int(n.K))
		if field.IsCache {
			return quantity{Word: aig.Const(0, n.Width)}
		}
		return quantity{Word: c.m.load(field.Offset, field.Size)[:n.Width], isMoment: field.IsStamp}
	case circuits.Now:
		return quantity{Word: aig.Const(0, 64), isMoment: true}
	case circuits.Resting:
		return quantity{Word: aig.Word{c.resting}}
	case circuits.If:
		return c.choice(c.word(n.A)[0], n.B, n.C)
	case circuits.Sub:
		if c.Nodes[n.A].Op == circuits.Now && c.value(n.B).isMoment {
			return quantity{Word: c.value(n.B).Word, isSince: true}
		} else if c.Nodes[n.A].Op == circuits.Now {
			return quantity{Word: c.stampBefore(c.word(n.B)), isMoment: true}
		}
	case circuits.Less:
		if since := c.value(n.A); since.isSince {
			return quantity{Word: aig.Word{c.reached(since.Word, c.word(n.B)).Not()}}
		}
	case circuits.And:
		if n.Width == 1 && c.word(n.A)[0] == aig.False {
			return c.value(n.A)
		}
	}
	return quantity{Word: c.compute(n, c.word(n.A), c.word(n.B))}
}

func (c *call) choice(condition aig.Lit, then, otherwise int) quantity {
	switch condition {
	case aig.True:
		return c.value(then)
	case aig.False:
		return c.value(otherwise)
	}
	if a, b := c.value(then), c.value(otherwise); a.isMoment && b.isMoment {
		return quantity{Word: c.g.Choose(condition, a.Word, b.Word), isMoment: true}
	}
	return quantity{Word: c.choose(condition, c.word(then), c.word(otherwise))}
}

var floatOps = map[circuits.Op]scalar.Op{
	circuits.FloatAdd: scalar.Add, circuits.FloatSub: scalar.Sub, circuits.FloatMul: scalar.Mul, circuits.FloatDiv: goDivision,
	circuits.FloatEqual: scalar.Eq, circuits.FloatLess: scalar.Lt, circuits.FloatAtMost: scalar.Le,
}

func (c *call) compute(n circuits.Node, a, b aig.Word) aig.Word {
	g, signed := c.g, n.K == 1
	switch n.Op {
	case circuits.Not:
		return a.Not()
	case circuits.And:
		return aig.Each(a, b, g.And)
	case circuits.Or:
		return aig.Each(a, b, g.Or)
	case circuits.Xor:
		return aig.Each(a, b, g.Xor)
	case circuits.Add:
		return g.Add(a, b, aig.False)
	case circuits.Sub:
		return g.Sub(a, b)
	case circuits.Mul:
		return g.Mul(a, b)
	case circuits.ShiftLeft:
		return g.Shift(a, b, true, aig.False)
	case circuits.ShiftRight:
		return g.Shift(a, b, false, g.And(aig.Bool(signed), a.Sign()))
	case circuits.Equal:
		return aig.Word{g.Equal(a, b)}
	case circuits.Less:
		return aig.Word{g.Less(a, b, signed)}
	case circuits.Resize:
		return a.Resize(n.Width, signed)
	}
	return c.apply(binaryOf(floatOps[n.Op], fblocks.KindLReal, false), a, b).Word
}
