package prove

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel/connections"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/supervise"
)

const votingProject = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      x: {profile: profisafe, source: 1, destination: 100, watchdog: 50ms, inputs: [{name: a, qualifier: 1.0}, {name: run, qualifier: 1.1}], simulate: {a: true}}
      y: {profile: profisafe, source: 1, destination: 101, watchdog: 50ms, inputs: [b], simulate: {b: true}}
      out: {profile: profisafe, source: 1, destination: 102, watchdog: 50ms, outputs: [motor]}
      panel: {profile: plain, inputs: [reset, start, stop, {name: flow, type: REAL, at: 4.0}]}
functions:
  f: {inputs: [x.a, y.b], demand: {x.a: false, y.b: false}, outputs: [out.motor], reset: [panel.reset], sil: 1, process_safety_time: 1h}
`

// votingCase is a latched motor that trips only if both inputs demand it. Its logic follows the latch, and sets run.
type votingCase struct {
	name, variables, logic, permit string
	want                           Verdict
}

func (c votingCase) load(t testing.TB) *plan.Build {
	return load(t, testproject.New(t, votingProject,
		"PROGRAM main VAR stop : SF_EmergencyStop; run : BOOL; "+c.variables+" END_VAR\n"+
			"stop(Activate := TRUE, S_EStopIn := ("+cmp.Or(c.permit, "x.a OR y.b")+") AND out.State = RUNNING, Reset := panel.reset);\n"+
			c.logic+"\nout.motor := stop.S_EStopOut AND BOOL_TO_SAFEBOOL(run);\nEND_PROGRAM\n"))
}

var votingCases = []votingCase{
	{name: "no switching", logic: "run := TRUE;", want: Proved},
	{name: "a switch", logic: "run := panel.start;", want: Proved},
	{name: "a seal-in", logic: "run := (run OR panel.start) AND NOT panel.stop AND stop.S_EStopOut;", want: Proved},
	{name: "a late start", variables: "t : TON;", logic: "t(IN := stop.S_EStopOut AND panel.start, PT := T#1m); run := t.Q;", want: Proved},
	{name: "a run-on", variables: "t : TOF;", logic: "t(IN := panel.start AND stop.S_EStopOut, PT := T#1m); run := t.Q;", want: Proved},
	{name: "a pulse", variables: "t : TP;", logic: "t(IN := panel.start AND stop.S_EStopOut, PT := T#1m); run := t.Q;", want: Proved},
	{name: "a blinker", variables: "t, u : TON;", logic: "t(IN := stop.S_EStopOut AND NOT u.Q, PT := T#10s); u(IN := t.Q, PT := T#50s); run := t.Q;", want: Proved},
	{name: "a counter", variables: "n : INT;", logic: "n := SEL(stop.S_EStopOut, 0, (n + 1) MOD 16); run := n > 7;", want: Proved},
	{name: "a share of the time", variables: "t : TON;", logic: "t(IN := stop.S_EStopOut AND panel.start, PT := T#1m); run := t.ET > T#1s;", want: Proved},
	{name: "arithmetic", logic: "run := SEL(stop.S_EStopOut, 0.0, panel.flow.Value) * 0.3 < 1.0;", want: Proved},
	{name: "a loss that is latched", permit: "(x.a OR y.b) AND x.a.Good", logic: "run := panel.start;", want: Proved},
	{name: "a switch whose connection is latched", permit: "(x.a OR y.b) AND x.State = RUNNING", logic: "run := x.run;", want: Proved},
	{name: "a latch that reads the output's status", permit: "(x.a OR y.b) AND out.motor.Good", logic: "run := (run OR panel.start) AND NOT panel.stop;", want: Proved},

	{name: "a stop for as long as the loss lasts", logic: "run := x.a.Good;", want: Refuted},
	{name: "a stop by the value", logic: "run := y.b;", want: Refuted},
	{name: "a stop by a vouched value", variables: "v : BOOL_SIGNAL;", logic: "v := x.run; v.Status := 16#80; run := v;", want: Refuted},
	{name: "a stop until the acknowledgement", logic: "run := NOT x.OA_Req_S;", want: Refuted},
	{name: "a stop after a while", variables: "t : TON;", logic: "t(IN := NOT y.b.Good, PT := T#20s); run := NOT t.Q;", want: Refuted},
	{name: "a stop that another button ends", logic: "run := (run OR panel.start) AND x.a.Good;", want: Refuted},
	{name: "a stop at the third loss", variables: "n : CTU;", logic: "n(CU := NOT x.a.Good, PV := 4); run := x.a.Good OR NOT n.Q;", want: Refuted},
	{name: "a start that waits for the signal", logic: "run := panel.start AND (run OR x.a.Good);", want: Refuted},
	{name: "a press that waits for the signal", variables: "down : R_TRIG; held, was : BOOL;", want: Refuted,
		logic: "down(CLK := panel.reset); held := (held OR NOT x.a.Good AND was) AND NOT down.Q; was := x.a.Good; run := NOT held AND was;"},
	{name: "a start by the return", variables: "up : R_TRIG;", logic: "up(CLK := x.run); run := (run OR up.Q) AND NOT panel.stop;", want: Refuted},
	{name: "a timer that the loss starts anew", variables: "t : TON;", logic: "t(IN := panel.start AND (x.a.Good OR t.Q), PT := T#2s); run := t.Q;", want: Refuted},
	{name: "a switch on an input's connection", logic: "run := x.run;", want: Refuted},
	{name: "a time that the loss starts anew", variables: "t : TON;", logic: "t(IN := x.a.Good, PT := T#1m); run := t.ET > T#50ms;", want: Refuted},
	{name: "arithmetic that the loss changes", variables: "r : REAL;", want: Unknown,
		logic: "r := panel.flow.Value * 0.5; run := SEL(x.a.Good, -r, r) * 0.3 < 1.0;"},
}

func TestALossThatIsRiddenOutSwitchesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("its many proofs are slow under the race detector")
	}
	for _, c := range votingCases {
		t.Run(c.name, func(t *testing.T) {
			result := proveAll(t, c.load(t))
			restart := result.Properties[2]
			assert.Equal(t, c.want, restart.Verdict, "%s\n%s", restart.Reason, restart.Counterexample)
			if c.want == Refuted {
				assert.Contains(t, restart.Reason, "after the loss of a signal of f")
				assert.Less(t, strings.Count(restart.Counterexample, "\n"), 40, restart.Counterexample)
			}
		})
	}
}

func TestOneOutputsPassivationDoesNotRestartAnother(t *testing.T) {
	project := strings.NewReplacer("outputs: [out.motor]", "outputs: [out.motor, aux.fan]",
		"      panel:", "      aux: {profile: profisafe, source: 1, destination: 103, watchdog: 50ms, outputs: [fan]}\n      panel:").Replace(votingProject)
	for gate, want := range map[string]Verdict{"TRUE": Proved, "panel.start": Proved, "aux.State = RUNNING": Refuted, "aux.FV_activated_S": Refuted} {
		result := proveAll(t, load(t, testproject.New(t, project, `PROGRAM main VAR motor, fan : SR_DO := (LATCH := TRUE); END_VAR
