package sis

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestFaultShorterThanTheFaultStateTimeIsRiddenOut(t *testing.T) {
	r := running(t, func(o *Output) { o.Latch, o.FaultTime = true, faultTime })
	for range 3 {
		r.CascadeIn = lost
		r.run(faultTime)
		r.expect(t, OutputDelaying, true)
		r.CascadeIn = on
		r.scan()
		r.expect(t, OutputPermitted, true)
	}
}

func TestChangingBadStatusDoesNotRestartTheFaultStateTime(t *testing.T) {
	r := running(t, func(o *Output) { o.FaultTime = faultTime })
	r.CascadeIn = lost
	r.run(faultTime)
	r.CascadeIn.Status = fblocks.BadBlackChannel
	r.scan()
	r.expect(t, OutputTripped, false)
}

func TestLockingGrantsALastingFaultNoNewDelay(t *testing.T) {
	r := running(t, func(o *Output) { o.FaultTime = faultTime })
	r.unlock()
	r.TargetMode, r.Setpoint, r.CascadeIn = fblocks.ModeManual, true, lost
	r.run(time.Second)
	r.expect(t, OutputPermitted, true)
	r.resource.SetUnlocked(false)
	r.scan()
	r.expect(t, OutputTripped, false)
}

func TestDemandTripsAnOutputThatIsHeld(t *testing.T) {
	r := running(t, func(o *Output) { o.Latch, o.FaultAction = true, Hold })
	r.resource.FaultState = true
	r.scan()
	r.expect(t, OutputLatched, true)
	r.CascadeIn = off
	r.scan()
	r.CascadeIn = on
	r.scan()
	r.expect(t, OutputLatched, false)
}

func TestFaultDoesNotEnergiseALatchedOutput(t *testing.T) {
	r := running(t, func(o *Output) { o.Latch, o.FaultAction = true, Energise })
	r.CascadeIn = off
	r.scan()
	r.CascadeIn = lost
	r.scan()
	r.expect(t, OutputLatched, false)
	assert.Equal(t, []Cause{CauseDemand, CauseBadStatus}, []Cause{r.FirstCause, r.Cause})
}

func TestClearLatchIsRefusedWhileTheResourceHoldsTheOutput(t *testing.T) {
	r := running(t, plain)
	assert.True(t, r.ClearLatch(&r.Cycle))
	r.resource.FaultState = true
	r.scan()
	assert.False(t, r.ClearLatch(&r.Cycle))
}

func TestResetNeedsAnEdgeBetweenGoodValues(t *testing.T) {
	r := running(t, latching)
	r.CascadeIn, r.ResetIn = off, on
	r.scan()
	r.CascadeIn = on
	// Held; then held across a passivation; then pressed with a bad status.
	for _, reset := range []bit{on, {}, on, off, lost, on, off} {
		r.ResetIn = reset
		r.scan()
		r.expect(t, OutputAwaitingReset, false)
	}
	r.pressReset()
	r.expect(t, OutputPermitted, true)
}

func TestStartUp(t *testing.T) {
	start := func(configure func(*Output)) *outputRig {
		r := newOutputRig(configure)
		r.channel = fblocks.BadNoCommunication
		r.run(time.Second)
		assert.Equal(t, bit{Status: fblocks.BadNoCommunication}, r.Out)
		r.channel, r.CascadeIn = fblocks.Good, on
		r.scan()
		return r
	}
	start(latching).expect(t, OutputAwaitingReset, false)
	assert.Empty(t, start(plain).journal)

	r := start(func(o *Output) { o.Latch, o.AutoStart = true, true })
	r.expect(t, OutputPermitted, true)
	assert.Empty(t, r.journal)
	r.CascadeIn = off
	r.scan()
	r.expect(t, OutputLatched, false)
}

func TestHoldAtStartUpHoldsTheOutputOff(t *testing.T) {
	r := newOutputRig(func(o *Output) { o.FaultAction, o.FaultTime, o.CascadeIn = Hold, faultTime, lost })
	r.scan()
	r.expect(t, OutputDelaying, false)
	r.run(faultTime)
	r.expect(t, OutputTripped, false)
}

