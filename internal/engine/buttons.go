package engine

import (
	"github.com/fplc-runtime/fplc/fblocks"
)

func (b *Build) findPassage() {
	slowest := uint64(1)
	for _, root := range b.Program.Roots() {
		_, every := b.Program.TaskAt(root.Offset)
		slowest = max(slowest, every)
	}
	// That allows for one variable on the way that is read before it is written.
	b.passage = 2 * slowest
}

func pinOffset(block *fblocks.Type, name string) int {
	for _, pin := range block.Pins {
		if pin.Name == name {
			return pin.Offset
		}
	}
	panic(block.Name + " has no pin " + name)
}

var clearDoubt = func() int {
	for _, pin := range fblocks.ResourceType.Pins {
		if offset, ok := pin.DoubtOffset(); ok {
			return offset
		}
	}
	panic("CLR_FSTATE has no doubt")
}()

// stepResource shows the resource block only those rises of CLR_FSTATE that are presses.
func (c *Controller) stepResource() {
	if c.clearAsked {
		c.clearAsked = false
		c.resource.RequestClear()
	}
	down := c.resource.ClearFaultState
	c.resource.ClearFaultState = c.clearButton.Pressed(&c.shared, down, fblocks.Doubt(c.memory[c.Build.resource+clearDoubt]))
	c.resource.Step(&c.cycle)
	c.resource.ClearFaultState = down
}
