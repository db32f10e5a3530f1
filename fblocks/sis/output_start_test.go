package sis

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

func TestHowAnOutputStarts(t *testing.T) {
	const needsReset, restored = "+starts latched, and needs a reset", "+tripped and latched: the latch was set before the restart"
	resumed := func(o *Output) { o.Latch = true; o.Resume() }
	delayed := func(o *Output) { o.Latch, o.FaultTime = true, time.Second }
	stored := func(o *Output) { o.Latched, o.FirstCause = true, CauseDemand }
	set, auto := (*Output).SetLatch, func(o *Output) { o.AutoStart = true }
	type steps = []func(*Output)
	for name, c := range map[string]struct {
		steps   steps
		in      bit
		channel fblocks.Status
		state   OutputState
		first   Cause
		journal string
	}{
		"resumed":            {steps{resumed}, on, fblocks.Good, OutputAwaitingReset, CauseStartUp, needsReset},
		"resumed, demand":    {steps{resumed}, off, fblocks.Good, OutputLatched, CauseDemand, "+tripped and latched: the logic demands it"},
		"resumed, automatic": {steps{resumed, auto}, on, fblocks.Good, OutputPermitted, NoCause, ""},
		"resumed, latched":   {steps{resumed, stored}, on, fblocks.Good, OutputAwaitingReset, CauseDemand, restored},
		"delayed":            {steps{delayed}, lost, fblocks.Good, OutputLatched, CauseStartUp, needsReset},
		"delayed, automatic": {steps{delayed, auto}, lost, fblocks.Good, OutputDelaying, NoCause, ""},
		"bad":                {steps{latching}, lost, fblocks.Good, OutputLatched, CauseBadStatus, "+tripped and latched: the input's status is bad"},
		"not connected":      {steps{latching}, on, fblocks.BadNoCommunication, OutputLatched, CausePassivated, needsReset},
		"waiting":            {nil, on, fblocks.BadNoCommunication, OutputTripped, NoCause, ""},
		"presumed":           {steps{latching, set}, on, fblocks.Good, OutputAwaitingReset, CauseNotStored, "+tripped and latched: a trip may not have been stored"},
		"presumed, no latch": {steps{set}, on, fblocks.Good, OutputPermitted, NoCause, ""},
		"presumed, latched":  {steps{stored, set}, on, fblocks.Good, OutputAwaitingReset, CauseDemand, restored},
	} {
		t.Run(name, func(t *testing.T) {
			r := newOutputRig(plain)
			for _, step := range c.steps {
				step(r.Output)
			}
			r.CascadeIn, r.channel = c.in, c.channel
			r.scan()
			r.expect(t, c.state, c.state == OutputPermitted)
			assert.Equal(t, c.first, r.FirstCause)
			assert.Equal(t, c.journal, r.told())
			if !r.Latched {
				return
			}
			r.Latch, r.CascadeIn, r.channel = false, on, fblocks.Good
			r.scan()
			r.told()
			r.channel = fblocks.BadNoCommunication
			r.scan()
			assert.Equal(t, " tripped and latched: the output channel is passivated", r.told(), "start-up is over")
			r.channel = fblocks.Good
			r.scan()
			r.pressReset()
			r.expect(t, OutputPermitted, true)
			assert.Equal(t, NoCause, r.FirstCause)
		})
	}
}

func TestAutoStartOutlastsSignalsThatComeUpInAnyOrder(t *testing.T) {
	type scan struct {
		in      bit
		doubt   fblocks.Doubt
		channel fblocks.Status
	}
	const up, down = fblocks.Good, fblocks.BadNoCommunication
	for _, scans := range [][]scan{
		{{lost, 0, down}, {on, 0, down}, {on, 0, down}},
		{{off, fblocks.Lost, up}, {on, 0, down}},
		{{off, 0, up}, {off, 0, down}},
	} {
		r := newOutputRig(func(o *Output) { o.Latch, o.AutoStart = true, true })
		for _, s := range append(scans, scan{on, 0, up}) {
			r.CascadeIn, r.cascadeDoubt, r.channel = s.in, s.doubt, s.channel
			r.scan()
		}
		r.expect(t, OutputPermitted, true)
	}
	r := newOutputRig(func(o *Output) { o.Latch, o.AutoStart, o.CascadeIn = true, true, off })
	r.scan()
	r.CascadeIn, r.resource.FaultState = on, true
	r.scan()
	assert.False(t, r.Latched, "the fault state is no loss")
	assert.Equal(t, "+tripped: the resource's fault state is set", r.told())
	r.CascadeIn = off
	r.scan()
	assert.False(t, r.Latched, "it has not been ready to permit")
}

