package iec

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

const tick = 10 * time.Millisecond

// play gives a block one call for each character of a waveform, and returns its output's waveform.
func play(b fblocks.Block, in, out *bool, origin time.Duration, wave string) string {
	result := []byte(wave)
	for i, level := range wave {
		*in = level == '#'
		b.Step(&fblocks.Cycle{Now: origin + time.Duration(i)*tick})
		result[i] = '_'
		if *out {
			result[i] = '#'
		}
	}
	return string(result)
}

func TestTimersDoNotDependOnTheClocksOrigin(t *testing.T) {
	origins := []time.Duration{
		0, time.Hour, -time.Hour,
		1<<32*time.Microsecond - tick, // 71 minutes
		1<<31*time.Millisecond - tick, // 24 days
		1<<32*time.Millisecond - tick, // 49 days
		math.MaxInt64 - tick,
	}
	for _, origin := range origins {
		const in = "#####__##_#____#______"
		on, off, pulse := TON{PT: 3 * tick}, TOF{PT: 3 * tick}, TP{PT: 3 * tick}
		assert.Equal(t, "___##_________________", play(&on, &on.In, &on.Q, origin, in), origin)
		assert.Equal(t, "##############_####___", play(&off, &off.In, &off.Q, origin, in), origin)
		assert.Equal(t, "###____###_____###____", play(&pulse, &pulse.In, &pulse.Q, origin, in), origin)

		off, pulse = TOF{PT: tick}, TP{PT: tick}
		assert.Equal(t, "__", play(&off, &off.In, &off.Q, origin, "__"), "TOF is off in its first call")
		assert.Equal(t, "__", play(&pulse, &pulse.In, &pulse.Q, origin, "__"), "TP is off in its first call")
	}
}

func TestTimerRunsForAYear(t *testing.T) {
	const day = 24 * time.Hour
	on := TON{In: true, PT: 365 * day}
	for now := time.Duration(0); now < 400*day; now += day {
		on.Step(&fblocks.Cycle{Now: now})
		assert.Equal(t, now >= on.PT, on.Q)
		assert.Equal(t, min(now, on.PT), on.ET)
	}
}

func TestTimersWithoutAPreset(t *testing.T) {
	for _, preset := range []time.Duration{0, -tick} {
		on, off, pulse := TON{PT: preset}, TOF{PT: preset}, TP{PT: preset}
		assert.Equal(t, "_##_#", play(&on, &on.In, &on.Q, 0, "_##_#"))
		assert.Equal(t, "_##__", play(&off, &off.In, &off.Q, 0, "_##__"))
		assert.Equal(t, "_____", play(&pulse, &pulse.In, &pulse.Q, 0, "_##_#"))
		assert.Zero(t, on.ET+off.ET+pulse.ET)
	}
}

func TestElapsedTimeHoldsAndClears(t *testing.T) {
	off, pulse := TOF{PT: 2 * tick}, TP{PT: 2 * tick}
	play(&off, &off.In, &off.Q, 0, "#______")
	play(&pulse, &pulse.In, &pulse.Q, 0, "######")
	assert.Equal(t, []time.Duration{2 * tick, 2 * tick}, []time.Duration{off.ET, pulse.ET})
	play(&off, &off.In, &off.Q, time.Second, "#")
	play(&pulse, &pulse.In, &pulse.Q, time.Second, "_")
	assert.Zero(t, off.ET+pulse.ET)
}

func TestALongerPresetDoesNotReviveATimer(t *testing.T) {
	on, off := TON{PT: tick}, TOF{PT: tick}
	play(&on, &on.In, &on.Q, 0, "##")
	play(&off, &off.In, &off.Q, 0, "#__")
	on.PT, off.PT = time.Hour, time.Hour
	assert.Equal(t, "#", play(&on, &on.In, &on.Q, time.Second, "#"))
	assert.Equal(t, "_", play(&off, &off.In, &off.Q, time.Second, "_"))
}

