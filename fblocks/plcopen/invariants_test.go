package plcopen

import (
	"math/bits"
	"testing"
	"time"
)

func checkTwoChannels(w *witness, m *Common, a, b, out bool) {
	w.onlyIf(out, a && b && !m.Error)
	late := w.overdue(a != b && m.DiagCode != 0x8001 && !m.Error)
	w.must(!late, "a discrepancy becomes an error in time")
	w.locked = (w.fell(out) || m.Error || w.locked) && (a || b)
	w.must(!out || !w.locked, "both channels go off before the output returns")
	w.must(!m.Error || w.alarm, "an error raises the alarm")
	w.must(!out || !w.alarm, "the alarm has ended when the output is on")
}

func TestExploreEquivalent(t *testing.T) {
	exploration[Equivalent]{typ: equivalentType, table: equivalentTable, check: func(b *Equivalent, w *witness) {
		checkTwoChannels(w, &b.Common, b.A, b.B, b.Out)
	}}.run(t)
}

func TestExploreAntivalent(t *testing.T) {
	exploration[Antivalent]{typ: antivalentType, table: antivalentTable, check: func(b *Antivalent, w *witness) {
		checkTwoChannels(w, &b.Common, b.NC, !b.NO, b.Out)
	}}.run(t)
}

func pack(values ...bool) (packed uint8) {
	for i, value := range values {
		if value {
			packed |= 1 << i
		}
	}
	return packed
}

func TestExploreModeSelector(t *testing.T) {
	skipIfShort(t)
	exploration[ModeSelector]{typ: modeSelectorType, table: modeSelectorTable, check: func(b *ModeSelector, w *witness) {
		in := pack(b.Mode0, b.Mode1, b.Mode2, b.Mode3, b.Mode4, b.Mode5, b.Mode6, b.Mode7)
		out := pack(b.Mode0Sel, b.Mode1Sel, b.Mode2Sel, b.Mode3Sel, b.Mode4Sel, b.Mode5Sel, b.Mode6Sel, b.Mode7Sel)
		w.must(bits.OnesCount8(out) <= 1, "two modes are never selected")
		w.must(b.AnyModeSel == (out != 0), "S_AnyModeSel follows the modes")
		w.onlyIf(out != 0, out == in || !b.Unlock && out == w.modes)
		if out != 0 && out != w.modes {
			w.must(w.modes == 0, "no mode is selected between two modes")
			w.must(b.Unlock && (b.AutoSetMode || b.SetMode && !w.armed), "a new mode needs a fresh confirmation")
		}
		w.modes, w.armed = out, b.SetMode
		w.must(!w.overdue(in == 0 && b.DiagCode == 0x8005), "an open circuit becomes an error in time")
		w.interlock(out != 0, b.Error, b.Reset)
		w.must(!b.Error || w.alarm, "an error raises the alarm")
	}}.run(t)
}

// checkRestart is for a block whose output falls only by a demand or an error.
func checkRestart(w *witness, r Restart, out bool) {
	tripped := w.fell(out)
	w.interlock(out, w.first && !r.StartReset || tripped && !r.AutoReset, r.Reset)
	w.must(!tripped || w.alarm, "a trip raises the alarm")
	w.must(!out || !w.alarm, "the alarm has ended when the output is on")
}

func TestExploreEmergencyStop(t *testing.T) {
	exploration[EmergencyStop]{typ: emergencyStopType, table: emergencyStopTable, check: func(b *EmergencyStop, w *witness) {
		w.onlyIf(b.Out, b.In && !b.Error)
		w.must(!b.Out || w.lastOut || b.StartReset || b.AutoReset || b.Reset && !w.lastReset, "the output rises with Reset, not later")
		checkRestart(w, b.Restart, b.Out)
	}}.run(t)
}

func TestExploreESPE(t *testing.T) {
	exploration[ESPE]{typ: espeType, table: espeTable, check: func(b *ESPE, w *witness) {
		w.onlyIf(b.Out, b.In && !b.Error)
		checkRestart(w, b.Restart, b.Out)
	}}.run(t)
}

// waivedAtStart is for the blocks in which S_AutoReset also covers a demand that is present at activation.
func waivedAtStart(r Restart) Restart {
	r.StartReset = r.StartReset || r.AutoReset
	return r
}

func TestExploreGuardMonitoring(t *testing.T) {
	exploration[GuardMonitoring]{typ: guardMonitoringType, table: guardMonitoringTable, check: func(b *GuardMonitoring, w *witness) {
		w.onlyIf(b.Out, b.Switch1 && b.Switch2 && !b.Error)
		mustOpen := w.lastOut && !b.Out || b.DiagCode == 0xC011 || b.DiagCode == 0xC012
		w.armed = (mustOpen || w.armed) && (b.Switch1 || b.Switch2)
		w.must(!b.Out || !w.armed, "both switches open before the output returns")
		w.must(!w.overdue(b.DiagCode == 0x8004 || b.DiagCode == 0x8014), "a discrepancy becomes an error in time")
		checkRestart(w, waivedAtStart(b.Restart), b.Out)
	}}.run(t)
}

