package kernel

import (
	"slices"
	"unsafe"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

// presumeLatches sets each latch that the last run may have set without its being stored.
func (k *core) presumeLatches(retained supervise.Retained) {
	if !retained.Doubtful && retained.Hold == "" {
		return
	}
	defer k.recoverBlock()
	if retained.Doubtful {
		k.note("", "a trip may not have been stored, so latching blocks start latched and safety connections passivated")
	}
	latches := map[*fblocks.Type][]latchPin{}
	for _, n := range k.plan.Blocks {
		if !retained.Doubtful && !n.isMissingFrom(retained) {
			continue
		}
		instance := k.memory[n.Offset:]
		switch block := n.Type.At(instance).(type) {
		case *fblocks.Resource:
			// It is a latch where the logic sets it. An operator's is on the disk before the command is answered.
			block.FaultState = block.FaultState || k.plan.SetsFaultState
		case fblocks.LatchSetter:
			block.SetLatch()
		case fblocks.Latcher:
			if _, known := latches[n.Type]; !known {
				latches[n.Type] = findLatchPins(n.Type)
			}
			for _, pin := range latches[n.Type] {
				pin.set(instance)
			}
			if len(latches[n.Type]) == 0 {
				k.standInForLatch(n)
			}
		default:
			if n.Type.Safety && slices.ContainsFunc(n.Type.Pins, isRetainedBool) {
				k.standInForLatch(n)
			}
		}
	}
}

// standInForLatch guesses no value, since the wrong one might permit operation.
func (k *core) standInForLatch(n Block) {
	k.resource.FaultState = true
	k.note(n.Path, "its latch may be lost and cannot be set, so the resource's fault state is set; "+
		"outputs that pass through no output block are not held. Its type needs a SetLatch method")
}

func isRetainedBool(pin fblocks.Pin) bool { return pin.Retain && pin.Type.Kind == fblocks.KindBool }

// isMissingFrom reports whether the instance is new, renamed, or of another type than was stored.
func (n Block) isMissingFrom(retained supervise.Retained) bool {
	return slices.ContainsFunc(n.Type.Pins, func(pin fblocks.Pin) bool {
		_, stored := retained.Values[n.Path+"."+pin.Name]
		return pin.Retain && !stored
	})
}

// latchPin is a retain pin, and whether it is other than zero while its block is latched.
type latchPin struct {
	cell    flatmem.Cell
	latched bool
}

// set keeps a stored value that says as much, such as a trip's code.
func (p latchPin) set(instance []byte) {
	if p.cell.Load(instance).Value.Bool() != p.latched {
		p.cell.Set(instance, supervise.Bool(p.latched))
	}
}

// findLatchPins asks a Latcher which of its retain pins hold its latch, and which way round: a
// pin may as well mean "permitted" as "tripped". Numbers count only if no BOOL does, as they
// are then the latch itself and not its cause.
func findLatchPins(block *fblocks.Type) []latchPin {
	var bools, numbers []latchPin
	for _, pin := range block.Pins {
		if !pin.Retain || flatmem.IsFloat(pin.Type.Kind) {
			continue
		}
		at := flatmem.Cell{Offset: pin.Offset, Type: pin.Type}
		switch latched, found := latchedValue(block, at); {
		case found && isRetainedBool(pin):
			bools = append(bools, latchPin{at, latched})
		case found:
			numbers = append(numbers, latchPin{at, latched})
		}
	}
	if len(bools) > 0 {
		return bools
	}
	return numbers
}

// latchedValue returns the one value of a pin that ClearLatch changes, or else the one with which it fails.
func latchedValue(block *fblocks.Type, pin flatmem.Cell) (latched, found bool) {
	var changed, failed [2]bool
	// A latch clears only without its cause, so the inputs are tried as they start, all TRUE and all FALSE.
	for _, inputs := range []*supervise.Value{nil, new(supervise.Value(1)), new(supervise.Value(0))} {
		var clears [2]bool
		for value := range supervise.Value(2) {
			trial := trialInstance(block, inputs)
			pin.Set(trial, value)
			clears[value] = block.At(trial).(fblocks.Latcher).ClearLatch(&fblocks.Cycle{Resource: new(fblocks.Resource)})
			changed[value] = changed[value] || clears[value] && pin.Load(trial).Value == 1-value
		}
		failed[0], failed[1] = failed[0] || !clears[0] && clears[1], failed[1] || !clears[1] && clears[0]
	}
	if changed[0] != changed[1] {
		return changed[1], true
	}
	return failed[1], failed[0] != failed[1]
}

// trialInstance returns a new instance outside the controller's memory, whose BOOL inputs have the value, if there is one.
func trialInstance(block *fblocks.Type, inputs *supervise.Value) []byte {
	aligned := make([]uint64, len(block.Initial())/8+1)
	instance := unsafe.Slice((*byte)(unsafe.Pointer(&aligned[0])), len(block.Initial()))
	copy(instance, block.Initial())
	for _, pin := range block.Pins {
		if inputs != nil && pin.Direction == fblocks.In && pin.Type.Kind == fblocks.KindBool {
			flatmem.Cell{Offset: pin.Offset, Type: pin.Type}.Set(instance, *inputs)
		}
	}
	return instance
}
