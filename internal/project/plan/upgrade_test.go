package plan_test

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const upgraded = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 2, watchdog: 100ms, inputs: [a, b, {name: level, type: INT, at: 2}], outputs: [x, y]}
      panel: {profile: plain, inputs: [reset], outputs: [lamp]}
writable: [main.hmi]
bind: {main.bound_in: io.a, main.bound_out: io.y}
`

const upgradedBlocks = `
FUNCTION_BLOCK Door VAR_INPUT Shut : SAFEBOOL; Ack : BOOL; END_VAR VAR_OUTPUT Ok : SAFEBOOL; END_VAR VAR s : SF_ESPE; END_VAR
  s(Activate := TRUE, S_ESPE_In := Shut, Reset := Ack, S_ESPE_Out => Ok);
  IF Ack THEN ENO := FALSE; END_IF;
END_FUNCTION_BLOCK
FUNCTION Same : SAFEBOOL VAR_INPUT in : SAFEBOOL; END_VAR Same := in; END_FUNCTION
FUNCTION Go : SAFEBOOL io.x := TRUE; Go := TRUE; END_FUNCTION
PROGRAM main
VAR
  stop : SF_EmergencyStop := (Activate := TRUE); pair : SF_Equivalent := (Activate := TRUE); edm : SF_EDM := (Activate := TRUE);
  valve : SR_DO; auto : SR_DO := (LATCH := TRUE, AUTO_START := TRUE); limit : SR_CMP := (LO_LIM := 1.0); input : SR_DI; vote : SR_LOGIC;
  delay : TOF; boot : TON; door : Door; doors : ARRAY[0..1] OF Door; pairs : ARRAY[0..1] OF SF_Equivalent; own : OWN; lock : SR_LOCK;
  hmi, done : BOOL; unset : SAFEBOOL_SIGNAL; ok, bound_in, bound_out : SAFEBOOL; set : SAFEBOOL := TRUE; i : SAFEINT; list : ARRAY[0..1] OF SAFEBOOL; 
  free AT %QX0.0 : SAFEBOOL := TRUE; unbound AT %IX0.0 : BOOL;
