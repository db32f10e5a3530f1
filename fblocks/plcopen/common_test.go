package plcopen

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

func instance(typ *fblocks.Type) ([]byte, *Common) {
	size := len(typ.Initial())
	start := unsafe.Pointer(&make([]uint64, size/8+1)[0])
	memory := unsafe.Slice((*byte)(start), size)
	copy(memory, typ.Initial())
	return memory, (*Common)(start)
}

// Each call of a random run is repeated on a copy that has to search its table.
func TestSteadyShortcutChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, typ := range Types() {
		fast, fastCommon := instance(typ)
		slow, slowCommon := instance(typ)
		var cycle fblocks.Cycle
		steadyCalls := 0
		for range 50_000 {
			switch pin := &typ.Pins[random.IntN(len(typ.Pins))]; {
			case pin.Name == "Activate":
				fastCommon.Activate = random.IntN(10) != 0
			case pin.Type.Kind == fblocks.KindBool:
				fast[pin.Offset] ^= 1
			case pin.Type.Kind == fblocks.KindTime:
				*(*time.Duration)(unsafe.Pointer(&fast[pin.Offset])) = 100 * time.Millisecond
			}
			if fastCommon.steady != 0 {
				steadyCalls++
			}
			copy(slow, fast)
			slowCommon.steady = 0
			cycle.Now += 10 * time.Millisecond
			typ.At(fast).Step(&cycle)
			typ.At(slow).Step(&cycle)
			if !bytes.Equal(fast, slow) {
				require.Equal(t, typ.At(slow), typ.At(fast), typ.Name)
			}
		}
		assert.Positive(t, steadyCalls, typ.Name)
	}
}

func TestATransitionNeedsItsRow(t *testing.T) {
	assert.PanicsWithValue(t, "plcopen: state 8001 leads to 8002, which has no row", func() {
		newTable(waiting(0x8001, "Starting", "", when().to(0x8002)))
	})
}
