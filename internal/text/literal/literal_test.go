package literal

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
	"github.com/fplc-runtime/fplc/supervise"
)

func of(kind fblocks.Kind) fblocks.DataType { return fblocks.DataType{Kind: kind} }

func TestParse(t *testing.T) {
	mode := fblocks.DataType{Kind: fblocks.KindUSInt, Enum: fblocks.ModeAuto.Enum()}
	for _, c := range []struct {
		t    fblocks.DataType
		text string
		want supervise.Value
	}{
		{of(fblocks.KindBool), "On", 1},
		{of(fblocks.KindWord), "0x8000", 0x8000},
		{of(fblocks.KindWord), "16#C0_01", 0xC001},
		{of(fblocks.KindInt), "010", 10},
		{of(fblocks.KindInt), "-32768", supervise.Int(-32768)},
		{of(fblocks.KindULInt), "18446744073709551615", math.MaxUint64},
		{of(fblocks.KindReal), "0.1", supervise.Float(float64(float32(0.1)))},
		{of(fblocks.KindLReal), "-.inf", supervise.Float(math.Inf(-1))},
		{of(fblocks.KindTime), "T#1d2h", supervise.Int(int64(26 * time.Hour))},
		{of(fblocks.KindTime), "2 min", supervise.Int(int64(2 * time.Minute))},
		{mode, "sr_mode#cas", 0x20},
	} {
		got, err := Parse(c.t, c.text)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got, c.text)
	}
	for text, dataType := range map[string]fblocks.DataType{
		"32768": of(fblocks.KindInt), "-1": of(fblocks.KindUDInt), "1.5": of(fblocks.KindInt), "1,5": of(fblocks.KindReal),
		"1e39": of(fblocks.KindReal), "2": of(fblocks.KindBool), "10": of(fblocks.KindTime), "999999d": of(fblocks.KindTime), "3": mode,
	} {
		_, err := Parse(dataType, text)
		assert.ErrorContains(t, err, text)
	}
}

// Whatever parses survives memory and printing.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1", "-128", "16#FF", "1.5e3", "T#1h30m", "true"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for kind := fblocks.KindBool; kind <= fblocks.KindTime; kind++ {
			value, err := Parse(of(kind), text)
			if err != nil || flatmem.IsFloat(kind) && math.IsNaN(value.Float()) {
				continue
			}
			at, memory := flatmem.Cell{Offset: 8, Type: fblocks.DataType{Kind: kind, Signal: true}}, flatmem.NewMemory(24)
			at.Store(memory, supervise.Sample{Value: value, Status: fblocks.Uncertain})
			require.Equal(t, supervise.Sample{Value: value, Status: fblocks.Uncertain}, at.Load(memory))
			again, err := Parse(of(kind), Format(of(kind), value))
			require.NoError(t, err)
			require.Equal(t, value, again)
		}
	})
}