END_VAR
VAR RETAIN kept : SAFEBOOL; resumed : TOF; END_VAR
VAR_TEMP fleeting : SAFEBOOL := TRUE; END_VAR
boot(IN := TRUE, PT := T#1s);
pair(S_ChannelA := io.a, S_ChannelB := io.b);
`

type own struct {
	In  bool `fb:"in,I,safe"`
	Out bool `fb:"out,O,safe"`
}

func (b *own) Step(*fblocks.Cycle) { b.Out = b.In }

// heldFor returns what the first start after an upgrade names.
func heldFor(t *testing.T, dir string) string {
	t.Helper()
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true, Blocks: []*fblocks.Type{
		fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "OWN", Safety: true}, own{})),
	}})
	require.NoError(t, err)
	if named := regexp.MustCompile(`rule out that (.*) will come on`).FindStringSubmatch(build.Model().FormerSignatures[build.Signature]); named != nil {
		return named[1]
	}
	return ""
}

func TestWhatMayComeOnWithNoResetHoldsAnUpgrade(t *testing.T) {
	const (
		// The release could leave doubtful off by accident, and waiting needs a reset.
		doubtful, waiting = "pair.S_EquivalentOut", "stop.S_EStopOut"
		stop              = "stop(S_EStopIn := " + doubtful + ", Reset := panel.reset); "
		stopped           = "; io.x := " + waiting + ";"
	)
	for want, programs := range map[string][]string{
		"": {
			"io.x := NOT io.a OR io.level.Value < 5;",
			stop + "io.x := " + waiting + ";",
			stop + "io.x := " + waiting + " AND " + doubtful + " OR io.a;",
			stop + "IF " + doubtful + " THEN io.x := " + waiting + "; ELSE io.x := FALSE; END_IF;",
			stop + "io.x := ok; ok := BOOL_TO_SAFEBOOL(SAFEBOOL_TO_BOOL(" + waiting + "));",
			stop + "delay(IN := " + waiting + "); io.x := BOOL_TO_SAFEBOOL(delay.Q);",
			stop + "edm(S_OutControl := " + waiting + ", S_StartReset := TRUE); io.x := edm.S_EDM_Out;",
			stop + "auto(CAS_IN := " + waiting + " AND NOT io.a, CHANNEL := io.x);",
			stop + "panel.lamp := NOT " + waiting + " OR pair.Error;",
			"stop(S_EStopIn := NOT io.a, Reset := hmi OR bound_in)" + stopped,
			"stop(S_EStopIn := io.a, S_StartReset := TRUE, S_AutoReset := TRUE)" + stopped,
			"door(Shut := " + doubtful + ", Ack := panel.reset); io.x := door.Ok;",
			"valve(LATCH := TRUE, CAS_IN := " + doubtful + ", RESET_IN := panel.reset, CHANNEL := io.x);",
			"auto(CAS_IN := io.a AND io.b AND i < 5, CHANNEL := io.x);",
			"limit(IN := io.level); input(CHANNEL := io.a); vote(IN1 := limit.OUT, IN2 := input.OUT); auto(CAS_IN := vote.OUT, CHANNEL := io.x);",
			"vote(IN1 := io.a); io.x := io.b AND vote.STATE = DEGRADED;",
			"stop(S_EStopIn := i < 5, S_StartReset := TRUE)" + stopped,
			"delay(IN := io.x); io.x := io.a AND NOT delay.Q;",
			"lock(KEY := io.a); io.x := io.b;",
			"own(I := NOT io.a); io.x := own.O;",
			"io.OA_C := panel.reset AND io.OA_Req_S;",
		},
		"io.x": {
			"io.x := " + doubtful + ";",
			"io.x := Same(" + doubtful + ");",
			"io.x := ok; ok := list[i]; list[1] := " + doubtful + ";",
			"list[i] := " + doubtful + "; io.x := list[0];",
			"bound_out := io.a; io.x := io.y AND " + doubtful + ";",
			"io.x := unbound AND " + doubtful + ";",
			"lock(KEY := io.a); io.x := io.b AND NOT resource_block.UNLOCKED;",
			"input(CHANNEL := io.a, MODE_TARGET := OOS); io.x := input.OUT;",
			"input(CHANNEL := io.a, SIMULATE := io.b); io.x := input.OUT;",
			"ok := " + doubtful + " AND_THEN Go();",
			"door(ENO => done); io.x := done AND " + doubtful + ";",
			"stop(S_EStopIn := TRUE, Reset := boot.Q); io.x := NOT " + waiting + ";",
			"stop(S_EStopIn := unset, S_StartReset := TRUE); io.x := NOT " + waiting + ";",
			"vote(IN1 := io.a, IN2 := io.b); input(CHANNEL := vote.OUT); io.x := input.OUT;",
			"IF " + doubtful + " THEN unset := io.x; END_IF; valve(CAS_IN := io.a, CHANNEL := unset); io.x := valve.OUT;",
			"auto(CAS_IN := io.b); unset := auto.BKCAL_OUT; valve(CAS_IN := io.a, CHANNEL := unset); io.x := valve.OUT;",
			"valve(CAS_IN := io.a, CHANNEL := unset); io.x := NOT unset;",
			"io.x := set AND " + doubtful + ";",
			"io.x := kept AND " + doubtful + ";",
			"io.x := fleeting AND " + doubtful + ";",
			"io.x := bound_in AND hmi AND " + doubtful + ";",
			"IF " + doubtful + " THEN io.x := TRUE; END_IF;",
			"IF " + doubtful + " THEN RETURN; END_IF; io.x := io.a;",
			"io.x := i = 0; FOR i := 0 TO 3 DO IF " + doubtful + " THEN EXIT; END_IF; END_FOR;",
			"pairs[i](Activate := TRUE); io.x := pairs[0].S_EquivalentOut;",
			"doors[i](Shut := io.a, Ack := boot.Q); io.x := doors[0].Ok;",
			stop + "io.x := NOT " + waiting + ";",
			stop + "io.x := " + waiting + " OR " + doubtful + ";",
			"stop(S_EStopIn := io.a, S_StartReset := TRUE)" + stopped,
			"stop(S_EStopIn := io.a, S_StartReset := io.b, S_AutoReset := TRUE)" + stopped,
			"stop(S_EStopIn := io.a, S_StartReset := TRUE, S_AutoReset := FALSE)" + stopped,
			"stop.S_AutoReset := io.b; stop(S_EStopIn := io.a, S_StartReset := TRUE)" + stopped,
			"stop(S_EStopIn := NOT io.a, S_StartReset := TRUE, S_AutoReset := TRUE)" + stopped,
			"stop(S_EStopIn := io.a, Reset := boot.Q)" + stopped,
			"stop(S_EStopIn := io.a, Reset := ok); ok := TRUE" + stopped,
			"stop(S_EStopIn := io.a, Reset := io.FV_activated_S)" + stopped,
			"resource_block.CLR_FSTATE := boot.Q; valve(LATCH := TRUE, CAS_IN := " + doubtful + ", CHANNEL := io.x);",
			"auto(CAS_IN := NOT io.a, CHANNEL := io.x);",
			"auto(CAS_IN := NOT io.y, CHANNEL := io.x);",
			"valve(CAS_IN := io.a, DEVICE_FAULT := NOT io.b, CHANNEL := io.x);",
			"valve(CAS_IN := io.a, LATCH := TRUE, ENERGISE_TO_TRIP := TRUE, CHANNEL := io.x);",
			"valve(CAS_IN := io.a, LATCH := TRUE, FSTATE_OPT := ENERGISE, CHANNEL := io.x);",
			"valve(CAS_IN := io.a); auto(CAS_IN := valve.OUT, CHANNEL := io.x);",
			"limit(IN := io.level.Value); io.x := limit.OUT;",
			"input(CHANNEL := io.a AND io.b); io.x := input.OUT;",
			"vote(IN1 := NOT io.a); io.x := NOT vote.OUT;",
			"resumed(IN := io.a); io.x := BOOL_TO_SAFEBOOL(resumed.Q);",
			"own(I := io.a); io.x := NOT own.O;",
		},
		"main.lock.KEY":              {"lock(KEY := " + doubtful + ");"},
		"resource_block.MODE_TARGET": {"resource_block.MODE_TARGET := OOS;"},
		"io.y":                       {"bound_out := " + doubtful + ";"},
		"main.free":                  {"free := " + doubtful + ";", "IF pair.Error THEN free := FALSE; END_IF;"},
		"panel.lamp":                 {"panel.lamp := " + doubtful + ";"},
		"io.activate_FV_C":           {"io.activate_FV_C := NOT boot.Q;"},
		"io.OA_C":                    {stop + "io.OA_C := " + waiting + ";"},
		"resource_block.SET_FSTATE":  {"resource_block.SET_FSTATE := pair.Error;"},
	} {
		for _, logic := range programs {
			assert.Equal(t, want, heldFor(t, testproject.New(t, upgraded, upgradedBlocks+logic+" END_PROGRAM")), logic)
		}
	}
}

func TestAnUpgradeThatCannotBeJudgedIsHeld(t *testing.T) {
	for length, held := range map[int]bool{1000: false, 2000: true} {
		logic := fmt.Sprintf("PROGRAM main VAR i : INT; shift : ARRAY[0..%d] OF SAFEBOOL; END_VAR "+
			"FOR i := %[1]d TO 1 BY -1 DO shift[i] := shift[i-1]; END_FOR; shift[0] := io.a; io.x := shift[%[1]d]; END_PROGRAM", length)
		assert.Equal(t, held, heldFor(t, testproject.New(t, guarded, logic)) == "some output", length)
	}
}

func TestExamplesThatWaitForAResetAreNotHeld(t *testing.T) {
	for _, name := range []string{"press", "overpressure"} {
		assert.Empty(t, heldFor(t, "../../../examples/"+name), name)
	}
}
