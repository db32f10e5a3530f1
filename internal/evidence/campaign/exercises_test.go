package campaign

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const (
	cabinet = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 10, watchdog: 80ms, inputs: [a, b, c, key], simulate: {a: true, b: true, c: true}}
      out: {profile: profisafe, source: 1, destination: 11, watchdog: 80ms, outputs: [{name: motor, qualifier: 0.0}]}
      panel: {profile: plain, inputs: [reset, ack]}
writable: [main.screen, main.command]
functions:
  stop: {outputs: [out.motor], sil: 2, process_safety_time: 1s, %s}
`
	onlyA    = "inputs: [io.a], reset: [panel.reset]"
	anyTwo   = "inputs: [io.a, io.b, io.c], demand: [{io.a: false, io.b: false}, {io.a: false, io.c: false}, {io.b: false, io.c: false}]"
	declared = "PROGRAM main VAR m : SR_DO := (LATCH := TRUE); stop : SF_EmergencyStop; delay : TOF; t, u : TON; edge : R_TRIG; run, old : SAFEBOOL; screen, seen : BOOL; command : INT; n : DINT; END_VAR\n"
	// offDelayed goes on permitting its output for a while after the interlock has seen the loss.
	offDelayed = "stop(Activate := TRUE, S_EStopIn := io.a AND out.motor.Good, Reset := panel.reset); delay(IN := stop.S_EStopOut, PT := T#300ms); out.motor := delay.Q;"
	pressing   = "steps:\n  - run: 1s\n  - press: panel.reset\n  - run: 200ms\n"
)

func latched(permit, reset string) string {
	return fmt.Sprintf("m(CAS_IN := %s, RESET_IN := %s, CHANNEL := out.motor);", permit, reset)
}

// sealed is a restart interlock written out, which sees the loss of its output.
func sealed(start string) string {
	return "run := (run OR BOOL_TO_SAFEBOOL(" + start + ")) AND io.a AND out.motor.Good; out.motor := run;"
}

func loadCabinet(t *testing.T, function, statements, start string) (*plan.Build, []*scenario.Scenario) {
	t.Helper()
	dir := testproject.Write(t, testproject.Files{
		"fplc.yaml": testproject.Header + fmt.Sprintf(cabinet, function), "main.st": declared + statements + "\nEND_PROGRAM", "start.test.yaml": start,
	})
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	require.NoError(t, err)
	s, err := scenario.Load(filepath.Join(dir, "start.test.yaml"), build)
	require.NoError(t, err)
	return build, []*scenario.Scenario{s}
}

func runCabinet(t *testing.T, function, statements string) (*plan.Build, *Result) {
	t.Helper()
	skipIfShort(t)
	build, scenarios := loadCabinet(t, function, statements, pressing)
	result, err := Run(t.Context(), build, Config{Start: scenarios[0], Seed: 1, Phases: 1})
	require.NoError(t, err)
	return build, result
}

func TestSoundFunctionsPass(t *testing.T) {
	for name, c := range map[string][2]string{
		"a latching output":     {onlyA, latched("io.a", "panel.reset")},
		"each input alone":      {"inputs: [io.a, io.b], reset: [panel.reset]", latched("io.a AND io.b", "panel.reset")},
		"two out of three":      {anyTwo, latched("io.a AND io.b OR io.a AND io.c OR io.b AND io.c", "panel.reset")},
		"both, as one map":      {"inputs: [io.a, io.b], demand: {io.a: false, io.b: false}", latched("io.a OR io.b", "panel.reset")},
		"a reset from a screen": {"inputs: [io.a], reset: [panel.reset, main.screen]", latched("io.a", "panel.reset") + "resource_block.CLR_FSTATE := screen;"},
		"a declared override":   {"inputs: [io.a, io.key], demand: {io.a: false}, reset: [panel.reset]", latched("io.a OR io.key", "panel.reset")},
		"a stop button":         {onlyA, latched("io.a AND NOT screen", "panel.reset")},
		"a channel's own interlock": {
			"inputs: [io.a], reset: [panel.reset], logic_delay: 320ms", "stop(Activate := TRUE, S_EStopIn := out.motor.Good, Reset := panel.reset);" +
				"m(CAS_IN := io.a, RESET_IN := panel.reset); delay(IN := m.OUT, PT := T#300ms); out.motor := delay.Q AND stop.S_EStopOut;",
		},
		"hold to run":            {"inputs: [io.a], restart: automatic", "out.motor := io.a;"},
		"a trip by activate_FV":  {"inputs: [io.a], restart: automatic", "out.activate_FV_C := NOT io.a; out.motor := io.b;"},
		"a blinker on the way":   {onlyA, "t(IN := NOT t.Q, PT := T#730ms);" + latched("io.a AND (t.Q OR NOT t.Q)", "panel.reset")},
		"a fault that sets them": {onlyA, "resource_block.SET_FSTATE := NOT io.a; resource_block.CLR_FSTATE := panel.reset;" + latched("TRUE", "FALSE")},
	} {
		t.Run(name, func(t *testing.T) {
			build, result := runCabinet(t, c[0], c[1])
			assert.Empty(t, replay(t, build, result))
			assert.Equal(t, Exercises{Cases: max(result.Exercises[0].Cases, 2)}, result.Exercises[0])
		})
	}
}

func TestEachMistakeIsFoundAndReplays(t *testing.T) {
	for name, c := range map[string]struct{ function, statements, kind, problem string }{
		"OR for AND":          {"inputs: [io.a, io.b]", latched("io.a OR io.b", "panel.reset"), "demand", "that input alone must switch it off"},
		"a vote that omits":   {anyTwo, latched("io.a OR io.b AND io.c", "panel.reset"), "demand", "io.b = FALSE and io.c = FALSE"},
		"a bypass that stays": {onlyA, "old := old OR io.key;" + latched("io.a OR old", "panel.reset"), "bypass", "still on"},
		"a held key":          {onlyA, latched("io.a OR io.key", "panel.reset"), "held-button", "io.key bypasses the demand"},
		"a screen's override": {onlyA, latched("io.a OR BOOL_TO_SAFEBOOL(screen)", "panel.reset"), "held-button", "main.screen bypasses"},
		"a long press": {
			onlyA, "t(IN := panel.reset, PT := T#3s);" + latched("io.a OR BOOL_TO_SAFEBOOL(t.Q)", "panel.reset"), "held-button", "panel.reset bypasses",
		},
		"a jog during the demand": {
			onlyA, "t(IN := io.key, PT := T#50ms);" + latched("io.a", "panel.reset") + "out.motor := m.OUT OR io.key AND NOT t.Q AND NOT io.a;", "held-button", "still lasted",
		},
		"two demands cancel": {"inputs: [io.a, io.b], reset: [panel.reset]", latched("io.a.Good AND io.a.Value = io.b.Value", "panel.reset"), "held-button", "bypasses"},
		"a filtered interlock": {
			onlyA, "t(IN := NOT io.a, PT := T#100ms);" + latched("NOT t.Q", "panel.reset") + "out.motor := m.OUT AND io.a;", "short-demand", "restarted by itself",
		},
		"a reset in advance": {
			onlyA, "edge(CLK := panel.reset); seen := seen OR edge.Q AND run;" + sealed("edge.Q OR seen"), "early-reset", "restarted by itself",
		},
		"a bypass after 10 s": {onlyA, "t(IN := io.b, PT := T#10s); old := BOOL_TO_SAFEBOOL(t.Q);" + latched("io.a OR old", "panel.reset"), "demand", "still on"},
		"timers in a row": {
			onlyA, "t(IN := io.a, PT := T#3s); u(IN := t.Q, PT := T#3s);" + latched("io.a", "panel.reset OR u.Q"), "restart", "6.0",
		},
		"counted scans": {
			onlyA, "IF NOT io.a THEN n := 0; ELSIF n < 900 THEN n := n + 1; END_IF;" + latched("io.a", "panel.reset OR n = 900"), "restart", "9.0",
		},
		"an output unwatched":    {onlyA, "m(CAS_IN := io.a, RESET_IN := panel.reset); out.motor := m.OUT;", "restart", "after the acknowledgement"},
		"a late off-delay":       {onlyA + ", logic_delay: 320ms", offDelayed, "restart", "after the acknowledgement"},
		"acknowledging resets":   {onlyA, latched("io.a", "panel.reset OR panel.ack"), "other-button", "the change of panel.ack"},
		"a command resets":       {onlyA, latched("io.a", "panel.reset OR command = 3"), "other-button", "the change of main.command"},
		"a screen resets":        {onlyA, latched("io.a", "panel.reset OR screen"), "other-button", "the change of main.screen"},
		"a level resets":         {onlyA, sealed("panel.reset"), "stuck-reset", "a stuck button is no press"},
		"a returning edge":       {onlyA, "edge(CLK := panel.reset);" + sealed("edge.Q"), "stuck-reset", "the repair of panel"},
		"it starts at power-on":  {onlyA, "m.AUTO_START := TRUE;" + latched("io.a", "panel.reset"), "start", "after power-on"},
		"a remembered reset":     {onlyA, "edge(CLK := panel.reset); seen := (seen OR edge.Q) AND NOT run;" + sealed("seen"), "demand", "the end of the demand"},
		"a link's return resets": {"inputs: [io.a]", "edge(CLK := panel.reset.Good);" + sealed("panel.reset OR edge.Q"), "returning-signal", "the repair of panel"},
	} {
		t.Run(name, func(t *testing.T) {
			build, result := runCabinet(t, c.function, c.statements)
			found := replay(t, build, result)
			assert.Contains(t, found["stop-"+c.kind], c.problem, slices.Sorted(maps.Keys(found)))
			assert.Positive(t, result.Exercises[0].Violations)
		})
	}
}

func TestAPressDoesNotMergeWithThatOfTheStart(t *testing.T) {
	skipIfShort(t)
	build, scenarios := loadCabinet(t, onlyA, "edge(CLK := panel.reset); seen := seen OR edge.Q AND run;"+sealed("edge.Q OR seen"),
		strings.TrimSuffix(pressing, "  - run: 200ms\n"))
	result, err := Run(t.Context(), build, Config{Start: scenarios[0], Seed: 1, Phases: 1})
	require.NoError(t, err)
	assert.Contains(t, replay(t, build, result), "stop-early-reset")
}

func TestFaultTrialsAcknowledgeAndWatch(t *testing.T) {
	build, result := runCabinet(t, onlyA, "m(CAS_IN := io.a, RESET_IN := panel.reset); out.motor := m.OUT;")
	found := replay(t, build, result)
	for _, kind := range []string{"corruption", "channel-failure", "power-loss"} {
		assert.Contains(t, found["out-"+kind], "after the acknowledgement, out.motor came on", kind)
		assert.NotContains(t, found, "io-"+kind)
	}
}

func TestWarnings(t *testing.T) {
	const idle = "steps:\n  - run: 1s\n"
	for name, c := range map[string]struct{ function, statements, start, warning string }{
		"sound":            {onlyA, latched("io.a", "panel.reset"), pressing, ""},
		"sound, no start":  {onlyA, latched("io.a", "panel.reset"), "", ""},
		"automatic":        {"inputs: [io.a], restart: automatic", "out.motor := io.a;", pressing, ""},
		"no interlock":     {"inputs: [io.a]", "out.motor := io.a;", "", "out.motor comes back on with no reset"},
		"no latch":         {"inputs: [io.a]", "m.LATCH := FALSE;" + latched("io.a", "panel.reset"), pressing, "out.motor comes back on"},
		"only the link":    {onlyA, strings.Replace(sealed("panel.reset"), "out.motor.Good", "NOT out.FV_activated_S", 1), pressing, "once out.motor has been lost"},
		"only the output":  {onlyA, latched("TRUE", "panel.reset") + "out.activate_FV_C := FALSE; out.motor := m.OUT AND io.a;", pressing, "once io has been lost"},
		"after a delay":    {onlyA, "t(IN := out.motor.Good, PT := T#20s);" + sealed("panel.reset OR t.Q"), pressing, "out.motor comes back on"},
		"an off-delay":     {onlyA + ", logic_delay: 320ms", offDelayed, pressing, "out.motor comes back on"},
		"never on":         {onlyA, latched("io.a", "panel.reset"), idle, "cannot tell whether an acknowledgement alone would switch an output on: out.motor does not come on"},
		"a failing start":  {onlyA, latched("io.a", "panel.reset"), idle + "  - expect: {io.a: false}\n", "the start scenario fails"},
		"an endless count": {onlyA, "n := n + 1;" + latched("io.a AND n > 0", "panel.reset"), pressing, "main.n still changes after"},
	} {
		t.Run(name, func(t *testing.T) {
			build, scenarios := loadCabinet(t, c.function, c.statements, cmp.Or(c.start, idle))
			if c.start == "" {
				scenarios = nil
			}
			warnings := Warnings(build, scenarios)
			assert.Contains(t, warnings.Error(), c.warning)
			assert.Len(t, warnings, min(len(c.warning), 1))
			assert.False(t, warnings.HasErrors())
		})
	}
}

func TestIndependentFunctionsShareTheirRounds(t *testing.T) {
	var connections, functions, variables, logic string
	for i := range 20 {
		connections += fmt.Sprintf("      c%d: {profile: profisafe, source: 1, destination: 1%[1]d, watchdog: 80ms, inputs: [a], simulate: {a: true}}\n", i)
		connections += fmt.Sprintf("      o%d: {profile: profisafe, source: 1, destination: 5%[1]d, watchdog: 80ms, outputs: [x]}\n", i)
		functions += fmt.Sprintf("  f%d: {inputs: [c%[1]d.a], outputs: [o%[1]d.x], reset: [main.reset], sil: 1, process_safety_time: 1s}\n", i)
		variables += fmt.Sprintf("m%d : SR_DO := (LATCH := %t);\n", i, i != 7)
		logic += fmt.Sprintf("m%d(CAS_IN := c%[1]d.a, RESET_IN := reset, CHANNEL := o%[1]d.x);\n", i)
	}
	build, err := plan.Load(plan.Config{Simulate: true, Dir: testproject.New(t,
		"stations:\n  cabinet:\n    channel: udp://192.0.2.7:7400\n    connections:\n"+connections+"writable: [main.reset]\nfunctions:\n"+functions,
		"PROGRAM main VAR reset : BOOL; "+variables+" END_VAR "+logic+" END_PROGRAM")})
	require.NoError(t, err)
	assert.Len(t, newPlant(build, Config{}).rounds(build.Functions), 2)
	warnings := Warnings(build, nil)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings.Error(), "o7.x comes back on with no reset, once o7 has been lost")
}