func TestRetainedLatchOutlastsARestart(t *testing.T) {
	for _, c := range []struct {
		first               Cause
		action              FaultAction
		inverted, energised bool
	}{
		{CauseDemand, DeEnergise, false, false},
		{CauseDemand, DeEnergise, true, true},
		{CauseBadStatus, Hold, false, false},
		{CauseBadStatus, Energise, false, false},
		{CauseBadStatus, Energise, true, true},
		{CauseDeviceFailure, Energise, true, false},
		{200, Energise, true, false},
	} {
		r := newOutputRig(func(o *Output) {
			o.Latched, o.FirstCause, o.FaultAction, o.EnergiseToTrip = true, c.first, c.action, c.inverted
			o.AutoStart, o.ResetIn = true, on
		})
		assert.False(t, r.ClearLatch(&r.Cycle), "the block has not yet looked for a cause")
		r.channel = fblocks.BadNoCommunication
		r.scan()
		r.channel, r.CascadeIn = fblocks.Good, on
		r.run(time.Second)
		r.expect(t, OutputAwaitingReset, c.energised)
		assert.Equal(t, "+tripped and latched: the latch was set before the restart", r.journal[0])
	}
}

func TestResetHeldAtPowerOnClearsNothing(t *testing.T) {
	r := newOutputRig(func(o *Output) { o.Latched, o.CascadeIn, o.ResetIn = true, on, on })
	r.resource.ClearFaultState = true
	r.run(time.Second)
	r.expect(t, OutputAwaitingReset, false)
}

func TestOutputThatIsNeverExecutedTrips(t *testing.T) {
	r := newOutputRig(plain)
	r.skip = true
	r.run(r.StaleTime)
	assert.Equal(t, OutputNotRun, r.State)
	r.scan()
	assert.Equal(t, []string{"+tripped and latched: the block was not executed in time"}, r.journal)
}

func TestOutputInASlowerTaskSeesTheResourceClear(t *testing.T) {
	r := newOutputRig(func(o *Output) { o.Latched, o.CascadeIn = true, on })
	r.scan()
	r.resource.RequestClear()
	r.skip = true
	r.run(2 * cycle)
	r.skip = false
	r.scan()
	r.expect(t, OutputPermitted, true)
}

func TestOutputModesLastOnlyWhileUnlocked(t *testing.T) {
	for mode, want := range map[fblocks.Mode]bit{
		fblocks.ModeAuto: off, fblocks.ModeManual: on, fblocks.ModeOutOfService: {Status: fblocks.BadOutOfService},
	} {
		r := newOutputRig(func(o *Output) { o.EnergiseToTrip, o.CascadeIn = true, off })
		r.scan()
		r.TargetMode, r.Setpoint = mode, true
		r.unlock()
		r.scan()
		assert.Equal(t, fblocks.ModeCascade, r.Mode, "a target from before the unlocking")

		r.TargetMode, r.Setpoint = mode, true
		r.scan()
		assert.Equal(t, mode, r.Mode)
		assert.Equal(t, want, r.Out)
		r.resource.SetUnlocked(false)
		r.scan()
		r.expect(t, OutputTripped, true)
		assert.Equal(t, fblocks.ModeCascade, r.TargetMode)
		assert.False(t, r.Setpoint)
	}
}

func TestOutputTellsItsStory(t *testing.T) {
	r := running(t, func(o *Output) { o.Latch, o.FaultTime = true, faultTime })
	for _, in := range []bit{lost, off, on} {
		r.CascadeIn = in
		r.run(time.Second)
	}
	r.pressReset()
	assert.Equal(t, []string{
		" the input is not good: the fault-state time is running",
		"+tripped and latched: the input's status is bad",
		" tripped and latched: the logic demands it",
		" the cause is gone; waiting for a reset",
		"-operation is permitted again",
	}, r.journal)
}

var anyBit = rapid.SampledFrom([]bit{
	on, on, on, on, off, off, lost, {}, {Value: true, Status: fblocks.InitiateFaultState}, {Status: fblocks.BadBlackChannel},
})

