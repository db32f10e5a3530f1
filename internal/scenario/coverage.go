package scenario

import (
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/cell"
	"github.com/fplc-runtime/fplc/internal/diag"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/st"
	"github.com/fplc-runtime/fplc/supervise"
)

// Coverage is an Observer that records what scenarios reach. Its build must count branches.
type Coverage struct {
	// States has an entry for each diagnosis pin of each block instance.
	States []BlockStates

	branches []st.Branch
	taken    []bool
	// machine is the one that runs now. It keeps its own record until the next one takes over.
	machine *st.Machine
}

// BlockStates is which values of one diagnosis pin were seen.
type BlockStates struct {
	Path string
	Pos  diag.Pos
	Type fblocks.DataType
	// Codes are all the values that the pin can have.
	Codes []fblocks.Code

	cell    cell.Cell
	reached []bool
	last    supervise.Value
}

// NewCoverage returns a coverage in which only the blocks' initial states are reached.
func NewCoverage(build *engine.Build) *Coverage {
	c := &Coverage{branches: build.Program.Branches()}
	c.taken = make([]bool, len(c.branches))
	for _, instance := range build.Program.Natives() {
		for _, pin := range instance.Block.Pins {
			codes := pin.Codes
			// A mode is an operator's choice, not a state that the logic leads to.
			if enum := pin.Type.Enum; enum != nil && enum != fblocks.ModeAuto.Enum() {
				codes = enum.Values
			}
			if pin.Direction != fblocks.Out || len(codes) == 0 || pin.Retain {
				continue
			}
			states := BlockStates{
				Path: instance.Path + "." + pin.Name, Pos: instance.Pos, Type: pin.Type, Codes: codes,
				cell: cell.Cell{Offset: instance.Offset + pin.Offset, Type: pin.Type}, reached: make([]bool, len(codes)),
			}
			states.see(cell.Cell{Offset: pin.Offset, Type: pin.Type}.Load(instance.Block.Initial()).Value)
			c.States = append(c.States, states)
		}
	}
	return c
}

// Observe implements Observer.
func (c *Coverage) Observe(controller *engine.Controller, _ time.Duration) {
	if c.machine != controller.Machine() {
		c.collect()
		c.machine = controller.Machine()
	}
	for i := range c.States {
		s := &c.States[i]
		if value := s.cell.Load(controller.Memory()).Value; value != s.last {
			s.see(value)
		}
	}
}

func (s *BlockStates) see(value supervise.Value) {
	s.last = value
	if i := slices.IndexFunc(s.Codes, func(code fblocks.Code) bool { return code.Value == value.Int() }); i >= 0 {
		s.reached[i] = true
	}
}

func (c *Coverage) collect() {
	if c.machine == nil {
		return
	}
	for i, taken := range c.machine.Taken() {
		c.taken[i] = c.taken[i] || taken
	}
}

// Branches returns the branches that no scenario took, and how many there are in all.
func (c *Coverage) Branches() (missed []st.Branch, total int) {
	c.collect()
	for i, branch := range c.branches {
		if !c.taken[i] {
			missed = append(missed, branch)
		}
	}
	return missed, len(c.branches)
}

// Missed returns the pin's values that no scenario reached.
func (s *BlockStates) Missed() (missed []fblocks.Code) {
	for i, code := range s.Codes {
		if !s.reached[i] {
			missed = append(missed, code)
		}
	}
	return missed
}
