package fsoe

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestIndicatorPatterns(t *testing.T) {
	// One character is 50 ms.
	const start = "#.#.#.#.#..........."
	dark := strings.Repeat(".", 20)
	for state, want := range map[Indicator]string{
		IndicatorOff:                "....",
		IndicatorOn:                 "####",
		IndicatorBlinking:           "####....####",
		IndicatorSingleFlash:        "#" + dark + "#.",
		IndicatorError:              "#.#.#.#.#.#.#.",
		IndicatorCommParameterError: start + "####" + dark + "#.#",
		IndicatorAddressError:       start + "####....####....####" + dark + "#.#",
		IndicatorCRCError:           start + strings.Repeat("####....", 5) + "####" + dark + "#.#",
	} {
		for i, c := range want {
			require.Equal(t, c == '#', state.lit(time.Duration(i)*flicker), "%v at %d", state, i)
		}
	}
}

func TestIndicatorStates(t *testing.T) {
	p := newPair(t, 2, 2, 0)
	shows := func(want Indicator) {
		t.Helper()
		master, _ := p.master.Indicator(p.now)
		slave, _ := p.slave.Indicator(p.now)
		require.Equal(t, [2]Indicator{want, want}, [2]Indicator{master, slave})
	}
	shows(IndicatorOff)
	p.run(3)
	shows(IndicatorBlinking)
	p.connect(t)
	shows(IndicatorOn)
	outputs := p.outputs
	p.outputs = nil
	p.run(2)
	shows(IndicatorSingleFlash)

	p.outputs = outputs
	p.now += watchdog
	p.connect(t)
	p.run(3700)
	shows(IndicatorWatchdogError) // the sequence of 3.8 s is shown in full
	p.run(100)
	shows(IndicatorOn)
	require.Equal(t, "flickering with 5 flashes", IndicatorWatchdogError.String())
}
