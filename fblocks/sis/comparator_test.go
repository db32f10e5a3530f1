package sis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestLimitsAndHysteresis(t *testing.T) {
	m := Comparator{HighLimit: 10, LowLimit: 2, Hysteresis: 1}
	r := newRig(&m)
	for i, step := range []struct {
		in   number
		want ComparatorState
	}{
		{good(9.9), ComparatorWithin}, {good(10), ComparatorHigh}, {good(9), ComparatorHigh},
		{number{Value: 5}, ComparatorBadInput}, {good(math.NaN()), ComparatorBadInput}, {good(9.5), ComparatorHigh},
		{good(8.9), ComparatorWithin}, {good(2), ComparatorLow}, {good(3), ComparatorLow}, {good(3.1), ComparatorWithin},
	} {
		m.In = step.in
		r.scan()
		assert.Equal(t, step.want, m.State, "step %d", i)
		assert.Equal(t, step.want == ComparatorWithin, m.Out.Value, "step %d", i)
		assert.Equal(t, step.want != ComparatorBadInput, m.Out.Status.IsGood(), "step %d", i)
	}
	assert.Equal(t, []string{
		"+the value has reached its high limit", " the value has reached its high limit", "-the value is within its limits again",
		"+the value has reached its low limit", "-the value is within its limits again",
	}, r.journal)
}

func TestOneLimitIsEnough(t *testing.T) {
	high, low := NewComparator(), NewComparator()
	high.HighLimit, high.In = 0, good(-1e300)
	low.LowLimit, low.In = 0, good(1e300)
	newRig(&high, &low).scan()
	assert.Equal(t, []bit{on, on}, []bit{high.Out, low.Out})
}

func TestUnusableLimitsTrip(t *testing.T) {
	for _, m := range []Comparator{
		NewComparator(), {}, {HighLimit: 1, LowLimit: 9}, {HighLimit: math.NaN()},
		{HighLimit: 9, Hysteresis: -1}, {HighLimit: 9, Hysteresis: 9}, {HighLimit: 9, Hysteresis: math.NaN()},
	} {
		m.In = good(5)
		m.Step(&fblocks.Cycle{})
		assert.Equal(t, bit{Status: fblocks.BadConfiguration}, m.Out, "%+v", m)
	}
}

func TestComparatorPermitsOnlyBetweenItsLimits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := Comparator{HighLimit: anyFloat.Draw(t, "high"), LowLimit: anyFloat.Draw(t, "low"), Hysteresis: rapid.Float64Range(0, 2).Draw(t, "band")}
		for range 30 {
			m.In = good(anyFloat.Draw(t, "value"))
			m.Step(&fblocks.Cycle{})
			if value := m.In.Value; m.Out.Value {
				require.True(t, m.LowLimit < value && value < m.HighLimit)
			} else if m.Out.Status.IsGood() {
				require.False(t, m.LowLimit+m.Hysteresis < value && value < m.HighLimit-m.Hysteresis)
			}
		}
	})
}
