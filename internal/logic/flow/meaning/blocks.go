package meaning

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/logic/ir"
)

// enablingPins can only switch their block's Q on, so that switching them off switches nothing on. A reset, say, is not one.
var enablingPins = []string{"TON.IN", "TOF.IN", "TP.IN", "R_TRIG.CLK", "SR.S1", "RS.S"}

// IsEnabling reports whether a pin of a general-purpose block can only switch its Q on.
func IsEnabling(block *ir.Type, pin *ir.Var) bool {
	return slices.Contains(enablingPins, block.Native.Name+"."+pin.Name)
}

// IsGeneral reports whether t is a timer, a counter or the like, whose outputs are as safe as what feeds it.
func IsGeneral(t *ir.Type) bool { return t != nil && t.Native != nil && t.Native.FollowsInputs }

func isBistable(t *ir.Type) bool { return t.Native.Name == "SR" || t.Native.Name == "RS" }

// trust is how far plain values can steer a memory.
type trust uint8

const (
	trusted trust = iota
	// gated is like "safe AND plain", and bypassed like "safe OR plain".
	gated
	bypassed
	untrusted
)

// memory is all that a general-purpose block is given in a scan, which decides how safe its outputs are in any scan.
type memory struct {
	// enabling may be switched off by plain values. The others must not depend on any.
	enabling, others []*term

	trust trust
	// culprit is the plain value that is to blame, and victim the safe one that it bypasses.
	culprit, victim ir.Expr
	// judged is the round for which the trust holds. assumed says that it was used while it was being judged.
	judged           int32
	judging, assumed bool
	// sourced says that something safe is among what it is given, once searched.
	sourced, searched bool
}

// memoryOf is nil unless the cell is a pin of a general-purpose block. An input and a bistable's output have their own.
func (c *cell) memoryOf() *memory {
	if c.parent == nil || !IsGeneral(c.parent.t) || c.foreign {
		return nil
	}
	for pin, part := range c.parent.fields {
		if part == c && pin.Section == ir.Output && !isBistable(c.parent.t) {
			return c.parent.ownMemory()
		}
	}
	return c.ownMemory()
}

func (c *cell) ownMemory() *memory {
	if c.memory == nil {
		c.memory = &memory{}
	}
	return c.memory
}

// step is the call of a library block.
func (m *machine) step(x *ir.Call, instance *cell) {
	m.spend(len(x.Callee.Fields))
	switch {
	case !IsGeneral(x.Callee):
		m.stepOpaque(x, instance)
	case isBistable(x.Callee):
		set, reset, q := m.load(instance.part(0), x.Instance), m.load(instance.part(1), x.Instance), instance.part(2)
		next := or(set, and(m.load(q, x.Instance), not(reset)))
		if x.Callee.Native.Name == "RS" {
			next = and(next, not(reset))
		}
		m.store(q, m.running, next, x.Instance, m.site)
	default:
		m.stepGeneral(x, instance)
	}
}

func (m *machine) stepGeneral(x *ir.Call, instance *cell) {
	given := instance.ownMemory()
	given.others = append(given.others, m.running)
	for _, pin := range x.Callee.Fields {
		switch c := instance.field(pin); {
		case !isSingle(c.t) || pin.Section == ir.InOut:
			// No standard block has such a pin, and what a vendor's does with it is not known.
			given.others = append(given.others, anyPlain(c.t, x.Instance))
			c.value, c.fields = nil, nil
		case pin.Section == ir.Output:
			c.value = nil
		case IsEnabling(x.Callee, pin):
			given.enabling = append(given.enabling, and(m.running, m.load(c, x.Instance)))
		default:
			given.others = append(given.others, choose(m.running, m.load(c, x.Instance), off))
		}
	}
}

// stepOpaque judges what a block is given, and takes its outputs as they are declared.
func (m *machine) stepOpaque(x *ir.Call, instance *cell) {
	if x.Callee.Holds(ir.HoldsSafe) && m.running != on {
		m.writes++
		m.sinks = append(m.sinks, sink{value: m.running, rigid: Skipping, target: x.Instance, site: m.site, order: m.writes})
	}
	for _, pin := range x.Callee.Fields {
		c := instance.fields[pin]
		if c == nil {
			continue
		}
		parts := []*cell{c}
		if !isSingle(c.t) {
			parts = []*cell{c.part(0), c.part(1)}
			parts[1].inspected = parts[1].inspected || pin.Section != ir.InOut
		}
		for _, part := range parts {
			m.addSink(part)
		}
		for _, part := range parts {
			if pin.Section == ir.Output || pin.Section == ir.InOut {
				part.value, part.site = nil, nil
			}
		}
	}
}
