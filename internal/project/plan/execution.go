package plan

import (
	"cmp"
	"slices"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/logic"
)

// OwnBlock returns the name of a vendor's block type that the logic uses, if there is one.
func (b *Build) OwnBlock() string {
	for _, block := range b.Kernel.Blocks {
		if slices.Contains(b.config.Blocks, block.Type) {
			return block.Type.Name
		}
	}
	return ""
}

// chooseExecution leaves a vendor's block without a twin unless the project asks, since its Step would run twice.
func (b *Build) chooseExecution() kernel.Execution {
	if b.OwnBlock() != "" || b.devicesOnly {
		return b.TrialExecution()
	}
	return cmp.Or(b.Project.Execution, kernel.Twin)
}

// TrialExecution is for runs in virtual time, which judge the logic and not the processor.
func (b *Build) TrialExecution() kernel.Execution {
	return cmp.Or(b.Project.Execution, kernel.Interpreted)
}

// nameAt says what lies at an offset in memory.
func (b *Build) nameAt(offset int) string {
	for _, g := range b.groups {
		for _, v := range g.variables() {
			if offset >= v.Offset && offset < v.Offset+v.Type.Size() {
				return v.Path
			}
		}
	}
	for _, c := range b.Connections {
		if offset >= c.Place.Pins && offset < c.Place.Pins+len(connections.PinsType.Initial()) {
			return "the state of " + c.Name
		}
	}
	if offset < b.Kernel.Code.Reserved {
		return "the runtime's own memory"
	}
	for _, root := range b.Program.Roots() {
		if name := nameIn(root, offset); name != "" {
			return name
		}
	}
	return "an intermediate value"
}

func nameIn(s *logic.Symbol, offset int) string {
	if offset < s.Offset || offset >= s.Offset+s.Size {
		return ""
	}
	if s.Kind == logic.Scalar {
		return s.Path
	}
	for _, child := range s.Children() {
		if name := nameIn(child, offset); name != "" {
			return name
		}
	}
	return "the inner state of " + s.Path
}
