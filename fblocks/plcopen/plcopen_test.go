package plcopen_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/fblocks/plcopen"
)

func TestDeclarations(t *testing.T) {
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(blockNames()))), 20)
	for _, typ := range plcopen.Types() {
		t.Run(typ.Name, func(t *testing.T) {
			assert.True(t, typ.Safety)
			assert.Contains(t, typ.Source, "Follows the PLCopen interface")
			assert.NotContains(t, typ.Source+typ.Doc, "conform")
			assert.True(t, slices.ContainsFunc(walks, func(w walk) bool { return w.block == typ.Name }), "has a walk")
			for _, pin := range typ.Pins {
				assert.Equal(t, strings.HasPrefix(pin.Name, "S_"), pin.Type.Safe, pin.Name)
				assert.NotEmpty(t, pin.Doc, pin.Name)
			}
			codes, meanings := map[int64]bool{}, map[string]bool{}
			for _, code := range typ.Codes["DiagCode"] {
				assert.False(t, codes[code.Value] || meanings[code.Meaning], "%04X repeats a code or a meaning", code.Value)
				codes[code.Value], meanings[code.Meaning] = true, true
				assert.NotEmpty(t, code.Meaning)
				assert.True(t, code.Value < 0xC000 || code.Advice != "", "error %04X has no advice", code.Value)
			}
		})
	}
}

func TestStepDoesNotAllocate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range blockNames() {
		r := newRig(t, name)
		r.cycle.OnReport = func(fblocks.Block, fblocks.Report, string) {}
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			for range 20_000 {
				if pin := &r.typ.Pins[random.IntN(len(r.typ.Pins))]; pin.Type.Kind == fblocks.KindBool && pin.Name != "Activate" {
					r.memory[pin.Offset] ^= 1
				}
				r.cycle.Now += time.Millisecond
				r.block.Step(&r.cycle)
			}
		}), name)
	}
}

func TestWritingOutputsDoesNotChangeTheState(t *testing.T) {
	b := plcopen.EmergencyStop{In: true}
	b.Activate = true
	for range 5 {
		b.DiagCode, b.Out = 0x8000, true
		b.Step(&fblocks.Cycle{})
	}
	assert.False(t, b.Out)
	assert.Equal(t, fblocks.Word(0x8003), b.DiagCode)
}

func TestAFaultDuringAnAlarmIsNoted(t *testing.T) {
	r := newRig(t, "SF_GuardMonitoring")
	var journal []string
	kinds := map[fblocks.Report]string{fblocks.Tripped: "tripped", fblocks.Noted: "noted", fblocks.Recovered: "recovered"}
	r.cycle.OnReport = func(_ fblocks.Block, report fblocks.Report, reason string) {
		journal = append(journal, fmt.Sprintf("%s: %s", kinds[report], reason))
	}
	for line := range strings.Lines(`
		DiscrepancyTime=1s S_StartReset S_AutoReset S_GuardSwitch1 S_GuardSwitch2 -> 8001 8000 S_GuardMonitoring
		!S_GuardSwitch1 !S_GuardSwitch2 -> 8002 8012
		S_GuardSwitch1 -> 8004
		+1s -> C011 C011
		!S_GuardSwitch1 -> 8012
		S_GuardSwitch1 S_GuardSwitch2 -> 8004 8005 8000 S_GuardMonitoring`) {
		r.play(line)
	}
	assert.Equal(t, []string{
		"tripped: A guard switch has opened",
		"noted: Discrepancy: guard switch 2 did not close in time",
		"recovered: The guard is closed; operation is permitted",
	}, journal)
}
