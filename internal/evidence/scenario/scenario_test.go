package scenario

import (
	"encoding/xml"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

func newBuild(t testing.TB) *plan.Build {
	t.Helper()
	build, err := plan.Load(plan.Config{Simulate: true, Coverage: true, Dir: testproject.New(t, `writable: [main.start]
stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 2, watchdog: 100ms, inputs: [{name: a, qualifier: 1.0}], outputs: [x]}
`, `PROGRAM main
VAR start : BOOL; scans : DINT; ratio : REAL; divisor : INT := 1; delay : TON; END_VAR
scans := scans + 1 / divisor;
ratio := DINT_TO_REAL(scans) * 0.1;
delay(IN := start, PT := T#50ms);
IF start THEN divisor := 1; END_IF;
io.x := io.a;
END_PROGRAM`)})
	require.NoError(t, err)
	return build
}

func read(build *plan.Build, steps string) (*Scenario, error) {
	file, err := yamlfile.Parse("t.test.yaml", "steps:\n"+steps)
	if err != nil {
		return nil, err
	}
	return Read(file, build)
}

func play(t *testing.T, build *plan.Build, steps string, observers ...Observer) Result {
	t.Helper()
	s, err := read(build, steps)
	require.NoError(t, err)
	result, err := s.Run(observers...)
	require.NoError(t, err)
	return result
}

func TestEveryKindOfStep(t *testing.T) {
	result := play(t, newBuild(t), `
- state: run
- run: 100ms
- expect: {main.scans: 10, MAIN.ratio: 1.0}
- run: 25ms
- run: 25ms
- expect: {main.scans: 15, main.ratio: "> 1.4", main.divisor: 0..1, io.State: running}
- press: main.start
  for: 60ms
- expect: {main.start: false, main.delay.Q: true, main.delay.ET: 50ms}
- set: {io.a: true}
- {expect: {sim.io.x: true, io.a.Good: true}, within: 100ms}
- fault: {io.a: broken}
- {expect: {io.a.Status: channel-failure}, within: 100ms}
- {acknowledge: io, refused: true}
- repair: all
- {expect: {io.a: false}, during: 1s}
- acknowledge: [io.a]
- {expect: {io.a.Value: true}, within: 20ms}
- write: {main.start: true}
- {write: {main.scans: 0}, refused: true}
- clear: all
- say: Now it hangs.
- stall: 600ms
- expect: {sim.io.x: false}
- {state: fault, cause: maximum cycle time, within: 10ms}
- command: restart
- state: run
`)
	assert.Nil(t, result.Failure)
}

func TestFailureShowsStepTimeExpectedAndActual(t *testing.T) {
	build := newBuild(t)
	for steps, want := range map[string]string{
		"- run: 30ms\n- expect: {main.scans: 4, main.start: false, io.a: true}": "t.test.yaml:3:3: step 2 (expect) failed at 30ms\n" +
			"    main.scans: expected 4, got 3\n    io.a: expected TRUE, got FALSE",
		"- {expect: {main.scans: 9}, within: 80ms}":         "(expect within 80ms) failed at 80ms\n    main.scans: expected 9, got 8",
		"- {expect: {main.scans: < 5}, during: 1s}":         "failed at 50ms\n    main.scans: expected < 5, got 5",
		"- set: {io.a: true}\n- expect: {io.a: true}":       "no scan has run since the step before",
		"- command: restart":                                "already running",
		"- {command: stop, refused: true}":                  "but it was carried out",
		"- set: {main.divisor: 0}\n- run: 1s\n- state: run": "state: expected run, got fault\n    the runtime is in the fault state: ",
	} {
		failure := play(t, build, steps).Failure
		require.NotNil(t, failure, steps)
		assert.Contains(t, failure.Error(), want)
	}
	assert.Contains(t, play(t, build, "- set: {main.divisor: 0}\n- run: 1s").UnexpectedFault, "division by zero")
}

func TestUnusableScenarios(t *testing.T) {
	build := newBuild(t)
	for steps, want := range map[string]string{
		"":                                   "no steps",
		"- expcet: {main.start: true}":       "2:3: unknown key expcet; did you mean expect?",
		"- expect: {main.strat: true}":       "did you mean",
		"- expect: {}":                       "names nothing",
		"- expect: {main.start: }":           "a value is missing",
		"- expect: {main.delay: true}":       "is a whole TON",
		"- set: {main.divisor: 40000}":       "2:23: 40000 is out of the range of INT",
		"- set: {io.x: true}":                "io.x is an output",
		"- within: 1s":                       "if within belongs to the step above",
		"- expect: {io.a: true, within: 1s}": "within belongs outside the braces",
		"- expect: {sim.x: true}":            "did you mean sim.io.x?",
		"- fault: {io.a: cut}":               "a signal can only be broken",
		"- run: 100":                         "not a time with a unit",
		"- run: 100d":                        "longer than the limit",
		"- {run: 1s, state: run}":            "a step does one thing",
		"- {run: 1s, within: 1s}":            "within does not go with run",
		"- fault: {io: melted}":              "is not one of failed, cut, corrupt",
		"- acknowledge: oi":                  "there is no connection oi",
		"- clear: main.delay":                "main.delay has no latch",
		"- press: main.scans":                "only a BOOL can be pressed",
		"- expect: {io.a.Status: splendid}":  "is not good, bad",
	} {
		_, err := read(build, steps)
		assert.ErrorContains(t, err, want, steps)
	}
}

func TestCoverageAddsUpOverScenarios(t *testing.T) {
	build := newBuild(t)
	coverage := NewCoverage(build)
	play(t, build, "- run: 10ms", coverage)
	missed, total := coverage.Branches()
	require.Len(t, missed, 1)
	assert.Equal(t, [2]int{6, 2}, [2]int{missed[0].Pos.Line, total})
	play(t, build, "- press: main.start", coverage)
	missed, _ = coverage.Branches()
	assert.Empty(t, missed)
}

func TestTraceHoldsEachChangeAtItsTime(t *testing.T) {
	build := newBuild(t)
	var text strings.Builder
	trace := NewTrace(&text, build)
	play(t, build, "- run: 20ms\n- press: main.start", trace)
	require.NoError(t, trace.Finish())

	var id, now string
	var changes []string
	for line := range strings.Lines(text.String()) {
		switch words := strings.Fields(line); {
		case words[0] == "$var" && words[4] == "Q":
			id = words[3]
		case line[0] == '#':
			now = words[0]
		case words[0][1:] == id:
			changes = append(changes, now+"="+line[:1])
		}
	}
	assert.Equal(t, []string{"#0=0", "#70000=1"}, changes)
	assert.Equal(t, "#120000", now)
}

func TestJUnitKeepsTextAsText(t *testing.T) {
	build := newBuild(t)
	results := []Result{play(t, build, "- state: run"), play(t, build, `- expect: {main.scans: "<> 0"}`)}
	results[0].Took = 1500 * time.Millisecond
	var text strings.Builder
	require.NoError(t, WriteJUnit(&text, `<a> & "b"`, results))
	var got junitSuites
	require.NoError(t, xml.Unmarshal([]byte(text.String()), &got))
	assert.Equal(t, `<a> & "b"`, got.Suite.Name)
	assert.Equal(t, [2]int{2, 1}, [2]int{got.Suite.Tests, got.Suite.Failures})
	assert.Equal(t, "1.500", got.Suite.Cases[0].Time)
	assert.Equal(t, "main.scans: expected <> 0, got 0", got.Suite.Cases[1].Failure.Message)
}

func FuzzScenario(f *testing.F) {
	build := newBuild(f)
	f.Add("- set: {main.start: true}\n- {expect: {main.ratio: 1..2, io.a.Status: bad}, within: 1s}\n- fault: {io: cut}\n- repair: [io]")
	f.Fuzz(func(t *testing.T, steps string) {
		s, err := read(build, steps)
		if err != nil {
			require.Regexp(t, `^t.test.yaml:\d+:\d+: `, err.Error())
			return
		}
		c, err := engine.Open(build, engine.Options{})
		require.NoError(t, err)
		player := s.Play(c)
		for i := 0; i < 200 && player.Advance() != Done; i++ {
			c.Scan(player.Elapsed())
		}
	})
}
