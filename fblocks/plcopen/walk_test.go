package plcopen_test

import (
	"strings"
	"testing"
)

// A walk takes a fresh, active block through a sequence; see [rig.play]. Time passes only where it says so.
type walk struct{ block, name, script string }

func TestWalks(t *testing.T) {
	for _, w := range walks {
		t.Run(w.block+"/"+w.name, func(t *testing.T) {
			r := newRig(t, w.block)
			for line := range strings.Lines(w.script) {
				r.play(line)
			}
		})
	}
}

// fill gives a script that several blocks share the pin names of one.
func fill(script string, names ...string) string {
	return strings.NewReplacer(names...).Replace(script)
}

const stopWalk = `
	-> 8001 8002 8002
	$in Reset -> 8003 C001 C001
	!Reset -> 8003
	Reset -> 8000 $out
	!$in -> 8004
	$in -> 8005 C002
	!Reset -> 8005
	Reset -> 8000 $out
	S_AutoReset !$in -> 8004
	$in -> 8000 $out
	!Activate -> 0000
	Activate S_StartReset -> 8001 8000 $out`

const twoHandWalk = `
	S_Button1 -> 8001 C001
	!S_Button1 -> 8004
	S_Button1 -> 8005
	+499ms S_Button2 -> 8000 S_TwoHandOut
	+1h !S_Button2 -> 8007
	S_Button2 -> 8009
	!S_Button1 -> 8008
	!S_Button2 -> 8004
	S_Button2 -> 8006
	S_Button1 !S_Button2 -> 8019
	!S_Button1 -> 8004
	S_Button1 -> 8005`

const requestWalk = `
	MonitoringTime=100ms $op -> 8001 8001
	Reset -> 8002 S_SafetyRequest
	!Reset !$op -> 8003
	+99ms S_Acknowledge -> 8000 $safe
	$op -> 8012 S_SafetyRequest
	!$op !S_Acknowledge -> 8003
	+100ms -> C003
	Reset -> 8005 8005
	$op -> 8012 8002 S_SafetyRequest
	!$op S_Acknowledge -> 8003 8000 $safe
	!S_Acknowledge -> C002 C004
	!Reset -> C002
	!Activate -> 0000
	Activate -> 8001
	Reset -> 8003`

const mutingStart = `
	MaxMutingTime=10s S_AOPD_In S_MutingLamp MutingEnable -> 8001 8001
	Reset -> 8005 8000 S_AOPD_Out
	!Reset +1h -> 8000 S_AOPD_Out`

func muting(script string) string {
	return fill(mutingStart+script, "$a", "MutingSwitch11", "$b", "MutingSwitch12", "$c", "MutingSwitch21", "$d", "MutingSwitch22",
		"$muted", "S_AOPD_Out S_MutingActive")
}

