package vm

import (
	"cmp"
	"fmt"
	"slices"
)

// Position is a place in the source of the logic.
type Position struct {
	File         string
	Line, Column int
	// Within names the POU, the network and the element of a drawing.
	Within string
}

func (p Position) String() string {
	if p.Within != "" {
		return fmt.Sprintf("%s:%d:%d: %s", p.File, p.Line, p.Column, p.Within)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Origin says where an instruction comes from.
type Origin struct {
	Instruction uint32
	Position
}

// MayFault reports whether the operation can fault, or call a block that panics.
func (op Op) MayFault() bool {
	switch op {
	case Native, NativeAt, Witnessed, Index, Confine, Binary, Unary, Convert:
		return true
	}
	return false
}

// PositionOf returns the origin of an instruction that may fault.
func (c *Code) PositionOf(instruction uint32) Position {
	i, found := slices.BinarySearchFunc(c.Origins, instruction, func(o Origin, at uint32) int { return cmp.Compare(o.Instruction, at) })
	if !found {
		return Position{}
	}
	return c.Origins[i].Position
}
