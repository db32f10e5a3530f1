package sis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestInversionNeverTurnsABadValueIntoTrue(t *testing.T) {
	d := DiscreteInput{Invert: true}
	for in, want := range map[bit]bit{
		on: off, off: on, {}: {}, lost: {Status: lost.Status},
		{Status: fblocks.Uncertain}:          {Status: fblocks.Uncertain},
		{Status: fblocks.InitiateFaultState}: {Status: fblocks.InitiateFaultState},
	} {
		d.Channel = in
		d.Step(&fblocks.Cycle{})
		assert.Equal(t, want, d.Out)
		assert.Equal(t, !want.Status.IsGood(), d.State == InputBadChannel)
	}
}

func TestSimulationLastsOnlyWhileUnlocked(t *testing.T) {
	d := DiscreteInput{SimulateValue: true}
	r := newRig(&d)
	r.scan()
	d.Simulate = true
	r.scan()
	assert.Equal(t, bit{}, d.Out, "locked")

	r.unlock()
	d.Simulate = true
	r.run(3 * cycle)
	assert.Equal(t, on, d.Out)
	assert.Equal(t, InputSimulated, d.State)
	d.SimulateBad = true
	r.scan()
	assert.Equal(t, bit{Status: fblocks.BadSensorFailure}, d.Out)

	r.resource.SetUnlocked(false)
	r.scan()
	assert.False(t, d.Simulate || d.Simulating)
	r.resource.SetUnlocked(true)
	r.scan()
	assert.Equal(t, bit{}, d.Out, "unlocked again")
	assert.Equal(t, []string{" simulation is on: the block ignores its channel", " simulation is off"}, r.journal)
}

func TestSimulationAndManualAreOffAtPowerOnEvenIfUnlocked(t *testing.T) {
	d := DiscreteInput{SimulateValue: true, ManualValue: true, InputControl: InputControl{Simulate: true, TargetMode: fblocks.ModeManual}}
	r := newRig(&d)
	r.resource.SetUnlocked(true)
	for range 3 {
		r.scan()
		assert.Equal(t, bit{}, d.Out)
	}
}

func TestHeldSimulateDoesNotStartAtUnlocking(t *testing.T) {
	d := DiscreteInput{SimulateValue: true}
	r := newRig(&d)
	for scan := range 6 {
		d.Simulate = true
		r.resource.SetUnlocked(scan > 2)
		r.scan()
		assert.False(t, d.Simulating)
	}
}

func TestInputModes(t *testing.T) {
	d := DiscreteInput{Invert: true, ManualValue: true}
	a := AnalogInput{Channel: good(5), RawHigh: 10, High: 100, ManualValue: 70, SimulateValue: 11}
	r := newRig(&d, &a)
	r.unlock()
	d.TargetMode, a.TargetMode = fblocks.ModeManual, fblocks.ModeManual
	r.scan()
	assert.Equal(t, on, d.Out)
	assert.Equal(t, good(70), a.Out)
	a.ManualValue = math.NaN()
	r.scan()
	assert.Equal(t, number{Status: fblocks.BadSensorFailure}, a.Out)

	d.TargetMode, a.TargetMode, a.Simulate = fblocks.ModeOutOfService, fblocks.ModeCascade, true
	r.scan()
	assert.Equal(t, bit{Status: fblocks.BadOutOfService}, d.Out)
	assert.Equal(t, AnalogOverRange, a.Fault, "a simulated value is checked like a real one")

	r.resource.SetUnlocked(false)
	r.scan()
	assert.Equal(t, fblocks.ModeAuto, d.Mode)
	assert.Equal(t, good(50), a.Out)
}

func TestLockedInputFollowsItsChannelWhateverWentBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := DiscreteInput{ManualValue: true, SimulateValue: true}
		r := newRig(&d)
		for range 50 {
			r.resource.SetUnlocked(rapid.Bool().Draw(t, "unlocked"))
			d.Channel, d.Simulate = anyBit.Draw(t, "channel"), rapid.Bool().Draw(t, "simulate")
			d.TargetMode = fblocks.Mode(rapid.SampledFrom(d.Mode.Enum().Values).Draw(t, "mode").Value)
			if r.scan(); !r.resource.Unlocked {
				require.Equal(t, bit{Value: d.Channel == on, Status: d.Channel.Status}, d.Out)
				require.False(t, d.Simulating)
			}
		}
	})
}

