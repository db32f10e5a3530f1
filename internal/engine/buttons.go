package engine

import (
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/link"
)

// A signal reads FALSE while it is bad, so a button that is stuck down looks like
// a press when its signal comes back, and when the logic starts. An acknowledgement's
// edge is therefore distrusted until such a change has passed through the logic.

// buttons watches the input signals on which some acknowledgement depends.
type buttons struct {
	signals []button
	// passage is the scans that a change may take to reach a pin, and doubt counts them down.
	passage, doubt uint64
	// resetDoubt is doubt without the logic's start, at which a block sees for itself that its Reset is held.
	resetDoubt uint64
	// clearHeld says that CLR_FSTATE rose while in doubt, and has not fallen since.
	clearHeld bool
}

type button struct {
	// status is the offset of the signal's status.
	status  int
	wasGood bool
}

// findButtons follows each pin that acknowledges back to the input signals.
func (b *Build) findButtons() {
	pins := []int{b.resource + pinOffset(fblocks.ResourceType, "CLR_FSTATE")}
	for _, c := range b.Connections {
		pins = append(pins, c.Place.Pins+pinOffset(link.PinsType, "OA_C"), c.Place.Pins+pinOffset(link.PinsType, "ChF_Ack_C"))
	}
	for _, n := range b.natives {
		if i := slices.IndexFunc(n.block.Pins, isReset); i >= 0 && n.block.Safety && len(b.Connections) > 0 {
			pins = append(pins, n.offset+n.block.Pins[i].Offset)
		}
	}
	flow, seen, slowest := b.newFlow(), map[int]bool{}, uint64(1)
	for _, pin := range pins {
		if !b.Program.Written(pin) {
			continue
		}
		for offset := range flow.upstream(pin) {
			if signal, ok := b.SignalAt(offset); ok && signal.IsInput() && !seen[offset] {
				seen[offset] = true
				b.buttons.signals = append(b.buttons.signals, button{status: offset + signal.Type().Kind.Size()})
			}
		}
	}
	for _, root := range b.Program.Roots() {
		_, every := b.Program.TaskAt(root.Offset)
		slowest = max(slowest, every)
	}
	// That allows for one variable on the way that is read before it is written.
	b.buttons.passage = 2 * slowest
}

func isReset(pin fblocks.Pin) bool { return strings.EqualFold(pin.Name, "Reset") }

func pinOffset(block *fblocks.Type, name string) int {
	for _, pin := range block.Pins {
		if pin.Name == name {
			return pin.Offset
		}
	}
	panic(block.Name + " has no pin " + name)
}

// distrust reports whether edges are to be ignored in this scan. It is called once in each.
func (b *buttons) distrust() bool {
	if b.doubt == 0 {
		return false
	}
	b.doubt--
	return true
}

// watch notices signals that came back in this scan, and reports whether blocks are to doubt their Reset.
func (b *buttons) watch(memory []byte) bool {
	b.resetDoubt -= min(b.resetDoubt, 1)
	for i := range b.signals {
		s := &b.signals[i]
		good := fblocks.Status(memory[s.status]).IsGood()
		if good && !s.wasGood {
			b.doubt, b.resetDoubt = b.passage, b.passage
		}
		s.wasGood = good
	}
	return b.resetDoubt > 0
}

// stepResource hides a distrusted rise of CLR_FSTATE from the resource block.
func (c *Controller) stepResource() {
	if c.clearAsked {
		c.clearAsked = false
		c.resource.RequestClear()
	}
	pressed := c.resource.ClearFaultState
	c.buttons.clearHeld = pressed && (c.buttons.clearHeld || c.shared.DistrustEdges || !c.shared.Running)
	c.resource.ClearFaultState = pressed && !c.buttons.clearHeld
	c.resource.Step(&c.cycle)
	c.resource.ClearFaultState = pressed
}
