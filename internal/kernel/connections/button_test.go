package connections

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/flatmem"
)

func TestWhatCountsAsAPress(t *testing.T) {
	running := Scan{Running: true}
	for name, c := range map[string]struct {
		up, down fblocks.Doubt
		scan     Scan
		pressed  bool
	}{
		"certain":                       {0, 0, running, true},
		"asked for a connection's loss": {flatmem.Passivated, flatmem.Passivated, running, true},
		"another button is still lost":  {fblocks.Lost, 0, running, true},
		"a signal has just come back":   {fblocks.Lost, 0, Scan{Running: true, Returned: true}, false},
		"a remembered doubt":            {fblocks.Lost.Faded(), 0, running, false},
		"down, but in doubt":            {0, fblocks.Lost, running, false},
		"the logic starts":              {0, 0, Scan{Running: true, Starting: true}, false},
	} {
		var b Button
		b.Pressed(&running, false, c.up)
		assert.Equal(t, c.pressed, b.Pressed(&c.scan, true, c.down), name)
	}
}

func TestResetInputsForgetsTheirDoubt(t *testing.T) {
	r := newRig()
	r.pins.doubts = [2]fblocks.Doubt{fblocks.Lost, fblocks.Lost}
	r.ResetInputs()
	assert.Zero(t, r.pins.doubts)
}

func TestASignalIsBackOnlyInTheScanOfItsReturn(t *testing.T) {
	r := newRig()
	back := func() bool {
		r.shared.SignalBack = false
		r.scan(1)
		return r.shared.SignalBack
	}
	assert.True(t, back(), "signals start bad")
	assert.False(t, back())
	r.end.data[qualifiersOctet] &^= 1 << inputA
	assert.False(t, back())
	r.end.data[qualifiersOctet] = allGood
	assert.False(t, back())
	r.pins.ChannelAck = true
	assert.NotEqual(t, back(), back(), "the first input returns, and the others were good")
}
