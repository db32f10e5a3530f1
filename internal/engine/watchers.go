package engine

import (
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/st"
)

// watcher is a block that notices when it is not called. The statements that
// pass its outputs on are then likely to be skipped too, so the scan does their work.
type watcher struct {
	block fblocks.Watcher
	// wires copy its outputs, and gates carry a FALSE further, nearest first.
	wires []st.Wire
	gates []st.Gate
	// every is the number of scans between two runs of its task.
	every uint64
}

func (c *Controller) findWatchers() {
	b := c.Build
	wires, first, after := map[int][]st.Wire{}, map[int][]st.Gate{}, map[int][]st.Gate{}
	for _, wire := range b.Program.Wires() {
		index := b.nativeAt(wire.From)
		wires[index] = append(wires[index], wire)
	}
	for _, gate := range b.Program.Gates() {
		if index := b.nativeAt(gate.From); index >= 0 {
			first[index] = append(first[index], gate)
		} else {
			after[gate.From] = append(after[gate.From], gate)
		}
	}
	for i, n := range b.natives {
		if block, ok := n.block.At(c.memory[n.offset:]).(fblocks.Watcher); ok {
			_, every := b.Program.TaskAt(n.offset)
			c.watchers = append(c.watchers, watcher{block, wires[i], followGates(first[i], after), max(every, 1)})
		}
	}
}

// followGates adds to some gates all that come after them.
func followGates(first []st.Gate, after map[int][]st.Gate) []st.Gate {
	gates, followed := slices.Clone(first), map[int]bool{}
	for i := 0; i < len(gates); i++ {
		if to := gates[i].To; !followed[to] {
			followed[to], gates = true, append(gates, after[to]...)
		}
	}
	return gates
}

func (c *Controller) runWatchers() {
	defer c.recoverBlock()
	for i := range c.watchers {
		w := &c.watchers[i]
		c.cycle.Resting = w.every > 1 && (c.logicScans-1)%w.every != 0
		overrides := w.block.Watch(&c.cycle)
		if c.cycle.Resting = false; !overrides {
			continue
		}
		for _, wire := range w.wires {
			copy(c.memory[wire.To:][:wire.Size], c.memory[wire.From:])
		}
		for _, gate := range w.gates {
			if c.memory[gate.From] == 0 {
				c.memory[gate.To] = 0
			}
		}
	}
}