motor(CAS_IN := x.a OR y.b, RESET_IN := panel.reset, CHANNEL := out.motor);
fan(CAS_IN := x.a OR y.b, RESET_IN := panel.reset, CHANNEL := aux.fan);
out.motor := out.motor AND BOOL_TO_SAFEBOOL(`+gate+`);
END_PROGRAM`)))
		assert.Equal(t, want, result.Properties[2].Verdict, "%s: %s", gate, result.Properties[2].Reason)
	}
}

// wander plays random losses, repairs and presses, and reports whether the real engine has met a goal.
func wander(build *plan.Build, g *goal, random *rand.Rand) bool {
	x, y := &build.Connections[0], &build.Connections[1]
	victims := []plan.Signal{{Connection: x, Index: connections.Whole}, {Connection: y, Index: connections.Whole}, x.List()[0]}
	t := newTrial(build, func() error { return nil }, g)
	defer t.Close()
	for range 60 {
		victim := victims[random.IntN(len(victims))]
		button, _ := build.Resolve("sim.panel." + []string{"reset", "start", "start", "stop"}[random.IntN(4)])
		press := setting(button, supervise.Value(random.IntN(2)))
		t.do([]action{breaking(victim, false), repairing(victim), repairing(victim), acknowledging(victim), acknowledging(victim), press, press, press}[random.IntN(8)])
		t.play(nil, t.scans+1+random.IntN(12), nil)
	}
	return t.happened
}

func TestNoLossSwitchesAnOutputOfWhichThatIsProved(t *testing.T) {
	counts := map[Verdict]int{}
	for seed := range uint64(map[bool]int{true: 2, false: 40}[testing.Short()]) {
		a := author{Rand: rand.New(rand.NewPCG(seed, 2))}
		term := func() string {
			return a.pick("", "NOT ") + a.pick("panel.start", "panel.start", "panel.stop", "stop.S_EStopOut", "p", "t.Q", "edge.Q", "run", a.pick("x.a.Good", "y.b.Good", "x.OA_Req_S"))
		}
		both := func() string { return term() + a.pick(" AND ", " OR ") + term() }
		c := votingCase{
			variables: "p : BOOL; edge : R_TRIG; t : " + a.pick("TON", "TOF", "TP") + ";",
			logic:     fmt.Sprintf("edge(CLK := %s); t(IN := %s, PT := T#70ms); p := %s; run := (%s) %s %s;", both(), both(), both(), both(), a.pick("AND", "OR"), a.pick("p", "t.Q")),
		}
		build := c.load(t)
		restart := proveAll(t, build).Properties[2]
		relative := restart.goals[slices.IndexFunc(restart.goals, func(g *goal) bool { return strings.Contains(g.failure, "the loss of a signal") })]
		met := false
		for range 10 {
			met = met || wander(build, relative, a.Rand)
		}
		require.False(t, met && restart.Verdict == Proved, c.logic)
		if met || restart.Verdict != Refuted {
			counts[restart.Verdict]++
		}
	}
	if t.Log(counts); !testing.Short() {
		require.Greater(t, min(counts[Proved], counts[Refuted]), 2*counts[Unknown])
	}
}

func TestOnlyAStopThatAShortDemandHasCausedIsATrip(t *testing.T) {
	project := strings.Replace(stations, "outputs: [{name: motor, qualifier: 0.0}]", "inputs: [dropped], outputs: [motor], simulate: {dropped: NOT motor}", 1)
	const (
		filtered = "inputs: [io.a], logic_delay: 2s"
		watched  = "inputs: [out.dropped], demand: {out.dropped: true}, logic_delay: 210ms"
		edm      = "k(Activate := TRUE, S_OutControl := run, S_EDM1 := out.dropped, S_EDM2 := out.dropped, S_StartReset := TRUE, Reset := panel.reset);"
	)
	for name, c := range map[string]struct {
		function, permit, logic string
		want                    Verdict
	}{
		"a filter and a switch":          {filtered, "f.Q", "out.motor := run;", Proved},
		"a stop before the filter's end": {filtered, "f.Q", "out.motor := run AND io.a;", Refuted},
		"a stop by a shorter filter":     {filtered, "f.Q", "g(IN := io.a, PT := T#1s); out.motor := run AND g.Q;", Refuted},
		"a delayed stop and a switch": {filtered, "io.a", "g(IN := stop.S_EStopOut, PT := T#2s); h(Activate := TRUE, S_EStopIn := out.motor.Good, Reset := panel.reset);" +
			"out.motor := g.Q AND h.S_EStopOut AND panel.start;", Proved},
		"a contactor that cycles":           {watched, "io.a AND NOT k.Error", edm + "out.motor := k.S_EDM_Out;", Proved},
		"a contactor that gets another try": {watched, "io.a", "t(IN := out.motor AND out.dropped, PT := T#100ms); g(IN := t.Q, PT := T#1s); out.motor := run AND NOT g.Q;", Refuted},
	} {
		t.Run(name, func(t *testing.T) {
			result := proveAll(t, load(t, testproject.New(t,
				project+"functions:\n  f: {outputs: [out.motor], reset: [panel.reset], sil: 1, process_safety_time: 1h, "+c.function+"}\n",
				`PROGRAM main VAR stop, h : SF_EmergencyStop; k : SF_EDM := (MonitoringTime := T#200ms); f, g : TOF; t : TON; run : SAFEBOOL; END_VAR
f(IN := io.a, PT := T#2s); stop(Activate := TRUE, S_EStopIn := `+c.permit+` AND out.State = RUNNING, Reset := panel.reset);
run := stop.S_EStopOut AND panel.start; `+c.logic+"\nEND_PROGRAM")))
			assert.Equal(t, c.want, result.Properties[2].Verdict, "%s\n%s", result.Properties[2].Reason, result.Properties[2].Counterexample)
		})
	}
}

func TestAPressDoesNotWaitForADeviceThatStartsLate(t *testing.T) {
	result := proveAll(t, load(t, testproject.New(t, votingProject, `PROGRAM main VAR stop : SF_EmergencyStop; END_VAR
stop(Activate := TRUE, S_EStopIn := (x.a OR y.b) AND NOT out.StoredFault, Reset := panel.reset); out.motor := stop.S_EStopOut;
END_PROGRAM`)))
	assert.Equal(t, restarts, unproved(result))
}

func TestALossAndAPressOfOneStepArriveTogether(t *testing.T) {
	project := strings.Replace(votingProject, "demand: {x.a: false, y.b: false}", "demand: {x.a: false}", 1)
	result := proveAll(t, load(t, testproject.New(t, project, `PROGRAM main VAR run : SAFEBOOL; up : BOOL; END_VAR
run := (x.a OR NOT y.b.Good) AND out.motor.Good AND (run OR panel.reset AND up);
up := panel.reset.Good AND NOT panel.reset; out.motor := run;
END_PROGRAM`)))
	assert.Equal(t, bypassed, unproved(result))
}
