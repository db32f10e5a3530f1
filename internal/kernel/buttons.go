package kernel

import (
	"github.com/fplc-runtime/fplc/fblocks"
)

var clearDoubt = func() int {
	for _, pin := range fblocks.ResourceType.Pins {
		if offset, ok := pin.DoubtOffset(); ok {
			return offset
		}
	}
	panic("CLR_FSTATE has no doubt")
}()

// stepResource shows the resource block only those rises of CLR_FSTATE that are presses.
func (k *core) stepResource() {
	if k.clearAsked {
		k.clearAsked = false
		k.resource.RequestClear()
	}
	down := k.resource.ClearFaultState
	k.resource.ClearFaultState = k.clearButton.Pressed(&k.shared, down, fblocks.Doubt(k.memory[k.plan.Blocks[0].Offset+clearDoubt]))
	k.resource.Step(&k.cycle)
	k.resource.ClearFaultState = down
}
