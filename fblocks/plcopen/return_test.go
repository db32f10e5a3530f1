package plcopen_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
)

// doubt returns the place of a pin's doubt.
func (r *rig) doubt(name string) *byte {
	pin := &r.typ.Pins[slices.IndexFunc(r.typ.Pins, func(p fblocks.Pin) bool { return p.Name == name })]
	offset, _ := pin.DoubtOffset()
	return &r.memory[offset]
}

// apply sets inputs, and calls the block until it is at rest. It returns the reports, and "doubt" if the outputs end in doubt.
func (r *rig) apply(inputs string) (told []string) {
	for word := range strings.FieldsSeq(inputs) {
		name := strings.TrimLeft(word, "?!")
		switch {
		case strings.ContainsAny(word, "+="):
			r.set(word)
		case word[0] == '?':
			r.pin(name)[0], *r.doubt(name) = 0, byte(fblocks.Lost)
		default:
			r.set(word)
			*r.doubt(name) = 0
		}
	}
	r.cycle.OnReport = func(_ fblocks.Block, report fblocks.Report, _ string) {
		told = append(told, [...]string{fblocks.Tripped: "tripped", fblocks.Recovered: "recovered", fblocks.Noted: "noted"}[report])
	}
	for range 7 {
		r.block.Step(&r.cycle)
	}
	if *r.doubt("Ready") != 0 {
		told = append(told, "doubt")
	}
	return told
}

// rest runs steps "INPUTS -> CODE OUTPUTS | REPORTS", parted by semicolons or lines, each until the block is at rest.
// ?PIN loses a signal, and setting it brings it back. The code may be left out, and so may all from the bar or the arrow on.
func (r *rig) rest(script string) {
	for _, step := range strings.FieldsFunc(script, func(c rune) bool { return c == ';' || c == '\n' }) {
		inputs, expected, checked := strings.Cut(step, "->")
		told := r.apply(inputs)
		expected, journal, hasJournal := strings.Cut(expected, "|")
		if hasJournal {
			require.Equal(r.tb, strings.TrimSpace(journal), strings.Join(told, " "), "%s in\n%s", step, script)
		}
		want := strings.Fields(expected)
		if len(want) > 0 && len(want[0]) == len("8000") {
			require.Equal(r.tb, want[0], r.code(), "%s in\n%s", step, script)
			want = want[1:]
		}
		on := slices.DeleteFunc(r.outputsOn(), func(name string) bool { return !strings.HasPrefix(name, "S_") || name == "S_TestOut" })
		if checked {
			require.ElementsMatch(r.tb, want, on, "%s in\n%s", step, script)
		}
	}
}

type lossStories struct {
	block, start string
	stories      []string
}

func stopStories(block, in, out string) lossStories {
	s := strings.NewReplacer("IN", in, "OUT", out).Replace
	return lossStories{block, s("IN; Reset -> OUT; !Reset"), []string{
		s("?IN ->; IN ->; Reset -> OUT"),
		s("S_AutoReset; ?IN ->; IN -> OUT"),
		s("?Reset -> OUT; !IN ->; IN ->; Reset ->; !Reset ->; Reset -> OUT"),
		s("S_AutoReset ?Reset; !IN ->; IN ->; !Reset -> OUT"),
		s("S_AutoReset S_StartReset; ?Activate ->; Activate ->; Reset -> OUT; !Reset !IN ->; IN -> OUT"),
		s("S_StartReset; ?Activate ->; !Activate -> 0000; Activate -> OUT"),
		s("!Activate; Activate S_StartReset ?IN -> 8001; IN -> OUT"),
		s("!Activate; S_StartReset ?Activate -> 0000; Activate -> OUT"),
	}}
}

func contactStories(block, out, a, b, notA, notB, rearm string) lossStories {
	s := strings.NewReplacer("OUT", out, "!A", notA, "!B", notB, "?A", "?"+a, "?B", "?"+strings.TrimPrefix(b, "!"), "<A", a, "<B", b).Replace
	return lossStories{block, s(rearm + " DiscrepancyTime=1s !A !B; <A <B -> OUT"), []string{
		s("!A !B; ?A <B; +2s; !A; <A ->"),
		s("?A ?B ->; +1m; <A <B -> OUT"),
		s("?A ->; <A ->; !A !B ->; <A <B -> OUT"),
		s("?B ->; <B ->; !A !B ->; <A <B -> OUT"),
		s("?A ?B; !A <B ->; <A ->; !A !B; <A <B -> OUT"),
		s("!A !B; <A; +2s; ?A ?B ->; <A <B ->; !A !B; <A <B -> OUT"),
	}}
}

