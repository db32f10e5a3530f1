package kernel

import "github.com/fplc-runtime/fplc/fblocks"

func (t Transfer) run(memory []byte) {
	sample := t.From.Load(memory)
	if !sample.Status.IsGood() {
		sample.Value = 0
	}
	t.To.Store(memory, sample)
}

// passDoubt stands in for the status, where an input's variable has none.
func (t Transfer) passDoubt(memory, doubts []byte) {
	if doubts == nil || t.To.Type.Signal {
		return
	}
	if doubts[t.To.Offset] = 0; !t.From.Load(memory).Status.IsGood() {
		doubts[t.To.Offset] = byte(fblocks.Lost)
	}
}