func anyOutput(t *rapid.T) *outputRig {
	return newOutputRig(func(o *Output) {
		o.Latch, o.AutoStart = rapid.Bool().Draw(t, "latch"), rapid.Bool().Draw(t, "auto start")
		o.EnergiseToTrip = rapid.Bool().Draw(t, "energise to trip")
		o.FaultAction = FaultAction(rapid.IntRange(0, 2).Draw(t, "action"))
		o.FaultTime = time.Duration(rapid.IntRange(0, 3).Draw(t, "fault time")) * cycle
		o.StaleTime, o.CascadeIn = 2*cycle, on
	})
}

// disturb makes one random change to what surrounds an output.
func disturb(t *rapid.T, r *outputRig) {
	rarely := func() bool { return rapid.IntRange(0, 3).Draw(t, "rarely") == 3 }
	rapid.SampledFrom([]func(){
		func() {},
		func() { r.CascadeIn = anyBit.Draw(t, "input") },
		func() { r.CascadeIn = on },
		func() { r.ResetIn = anyBit.Draw(t, "reset") },
		func() {
			r.channel = rapid.SampledFrom([]fblocks.Status{fblocks.Good, fblocks.Good, fblocks.BadUnacknowledged, fblocks.BadSensorFailure}).Draw(t, "channel")
		},
		func() { r.DeviceFault = rarely() },
		func() { r.skip = rarely() },
		func() { r.resource.SetFaultState = rarely() },
		func() { r.resource.RequestClear() },
		func() { r.resource.SetUnlocked(rarely()) },
		func() { r.resource.TargetMode = fblocks.ModeOutOfService },
		func() {
			r.TargetMode = fblocks.Mode(rapid.SampledFrom(fblocks.ModeAuto.Enum().Values).Draw(t, "mode").Value)
		},
		func() { r.Setpoint = true },
	}).Draw(t, "change")()
}

func TestOutputKeepsItsPromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := anyOutput(t)
		var badFor time.Duration
		for range 150 {
			disturb(t, r)
			before, reports := *r.Output, len(r.journal)
			r.scan()
			if before.Latched && !r.Latched {
				require.True(t, r.resource.Clearing() || r.ResetIn == on, "the latch cleared itself")
			}
			if before.Latched && r.Latched && !r.EnergiseToTrip {
				require.False(t, r.Out.Value && !before.Out.Value, "a latched output came on")
			}
			if r.skip {
				badFor = 0
				continue
			}
			if badFor += cycle; r.CascadeIn.Status.IsGood() {
				badFor = 0
			}
			requireSafeOutput(t, r, badFor)
			if r.State == before.State && r.Cause == before.Cause && r.source == before.source {
				require.Len(t, r.journal, reports, "a report without a change")
			}
		}
		requireAlarmsInTurn(t, r.journal)
	})
}

func requireSafeOutput(t *rapid.T, r *outputRig, badFor time.Duration) {
	locked := !r.resource.Unlocked
	switch {
	case r.DeviceFault || !r.channel.IsGood() || r.resource.Mode == fblocks.ModeOutOfService:
		require.False(t, r.Channel.Value)
	case locked && r.CascadeIn == off:
		require.Equal(t, r.EnergiseToTrip, r.Channel.Value, "a demand acts at once")
	case !r.EnergiseToTrip && r.FaultAction == DeEnergise && (r.resource.FaultState || r.Latched || locked && badFor > r.FaultTime):
		require.False(t, r.Channel.Value)
	case locked && r.CascadeIn == on && !r.Latched && !r.resource.FaultState:
		require.Equal(t, !r.EnergiseToTrip, r.Channel.Value, "a trip without a cause")
	}
	require.Equal(t, r.Out.Value, r.Channel.Value)
}

func requireAlarmsInTurn(t *rapid.T, journal []string) {
	last := byte('-')
	for _, line := range journal {
		if line[0] != ' ' {
			require.NotEqual(t, last, line[0], "%q", journal)
			last = line[0]
		}
	}
}

func TestOutputsShortWayChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := anyOutput(t)
		for range 150 {
			disturb(t, r)
			r.Channel.Status = r.channel
			short, long := *r.Output, *r.Output
			long.Mode = 0 // only the short way reads it
			quiet := fblocks.Cycle{Now: r.Now, Resource: r.Resource}
			short.Step(&quiet)
			long.Step(&quiet)
			require.Equal(t, long, short)
			r.scan()
		}
	})
}
