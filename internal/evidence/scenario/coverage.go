package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/literal"
	"github.com/fplc-runtime/fplc/supervise"
)

// Coverage is an Observer that records what scenarios reach. Its build must count branches.
type Coverage struct {
	// Pins has an entry for each diagnosis pin of each block instance.
	Pins []BlockStates

	branches []logic.Branch
	taken    []bool
	// kernel is the one that runs now. It keeps its own record until the next one takes over.
	kernel *kernel.Kernel
}

// BlockStates is which values of one diagnosis pin were seen.
type BlockStates struct {
	Path string
	Pos  diag.Pos
	// States are all that the pin can show.
	States []State

	cell flatmem.Cell
	// index maps each of the pin's values to its state.
	index map[int64]int
	last  supervise.Value
}

// State is one value of a diagnosis pin, or a family of them.
type State struct {
	// Name is the value as a program writes it. In a family, an x stands for the digit that varies.
	Name, Meaning string
	// Ordinary says that a healthy machine gets there: it is no error, and no part of maintenance.
	Ordinary bool
	Reached  bool
}

// NewCoverage returns a coverage in which only the blocks' initial states are reached.
func NewCoverage(build *plan.Build) *Coverage {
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
				Path: instance.Path + "." + pin.Name, Pos: instance.Pos,
				cell: flatmem.Cell{Offset: instance.Offset + pin.Offset, Type: pin.Type}, index: map[int64]int{},
			}
			for _, code := range codes {
				states.add(code.Value, stateOf(instance.Block, pin, code))
			}
			states.see(flatmem.Cell{Offset: pin.Offset, Type: pin.Type}.Load(instance.Block.Initial()).Value)
			c.Pins = append(c.Pins, states)
		}
	}
	return c
}

var maintenanceStates = []string{"SIMULATED", "MANUAL", "OUT_OF_SERVICE", "BAD_PARAMETERS"}

func stateOf(block *fblocks.Type, pin fblocks.Pin, code fblocks.Code) State {
	state := State{Name: literal.Format(pin.Type, supervise.Int(code.Value)), Meaning: code.Meaning}
	if pin.Name != "DiagCode" {
		state.Ordinary = pin.Name == "STATE" && !slices.Contains(maintenanceStates, code.Name)
		return state
	}
	state.Ordinary = code.Value&0xC000 != 0xC000
	// A muting block has a sequence error 16#CYx4 for each phase Y and each combination x of its switches.
	if strings.HasPrefix(block.Name, "SF_Muting") && code.Value&0xF00F == 0xC004 {
		state.Name = fmt.Sprintf("16#%Xx4", code.Value>>8)
		state.Meaning, _, _ = strings.Cut(code.Meaning, " (")
	}
	return state
}

func (s *BlockStates) add(value int64, state State) {
	i := slices.IndexFunc(s.States, func(other State) bool { return other.Name == state.Name })
	if i < 0 {
		i, s.States = len(s.States), append(s.States, state)
	}
	s.index[value] = i
}

// Observe implements Observer.
func (c *Coverage) Observe(controller *engine.Controller, _ time.Duration) {
	if c.kernel != controller.Kernel {
		c.collect()
		c.kernel = controller.Kernel
	}
	for i := range c.Pins {
		s := &c.Pins[i]
		if value := s.cell.Load(controller.Memory()).Value; value != s.last {
			s.see(value)
		}
	}
}

func (s *BlockStates) see(value supervise.Value) {
	s.last = value
	if i, known := s.index[value.Int()]; known {
		s.States[i].Reached = true
	}
}

func (c *Coverage) collect() {
	if c.kernel == nil {
		return
	}
	for i, taken := range c.kernel.Taken() {
		c.taken[i] = c.taken[i] || taken
	}
}

// Branches returns the branches that no scenario took, and how many there are in all.
func (c *Coverage) Branches() (missed []logic.Branch, total int) {
	c.collect()
	for i, branch := range c.branches {
		if !c.taken[i] {
			missed = append(missed, branch)
		}
	}
	return missed, len(c.branches)
}

// Missed returns the states that no scenario reached.
func (s *BlockStates) Missed() []State {
	return slices.DeleteFunc(slices.Clone(s.States), func(state State) bool { return state.Reached })
}