func twoHandStories(block string) lossStories {
	const again = "; !S_Button1 !S_Button2 -> 8004; S_Button1 S_Button2 -> S_TwoHandOut"
	return lossStories{block, "!S_Button1; S_Button1 S_Button2 -> S_TwoHandOut", []string{
		"?S_Button1 ?S_Button2 ->; S_Button1 S_Button2 -> C003" + again,
		"?S_Button1 ->; !S_Button2; S_Button1 -> C001; S_Button2 ->" + again,
		"?Activate ->; Activate -> C003" + again,
	}}
}

func requestStories(block, in, confirmed string) lossStories {
	return lossStories{block, in + " MonitoringTime=1s; Reset -> S_SafetyRequest; !Reset", []string{
		fmt.Sprintf("?%[1]s -> 8003; %[1]s -> S_SafetyRequest", in),
		fmt.Sprintf("?%[1]s; +2s -> C003; %[1]s -> C003; Reset -> S_SafetyRequest", in),
		fmt.Sprintf("!%s S_Acknowledge -> %s; ?S_Acknowledge -> C002", in, confirmed),
		"?Activate ->; Activate ->; Reset -> S_SafetyRequest",
	}}
}

func mutingStories(block, times, first, enter string) lossStories {
	const again = " -> 8003; Reset -> 8000 S_AOPD_Out"
	return lossStories{block, times + " MaxMutingTime=1m S_AOPD_In S_MutingLamp MutingEnable; Reset -> S_AOPD_Out; !Reset", []string{
		"?S_AOPD_In -> 8002; S_AOPD_In" + again,
		"?S_MutingLamp -> 8002; S_MutingLamp" + again,
		fmt.Sprintf("?%[1]s -> 8002; %[1]s -> C009; Reset -> C009; !Reset !%[1]s", first) + again,
		fmt.Sprintf("%[1]s; %[2]s -> S_AOPD_Out S_MutingActive; ?S_AOPD_In -> C009; S_AOPD_In -> C009; !%[1]s !%[2]s", first, enter) + again,
		"?S_AOPD_In; S_AOPD_In; Reset -> S_AOPD_Out; " + first + " -> S_AOPD_Out",
	}}
}