func TestExploreGuardLocking(t *testing.T) {
	exploration[GuardLocking]{typ: guardLockingType, table: guardLockingTable, check: func(b *GuardLocking, w *witness) {
		w.onlyIf(b.GuardLocked, b.GuardMonitoring && b.GuardLock && !b.UnlockGuard && !b.Error)
		w.onlyIf(b.UnlockGuard, b.SafetyActive && !b.Error)
		lost := b.DiagCode == 0xC004
		w.interlock(b.GuardLocked, w.first && !b.StartReset && !b.AutoReset || w.fell(b.GuardLocked) && !b.AutoReset || lost, b.Reset)
		w.must(!lost || w.alarm, "lost safety raises the alarm")
	}}.run(t)
}

func checkTwoHands(b *TwoHandControlTypeII, w *witness) {
	w.onlyIf(b.Out, b.Button1 && b.Button2 && !b.Error)
	w.armed = !w.fell(b.Out) && w.armed || !b.Button1 && !b.Button2
	w.must(!b.Out || w.armed, "both buttons are released before each movement")
}

func TestExploreTwoHandControlTypeII(t *testing.T) {
	exploration[TwoHandControlTypeII]{typ: twoHandIIType, table: twoHandIITable, check: checkTwoHands}.run(t)
}

func TestExploreTwoHandControlTypeIII(t *testing.T) {
	exploration[TwoHandControlTypeIII]{typ: twoHandIIIType, table: twoHandIIITable, tick: 250 * time.Millisecond, check: func(b *TwoHandControlTypeIII, w *witness) {
		late := w.overdue((b.Button1 || b.Button2) && !w.lastOut)
		w.must(!b.Out || !late, "the second button comes within 500 ms")
		checkTwoHands((*TwoHandControlTypeII)(b), w)
	}}.run(t)
}

func TestExploreEnableSwitch(t *testing.T) {
	exploration[EnableSwitch]{typ: enableSwitchType, table: enableSwitchTable, check: func(b *EnableSwitch, w *witness) {
		w.onlyIf(b.Out, b.SafetyActive && b.Channel1 && b.Channel2 && !b.Error)
		w.armed = b.SafetyActive && b.Channel2 && (w.armed || !b.Channel1)
		w.must(!b.Out || w.armed, "the middle position is reached from released, in the safe mode")
		w.locked = w.locked && b.SafetyActive
		w.interlock(b.Out, b.Error && !b.AutoReset, b.Reset)
	}}.run(t)
}

func TestExploreOutControl(t *testing.T) {
	exploration[OutControl]{typ: outControlType, table: outControlTable, check: func(b *OutControl, w *witness) {
		w.onlyIf(b.Out, b.SafeControl && b.ProcessControl && !b.Error)
		w.must(!b.Out || w.lastOut || b.StaticControl || !w.armed, "the output rises only with ProcessControl")
		w.armed = b.ProcessControl
		w.must(!w.fell(b.Out) || b.SafeControl || w.alarm, "a trip raises the alarm")
		// The first call only leaves the idle state; the blocks upstream are not on yet.
		demanded := !b.SafeControl && !w.first
		w.interlock(b.Out, w.first && !b.StartReset || demanded && !b.AutoReset, b.Reset)
	}}.run(t)
}

func TestExploreEDM(t *testing.T) {
	exploration[EDM]{typ: edmType, table: edmTable, check: func(b *EDM, w *witness) {
		w.onlyIf(b.Out, b.OutControl && !b.Error)
		w.must(!b.Out || w.lastOut || b.EDM1 && b.EDM2, "a welded contactor prevents the start")
		w.must(!w.overdue(b.Out) || !b.EDM1 && !b.EDM2, "a contactor that does not pull in is found in time")
		w.must(!w.fell(b.Out) || !b.Error || w.alarm, "a trip raises the alarm")
		w.interlock(b.Out, w.first && !b.StartReset || b.Error, b.Reset)
	}}.run(t)
}

func checkRequest(w *witness, m *Common, operate, acknowledged, reset, active, request bool) {
	w.onlyIf(request, operate && !m.Error)
	w.onlyIf(active, !operate && acknowledged && !m.Error)
	w.must(!w.overdue(m.DiagCode == 0x8003), "a missing acknowledgement becomes an error in time")
	w.must(!w.fell(request) || m.DiagCode == 0x8003, "the timer starts with the demand")
	w.interlock(request || active, w.first || m.Error, reset)
	w.must(m.DiagCode != 0xC002 && m.DiagCode != 0xC003 || w.alarm, "an actuator's fault raises the alarm")
}

