package circuits

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

// instance is a block's memory.
type instance struct {
	*Block
	memory []byte
}

func newInstance(t *fblocks.Type, from []byte) instance {
	i := instance{Of(t), flatmem.NewMemory(len(from))}
	copy(i.memory, from)
	return i
}

func (i instance) field(index int) uint64 {
	return flatmem.LoadBits(i.memory[i.Fields[index].Offset:], i.Fields[index].Size)
}

func (i instance) store(stores []Store, values []uint64) {
	for _, s := range stores {
		flatmem.StoreBits(i.memory[i.Fields[s.Field].Offset:], i.Fields[s.Field].Size, values[s.Node])
	}
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func run(c *Circuit, own, shared instance, cycle fblocks.Cycle) bool {
	values := make([]uint64, len(c.Nodes))
	for i, n := range c.Nodes {
		a, b, unused := values[n.A], values[n.B], 64-c.Nodes[n.A].Width
		signedA, signedB := int64(a)<<unused>>unused, int64(b)<<unused>>unused
		x, y, v := math.Float64frombits(a), math.Float64frombits(b), n.K
		switch n.Op {
		case Own:
			v = own.field(int(n.K))
		case Shared:
			v = shared.field(int(n.K))
		case Now:
			v = uint64(cycle.Now)
		case Resting:
			v = bit(cycle.Resting)
		case If:
			v = []uint64{values[n.C], b}[a]
		case ShiftRight:
			v = []uint64{a >> b, uint64(signedA >> b)}[n.K]
		case Less:
			v = bit([]bool{a < b, signedA < signedB}[n.K])
		case Resize:
			v = []uint64{a, uint64(signedA)}[n.K]
		case FloatAdd, FloatSub, FloatMul, FloatDiv:
			v = math.Float64bits([]float64{x + y, x - y, x * y, x / y}[n.Op-FloatAdd])
		case FloatEqual, FloatLess, FloatAtMost:
			v = bit([]bool{x == y, x < y, x <= y}[n.Op-FloatEqual])
		case Not, And, Or, Xor, Add, Sub, Mul, ShiftLeft, Equal:
			v = [...]uint64{Not: ^a, And: a & b, Or: a | b, Xor: a ^ b, Add: a + b, Sub: a - b, Mul: a * b, ShiftLeft: a << b, Equal: bit(a == b)}[n.Op]
		}
		values[i] = v & (^uint64(0) >> (64 - n.Width))
	}
	own.store(c.Own, values)
	shared.store(c.Shared, values)
	return values[c.Result] != 0
}

// disturb changes one input or parameter, or else its doubt or its status.
func disturb(random *rand.Rand, t *fblocks.Type, memory []byte) {
	inputs := slices.DeleteFunc(slices.Clone(t.Pins), func(pin fblocks.Pin) bool { return pin.Direction == fblocks.Out })
	pin := inputs[random.IntN(len(inputs))]
	value := uint64(random.IntN(2))
	switch kind := pin.Type.Kind; {
	case pin.Name == "Activate" || pin.Name == "S_MutingLamp":
		value = bit(random.IntN(8) > 0)
	case pin.Type.Enum != nil:
		value = uint64(pin.Type.Enum.Values[random.IntN(len(pin.Type.Enum.Values))].Value)
	case kind == fblocks.KindTime:
		value = uint64(random.IntN(40)-2) * uint64(time.Millisecond)
	case kind == fblocks.KindLReal:
		value = math.Float64bits([]float64{0, 0, 1, 2.5, 10, -3, 100, math.Inf(1), math.NaN()}[random.IntN(9)])
	case kind != fblocks.KindBool:
		value = uint64(random.IntN(11) - 1)
	}
	flatmem.StoreBits(memory[pin.Offset:], pin.Type.Kind.Size(), value)
	if pin.Type.Signal {
		memory[pin.Offset+pin.Type.Kind.Size()] = []byte{0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0, 0, 0x10, 0x30, 0xE0, 0x40}[random.IntN(12)]
	}
	if doubt, ok := pin.DoubtOffset(); ok {
		memory[doubt] = byte(bit(random.IntN(16) == 0) * uint64(fblocks.Lost) >> random.IntN(3))
	}
}

func TestCircuitsDoWhatTheBlocksDo(t *testing.T) {
	for _, block := range Types() {
		require.NotNil(t, Of(block), "%s has no circuit; run go generate", block.Name)
		random := rand.New(rand.NewPCG(1, 2))
		own, shared := newInstance(block, block.Initial()), newInstance(fblocks.ResourceType, fblocks.ResourceType.Initial())
		resource := fblocks.ResourceType.At(shared.memory).(*fblocks.Resource)
		for i := range 1000 {
			for range random.IntN(4) {
				disturb(random, block, own.memory)
			}
			if i%20 == 0 {
				disturb(random, fblocks.ResourceType, shared.memory)
				resource.TurnKey(random.IntN(2) == 0)
			}
			cycle := fblocks.Cycle{Now: time.Duration(i) * time.Millisecond, Resource: resource, Resting: random.IntN(2) == 0}
			resource.Step(&cycle)
			ownCopy, sharedCopy := newInstance(block, own.memory), newInstance(fblocks.ResourceType, shared.memory)
			if watcher, ok := block.At(own.memory).(fblocks.Watcher); ok && random.IntN(2) == 0 {
				require.Equal(t, watcher.Watch(&cycle), run(own.Watch, ownCopy, sharedCopy, cycle))
			} else {
				block.At(own.memory).Step(&cycle)
				run(own.Step, ownCopy, sharedCopy, cycle)
			}
			if !slices.Equal(own.memory, ownCopy.memory) || !slices.Equal(shared.memory, sharedCopy.memory) {
				require.Equal(t, slices.Concat(own.memory, shared.memory), slices.Concat(ownCopy.memory, sharedCopy.memory), "%s in call %d", block.Name, i)
			}
		}
	}
}