// The stories follow the table "What the blocks do" of docs/engineers/lost-signals.md.
var storiesOfLoss = []lossStories{
	stopStories("SF_EmergencyStop", "S_EStopIn", "S_EStopOut"),
	stopStories("SF_ESPE", "S_ESPE_In", "S_ESPE_Out"),
	stopStories("SF_TestableSafetySensor", "S_OSSD_In", "S_OSSD_Out"),
	{"SF_TestableSafetySensor", "S_OSSD_In NoExternalTest; Reset -> S_OSSD_Out; !Reset", []string{
		"StartTest -> 8020 S_OSSD_Out; ?S_OSSD_In -> C010; S_OSSD_In -> C010; Reset -> 8010 S_OSSD_Out",
		"StartTest; !S_OSSD_In -> 8030 S_OSSD_Out; ?S_OSSD_In -> C020",
		"?StartTest -> 8010 S_OSSD_Out; StartTest -> 8010 S_OSSD_Out; !StartTest; StartTest -> 8020 S_OSSD_Out",
	}},
	{"SF_OutControl", "S_SafeControl; Reset; !Reset ProcessControl -> S_OutControl", []string{
		"?S_SafeControl -> 8002; S_SafeControl !ProcessControl -> 8003; Reset; ProcessControl -> S_OutControl",
		"?ProcessControl ->; ProcessControl -> C010; ?ProcessControl -> C010; !ProcessControl; ProcessControl -> S_OutControl",
	}},
	contactStories("SF_Equivalent", "S_EquivalentOut", "S_ChannelA", "S_ChannelB", "!S_ChannelA", "!S_ChannelB", ""),
	contactStories("SF_Antivalent", "S_AntivalentOut", "S_ChannelNC", "!S_ChannelNO", "!S_ChannelNC", "S_ChannelNO", ""),
	contactStories("SF_GuardMonitoring", "S_GuardMonitoring", "S_GuardSwitch1", "S_GuardSwitch2", "!S_GuardSwitch1", "!S_GuardSwitch2", "S_AutoReset"),
	twoHandStories("SF_TwoHandControlTypeII"),
	twoHandStories("SF_TwoHandControlTypeIII"),
	{"SF_EnableSwitch", "S_SafetyActive S_EnableSwitchCh2; S_EnableSwitchCh1 -> S_EnableSwitchOut", []string{
		"?S_EnableSwitchCh1 ->; S_EnableSwitchCh1 ->; !S_EnableSwitchCh1 ->; Reset; S_EnableSwitchCh1 -> S_EnableSwitchOut",
		"?S_EnableSwitchCh1 ->; !S_EnableSwitchCh1 -> C020; Reset; S_EnableSwitchCh1 -> S_EnableSwitchOut",
		"!S_EnableSwitchCh1; ?S_EnableSwitchCh2 ->; S_EnableSwitchCh2 -> 8006; S_EnableSwitchCh1 -> S_EnableSwitchOut",
	}},
	{"SF_ModeSelector", "S_Mode0 S_Unlock ModeMonitorTime=1s; S_SetMode -> S_Mode0Sel S_AnyModeSel; !S_SetMode", []string{
		"!S_Unlock; ?S_Mode0 -> 8004 S_Mode0Sel S_AnyModeSel; S_Mode0; S_Unlock -> 8000 S_Mode0Sel S_AnyModeSel",
		"?S_Mode0 ->; S_Mode0 -> 8005; S_SetMode -> S_Mode0Sel S_AnyModeSel",
		"AutoSetMode; ?S_Mode0 ?S_Mode1 ->; !S_Mode0 S_Mode1 -> C002; Reset -> S_Mode1Sel S_AnyModeSel",
		"AutoSetMode; ?S_Mode0; !S_Mode0 -> C002; S_Mode1 -> C002; Reset -> S_Mode1Sel S_AnyModeSel",
		"?S_SetMode -> S_Mode0Sel S_AnyModeSel; !S_Mode0 S_Mode1; S_SetMode -> 8005; !S_SetMode; S_SetMode -> S_Mode1Sel S_AnyModeSel",
	}},
	{"SF_GuardLocking", "S_GuardMonitoring S_GuardLock S_SafetyActive; Reset -> S_GuardLocked; !Reset", []string{
		"S_AutoReset; ?S_GuardLock -> C004; S_GuardLock -> 8014; Reset -> S_GuardLocked",
		"?S_SafetyActive -> S_GuardLocked; S_SafetyActive -> S_GuardLocked",
		"?UnlockRequest -> S_GuardLocked; UnlockRequest -> S_GuardLocked; !UnlockRequest; UnlockRequest -> S_UnlockGuard",
		"UnlockRequest -> S_UnlockGuard; ?S_SafetyActive -> C004",
		"S_StartReset; ?Activate ->; Activate ->; Reset -> S_GuardLocked",
	}},
	{"SF_EDM", "S_EDM1 S_EDM2 MonitoringTime=1s; Reset; !Reset S_OutControl; !S_EDM1 !S_EDM2 -> S_EDM_Out", []string{
		"?S_EDM1 -> C090; S_EDM1 S_EDM2 -> C090; Reset -> S_EDM_Out",
		"!S_OutControl S_EDM1 S_EDM2; ?S_EDM2 -> C060; S_EDM2 -> C060; Reset -> 8010",
		"?S_OutControl -> 8010; S_EDM1 S_EDM2; S_OutControl -> S_EDM_Out",
	}},
	requestStories("SF_SafetyRequest", "S_OpMode", "S_SafetyActive"),
	requestStories("SF_SafeStop1", "S_StopIn", "S_Stopped"),
	requestStories("SF_SafeStop2", "S_StopIn", "S_Standstill"),
	requestStories("SF_SafelyLimitedSpeed", "S_OpMode", "S_SafetyActive"),
	mutingStories("SF_MutingSeq", "", "MutingSwitch11", "MutingSwitch12"),
	mutingStories("SF_MutingPar", "DiscTime11_12=1s DiscTime21_22=1s", "MutingSwitch11", "MutingSwitch12"),
	mutingStories("SF_MutingPar_2Sensor", "DiscTimeEntry=1s", "S_MutingSwitch11", "S_MutingSwitch12"),
}