func TestAutoStartLatchesATripWhileDeviceFaultIsLate(t *testing.T) {
	type scan struct {
		in      bit
		channel fblocks.Status
	}
	const up, down = fblocks.Good, fblocks.BadNoCommunication
	for _, c := range []struct {
		scans   []scan
		latches bool
	}{
		{[]scan{{on, up}, {off, up}}, true},
		{[]scan{{on, up}, {lost, up}}, true},
		{[]scan{{on, up}, {bit{Value: true, Status: fblocks.Bad}, up}}, true},
		{[]scan{{on, up}, {on, down}}, true},
		{[]scan{{lost, down}, {on, down}, {off, up}, {on, up}, {on, up}}, false},
	} {
		r := newOutputRig(func(o *Output) { o.Latch, o.AutoStart, o.deviceFaultDoubt = true, true, fblocks.Lost })
		for _, s := range c.scans {
			r.CascadeIn, r.channel = s.in, s.channel
			r.scan()
		}
		r.CascadeIn, r.channel, r.deviceFaultDoubt = on, up, 0
		r.scan()
		assert.Equal(t, []bool{c.latches, !c.latches}, []bool{r.Latched, r.Out.Value}, "%v", c.scans)
	}
}

func TestWhatARestoredLatchEnergises(t *testing.T) {
	for _, c := range []struct {
		stored    Output
		energised bool
	}{
		{Output{Latched: true, EnergiseToTrip: true, LatchedOn: true, FirstCause: CausePassivated}, true},
		{Output{Latched: true, EnergiseToTrip: true, FirstCause: CauseBadStatus}, false},
		{Output{Latched: true, LatchedOn: true, FirstCause: CauseDemand}, false},
		{Output{EnergiseToTrip: true, LatchedOn: true, FaultAction: Hold}, false},
	} {
		r := newOutputRig(func(o *Output) { *o = c.stored })
		r.CascadeIn = lost
		r.scan()
		assert.Equal(t, []bool{c.energised, c.energised}, []bool{r.Out.Value, r.LatchedOn}, "%+v", c.stored)
	}
}

func TestOnlyALatchedTripThatEnergisesOutlastsPassivation(t *testing.T) {
	for _, c := range []struct {
		latch, toTrip bool
		channel       fblocks.Status
		outlasts      bool
	}{
		{true, true, fblocks.BadCommunicationLost, true}, {false, true, fblocks.BadCommunicationLost, false},
		{true, false, fblocks.BadCommunicationLost, false}, {true, true, fblocks.BadDeviceFailure, false},
	} {
		r := running(t, func(o *Output) { o.Latch, o.EnergiseToTrip, o.FaultAction = c.latch, c.toTrip, Hold })
		if r.CascadeIn = lost; c.toTrip {
			r.CascadeIn = off
		}
		r.scan()
		assert.Equal(t, c.latch && c.toTrip, r.LatchedOn)
		r.CascadeIn, r.channel = lost, c.channel
		r.scan()
		assert.Equal(t, c.channel, r.Feedback.Status)
		r.channel = fblocks.Good
		r.scan()
		assert.Equal(t, c.outlasts, r.Out.Value, "%+v", c)
	}
}

func TestClearingALatchClearsAllThatIsRetained(t *testing.T) {
	o := Output{State: OutputAwaitingReset, Latched: true, LatchedOn: true, FirstCause: CauseDemand}
	assert.True(t, o.ClearLatch(&fblocks.Cycle{}))
	assert.Equal(t, Output{State: OutputAwaitingReset}, o)
}

func TestALatchThatIsSetInOperationHolds(t *testing.T) {
	r := running(t, plain)
	r.Latched = true
	r.scan()
	assert.Equal(t, OutputAwaitingReset, r.State)
	assert.Equal(t, "+tripped and latched: the latch was set before the restart", r.told())
}

func TestAPermittedOutputIsWrittenInEveryCall(t *testing.T) {
	r := running(t, plain)
	r.Out.Value, r.Channel.Value = false, false
	r.scan()
	r.expect(t, OutputPermitted, true)
	r.EnergiseToTrip = true
	r.scan()
	r.expect(t, OutputPermitted, false)
}

