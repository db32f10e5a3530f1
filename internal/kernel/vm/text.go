package vm

import (
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/kernel/hugepage"
)

// Text returns the machine's instructions as octets, in place.
func (m *Machine) Text() []byte { return flatmem.Octets(m.code.Instructions) }

// State returns the machine's whole memory, with the doubts.
func (m *Machine) State() []byte { return m.memory }

// Clone returns code with its own copy of all that Parts returns.
func (c *Code) Clone() Code {
	own := *c
	own.Instructions, own.Entries, own.Tables = hugepage.Make[Instruction](len(c.Instructions)), slices.Clone(c.Entries), slices.Clone(c.Tables)
	copy(own.Instructions, c.Instructions)
	own.Arrays, own.Constants, own.Witnesses = slices.Clone(c.Arrays), slices.Clone(c.Constants), slices.Clone(c.Witnesses)
	for i := range own.Witnesses {
		w := &own.Witnesses[i]
		w.inputs, w.outputs, w.permits = slices.Clone(w.inputs), slices.Clone(w.outputs), slices.Clone(w.permits)
	}
	return own
}

// Parts returns what a run reads of the code, as octets, in place.
func (c *Code) Parts() [][]byte {
	parts := [][]byte{
		flatmem.Octets(c.Instructions), flatmem.Octets(c.Entries), flatmem.Octets(c.Tables),
		flatmem.Octets(c.Arrays), c.Constants, flatmem.Octets(c.Witnesses),
	}
	for _, w := range c.Witnesses {
		parts = append(parts, flatmem.Octets(w.inputs), flatmem.Octets(w.outputs), flatmem.Octets(w.permits))
	}
	return parts
}
