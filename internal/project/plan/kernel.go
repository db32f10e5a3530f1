package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/internal/logic"
	"github.com/fplc-runtime/fplc/internal/project"
)

// finishPlan fills in what the kernel's plan still lacks, once the project is signed.
func (b *Build) finishPlan() {
	k := &b.Kernel
	checksum, _ := strconv.ParseUint(b.Signature[:8], 16, 32) // the signature is hexadecimal
	k.Cycle, k.MaxCycle, k.Checksum, k.Code = b.Project.Cycle, b.Project.MaxCycle, fblocks.DWord(checksum), b.Program.Code()
	k.SetsFaultState = b.Program.Written(b.resource + pinOffset(fblocks.ResourceType, "SET_FSTATE"))
	k.Execution, k.Name = b.chooseExecution(), b.nameAt
	b.findPassage()
	b.findWatchers()
	k.Inputs = b.readBacks()
	for _, binding := range b.bindings {
		from, to := binding.ends()
		if transfer := (kernel.Transfer{From: from.Cell(), To: to.Cell()}); binding.isInput() {
			k.Inputs = append(k.Inputs, transfer)
		} else {
			k.Outputs = append(k.Outputs, transfer)
		}
	}
	if !b.devicesOnly {
		b.planStations()
	}
}

func (b *Build) planStations() {
	for i, station := range b.Project.Stations {
		b.Kernel.Stations = append(b.Kernel.Stations, kernel.Station{Name: station.Name, Channel: station.Channel, Counters: b.counters[i]})
	}
	for _, c := range b.Connections {
		planned := kernel.Connection{Config: &c.Config, Place: c.Place, Alarm: c.alarm}
		for _, source := range c.Follows {
			planned.Follows = append(planned.Follows, &source.Config)
		}
		station := &b.Kernel.Stations[c.Station]
		station.Connections = append(station.Connections, planned)
	}
}

func (b *Build) findNatives() {
	b.Kernel.Blocks = []kernel.Block{{Path: project.ResourceName, Offset: b.resource, Type: fblocks.ResourceType, Retains: true}}
	for _, symbol := range b.Program.Natives() {
		b.Kernel.Blocks = append(b.Kernel.Blocks, kernel.Block{
			Path: symbol.Path, Offset: symbol.Offset, Type: symbol.Block, Retains: symbol.Retain || slices.ContainsFunc(symbol.Block.Pins, isRetained),
		})
		b.Kernel.HasKeySwitch = b.Kernel.HasKeySwitch || symbol.Block.Name == "SR_LOCK"
	}
	slices.SortFunc(b.Kernel.Blocks, func(x, y kernel.Block) int { return x.Offset - y.Offset })
	for _, symbol := range b.Program.Retained() {
		b.Kernel.Kept = append(b.Kernel.Kept, flatmem.Cell{Offset: symbol.Offset, Type: symbol.Type})
	}
}

func isRetained(pin fblocks.Pin) bool { return pin.Retain }

// cellsOf returns the scalars of a variable, but none of a block's.
func cellsOf(s *logic.Symbol) (cells []flatmem.Cell) {
	switch s.Kind {
	case logic.Scalar:
		return []flatmem.Cell{{Offset: s.Offset, Type: s.Type}}
	case logic.Structure, logic.Array:
		for _, child := range s.Children() {
			cells = append(cells, cellsOf(child)...)
		}
	}
	return cells
}

// locatedIn returns the scalars in an area, such as %Q.
func (b *Build) locatedIn(area string) (cells []flatmem.Cell) {
	for _, symbol := range b.Program.Located() {
		if strings.HasPrefix(symbol.Location, area) {
			cells = append(cells, cellsOf(symbol)...)
		}
	}
	return cells
}

func (b *Build) findOutputs() {
	b.Kernel.Off = b.locatedIn("%Q")
	for _, root := range b.Program.Roots() {
		if root.Kind != logic.ProgramInstance {
			continue
		}
		for _, child := range root.Children() {
			if child.Section == logic.Output && !child.Retain {
				b.Kernel.Off = append(b.Kernel.Off, cellsOf(child)...)
			}
		}
	}
}

// isOutput reports whether the variable must be off unless the logic runs.
func (b *Build) isOutput(v Variable) bool {
	return slices.ContainsFunc(b.Kernel.Off, func(output flatmem.Cell) bool { return output.Offset == v.Offset })
}

func (b *Build) findPassage() {
	slowest := uint64(1)
	for _, root := range b.Program.Roots() {
		_, every := b.Program.TaskAt(root.Offset)
		slowest = max(slowest, every)
	}
	// That allows for one variable on the way that is read before it is written.
	b.Kernel.Passage = 2 * slowest
}

func pinOffset(block *fblocks.Type, name string) int {
	for _, pin := range block.Pins {
		if pin.Name == name {
			return pin.Offset
		}
	}
	panic(block.Name + " has no pin " + name)
}

// readBacks returns the reverse of each output's binding whose variable a block drives. The
// block then finds the channel's status in the variable, as it would in the signal.
func (b *Build) readBacks() (transfers []kernel.Transfer) {
	driven := map[int]bool{}
	for _, wire := range b.Program.Wires() {
		driven[wire.To] = true
	}
	for _, binding := range b.bindings {
		if v := binding.Variable; !binding.isInput() && v.Type.Signal && driven[v.Offset] {
			transfers = append(transfers, kernel.Transfer{From: binding.Signal.Cell(), To: v.Cell()})
		}
	}
	return transfers
}

func (b *Build) findWatchers() {
	wires, first, after := map[int][]kernel.Wire{}, map[int][]kernel.Wire{}, map[int][]kernel.Wire{}
	for _, wire := range b.Program.Wires() {
		index := b.Kernel.BlockAt(wire.From)
		wires[index] = append(wires[index], kernel.Wire{From: wire.From, To: wire.To, Size: wire.Size})
	}
	for _, gate := range b.Program.Gates() {
		wire := kernel.Wire{From: gate.From, To: gate.To, Size: 1}
		if index := b.Kernel.BlockAt(gate.From); index >= 0 {
			first[index] = append(first[index], wire)
		} else {
			after[gate.From] = append(after[gate.From], wire)
		}
	}
	for i, n := range b.Kernel.Blocks {
		if _, ok := n.Type.At(n.Type.Initial()).(fblocks.Watcher); ok {
			_, every := b.Program.TaskAt(n.Offset)
			b.Kernel.Blocks[i].Watch = &kernel.Watch{Every: max(every, 1), Wires: wires[i], Gates: followGates(first[i], after)}
		}
	}
}

// followGates adds to some gates all that come after them.
func followGates(first []kernel.Wire, after map[int][]kernel.Wire) []kernel.Wire {
	gates, followed := slices.Clone(first), map[int]bool{}
	for i := 0; i < len(gates); i++ {
		if to := gates[i].To; !followed[to] {
			followed[to], gates = true, append(gates, after[to]...)
		}
	}
	return gates
}
