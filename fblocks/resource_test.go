package fblocks

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFaultStateStaysUntilAnEdgeClearsIt(t *testing.T) {
	var r Resource
	var notes []string
	c := Cycle{OnReport: func(_ Block, _ Report, reason string) { notes = append(notes, reason) }}
	for i, step := range []struct{ set, clear, want bool }{
		{false, false, false}, {true, false, true}, {true, true, true}, {false, true, true}, {false, false, true}, {false, true, false},
	} {
		r.SetFaultState, r.ClearFaultState = step.set, step.clear
		r.Step(&c)
		assert.Equal(t, step.want, r.FaultState, "step %d", i)
	}
	assert.Equal(t, []string{"the logic set the fault state", "the fault state is cleared"}, notes)
}

func TestClearHeldSincePowerOnIsNoEdge(t *testing.T) {
	// The runtime steps the resource before the logic has written its inputs for the first time.
	r := Resource{FaultState: true}
	for range 3 {
		r.Step(&Cycle{})
		r.ClearFaultState = true
	}
	assert.True(t, r.FaultState)
}

func TestRequestedClearLastsOneScan(t *testing.T) {
	r := Resource{FaultState: true}
	r.RequestClear()
	assert.False(t, r.Clearing())
	r.Step(&Cycle{})
	assert.True(t, r.Clearing())
	assert.False(t, r.FaultState)
	r.Step(&Cycle{})
	assert.False(t, r.Clearing())
	assert.False(t, (*Resource)(nil).Clearing())
}

func TestOutOfServiceLastsOnlyWhileUnlocked(t *testing.T) {
	var r Resource
	modeAfter := func(unlocked bool) Mode {
		assert.True(t, r.SetUnlocked(unlocked))
		r.Step(&Cycle{})
		return r.Mode
	}
	r.TargetMode = ModeOutOfService
	assert.Equal(t, ModeAuto, modeAfter(false))
	r.TargetMode = ModeOutOfService
	assert.Equal(t, ModeOutOfService, modeAfter(true))
	assert.Equal(t, ModeAuto, modeAfter(false))
	assert.Equal(t, ModeAuto, modeAfter(true))
}

func TestKeyOverrulesAnEarlierUnlocking(t *testing.T) {
	var r Resource
	r.SetUnlocked(true)
	r.TurnKey(false)
	r.Step(&Cycle{})
	assert.False(t, r.Unlocked)
	assert.False(t, r.SetUnlocked(true))
	assert.True(t, r.SetUnlocked(false))
}

func TestTheResourceTellsOfItsKeyAndItsMode(t *testing.T) {
	var r Resource
	var notes []string
	c := Cycle{OnReport: func(_ Block, _ Report, reason string) { notes = append(notes, reason) }}
	for _, target := range []Mode{ModeManual, ModeOutOfService, ModeOutOfService} {
		r.TurnKey(true)
		r.TargetMode = target
		r.Step(&c)
		assert.NotEqual(t, ModeManual, r.Mode)
	}
	r.Step(&c)
	assert.Equal(t, []string{"unlocked by the key switch", "out of service", "locked by the key switch", "in service again"}, notes,
		"a key that is silent locks")
}

func TestNoLatchIsClearedWhileTheFaultStateIsSet(t *testing.T) {
	r := Resource{SetFaultState: true}
	r.RequestClear()
	r.Step(&Cycle{})
	assert.False(t, r.Clearing())
}
