package kernel

import (
	"github.com/fplc-runtime/fplc/fblocks"
)

// watcher is small, since a scan walks one for every output block.
type watcher struct {
	block fblocks.Watcher
	every uint64
	// watch is read only when the block overrides its outputs.
	watch *Watch
}

func (k *core) runWatchers() {
	defer k.recoverBlock()
	for i := range k.watchers {
		w := &k.watchers[i]
		k.cycle.Resting = w.every > 1 && (k.logicScans-1)%w.every != 0
		overrides := w.block.Watch(&k.cycle)
		if k.cycle.Resting = false; !overrides {
			continue
		}
		for _, wire := range w.watch.Wires {
			copy(k.memory[wire.To:][:wire.Size], k.memory[wire.From:])
		}
		for _, gate := range w.watch.Gates {
			if k.memory[gate.From] == 0 {
				k.memory[gate.To] = 0
			}
		}
	}
}
