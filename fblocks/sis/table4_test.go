package sis

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/fblocks"
)

// This file follows Table 4 and Table A.1 of IEC 61784-3-1, row by row.

const faultTime = 5 * cycle

// row is a row of Table 4. Its cells are written out here, apart from the block's own table.
type row struct {
	cause                          Cause
	begin                          func(*outputRig)
	delay, option, overridesAlways bool
	feedback                       fblocks.Status
}

func status(s fblocks.Status) func(*outputRig) {
	return func(r *outputRig) { r.CascadeIn = bit{Status: s} }
}

func TestTable4BadStatus(t *testing.T) {
	for _, s := range []fblocks.Status{fblocks.Bad, fblocks.BadCommunicationLost, fblocks.BadSensorFailure, fblocks.Uncertain} {
		row{cause: CauseBadStatus, begin: status(s), delay: true, option: true, feedback: fblocks.Bad}.test(t)
	}
}

func TestTable4InitiateFaultState(t *testing.T) {
	const highLimited = 2
	for _, s := range []fblocks.Status{fblocks.InitiateFaultState, fblocks.InitiateFaultState | highLimited} {
		row{cause: CauseInitiateFaultState, begin: status(s), delay: true, option: true, feedback: fblocks.Bad}.test(t)
	}
}

func TestTable4OperatorIntervention(t *testing.T) {
	begin := func(r *outputRig) { r.resource.SetFaultState = true }
	row{cause: CauseOperator, begin: begin, option: true, overridesAlways: true, feedback: fblocks.GoodCascade}.test(t)
}

func TestTable4ProcessDemand(t *testing.T) {
	row{cause: CauseDemand, begin: status(fblocks.Good), feedback: fblocks.GoodCascade}.test(t)
}

func TestTable4BlackChannelFailure(t *testing.T) {
	row{cause: CauseBlackChannel, begin: status(fblocks.BadBlackChannel), delay: true, option: true, feedback: fblocks.BadBlackChannel}.test(t)
}

// forEachSetting runs a test on a running output in each of its configurations.
func forEachSetting(t *testing.T, test func(*testing.T, *outputRig)) {
	for _, action := range faultActions.Values {
		for _, latch := range []bool{false, true} {
			for _, inverted := range []bool{false, true} {
				t.Run(fmt.Sprintf("%s,latch=%v,energise_to_trip=%v", action.Name, latch, inverted), func(t *testing.T) {
					test(t, running(t, func(o *Output) {
						o.FaultAction, o.Latch, o.EnergiseToTrip, o.FaultTime = FaultAction(action.Value), latch, inverted, faultTime
					}))
				})
			}
		}
	}
}

func (w row) test(t *testing.T) {
	forEachSetting(t, func(t *testing.T, r *outputRig) {
		normal, tripped := !r.EnergiseToTrip, r.EnergiseToTrip
		if w.option {
			tripped = map[FaultAction]bool{DeEnergise: false, Energise: true, Hold: normal}[r.FaultAction]
		}
		w.begin(r)
		for elapsed := time.Duration(0); w.delay && elapsed < faultTime; elapsed += cycle {
			r.scan()
			r.expect(t, OutputDelaying, normal)
			assert.Equal(t, fblocks.ModeCascade, r.Mode)
			assert.Equal(t, w.feedback, r.Feedback.Status)
		}
		r.scan()
		state, mode := OutputTripped, fblocks.ModeCascade
		if r.Latch {
			state = OutputLatched
		}
		if r.Latch || w.overridesAlways {
			mode = fblocks.ModeLocalOverride
		}
		r.expect(t, state, tripped)
		assert.Equal(t, mode, r.Mode)
		assert.Equal(t, w.cause, r.Cause)
		assert.Equal(t, bit{Status: w.feedback}, r.Feedback)
		assert.Equal(t, fblocks.Good, r.Out.Status)

		r.pressReset()
		r.resource.RequestClear()
		r.scan()
		r.expect(t, state, tripped)

		r.CascadeIn, r.resource.SetFaultState = on, false
		r.run(time.Second)
		if r.Latch || w.overridesAlways {
			assert.Equal(t, tripped, r.Out.Value)
			assert.Equal(t, fblocks.ModeLocalOverride, r.Mode)
			r.resource.RequestClear()
			r.scan()
		}
		r.expect(t, OutputPermitted, normal)
		assert.Equal(t, fblocks.ModeCascade, r.Mode)
		assert.Equal(t, bit{Value: true, Status: fblocks.GoodCascade}, r.Feedback)
	})
}

func TestAnnexA2DeviceFailure(t *testing.T) {
	for name, begin := range map[string]func(*outputRig){
		"device failure":          func(r *outputRig) { r.channel = fblocks.BadDeviceFailure },
		"field fault":             func(r *outputRig) { r.channel = fblocks.BadSensorFailure },
		"auxiliary power failure": func(r *outputRig) { r.DeviceFault = true },
	} {
		t.Run(name, func(t *testing.T) {
			forEachSetting(t, func(t *testing.T, r *outputRig) {
				begin(r)
				r.scan()
				r.expect(t, OutputLatched, false)
				assert.Equal(t, bit{Status: fblocks.BadDeviceFailure}, r.Feedback)

				r.channel, r.DeviceFault = fblocks.BadUnacknowledged, false
				r.pressReset()
				r.expect(t, OutputLatched, false)
				r.channel = fblocks.Good
				r.run(time.Second)
				r.expect(t, OutputAwaitingReset, false)
				assert.Equal(t, CauseDeviceFailure, r.FirstCause)
				r.pressReset()
				r.expect(t, OutputPermitted, !r.EnergiseToTrip)
			})
		})
	}
}

func TestAnnexA2StaleDataTimer(t *testing.T) {
	forEachSetting(t, func(t *testing.T, r *outputRig) {
		for range 2 {
			r.skip = false
			r.scan()
			r.skip = true
			r.run(r.StaleTime - cycle)
			r.expect(t, OutputPermitted, !r.EnergiseToTrip)
			assert.False(t, r.overriding)
		}
		for range 2 {
			r.scan()
			r.expect(t, OutputLatched, false)
			assert.True(t, r.overriding)
			assert.False(t, r.ClearLatch(&r.Cycle))
		}

		r.skip, r.ResetIn = false, on
		r.run(time.Second)
		r.expect(t, OutputAwaitingReset, false)
		assert.False(t, r.overriding)
		assert.Equal(t, CauseStaleData, r.FirstCause)
		assert.True(t, r.ClearLatch(&r.Cycle))
		r.scan()
		r.expect(t, OutputPermitted, !r.EnergiseToTrip)
	})
}