func TestEdges(t *testing.T) {
	var rising RTrig
	var falling FTrig
	assert.Equal(t, "#___#_#", play(&rising, &rising.Clk, &rising.Q, 0, "##__#_#"))
	assert.Equal(t, "____#__#", play(&falling, &falling.Clk, &falling.Q, 0, "__##__#_"))
}

func TestBistables(t *testing.T) {
	var sr SR
	var rs RS
	for i, step := range []struct{ set, reset, sr, rs bool }{
		{false, false, false, false}, {true, false, true, true}, {false, false, true, true},
		{true, true, true, false}, {false, false, true, false}, {false, true, false, false},
	} {
		sr.S1, sr.R, rs.S, rs.R1 = step.set, step.reset, step.set, step.reset
		sr.Step(nil)
		rs.Step(nil)
		assert.Equal(t, []bool{step.sr, step.rs}, []bool{sr.Q1, rs.Q1}, i)
	}
}

func TestCountersCountRisingEdges(t *testing.T) {
	up, down, both := CTU[int16]{PV: 2}, CTD[int16]{CV: 2}, CTUD[int16]{CV: 2}
	assert.Equal(t, "_____####", play(&up, &up.CU, &up.Q, 0, "_##__##_#"))
	assert.Equal(t, "_____####", play(&down, &down.CD, &down.Q, 0, "_##__##_#"))
	assert.Equal(t, "_____####", play(&both, &both.CD, &both.QD, 0, "_##__##_#"))
	assert.Equal(t, []int16{3, -1, -1}, []int16{up.CV, down.CV, both.CV})
}

func TestAnEdgeDuringResetOrLoadIsNotCountedLater(t *testing.T) {
	up, down := CTU[int16]{CU: true, R: true, CV: 5}, CTD[int16]{CD: true, LD: true, PV: 5}
	for range 2 {
		up.Step(nil)
		down.Step(nil)
		up.R, down.LD = false, false
	}
	assert.Equal(t, []int16{0, 5}, []int16{up.CV, down.CV})
}

func TestUpDownPriorities(t *testing.T) {
	for want, b := range map[int16]CTUD[int16]{
		0: {R: true, LD: true, CU: true}, 9: {LD: true, CD: true}, 5: {CU: true, CD: true}, 6: {CU: true}, 4: {CD: true},
	} {
		b.CV, b.PV = 5, 9
		b.Step(nil)
		assert.Equal(t, want, b.CV)
		assert.Equal(t, []bool{want == 9, want == 0}, []bool{b.QU, b.QD})
	}
}

func TestCountersStopAtTheirLimits(t *testing.T) {
	stopsAt[int16](t, math.MinInt16, math.MaxInt16)
	stopsAt[int32](t, math.MinInt32, math.MaxInt32)
	stopsAt[int64](t, math.MinInt64, math.MaxInt64)
	stopsAt[uint16](t, 0, math.MaxUint16)
	stopsAt[uint32](t, 0, math.MaxUint32)
	stopsAt[uint64](t, 0, math.MaxUint64)
}

func stopsAt[T Count](t *testing.T, lowest, highest T) {
	up, down := CTU[T]{CV: highest - 1}, CTD[T]{CV: lowest + 1}
	top, bottom := CTUD[T]{CV: highest - 1}, CTUD[T]{CV: lowest + 1}
	play(&up, &up.CU, &up.Q, 0, "#_#_#")
	play(&down, &down.CD, &down.Q, 0, "#_#_#")
	play(&top, &top.CU, &top.QU, 0, "#_#_#")
	play(&bottom, &bottom.CD, &bottom.QD, 0, "#_#_#")
	assert.Equal(t, []T{highest, lowest, highest, lowest}, []T{up.CV, down.CV, top.CV, bottom.CV})
}

func BenchmarkTONAndRTrig(b *testing.B) {
	timer, edge, c := TON{PT: 5 * tick}, RTrig{}, fblocks.Cycle{}
	for i := 0; b.Loop(); i++ {
		c.Now += tick
		timer.In, edge.Clk = i&8 != 0, i&2 != 0
		timer.Step(&c)
		edge.Step(&c)
	}
}