// edgeStories are the corners of the rule, and what a block reports there. Each is short, and follows its block's first start.
var edgeStories = map[string][]string{
	"SF_EmergencyStop": {"?S_EStopIn -> 8004 | tripped doubt; S_EStopIn -> 8005 |; Reset -> S_EStopOut | recovered"},
	"SF_Equivalent": {
		"?Activate ?S_ChannelA ->; Activate S_ChannelA -> S_EquivalentOut",
		"!Activate; ?S_ChannelB; !S_ChannelB; Activate -> 8004",
	},
	"SF_GuardMonitoring": {
		"?S_AutoReset -> 8012 | tripped doubt",
		"!S_GuardSwitch1 !S_GuardSwitch2; S_GuardSwitch1; +2s -> C011; ?S_GuardSwitch2; S_GuardSwitch2 -> C011",
		"?Activate; !Activate; S_StartReset; Activate -> S_GuardMonitoring | recovered",
		"!S_GuardSwitch1 !S_GuardSwitch2; ?S_GuardSwitch2; S_GuardSwitch1 -> 8012",
	},
	"SF_TestableSafetySensor": {
		"!Activate; ?S_AutoReset -> 0000 | doubt",
		"StartTest; !S_OSSD_In; S_OSSD_In -> 8000 S_OSSD_Out; !S_OSSD_In -> | tripped; S_OSSD_In; !S_OSSD_In -> 8012 |",
	},
	"SF_SafelyLimitedSpeed": {"S_Acknowledge; ?S_OpMode -> 8000 | doubt"},
	"SF_SafeStop1":          {"!Activate Reset; Activate -> C001; ?Activate -> C001", "!S_StopIn; ?Activate -> 8001"},
	"SF_EnableSwitch": {
		"!S_EnableSwitchCh1; ?S_AutoReset -> 8007 | doubt",
		"?Activate; Activate; !S_SafetyActive -> 8004 |",
		"!S_SafetyActive; ?S_EnableSwitchCh1 -> 8004",
	},
	"SF_EDM": {"S_EDM1; ?S_OutControl -> C090 | tripped"},
	"SF_GuardLocking": {
		"?S_GuardLock; !S_GuardLock -> 8014",
		"?UnlockRequest; UnlockRequest; ?S_SafetyActive -> C004",
		"?S_GuardMonitoring; S_GuardMonitoring; ?Activate -> C004",
		"!Activate; Activate ?UnlockRequest -> 8001 | doubt",
		"!Activate; Activate ?Reset -> 8001 | doubt",
		"!Activate; Activate S_StartReset ?Reset -> S_GuardLocked",
		"?Reset -> S_GuardLocked",
	},
	"SF_OutControl": {
		"!Activate; Activate; ?Activate; Activate; ?S_StartReset; Reset; S_StartReset -> C001",
		"!Activate; Activate; Reset -> C010; ?S_AutoReset -> 8002",
	},
	"SF_ModeSelector": {
		"?S_Mode0; +2s; S_Mode0 -> 8005",
		"!Activate; Activate; +2s; !S_Mode0 -> 8005",
		"!S_Unlock; !Activate; Activate ?S_Mode0 -> 8005 | doubt",
		"!S_Unlock; ?S_Mode1; S_Unlock -> 8005 | doubt",
	},
	"SF_MutingSeq": {
		"?Activate; Activate; MutingSwitch22 -> C009",
		"!S_AOPD_In; ?Reset; MutingSwitch22 -> C009",
		"?S_AOPD_In; S_AOPD_In; Reset; !S_AOPD_In; MutingSwitch22 -> 8002",
		"!S_AOPD_In; ?Reset; !Reset; MutingSwitch22 -> C009",
		"!Activate; Activate ?Reset; MutingSwitch22; !Reset -> 8001; Reset -> C009",
	},
	"SF_MutingPar_2Sensor": {"!Activate; S_StartReset ?Reset; S_MutingSwitch12; !Reset; Activate -> S_AOPD_Out"},
}

