package ic3

import (
	"math/bits"
	"math/rand/v2"

	"github.com/fplc-runtime/fplc/internal/evidence/prove/aig"
)

// Wander looks for a trace at random, which finds the long and dull ones that Check does not, such as
// those that let a counter overflow. It returns nil after about so many evaluations of a gate.
func Wander(g *aig.Graph, bad aig.Lit, work int, interrupt func() error) aig.Trace {
	const longest, mostValues = 1 << 17, 64 << 20
	steps := min(longest, work/(len(g.Nodes)+8*len(g.Inputs)), mostValues/(len(g.Inputs)+1))
	run, inputs := aig.NewRun(g), newWhims(len(g.Inputs))
	for step := range steps {
		if step%1024 == 0 && interrupt() != nil {
			break
		}
		for i, values := range inputs.next() {
			run.SetAll(g.Inputs[i], values)
		}
		if run.Step(); run.All(bad) == 0 {
			continue
		}
		lane, again, trace := bits.TrailingZeros64(run.All(bad)), newWhims(len(g.Inputs)), make(aig.Trace, step+1)
		for i := range trace {
			for _, values := range again.next() {
				trace[i] = append(trace[i], values>>lane&1 != 0)
			}
		}
		return trace
	}
	return nil
}

// whims are the inputs of 64 runs. In the first runs they never change, and in the last often. In each
// run some are left alone, so that a reset among them does not keep undoing the work of the others.
type whims struct {
	random           *rand.Rand
	values, restless []uint64
}

func newWhims(inputs int) *whims {
	w := &whims{random: rand.New(rand.NewPCG(1, 1))}
	for range inputs {
		w.values, w.restless = append(w.values, w.random.Uint64()&(w.random.Uint64()|0x5555555555555555)), append(w.restless, w.random.Uint64())
	}
	return w
}

func (w *whims) next() []uint64 {
	const seldom, sometimes, often = 0x0000FFFF_FF000000, 0x00FF0000_00000000, 0xFF000000_00000000
	for i := range w.values {
		coin := w.random.Uint64()
		changes := coin&often | coin&(coin<<7)&(coin<<13)&sometimes | 1<<(coin&63)&seldom
		w.values[i] ^= changes & w.restless[i]
	}
	return w.values
}
