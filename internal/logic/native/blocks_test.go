//go:build linux && (amd64 || arm64)

package native_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/iec"
	"github.com/fplc-runtime/fplc/internal/kernel/vm"
)

var times = []int64{0, 1, 2, 3, 5, -1, math.MaxInt64, math.MinInt64}

// disturb gives some of the fields of a block any value. It finds them itself, so it covers those that a block gains.
func disturb(random *rand.Rand, v reflect.Value, oneIn int) {
	v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			disturb(random, v.Field(i), oneIn)
		}
	case random.IntN(oneIn) != 0:
	case v.Kind() == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.CanInt():
		v.SetInt(times[random.IntN(len(times))])
	default:
		v.SetUint(1 << random.IntN(8))
	}
}

// holdToStep runs an instruction, whose block lies at 8 and whose input at 0, in both executors and beside the Step of a copy.
func holdToStep[Block any, P interface {
	*Block
	fblocks.Block
}](t *testing.T, op vm.Op, input func(P) *bool) {
	const calls, at = 30_000, 8
	size, random := int(unsafe.Sizeof(*new(Block))), rand.New(rand.NewPCG(3, 3))
	p := newPair(t, vm.Code{}, at+size, vm.Instruction{Op: op, X: 0xAAAA, B: at})
	memory, want := p.machine.State(), P(new(Block))
	wanted := unsafe.Slice((*byte)(unsafe.Pointer(want)), size)
	for call := range calls {
		if call%4 == 0 {
			clear(wanted)
			want.Step(&p.cycle)
		}
		disturb(random, reflect.ValueOf(want).Elem(), 12)
		copy(memory[at:], wanted)
		memory[0], p.cycle.Now = byte(random.IntN(2)), time.Duration(times[random.IntN(len(times))])
		copy(p.interpreter.State(), memory)
		before := *want
		*input(want) = memory[0] == 1
		want.Step(&p.cycle)
		if p.native.Run(&p.cycle, 0); !bytes.Equal(memory[at:], wanted) {
			t.Fatalf("from %+v with %d at %v:\nnative code %+v\nStep        %+v", before, memory[0], p.cycle.Now, *(*Block)(unsafe.Pointer(&memory[at])), *want)
		}
		if p.interpreter.Run(&p.cycle, 0); !bytes.Equal(p.interpreter.State(), memory) {
			t.Fatalf("from %+v with %d at %v:\ninterpreter %x\nStep        %x", before, memory[0], p.cycle.Now, p.interpreter.State()[at:], wanted)
		}
	}
	assert.InDelta(t, 0.5, float64(p.native.Interpreted())/calls, 0.35, "the share of the calls that were not calm")
}

func TestTONInLineIsItsStep(t *testing.T) {
	holdToStep(t, vm.OnDelay, func(b *iec.TON) *bool { return &b.In })
}

func TestRTrigInLineIsItsStep(t *testing.T) {
	holdToStep(t, vm.RisingEdge, func(b *iec.RTrig) *bool { return &b.Clk })
}