func TestTheCornersOfTheRule(t *testing.T) {
	for block, stories := range edgeStories {
		start := storiesOfLoss[slices.IndexFunc(storiesOfLoss, func(s lossStories) bool { return s.block == block })].start
		for _, story := range stories {
			t.Run(block, func(t *testing.T) { newRig(t, block).rest(start + "\n" + story) })
		}
	}
}

func TestCodesAreListedInOrderWithTheirSwitches(t *testing.T) {
	pins := newRig(t, "SF_MutingSeq").typ.Pins
	codes := pins[slices.IndexFunc(pins, func(p fblocks.Pin) bool { return p.Name == "DiagCode" })].Codes
	require.True(t, slices.IsSortedFunc(codes, func(a, b fblocks.Code) int { return int(a.Value - b.Value) }))
	require.Contains(t, fmt.Sprint(codes), "(no switch covered)")
}

func TestBlocksComeBackAsTheManualSays(t *testing.T) {
	for _, s := range storiesOfLoss {
		for _, story := range s.stories {
			t.Run(s.block, func(t *testing.T) { newRig(t, s.block).rest(s.start + "\n" + story) })
		}
	}
}

func TestOutputsStayInDoubtUntilTheBlockHasCaughtUp(t *testing.T) {
	for waiver, doubts := range map[string][]bool{"!S_StartReset": {true, true, false}, "S_StartReset": {false}} {
		r := newRig(t, "SF_EmergencyStop")
		r.rest(waiver + " ?S_EStopIn -> 8001 | doubt")
		r.pin("S_EStopIn")[0], *r.doubt("S_EStopIn") = 1, 0
		for call, want := range doubts {
			r.block.Step(&r.cycle)
			require.Equal(t, want, *r.doubt("S_EStopOut") != 0, "%s, call %d", waiver, call)
		}
	}
}

func TestABlockThatMissedAContactStillStartsAtItsStart(t *testing.T) {
	r := newRig(t, "SF_Equivalent")
	r.rest("!Activate S_ChannelA S_ChannelB; ?S_ChannelB")
	*r.doubt("S_ChannelB") = 0
	r.play("Activate -> 8001 8005")
}

func TestDoubtResetMakesNoEdge(t *testing.T) {
	r := newRig(t, "SF_EmergencyStop")
	r.rest("S_EStopIn -> 8003")
	r.cycle.DoubtReset = true
	r.rest("Reset -> C001")
}

func TestEachPositionSelectsItsOwnMode(t *testing.T) {
	for mode := range 8 {
		newRig(t, "SF_ModeSelector").rest(fmt.Sprintf("S_Unlock AutoSetMode S_Mode%d -> S_Mode%[1]dSel S_AnyModeSel", mode))
	}
}

func TestASelectorHeedsItsLostSwitchAtOnceUnlessCertainlyLocked(t *testing.T) {
	for _, unlock := range [][2]byte{{1, 0}, {0, 1}} {
		r := newRig(t, "SF_ModeSelector")
		r.rest("S_Mode0 S_Unlock AutoSetMode; !S_Unlock; ?S_Mode1 -> 8004 S_Mode0Sel S_AnyModeSel")
		r.pin("S_Unlock")[0], *r.doubt("S_Unlock") = unlock[0], unlock[1]
		r.play("-> 8005")
		require.EqualValues(t, fblocks.Lost, *r.doubt("S_AnyModeSel"))
	}
}

func TestAPositionInDoubtDoesNotStopTheSelectorsTimer(t *testing.T) {
	r := newRig(t, "SF_ModeSelector")
	r.rest("ModeMonitorTime=1s -> 8005; ?S_Mode0")
	r.pin("S_Mode0")[0] = 1
	r.rest("+2s; !S_Mode0 -> C002")
}