var walks = []walk{
	{"SF_Equivalent", "sequence and timers", `
		DiscrepancyTime=100ms -> 8001
		S_ChannelA -> 8004
		+99ms S_ChannelB -> 8000 S_EquivalentOut
		+1h !S_ChannelA -> 8005
		+99ms S_ChannelA -> 8005
		+1ms -> C003
		!S_ChannelA !S_ChannelB -> 8001
		S_ChannelA -> 8004
		+100ms S_ChannelB -> C001
		!S_ChannelA !S_ChannelB -> 8001
		S_ChannelB -> 8014
		+100ms -> C002`},
	{"SF_Antivalent", "sequence and timers", `
		DiscrepancyTime=100ms -> 8001 8001
		S_ChannelNC -> 8004
		+99ms !S_ChannelNO -> 8000 S_AntivalentOut
		!S_ChannelNC S_ChannelNO -> 8001
		!S_ChannelNO -> 8014
		+100ms -> C002`},
	{"SF_ModeSelector", "sequence and timer", `
		ModeMonitorTime=100ms S_Unlock S_Mode2 -> 8005 8005
		+1h -> 8005
		S_SetMode -> 8000 S_Mode2Sel S_AnyModeSel
		!S_Unlock -> 8004 S_Mode2Sel S_AnyModeSel
		!S_Mode2 S_Mode7 -> 8004 S_Mode2Sel S_AnyModeSel
		S_Unlock -> 8005 8005
		AutoSetMode -> 8000 S_Mode7Sel S_AnyModeSel
		S_Mode0 -> C001
		!S_Mode7 Reset -> 8005 8000 S_Mode0Sel S_AnyModeSel
		!S_Mode0 -> 8005
		+99ms -> 8005
		+1ms -> C002 C004
		!Reset +1h -> C002
		Reset -> 8005 8005`},
	{"SF_EmergencyStop", "sequence", fill(stopWalk, "$in", "S_EStopIn", "$out", "S_EStopOut")},
	{"SF_ESPE", "sequence", fill(stopWalk, "$in", "S_ESPE_In", "$out", "S_ESPE_Out")},
	{"SF_GuardMonitoring", "sequence and timers", `
		DiscrepancyTime=100ms -> 8001 8002 8012
		S_GuardSwitch1 -> 8004
		+99ms S_GuardSwitch2 -> 8005 8003
		Reset -> 8000 S_GuardMonitoring
		!S_GuardSwitch1 -> 8002
		S_GuardSwitch1 -> 8002
		!S_GuardSwitch1 !S_GuardSwitch2 -> 8012
		S_GuardSwitch2 -> 8014
		+100ms -> C012
		!S_GuardSwitch2 -> 8012
		S_GuardSwitch1 S_GuardSwitch2 -> 8004 8005 8003 C001
		!Reset !S_GuardSwitch1 !S_GuardSwitch2 -> 8003 8002 8012
		S_GuardSwitch1 -> 8004
		+100ms -> C011`},
	{"SF_GuardLocking", "access and lost safety", `
		S_GuardMonitoring S_GuardLock -> 8001 8001
		Reset -> 8000 S_GuardLocked
		!Reset UnlockRequest -> 8000 S_GuardLocked
		!UnlockRequest S_SafetyActive -> 8000 S_GuardLocked
		UnlockRequest -> 8013 S_UnlockGuard
		!S_GuardLock !S_GuardMonitoring -> 8012 S_UnlockGuard
		S_GuardMonitoring -> 8013 S_UnlockGuard
		!UnlockRequest -> 8011 8011
		S_GuardLock -> 8003
		Reset -> 8000 S_GuardLocked
		UnlockRequest -> 8013 S_UnlockGuard
		!S_SafetyActive -> C004
		S_SafetyActive !UnlockRequest -> 8014 C002
		!Reset -> 8014
		Reset -> 8011 8003 C003`},
	{"SF_TwoHandControlTypeII", "no time limit", twoHandWalk + `
		+1h S_Button2 -> 8000 S_TwoHandOut`},
	{"SF_TwoHandControlTypeIII", "500 ms", twoHandWalk + `
		+500ms S_Button2 -> C006
		!S_Button1 !S_Button2 -> 8004
		S_Button1 -> 8005
		+500ms -> C005
		!S_Button1 -> 8004
		S_Button2 -> 8006
		+500ms -> C004`},
	{"SF_EnableSwitch", "positions", `
		S_EnableSwitchCh2 -> 8004 8004
		S_SafetyActive -> 8005 8006
		S_EnableSwitchCh1 -> 8000 S_EnableSwitchOut
		!S_EnableSwitchCh2 -> 8007
		S_EnableSwitchCh2 -> C030
		!S_EnableSwitchCh1 Reset -> C040 C002
		!Reset -> C040
		Reset -> 8007 8006
		!S_SafetyActive S_EnableSwitchCh1 -> 8004
		S_SafetyActive -> 8005 C010
		!S_EnableSwitchCh1 -> C020 C001
		!S_SafetyActive -> 8004`},
	{"SF_OutControl", "sequence", `
		S_SafeControl -> 8001
		Reset ProcessControl -> C111
		!Reset !ProcessControl -> 8001
		Reset -> 8010
		!Reset ProcessControl -> 8000 S_OutControl
		!S_SafeControl -> 8002
		S_SafeControl -> 8003
		Reset -> 8010 C010
		!Reset !S_SafeControl -> 8002
		S_SafeControl StaticControl -> 8003 8003
		Reset -> 8010 8000 S_OutControl
		!ProcessControl -> 8010`},
	{"SF_EDM", "sequence and timers", `
		MonitoringTime=100ms S_EDM1 S_EDM2 -> 8001
		Reset -> 8010
		!Reset S_OutControl -> 8000 S_EDM_Out
		+99ms -> 8000 S_EDM_Out
		+1ms !S_EDM1 !S_EDM2 -> 8000 S_EDM_Out
		!S_OutControl -> 8010
		+99ms S_EDM2 -> 8010
		+1ms -> C040
		Reset -> C040
		!Reset -> C040
		Reset S_EDM1 -> C041
		!Reset -> C040
		Reset -> 8010
		!Reset S_OutControl -> 8000 S_EDM_Out
		+100ms !S_EDM1 -> C080
		Reset S_EDM1 -> C080 C081
		!Reset !S_EDM2 -> C080
		Reset -> 8010 C020`},
	{"SF_SafetyRequest", "handshake", fill(requestWalk, "$op", "S_OpMode", "$safe", "S_SafetyActive")},
	{"SF_SafeStop1", "handshake", fill(requestWalk, "$op", "S_StopIn", "$safe", "S_Stopped")},
	{"SF_SafeStop2", "handshake", fill(requestWalk, "$op", "S_StopIn", "$safe", "S_Standstill")},
	{"SF_SafelyLimitedSpeed", "handshake", fill(requestWalk, "$op", "S_OpMode", "$safe", "S_SafetyActive") + `
		S_Acknowledge S_Enabled -> 8004 S_SafetyActive
		!S_Enabled -> 8000 S_SafetyActive`},
	{"SF_TestableSafetySensor", "tests, with the default of 10 ms", `
		S_OSSD_In -> 8001 S_TestOut
		Reset -> 8010 S_TestOut S_OSSD_Out TestPossible
		!Reset StartTest -> 8020 S_OSSD_Out
		+9ms !S_OSSD_In -> 8030 S_TestOut S_OSSD_Out
		+9ms S_OSSD_In -> 8000 S_TestOut S_OSSD_Out TestPossible TestExecuted
		!StartTest !S_OSSD_In -> 8012 S_TestOut TestExecuted
		S_OSSD_In -> 8013 S_TestOut TestExecuted
		Reset -> 8000 S_TestOut S_OSSD_Out TestPossible TestExecuted
		!Reset StartTest -> 8020 S_OSSD_Out
		+10ms -> C010 S_TestOut
		Reset -> 8004 8004 S_TestOut
		!Reset !StartTest !S_OSSD_In -> 8005 S_TestOut
		S_OSSD_In -> 8006 S_TestOut
		Reset -> 8010 S_TestOut S_OSSD_Out TestPossible
		!Reset StartTest TestTime=1h -> 8020 S_OSSD_Out
		!S_OSSD_In -> 8030 S_TestOut S_OSSD_Out
		+150ms -> C020 S_TestOut`},
	{"SF_TestableSafetySensor", "range", `
		TestTime=151ms -> 8001 C000 S_TestOut
		TestTime=150ms Reset -> 8001 C001 S_TestOut`},
	{"SF_MutingSeq", "forward", muting(`
		$a -> 8011 S_AOPD_Out
		$b -> 8012 $muted
		!S_AOPD_In !MutingEnable $c $d -> 8012 $muted
		+9999ms !$a !$b S_AOPD_In -> 8012 $muted
		!$c -> 8000 8000 S_AOPD_Out
		!$d $a -> CF14`)},
	{"SF_MutingSeq", "backward, with someone following", muting(`
		$d -> 8122 S_AOPD_Out
		$c -> 8112 $muted
		!S_AOPD_In $b $a -> 8112 $muted
		!$d !$c !$b -> 8002`)},
	{"SF_MutingSeq", "errors", muting(`
		$a -> 8011 S_AOPD_Out
		+5s $b -> 8012 $muted
		+5s -> C006 C006
		!$a !$b -> 8003
		Reset -> 8005 8000 S_AOPD_Out
		$a -> 8011 S_AOPD_Out
		$c -> C154
		!$a -> C154
		!$c -> 8003 C002
		!Activate -> 0000
		Activate !Reset MaxMutingTime=10m1ms -> 8001 C005`)},
	{"SF_MutingSeq", "a time changed while active", muting(`
		MaxMutingTime=24h $a -> 8011 S_AOPD_Out
		$b -> 8012 $muted
		+10m -> C006`)},
	{"SF_MutingPar", "forward, then backward", muting(`
		DiscTime11_12=1s DiscTime21_22=2s $b -> 8311 S_AOPD_Out
		+999ms $a -> 8012 $muted
		!S_AOPD_In $c -> 8014 $muted
		+1999ms $d -> 8021 $muted
		!$a !$b S_AOPD_In -> 8021 $muted
		!$c -> 8000 S_AOPD_Out
		!$d -> 8000 S_AOPD_Out
		$c -> 8122 S_AOPD_Out
		+1999ms $d -> 8121 $muted
		$b -> 8414 $muted
		+999ms $a -> 8112 $muted
		!$c !$d !$a -> 8000 S_AOPD_Out`)},
	{"SF_MutingPar", "errors", muting(`
		DiscTime11_12=1s DiscTime21_22=2s $a -> 8011 S_AOPD_Out
		+1s -> C007
		!$a -> 8003
		Reset -> 8005 8000 S_AOPD_Out
		!Reset $a $b -> 8012 $muted
		$d -> 8314 $muted
		+2s -> C008
		!$a !$b !$d -> 8003
		Reset -> 8005 8000 S_AOPD_Out
		$a $b -> 8012 $muted
		!$a -> C324
		!Activate -> 0000
		Activate !Reset DiscTime21_22=4001ms -> 8001 C005`)},
	{"SF_MutingPar_2Sensor", "sequence and timers", muting(`
		DiscTimeEntry=1s S_$a -> 8011 S_AOPD_Out
		+999ms S_$b -> 8012 $muted
		!S_AOPD_In -> 8012 $muted
		S_AOPD_In !S_$a -> 8000 S_AOPD_Out
		!S_$b -> 8000 S_AOPD_Out
		S_$b -> 8311 S_AOPD_Out
		+1s -> C007
		!S_$b -> 8003
		Reset -> 8005 8000 S_AOPD_Out
		!Reset S_$a S_$b -> 8012 $muted
		!S_MutingLamp -> C003
		S_MutingLamp !S_$a !S_$b -> 8003
		Reset -> 8005 8000 S_AOPD_Out
		S_$a S_$b -> 8012 $muted
		+10s -> C006`)},
}
