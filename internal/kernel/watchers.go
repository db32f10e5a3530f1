package kernel

import (
	"github.com/fplc-runtime/fplc/fblocks"
)

type watcher struct {
	block fblocks.Watcher
	Watch
}

func (k *core) runWatchers() {
	defer k.recoverBlock()
	for i := range k.watchers {
		w := &k.watchers[i]
		k.cycle.Resting = w.Every > 1 && (k.logicScans-1)%w.Every != 0
		overrides := w.block.Watch(&k.cycle)
		if k.cycle.Resting = false; !overrides {
			continue
		}
		for _, wire := range w.Wires {
			copy(k.memory[wire.To:][:wire.Size], k.memory[wire.From:])
		}
		for _, gate := range w.Gates {
			if k.memory[gate.From] == 0 {
				k.memory[gate.To] = 0
			}
		}
	}
}
