package engine

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

const desks = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 100, watchdog: 100ms, inputs: [a, b], simulate: {a: true, b: true}}
      far: {profile: profisafe, source: 1, destination: 101, watchdog: 100ms, inputs: [c], simulate: {c: true}}
      out: {profile: profisafe, source: 1, destination: 102, watchdog: 100ms, outputs: [motor]}
      panel: {profile: plain, inputs: [button, spare]}
`

// starter is a vendor's restart interlock that knows nothing of doubt, and whose button is not named Reset.
type starter struct {
	Safe    bool `fb:"in,,safe"`
	Start   bool `fb:"in"`
	Out     bool `fb:"out,,safe"`
	wasDown bool
	begun   bool
}

func (s *starter) Step(*fblocks.Cycle) {
	s.Out = s.Safe && (s.Out || s.Start && !s.wasDown && s.begun)
	s.wasDown, s.begun = s.Start, true
}

// resetter is a vendor's restart interlock that relies on DoubtReset.
type resetter struct {
	Safe    bool                 `fb:"in,,safe"`
	Reset   fblocks.Signal[bool] `fb:"in,Reset"`
	Out     bool                 `fb:"out,,safe"`
	wasDown bool
}

func (r *resetter) Step(c *fblocks.Cycle) {
	r.Out = r.Safe && (r.Out || r.Reset.Value && !r.wasDown && !c.DoubtReset)
	r.wasDown = r.Reset.Value
}

// relay is a vendor's block that is no safety block.
type relay struct {
	In  bool `fb:"in,I"`
	Out bool `fb:"out,O"`
}

func (r *relay) Step(*fblocks.Cycle) { r.Out = r.In }

func newDesk(t *testing.T, more, logic string) *rig {
	t.Helper()
	build, err := plan.Load(plan.Config{Dir: testproject.New(t, desks+more, logic), Simulate: true, Blocks: []*fblocks.Type{
		fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "STARTER", Safety: true}, starter{})),
		fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "RESETTER", Safety: true}, resetter{})),
		fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "RELAY"}, relay{})),
	}})
	require.NoError(t, err)
	return open(t, build, Options{})
}

func (r *rig) keeps(d time.Duration, pairs ...string) {
	r.t.Helper()
	for end := r.now + d; r.now < end; {
		r.run(cycle)
		r.expect(pairs...)
	}
}

func (r *rig) hold(path, value string) {
	r.set(path, value)
	r.run(time.Second)
}

const passers = `
TYPE Desk : STRUCT key, other : BOOL; END_STRUCT END_TYPE
VAR_GLOBAL shared : BOOL; END_VAR
FUNCTION Same : BOOL VAR_INPUT x : BOOL; END_VAR Same := x; END_FUNCTION
FUNCTION Early : BOOL VAR_INPUT x : BOOL; END_VAR IF NOT x THEN RETURN; END_IF; Early := TRUE; END_FUNCTION
FUNCTION Put : BOOL VAR_IN_OUT y : BOOL; END_VAR y := TRUE; END_FUNCTION
FUNCTION_BLOCK Copy VAR_INPUT x : BOOL; END_VAR VAR_IN_OUT y : BOOL; END_VAR y := x; END_FUNCTION_BLOCK
FUNCTION_BLOCK Debounce VAR_INPUT x : BOOL; END_VAR VAR_OUTPUT y : BOOL; END_VAR VAR t : TON; END_VAR
t(IN := x, PT := T#200ms); y := t.Q; END_FUNCTION_BLOCK
FUNCTION_BLOCK Publish shared := panel.button; END_FUNCTION_BLOCK
PROGRAM main
VAR r, last, bound : BOOL; i : INT; w : WORD; list : ARRAY [0..1] OF BOOL; d, e : Desk; rise : R_TRIG; fall : F_TRIG;
on : TON; off : TOF; pulse : TP; latch : RS; count : CTU; pass : Copy; d1, d2 : Debounce; pub : Publish; own : RELAY; pair : SF_Equivalent;
stop : SF_EmergencyStop; do1 : SR_DO := (LATCH := TRUE); vendor : STARTER; END_VAR
`

// Each of these makes r from the button in a way that a real press and release gets through.
var waysOfAButton = map[string]string{
	"directly":         "r := panel.button;",
	"by its parts":     "r := panel.button.Value AND panel.button.Good;",
	"by its status":    "r := panel.button.Status = 16#80 AND panel.button.Value;",
	"inverted twice":   "last := NOT panel.button; r := NOT last;",
	"a scan late":      "r := last; last := panel.button;",
	"own rising edge":  "r := panel.button AND NOT last; last := panel.button;",
	"own falling edge": "r := last AND NOT panel.button; last := panel.button;",
	"IF":               "IF panel.button THEN r := TRUE; ELSE r := FALSE; END_IF;",
	"IF without ELSE":  "r := FALSE; IF panel.button THEN r := TRUE; END_IF;",
	"CASE":             "CASE BOOL_TO_INT(panel.button) OF 0: r := FALSE; 1: r := TRUE; END_CASE;",
	"SEL":              "r := SEL(panel.button, FALSE, TRUE);",
	"EXIT":             "r := FALSE; FOR i := 0 TO 1 DO IF NOT panel.button THEN EXIT; END_IF; r := TRUE; END_FOR;",
	"RETURN":           "r := Early(panel.button);",
	"EN":               "r := Same(EN := panel.button, x := TRUE);",
	"a skipped call":   "r := FALSE; last := panel.button AND_THEN Put(r);",
	"an option":        "r := FALSE; last := SEL(panel.button, FALSE, Put(r));",
	"functions":        "r := Same(Same(panel.button));",
	"VAR_IN_OUT":       "pass(x := panel.button, y := r);",
	"a global":         "pub(); r := shared;",
	"a bit":            "w.3 := panel.button; r := w <> 0;",
	"an element":       "i := 1; list[i] := panel.button; r := list[1];",
	"an index":         "list[1] := TRUE; r := list[BOOL_TO_INT(panel.button)];",
	"a structure":      "d.key := panel.button; e := d; r := e.key;",
	"a binding":        "r := bound;",
	"R_TRIG":           "rise(CLK := panel.button); r := rise.Q;",
	"F_TRIG":           "fall(CLK := panel.button); r := fall.Q;",
	"TON":              "on(IN := panel.button, PT := T#300ms); r := on.Q;",
	"TON of a release": "on(IN := NOT panel.button, PT := T#300ms); r := on.Q;",
	"TOF":              "off(IN := panel.button, PT := T#300ms); r := off.Q;",
	"TOF of a release": "off(IN := NOT panel.button, PT := T#300ms); r := NOT off.Q;",
	"TP":               "pulse(IN := panel.button, PT := T#300ms); r := pulse.Q;",
	"a timer's ET":     "on(IN := panel.button, PT := T#1h); r := on.ET >= T#300ms;",
	"two timers":       "d1(x := panel.button); d2(x := d1.y); r := d2.y;",
	"RS":               "latch(S := panel.button, R1 := NOT panel.button); r := latch.Q1;",
	"CTU":              "count(CU := panel.button, R := r, PV := 1); r := count.Q;",
	"a vendor's block": "own(I := panel.button); r := own.O;",
	"a safety block": "pair(Activate := TRUE, S_ChannelA := BOOL_TO_SAFEBOOL(panel.button), S_ChannelB := BOOL_TO_SAFEBOOL(panel.button)," +
		" DiscrepancyTime := T#1s); r := pair.S_EquivalentOut;",
}

var interlocks = map[string]string{
	"SF_EmergencyStop": "stop(Activate := TRUE, S_EStopIn := io.a, Reset := r); out.motor := stop.S_EStopOut;",
	"SR_DO":            "do1(CAS_IN := io.a, RESET_IN := r, CHANNEL := out.motor);",
	"a vendor's":       "vendor(Safe := io.a, Start := r); out.motor := vendor.Out;",
}

func TestAStuckButtonThatIsLostAndReturnsResetsNothing(t *testing.T) {
	for interlock, use := range interlocks {
		for way, statements := range waysOfAButton {
			t.Run(interlock+"/"+way, func(t *testing.T) {
				r := newDesk(t, "bind: {main.bound: panel.button}\n", passers+statements+use+"END_PROGRAM")
				r.run(time.Second)
				r.hold("sim.io.a", "false")
				r.hold("sim.panel.button", "true")
				r.hold("sim.io.a", "true")
				r.set("sim.panel.Link", "cut")
				r.keeps(2*time.Second, "sim.out.motor", "FALSE")
				r.expect("panel.button", "bad")
				r.set("sim.panel.Link", "0")
				r.keeps(2*time.Second, "sim.out.motor", "FALSE")
				r.expect("panel.button", "TRUE")

				for _, value := range []string{"false", "true", "false"} {
					r.hold("sim.panel.button", value)
				}
				r.expect("sim.out.motor", "TRUE")
			})
		}
	}
}

func TestAButtonThatIsDownAtPowerOnIsNoPress(t *testing.T) {
	for interlock, use := range interlocks {
		for _, way := range []string{"directly", "TON", "two timers"} {
			t.Run(interlock+"/"+way, func(t *testing.T) {
				r := newDesk(t, "", passers+waysOfAButton[way]+use+"END_PROGRAM")
				r.set("sim.panel.button", "true")
				r.keeps(time.Second, "sim.out.motor", "FALSE")
				r.hold("sim.panel.button", "false")
				r.hold("sim.panel.button", "true")
				r.expect("sim.out.motor", "TRUE")
			})
		}
	}
}

func TestDoubtResetCoversAPinThatIsASignal(t *testing.T) {
	r := newDesk(t, "", "PROGRAM main VAR v : RESETTER; END_VAR v(Safe := TRUE, Reset := panel.button); out.motor := v.Out; END_PROGRAM")
	r.set("sim.panel.button", "true")
	r.keeps(time.Second, "sim.out.motor", "FALSE")
	r.set("sim.panel.Link", "cut")
	r.keeps(2*time.Second, "sim.out.motor", "FALSE")
	r.set("sim.panel.Link", "0")
	r.keeps(2*time.Second, "sim.out.motor", "FALSE")
	r.hold("sim.panel.button", "false")
	r.hold("sim.panel.button", "true")
	r.expect("sim.out.motor", "TRUE")
}

func TestATripThatEnergisesWaitsForItsFirstValue(t *testing.T) {
	for _, latch := range []string{"TRUE", "FALSE"} {
		r := newDesk(t, "", "PROGRAM main VAR vent : SR_DO := (ENERGISE_TO_TRIP := TRUE, LATCH := "+latch+"); END_VAR vent(CAS_IN := NOT far.c, CHANNEL := out.motor); END_PROGRAM")
		r.set("sim.far.c", "false")
		r.set("sim.far.Link", "power_off")
		r.keeps(time.Second, "sim.out.motor", "FALSE")
		r.set("sim.far.Link", "0")
		r.keeps(settle, "sim.out.motor", "FALSE")
		r.expect("far.c", "FALSE")
		r.hold("sim.far.c", "true")
		r.expect("sim.out.motor", "TRUE")
	}
}

func TestTheTimeOfALossIsNoPartOfARunDown(t *testing.T) {
	for timer, over := range map[string]string{
		"on(IN := NOT io.a, PT := T#5s);": "on.Q", "on(IN := NOT io.a, PT := T#1h);": "on.ET >= T#5s", "off(IN := io.a, PT := T#5s);": "NOT off.Q",
	} {
		t.Run(timer, func(t *testing.T) {
			r := newDesk(t, "", "PROGRAM main VAR on : TON; off : TOF; door : SR_DO; END_VAR "+timer+
				"door(CAS_IN := BOOL_TO_SAFEBOOL("+over+"), CHANNEL := out.motor); END_PROGRAM")
			r.run(time.Second)
			r.set("sim.io.Link", "cut")
			r.keeps(10*time.Second, "sim.out.motor", "FALSE")
			r.set("sim.io.a", "false")
			r.hold("sim.io.Link", "0")
			require.NoError(t, r.apply(supervise.Acknowledge, "io", 0))
			r.keeps(4900*time.Millisecond, "sim.out.motor", "FALSE")
			if r.run(time.Second); !strings.Contains(over, "ET") {
				r.expect("sim.out.motor", "TRUE")
			}
		})
	}
}

func TestAChainOfTimersThatHadExpiredStaysSo(t *testing.T) {
	r := newDesk(t, "", `PROGRAM main VAR first, second : TON; door : SR_DO; END_VAR
first(IN := io.a, PT := T#2s); second(IN := first.Q, PT := T#3s); door(CAS_IN := BOOL_TO_SAFEBOOL(NOT second.Q), CHANNEL := out.motor); END_PROGRAM`)
	r.run(6 * time.Second)
	r.hold("sim.io.Link", "cut")
	r.hold("sim.io.Link", "0")
	require.NoError(t, r.apply(supervise.Acknowledge, "io", 0))
	r.keeps(8*time.Second, "sim.out.motor", "FALSE")
}

func TestAPulseThatALossBeganSwallowsNoRunDown(t *testing.T) {
	r := newDesk(t, "", `PROGRAM main VAR down : TP; door : SR_DO; END_VAR
down(IN := NOT io.a, PT := T#5s); door(CAS_IN := BOOL_TO_SAFEBOOL(NOT io.a AND NOT down.Q), CHANNEL := out.motor); END_PROGRAM`)
	r.run(6 * time.Second)
	r.hold("sim.io.Link", "cut")
	r.hold("sim.io.Link", "0")
	require.NoError(t, r.apply(supervise.Acknowledge, "io", 0))
	r.run(time.Second)
	r.set("sim.io.a", "false")
	r.keeps(4900*time.Millisecond, "sim.out.motor", "FALSE")
	r.run(time.Second)
	r.expect("sim.out.motor", "TRUE")
}

func TestDoubtReachesOnlyThePinsThatItCanChange(t *testing.T) {
	for input, keepsRunning := range map[string]bool{
		"io.a":                            true,
		"io.a OR far.c":                   true,
		"io.a AND io.b OR far.c":          true,
		"vote.OUT":                        true,
		"NOT late.Q":                      false,
		"io.a AND far.c":                  false,
		"NOT (far.c XOR far.c)":           false,
		"far.c.Value OR NOT far.c.Good":   false,
		"io.a AND NOT far.FV_activated_S": false,
	} {
		t.Run(input, func(t *testing.T) {
			r := newDesk(t, "", fmt.Sprintf(`PROGRAM main
VAR stop : SF_EmergencyStop; late : TON; vote : SR_LOGIC := (OPERATION := M_OUT_OF_N, N := 3, M := 2); END_VAR
vote(IN1 := io.a, IN2 := io.b, IN3 := far.c);
late(IN := NOT far.c, PT := T#500ms);
stop(Activate := TRUE, S_EStopIn := %s, Reset := panel.button); out.motor := stop.S_EStopOut;
END_PROGRAM`, input))
			r.run(time.Second)
			r.press("sim.panel.button")
			r.expect("sim.out.motor", "TRUE")
			r.hold("sim.far.Link", "cut")
			r.expect("sim.out.motor", map[bool]string{true: "TRUE", false: "FALSE"}[keepsRunning])
		})
	}
}

// Signals start bad, so a doubt that fed itself would keep each of these from ever running.
func TestDoubtEndsInFeedback(t *testing.T) {
	for name, statements := range map[string]string{
		"a seal-in":     "ok := (io.a OR ok) AND io.b;",
		"a filter":      "n := (n + BOOL_TO_SAFEINT(io.a)) MOD 100; ok := n >= 0;",
		"a latch":       "IF NOT io.a THEN n := 1; END_IF; ok := n < 5;",
		"a blinker":     "t1(IN := io.a AND NOT t2.Q, PT := T#50ms); t2(IN := t1.Q, PT := T#50ms); ok := t1.ET <= T#50ms;",
		"an idle TOF":   "t4(IN := io.b AND NOT io.a, PT := T#1h); ok := io.a AND NOT t4.Q;",
		"a time so far": "t1(IN := io.a, PT := T#1h); ok := t1.ET < T#30m;",
		"a long timer":  "t1(IN := io.a, PT := T#1h); ok := NOT t1.Q;",
		"safety blocks": "pair(Activate := TRUE, S_ChannelA := io.a, S_ChannelB := io.b AND (stop.S_EStopOut OR NOT stop.S_EStopOut)); ok := pair.S_EquivalentOut;",
	} {
		t.Run(name, func(t *testing.T) {
			r := newDesk(t, "", `PROGRAM main
VAR stop : SF_EmergencyStop; pair : SF_Equivalent; t1, t2 : TON; t4 : TOF; ok : SAFEBOOL; n : SAFEINT; END_VAR
`+statements+`
stop(Activate := TRUE, S_EStopIn := ok, Reset := panel.button); out.motor := stop.S_EStopOut;
END_PROGRAM`)
			r.run(time.Second)
			r.press("sim.panel.button")
			r.keeps(time.Second, "sim.out.motor", "TRUE")
		})
	}
}

func TestOneButtonAcknowledgesWhileAnotherIsLost(t *testing.T) {
	r := newDesk(t, "", "PROGRAM main far.OA_C := panel.button OR far.c; out.motor := far.c; END_PROGRAM")
	r.hold("sim.far.c", "false")
	r.hold("sim.far.Link", "cut")
	r.hold("sim.far.Link", "0")
	r.expect("far.c", "bad")
	r.press("sim.panel.button")
	r.expect("far.c", "FALSE")
}

func TestAnAcknowledgementMayAskForTheConnectionsState(t *testing.T) {
	r := newDesk(t, "", `PROGRAM main
IF far.State = AWAITING_ACK THEN far.OA_C := panel.button AND far.FV_activated_S; END_IF; out.motor := far.c; END_PROGRAM`)
	r.run(time.Second)
	r.hold("sim.far.Link", "cut")
	r.hold("sim.far.Link", "0")
	r.expect("far.c", "bad")
	r.press("sim.panel.button")
	r.expect("far.c", "TRUE")
}

func TestActivatingByTheConnectionsStateClearsNoError(t *testing.T) {
	r := newDesk(t, "", `PROGRAM main VAR pair : SF_Equivalent; END_VAR io.OA_C := panel.button;
pair(Activate := io.State = RUNNING, S_ChannelA := io.a, S_ChannelB := io.b); out.motor := pair.S_EquivalentOut; END_PROGRAM`)
	for _, step := range [][2]string{{"sim.io.a", "true"}, {"sim.io.a", "false"}, {"sim.io.a", "true"}, {"sim.io.Link", "cut"}, {"sim.io.Link", "0"}} {
		r.hold(step[0], step[1])
	}
	r.press("sim.panel.button")
	r.expect("io.a", "TRUE", "main.pair.Error", "TRUE", "sim.out.motor", "FALSE")
}

func TestAStuckButtonAcknowledgesNothingThroughATimer(t *testing.T) {
	r := newDesk(t, "", "PROGRAM main VAR t : TON; END_VAR t(IN := panel.button, PT := T#300ms); far.OA_C := t.Q; out.motor := far.c; END_PROGRAM")
	r.hold("sim.panel.button", "true")
	r.hold("sim.far.Link", "cut")
	r.hold("sim.far.Link", "0")
	r.hold("sim.panel.Link", "cut")
	r.set("sim.panel.Link", "0")
	r.keeps(2*time.Second, "far.c", "bad")
}

func TestKeySwitchesInTwoTasksUnlockOnlyTogether(t *testing.T) {
	r := newDesk(t, "", `PROGRAM Fast VAR lock : SR_LOCK; END_VAR lock(KEY := io.a); out.motor := io.a; END_PROGRAM
PROGRAM Slow VAR lock : SR_LOCK; END_VAR IF far.c THEN lock(KEY := io.b); END_IF; END_PROGRAM
CONFIGURATION c RESOURCE r ON PLC TASK t1(INTERVAL := T#10ms, PRIORITY := 0); TASK t2(INTERVAL := T#500ms, PRIORITY := 1);
PROGRAM f WITH t1 : Fast; PROGRAM s WITH t2 : Slow; END_RESOURCE END_CONFIGURATION`)
	r.run(time.Second)
	r.keeps(time.Second, "resource_block.UNLOCKED", "TRUE")
	for _, change := range [][3]string{{"sim.io.b", "false", "true"}, {"sim.io.a", "false", "true"}, {"sim.far.c", "false", "true"}} {
		r.hold(change[0], change[1])
		r.keeps(time.Second, "resource_block.UNLOCKED", "FALSE")
		r.hold(change[0], change[2])
		r.keeps(time.Second, "resource_block.UNLOCKED", "TRUE")
	}
}

func TestRetainedBlocksGoOnWhereTheyStopped(t *testing.T) {
	r := newDesk(t, "", `PROGRAM main
VAR RETAIN up : CTU; down : CTD; both : CTUD; on : TON; off : TOF; pulse : TP; END_VAR
up(CU := io.a); down(CD := io.a); both(CU := io.a); on(IN := io.a, PT := T#1h);
off(IN := panel.button, PT := T#1h); pulse(IN := panel.button, PT := T#1h); out.motor := io.a;
END_PROGRAM`)
	r.run(time.Second)
	r.press("sim.panel.button")
	elapsed := func(path string) time.Duration {
		return time.Duration(r.variable(path).Cell().Load(r.Memory()).Value.Int())
	}
	require.NoError(t, r.apply(supervise.Halt, "", 0))
	before := map[string]time.Duration{}
	for _, path := range []string{"main.on.ET", "main.off.ET", "main.pulse.ET"} {
		before[path] = elapsed(path)
		require.Greater(t, before[path], 2*time.Second)
	}
	r.run(time.Minute)
	require.NoError(t, r.apply(supervise.Restart, "", 0))
	r.run(time.Second)
	r.expect("main.up.CV", "1", "main.down.CV", "-1", "main.both.CV", "1")
	for path, was := range before {
		require.InDelta(t, was+time.Second, elapsed(path), float64(200*time.Millisecond), path)
	}
}