func TestADeviceFaultInDoubtPassivatesAndDoesNotLatch(t *testing.T) {
	r := running(t, plain)
	r.DeviceFault, r.deviceFaultDoubt = true, fblocks.Lost
	r.scan()
	r.expect(t, OutputTripped, false)
	assert.Equal(t, fblocks.BadNoCommunication, r.Feedback.Status)
	assert.Equal(t, "+tripped: the output channel is passivated", r.told())
	r.DeviceFault, r.deviceFaultDoubt = false, 0
	r.scan()
	r.expect(t, OutputPermitted, true)
	assert.Zero(t, r.doubt)
}

func TestTheEndOfADelayIsTold(t *testing.T) {
	r := running(t, func(o *Output) { o.FaultTime = time.Second })
	for _, c := range []struct {
		inputs []bit
		told   string
	}{
		{[]bit{lost}, " the input is good again, within the fault-state time"},
		{[]bit{off, lost}, "-operation is permitted again"},
	} {
		for _, r.CascadeIn = range c.inputs {
			r.scan()
		}
		r.told()
		r.CascadeIn = on
		r.scan()
		assert.Equal(t, c.told, r.told())
	}
}

func TestAnOutputsModes(t *testing.T) {
	r := newOutputRig(func(o *Output) { o.TargetMode, o.Setpoint, o.CascadeIn = fblocks.ModeManual, true, off })
	r.resource.SetUnlocked(true)
	r.scan()
	assert.Equal(t, fblocks.ModeCascade, r.Mode, "the first call takes no mode")
	r.TargetMode = fblocks.ModeLocalOverride
	r.scan()
	assert.Equal(t, fblocks.ModeCascade, r.Mode, "LO is no target")
	r.TargetMode, r.Setpoint = fblocks.ModeManual, true
	r.scan()
	assert.Equal(t, " in manual mode: the output is set by hand", r.told())
	r.cascadeDoubt = fblocks.Lost
	r.scan()
	assert.Zero(t, r.doubt, "what it permits is certain")
	r.Latch, r.TargetMode = true, fblocks.ModeOutOfService
	r.scan()
	assert.Equal(t, fblocks.ModeOutOfService, r.Mode, "even while latched")
}

func TestAnOutputThatNeverRunsDropsAnUnknownFirstCause(t *testing.T) {
	r := newOutputRig(func(o *Output) { o.Latched, o.FirstCause = true, 200 })
	r.skip = true
	r.run(time.Second)
	assert.Equal(t, NoCause, r.FirstCause)
}

func TestAFaultThatIsToTripEnergisesALatchedOutput(t *testing.T) {
	o := NewOutput()
	o.Latch, o.AutoStart, o.EnergiseToTrip, o.FaultAction = true, true, true, Energise
	step := func(in, channel fblocks.Status) bool {
		o.CascadeIn, o.Channel.Status = fblocks.Signal[bool]{Value: in.IsGood(), Status: in}, channel
		o.Step(&fblocks.Cycle{})
		return o.Out.Value
	}
	assert.False(t, step(fblocks.Good, fblocks.Good))
	assert.False(t, step(fblocks.Good, fblocks.BadCommunicationLost))
	assert.False(t, step(fblocks.Good, fblocks.Good), "the latch holds")
	assert.True(t, step(fblocks.Bad, fblocks.Good))
}

func TestOnlyATrueThatWasNeverCertainKeepsATripFromEnergising(t *testing.T) {
	good := func(value bool) fblocks.Signal[bool] { return fblocks.Signal[bool]{Value: value, Status: fblocks.Good} }
	for name, c := range map[string]struct {
		change func(*Output)
		want   Cause
	}{
		"from the start": {func(*Output) {}, CausePassivated},
		"de-energising":  {func(o *Output) { o.EnergiseToTrip = false }, CauseDemand},
		"FALSE":          {func(o *Output) { o.CascadeIn = good(false) }, CauseDemand},
		"a bad status":   {func(o *Output) { o.CascadeIn.Status = fblocks.Bad }, CauseBadStatus},
		"once certain":   {func(o *Output) { o.cascadeDoubt = 0; o.Step(&fblocks.Cycle{}) }, CauseDemand},
	} {
		o := NewOutput()
		o.EnergiseToTrip, o.CascadeIn = true, good(true)
		c.change(&o)
		o.cascadeDoubt = fblocks.Lost
		o.Step(&fblocks.Cycle{})
		assert.Equal(t, c.want, o.Cause, name)
	}

	// In another mode CAS_IN has no say.
	o := Output{EnergiseToTrip: true, CascadeIn: good(true), Channel: good(false), source: fblocks.ModeAuto}
	assert.Equal(t, NoCause, o.findCause(&fblocks.Cycle{}, good(true)))
}