func TestAnalogScalingAndRange(t *testing.T) {
	milliamps := AnalogInput{RawLow: 4, RawHigh: 20, High: 16}
	wide, reversed := milliamps, milliamps
	wide.ValidLow, wide.ValidHigh = 3.5, 21
	reversed.Low, reversed.High = 100, 0
	for name, c := range map[string]struct {
		block     AnalogInput
		raw, want float64
		fault     AnalogFault
	}{
		"unscaled":            {AnalogInput{}, -1e300, -1e300, AnalogNoFault},
		"bottom":              {milliamps, 4, 0, AnalogNoFault},
		"top":                 {milliamps, 20, 16, AnalogNoFault},
		"reversed":            {reversed, 8, 75, AnalogNoFault},
		"past the scale":      {wide, 21, 17, AnalogNoFault},
		"broken wire":         {milliamps, 3.999, 0, AnalogUnderRange},
		"short circuit":       {wide, 21.001, 0, AnalogOverRange},
		"unscaled, too high":  {AnalogInput{ValidHigh: 10}, 11, 0, AnalogOverRange},
		"NaN":                 {milliamps, math.NaN(), 0, AnalogNotANumber},
		"infinite":            {AnalogInput{}, math.Inf(1), 0, AnalogNotANumber},
		"no raw range":        {AnalogInput{High: 10}, 0, 0, AnalogBadParameters},
		"no EU range":         {AnalogInput{RawHigh: 10}, 1, 0, AnalogBadParameters},
		"raw range backwards": {AnalogInput{RawLow: 10, High: 1}, 1, 0, AnalogBadParameters},
		"only VALID_LO":       {AnalogInput{ValidLow: 4}, 5, 0, AnalogBadParameters},
		"NaN as a limit":      {AnalogInput{ValidHigh: math.NaN()}, 5, 0, AnalogBadParameters},
	} {
		a, status := c.block, fblocks.Good
		if c.fault == AnalogBadParameters {
			status = fblocks.BadConfiguration
		} else if c.fault != AnalogNoFault {
			status = fblocks.BadSensorFailure
		}
		a.Channel = good(c.raw)
		a.Step(&fblocks.Cycle{})
		assert.Equal(t, number{Value: c.want, Status: status}, a.Out, name)
		assert.Equal(t, c.fault, a.Fault, name)
	}
}

func TestAnalogReportsOnlyItsOwnFindings(t *testing.T) {
	a := AnalogInput{ValidLow: 4, ValidHigh: 20}
	r := newRig(&a)
	for _, in := range []number{{Value: 5}, good(5), good(0), good(30), good(5)} {
		a.Channel = in
		r.run(2 * cycle)
	}
	assert.Equal(t, []string{
		"+the value is below its valid range", " the value is above its valid range", "-the block finds no fault in the value now",
	}, r.journal)
}

var anyFloat = rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(-20, 20), rapid.Float64(),
	rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64}))

func TestAnalogOutputIsFiniteAndGoodOrZeroAndBad(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			f := rapid.SliceOfN(anyFloat, 7, 7).Draw(t, "numbers")
			a := AnalogInput{RawLow: f[0], RawHigh: f[1], Low: f[2], High: f[3], ValidLow: f[4], ValidHigh: f[5]}
			a.Channel = number{Value: f[6], Status: anyBit.Draw(t, "status").Status}
			if a.Step(&fblocks.Cycle{}); a.Out.Status.IsGood() {
				require.True(t, a.Channel.Status.IsGood())
				require.False(t, math.IsNaN(a.Out.Value) || math.IsInf(a.Out.Value, 0))
			} else {
				require.Zero(t, a.Out.Value)
			}
		}
	})
}
