package sis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestEnumerationsAreNumberedInOrder(t *testing.T) {
	assert.EqualValues(t, CauseDemand, causes.Values[CauseDemand].Value)
	assert.Equal(t, "invalid", Cause(len(causes.Values)).String())
}

func TestAnInputTellsWhereItsOutputComesFrom(t *testing.T) {
	a, d := AnalogInput{Channel: number{Status: lost.Status}}, DiscreteInput{Channel: lost}
	a.TargetMode = fblocks.ModeAuto
	r := newRig(&a, &d)
	r.unlock()
	assert.Equal(t, fblocks.ModeAuto, a.Mode)
	assert.Equal(t, []InputState{InputBadChannel, InputBadChannel}, []InputState{a.State, d.State})
	a.TargetMode, d.TargetMode = fblocks.ModeOutOfService, fblocks.ModeOutOfService
	r.scan()
	assert.Equal(t, []InputState{InputOutOfService, InputOutOfService}, []InputState{a.State, d.State})
	assert.Equal(t, " out of service| out of service", r.told())
	a.TargetMode, d.TargetMode, d.ManualValue = fblocks.ModeCascade, fblocks.ModeManual, true
	r.scan()
	assert.Equal(t, fblocks.ModeAuto, a.Mode, "an input has no cascade")
	assert.Equal(t, on, d.Out)
}

func TestAnUnusableScaleIsRefusedWhateverTheValidRange(t *testing.T) {
	for _, a := range []AnalogInput{
		{RawLow: 1}, {Low: 1}, {RawHigh: math.Inf(1), High: 1}, {RawHigh: 1, High: math.Inf(1)}, {RawHigh: -1, High: 1},
	} {
		a.Channel, a.ValidHigh = good(1), 10
		newRig(&a).scan()
		assert.Equal(t, AnalogBadParameters, a.Fault, "%+v", a)
	}
}

func TestAComparatorsHysteresisAfterALoss(t *testing.T) {
	m := Comparator{LowLimit: 10, HighLimit: 90, Hysteresis: 5}
	r := newRig(&m)
	for i, step := range []struct {
		in   number
		want ComparatorState
	}{
		{number{}, ComparatorBadInput}, {good(12), ComparatorWithin},
		{number{}, ComparatorBadInput}, {good(12), ComparatorLow}, {good(50), ComparatorWithin}, {good(88), ComparatorWithin},
		{number{Value: 50, Status: fblocks.GoodCascade}, ComparatorWithin},
	} {
		m.In = step.in
		r.scan()
		assert.Equal(t, step.want, m.State, "step %d", i)
	}
	assert.Equal(t, on, m.Out)
	r.unlock()
	r.told()
	m.Hysteresis = -1
	r.scan()
	assert.Equal(t, ComparatorBadParameters, m.State)
	assert.Equal(t, "+the limits are unusable", r.told())
	r.resource.TargetMode = fblocks.ModeOutOfService
	r.scan()
	assert.Equal(t, ComparatorOutOfService, m.State)
}

func TestAVoteTellsItsCount(t *testing.T) {
	l := Logic{N: 3, M: 2, Operation: MOutOfN}
	r := newRig(&l)
	r.unlock()
	for i, step := range []struct {
		inputs       [3]bit
		demands, bad int16
		told         string
	}{
		{[3]bit{off, off, lost}, 2, 1, ""},
		{[3]bit{on, on, off}, 1, 0, " an input is bad or outvoted; the vote still permits operation"},
		{[3]bit{on, on, on}, 0, 0, " all inputs agree again"},
		{[3]bit{on, lost, {Status: fblocks.Uncertain}}, 0, 2, "+too many inputs are bad"},
	} {
		l.In1, l.In2, l.In3 = step.inputs[0], step.inputs[1], step.inputs[2]
		r.scan()
		assert.Equal(t, []int16{step.demands, step.bad}, []int16{l.Demands, l.BadInputs}, "step %d", i)
		assert.Equal(t, step.told, r.told())
	}
	assert.Equal(t, lost.Status, l.Out.Status, "that of the first bad input")
	r.resource.TargetMode = fblocks.ModeOutOfService
	r.scan()
	assert.Empty(t, r.told())

	for _, l := range []Logic{{M: -1, Operation: MOutOfN}, {M: 1, Operation: Or}} {
		l.N, l.In1, l.Demands, l.BadInputs = 1, on, 1, 1
		r := newRig(&l)
		r.scan()
		assert.Equal(t, "+N or M is unusable", r.told())
		assert.Zero(t, l.Demands+l.BadInputs)
	}
	either := Logic{N: 2, Operation: Or, In1: on, In2: off}
	newRig(&either).scan()
	assert.Equal(t, LogicPermits, either.State)
}

func TestAKeySpeaksWhileItsTaskRests(t *testing.T) {
	var resource fblocks.Resource
	c, l := fblocks.Cycle{Resource: &resource, Resting: true}, Lock{Key: on}
	l.Step(&fblocks.Cycle{})
	for _, l.Key = range []bit{on, off} {
		l.Step(&c)
		for range 3 {
			resource.Step(&c)
			assert.Equal(t, l.Key.Value, resource.Unlocked)
			l.Watch(&c)
		}
	}
}
