package plan

import (
	"iter"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/connections"
)

// flow follows data from the outputs back to the inputs: through the logic, and through what the runtime
// carries for it, which is the bindings, the fault state and each connection's activate_FV_C.
type flow struct {
	build *Build
	// source maps each bound place to where its value comes from.
	source map[int]int
	// setFaultState and clearFaultState are the offsets of the resource block's inputs.
	setFaultState, clearFaultState int
}

func (b *Build) newFlow() flow {
	f := flow{
		b, map[int]int{},
		b.resource + pinOffset(fblocks.ResourceType, "SET_FSTATE"), b.resource + pinOffset(fblocks.ResourceType, "CLR_FSTATE"),
	}
	for _, binding := range b.bindings {
		from, to := binding.ends()
		f.source[to.Offset] = from.Offset
	}
	return f
}

// outside returns what the runtime makes the value at offset depend on.
func (f flow) outside(offset int) (sources []int) {
	b := f.build
	if from, bound := f.source[offset]; bound {
		sources = append(sources, from)
	}
	addIfWritten := func(pin int) {
		if b.Program.Written(pin) {
			sources = append(sources, pin)
		}
	}
	if signal, ok := b.SignalAt(offset); ok {
		addIfWritten(signal.Connection.Place.Pins + pinOffset(connections.PinsType, "activate_FV_C"))
	} else if f.followsFaultState(offset) {
		addIfWritten(f.setFaultState)
		addIfWritten(f.clearFaultState)
	}
	return sources
}

func (f flow) followsFaultState(offset int) bool {
	b := f.build
	i := b.Kernel.BlockAt(offset)
	if i < 0 {
		return false
	}
	n := b.Kernel.Blocks[i]
	if n.Offset == b.resource {
		return offset == n.Offset+pinOffset(n.Type, "FAULT_STATE")
	}
	return n.Type.Name == "SR_DO" && slices.ContainsFunc(n.Type.Pins, func(pin fblocks.Pin) bool {
		return n.Offset+pin.Offset == offset && (pin.Direction == fblocks.Out || pin.Direction == fblocks.InOut)
	})
}

// upstream yields the offsets of all that the value at offset depends on, nearest first.
func (f flow) upstream(offset int) iter.Seq[int] { return f.build.Program.Through(offset, f.outside) }

// skippedScans is how many scans a change of the inputs can wait on its way to an output.
func (f flow) skippedScans(inputs []Signal, output Signal) uint64 {
	from := make([]int, len(inputs))
	for i, input := range inputs {
		from[i] = input.Cell().Offset
	}
	way := f.build.Program.Between(from, output.Cell().Offset, f.outside)
	if way.Offsets[f.setFaultState] {
		// The resource block runs before the logic, so it sees its input a scan later.
		return way.SkippedScans + 1
	}
	return way.SkippedScans
}

// Upstream yields the offsets of all that a variable depends on, nearest first.
func (b *Build) Upstream(v Variable) iter.Seq[int] { return b.newFlow().upstream(v.Offset) }

// Causes is what an output depends on.
type Causes struct {
	// Inputs are in the order of their nearness.
	Inputs []Signal
	// Connections has those of which the logic reads a pin or another output on the way.
	Connections []*Connection
	// Shared says that it reads the resource block, which any connection can change.
	Shared bool
	// Offsets has every value on the way.
	Offsets []int
}

// Causes follows an output back through the logic.
func (b *Build) Causes(output Signal) (causes Causes) {
	f := b.newFlow()
	causes.Offsets = slices.Collect(f.upstream(output.Cell().Offset))
	for _, offset := range causes.Offsets {
		if signal, ok := b.SignalAt(offset); ok && signal.IsInput() {
			causes.Inputs = append(causes.Inputs, signal)
		} else if c := b.connectionAt(offset); c != nil && !slices.Contains(causes.Connections, c) {
			causes.Connections = append(causes.Connections, c)
		} else if i := b.Kernel.BlockAt(offset); i >= 0 && b.Kernel.Blocks[i].Offset == b.resource {
			causes.Shared = causes.Shared || offset != f.setFaultState && offset != f.clearFaultState
		}
	}
	return causes
}