func TestExploreSafetyRequest(t *testing.T) {
	exploration[SafetyRequest]{typ: safetyRequestType, table: safetyRequestTable, check: func(b *SafetyRequest, w *witness) {
		checkRequest(w, &b.Common, b.OpMode, b.Acknowledge, b.Reset, b.SafetyActive, b.Request)
	}}.run(t)
}

func TestExploreSafeStop1(t *testing.T) {
	exploration[SafeStop1]{typ: safeStop1Type, table: safeStopTable, check: func(b *SafeStop1, w *witness) {
		checkRequest(w, &b.Common, b.StopIn, b.Acknowledge, b.Reset, b.Stopped, b.Request)
	}}.run(t)
}

func TestExploreSafeStop2(t *testing.T) {
	exploration[SafeStop2]{typ: safeStop2Type, table: safeStopTable, check: func(b *SafeStop2, w *witness) {
		checkRequest(w, &b.Common, b.StopIn, b.Acknowledge, b.Reset, b.Standstill, b.Request)
	}}.run(t)
}

func TestExploreSafelyLimitedSpeed(t *testing.T) {
	exploration[SafelyLimitedSpeed]{typ: safelyLimitedSpeedType, table: limitedSpeedTable, check: func(b *SafelyLimitedSpeed, w *witness) {
		checkRequest(w, &b.Common, b.OpMode, b.Acknowledge, b.Reset, b.SafetyActive, b.Request)
		w.must(!b.SafetyActive || (b.DiagCode == 0x8004) == b.Enabled, "the state follows S_Enabled")
	}}.run(t)
}

func TestExploreTestableSafetySensor(t *testing.T) {
	exploration[TestableSafetySensor]{typ: testableSensorType, table: testableSensorTable, badTimes: true, check: func(b *TestableSafetySensor, w *witness) {
		inTest := b.DiagCode == 0x8020 || b.DiagCode == 0x8030
		w.onlyIf(b.Out, (b.In || inTest) && !b.Error)
		w.must(b.TestOut == (b.DiagCode != 0x8020), "S_TestOut falls only in a test")
		w.must(!w.overdue(b.Out && !b.In), "a test hides an interruption for at most TestTime")
		w.must(!b.TestPossible || b.Out && !inTest, "a test is possible only while operating")
		w.locked = w.locked || b.DiagCode == 0xC010 || b.DiagCode == 0xC020
		checkRestart(w, waivedAtStart(b.Restart), b.Out)
	}}.run(t)
}

func checkMuting(w *witness, common *Common, m *Muting, beam, lamp bool, covered int) {
	w.onlyIf(m.Out, (beam || m.MutingActive) && lamp && !common.Error)
	w.must(!m.MutingActive || m.Out, "muting is shown only while the output is on")
	w.must(!m.MutingActive || w.armed || m.MutingEnable && beam && covered == 2, "muting begins enabled, with a free beam and two switches")
	w.armed = m.MutingActive
	w.must(!w.overdue(m.Out && common.DiagCode != 0x8000), "muting always ends within MaxMutingTime")
	checkRestart(w, Restart{StartReset: m.StartReset, Reset: m.Reset}, m.Out)
}

func count(values ...bool) int { return bits.OnesCount8(pack(values...)) }

func TestExploreMutingSeq(t *testing.T) {
	skipIfShort(t)
	exploration[MutingSeq]{typ: mutingSeqType, table: mutingSeqTable, badTimes: true, check: func(b *MutingSeq, w *witness) {
		checkMuting(w, &b.Common, &b.Muting, b.In, b.Lamp, count(b.Switch11, b.Switch12, b.Switch21, b.Switch22))
	}}.run(t)
}

func TestExploreMutingPar(t *testing.T) {
	skipIfShort(t)
	exploration[MutingPar]{typ: mutingParType, table: mutingParTable, badTimes: true, check: func(b *MutingPar, w *witness) {
		checkMuting(w, &b.Common, &b.Muting, b.In, b.Lamp, count(b.Switch11, b.Switch12, b.Switch21, b.Switch22))
	}}.run(t)
}

func TestExploreMutingPar2Sensor(t *testing.T) {
	exploration[MutingPar2Sensor]{typ: mutingPar2SensorType, table: mutingPar2SensorTable, badTimes: true, check: func(b *MutingPar2Sensor, w *witness) {
		checkMuting(w, &b.Common, &b.Muting, b.In, b.Lamp, count(b.Switch11, b.Switch12))
		w.onlyIf(b.MutingActive, b.Switch11 && b.Switch12)
	}}.run(t)
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("millions of calls")
	}
	t.Parallel()
}
