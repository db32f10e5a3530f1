package plan_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/internal/engine"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const guarded = `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 2, watchdog: 100ms, inputs: [a, b, {name: level, type: INT, at: 2}], outputs: [x]}
      panel: {profile: plain, inputs: [reset]}
functions:
  stop: {inputs: [io.a], outputs: [io.x], sil: 2, process_safety_time: 1s, actuator_delay: 30ms}
`

func loadFunction(t *testing.T, from, to, logic string) (*plan.Build, error) {
	dir := testproject.New(t, strings.Replace(guarded, from, to, 1), logic)
	return plan.Load(plan.Config{Dir: dir, Drivers: []channel.Driver{udp.Driver()}})
}

func TestFunctionsAreHeldAgainstTheLogicAndTheWatchdogs(t *testing.T) {
	for _, c := range []struct{ from, to, statements, warning string }{
		{"", "", "io.x := io.a AND panel.reset;", ""},
		{"", "", "io.x := io.b;", "stop names io.a, but in the logic io.x does not depend on it"},
		{"", "", "IF io.b THEN io.x := io.a; ELSE io.x := FALSE; END_IF;", "io.x depends on io.b, but no function names them together"},
		{"sil: 2", "reset: [io.b], sil: 2", "io.x := io.a AND io.b;", ""},
		{"sil: 2", "reset: [io.b], sil: 2", "io.x := io.a;", "io.x depends on no reset of stop"},
		{"sil: 2", "demand: {io.b: false}, sil: 2", "io.x := io.a;", "io.b is not among the inputs of stop"},
		{"sil: 2", "demand: {}, sil: 2", "io.x := io.a;", "names no input"},
		{"", "", "io.activate_FV_C := NOT io.a; io.x := TRUE;", ""},
		{"1s", "250ms", "io.x := io.a;", "a channel that slows down unnoticed"},
		{"100ms", "100ms, device_delay: 70ms", "io.x := io.a;", "the watchdog of io, 100ms, may trip for no reason"},
	} {
		build, err := loadFunction(t, c.from, c.to, "PROGRAM main "+c.statements+" END_PROGRAM")
		require.NoError(t, err)
		assert.Empty(t, build.Unmet)
		assert.Contains(t, build.Warnings.Error(), c.warning)
		assert.Equal(t, c.warning == "", len(build.Warnings) == 0, c.statements)
	}
}

func TestAFunctionThatIsTooSlowDoesNotRun(t *testing.T) {
	build, err := loadFunction(t, "1s", "199ms", "PROGRAM main io.x := io.a; END_PROGRAM")
	require.NoError(t, err)
	_, err = engine.Open(build, engine.Options{})
	assert.ErrorContains(t, err, "stop can take 200ms to respond")
	assert.ErrorContains(t, err, "the longest part is watchdog of io")
}

func TestASlowTaskLengthensTheResponse(t *testing.T) {
	build, err := loadFunction(t, "", "", `PROGRAM p VAR held : SAFEBOOL; END_VAR held := io.a; io.x := held; END_PROGRAM
PROGRAM idle VAR n : INT; END_VAR END_PROGRAM
CONFIGURATION c TASK slow(INTERVAL := T#50ms); TASK slowest(INTERVAL := T#5s);
PROGRAM main WITH slow : p; PROGRAM other WITH slowest : idle; END_CONFIGURATION`)
	require.NoError(t, err)
	assert.Equal(t, 240*time.Millisecond, build.Functions[0].Response.Standard)
}

func TestProblemsInAFunction(t *testing.T) {
	for _, c := range [][3]string{
		{"[io.a]", "[io.x]", "io.x is not an input"},
		{"[io.a]", "[panel.reset]", "plain I/O"},
		{"[io.a]", "[io.c]", "io has no c"},
		{"[io.a]", "[]", "at least one input"},
		{"[io.a]", "[io.level]", "say which values must trip stop"},
		{"sil: 2", "demand: [], sil: 2", "list from 1 to 256 alternatives"},
		{"sil: 2", "demand: [io.a], sil: 2", "an alternative is inputs with their values"},
		{"sil: 2", "demand: [{io.a: false}, {}], sil: 2", "an alternative is inputs with their values"},
		{"sil: 2", "reset: [], sil: 2", "name the button"},
		{"sil: 2", "reset: [io.level], sil: 2", "io.level cannot be pressed"},
		{"sil: 2", "reset: [io.x], sil: 2", "io.x cannot be pressed"},
		{"sil: 2", "reset: [io.a], sil: 2", "cannot reset it too"},
		{"sil: 2", "reset: [io.b, IO.B], sil: 2", "listed twice"},
		{"sil: 2", "reset: [io.b], restart: automatic, sil: 2", "take one of the two out"},
		{"sil: 2", "sil: 4", "4"},
		{"sil: 2, ", "", "sil"},
	} {
		_, err := loadFunction(t, c[0], c[1], "PROGRAM main io.x := io.a; END_PROGRAM")
		assert.ErrorContains(t, err, c[2])
		assert.ErrorContains(t, err, "fplc.yaml:12:")
	}
}

func TestSlowTasksCountOnlyOnTheWayOfTheDemand(t *testing.T) {
	const fast, slow = 200 * time.Millisecond, 240 * time.Millisecond
	for name, c := range map[string]struct {
		slow, fast string
		response   time.Duration
	}{
		"through a global":      {"g := io.a;", "io.x := g;", slow},
		"with no variable":      {"io.x := io.a;", ";", slow},
		"in a condition":        {"IF io.a THEN g := TRUE; ELSE g := FALSE; END_IF;", "io.x := g;", slow},
		"through an array":      {"all[1] := io.a;", "copy := all; io.x := copy[1];", slow},
		"calling a global":      {"stop(Activate := TRUE);", "stop.S_EStopIn := io.a; io.x := stop.S_EStopOut;", slow},
		"beside the way":        {"g := io.b;", "io.x := io.a AND g;", fast},
		"reading it for itself": {"g := io.a;", "io.x := io.a;", fast},
		"setting the fault state": {
			"resource_block.SET_FSTATE := NOT io.a;", "motor(CAS_IN := TRUE, CHANNEL := io.x);", slow + 10*time.Millisecond,
		},
	} {
		build, err := loadFunction(t, "", "", `VAR_GLOBAL g : SAFEBOOL; all, copy : ARRAY[1..2] OF SAFEBOOL; stop : SF_EmergencyStop; motor : SR_DO; END_VAR
PROGRAM p `+c.slow+` END_PROGRAM PROGRAM q `+c.fast+` END_PROGRAM
CONFIGURATION c TASK slow(INTERVAL := T#50ms); TASK fast(INTERVAL := T#10ms); PROGRAM s WITH slow : p; PROGRAM f WITH fast : q; END_CONFIGURATION`)
		require.NoError(t, err, name)
		assert.Equal(t, c.response, build.Functions[0].Response.Standard, name)
		assert.NotContains(t, build.Warnings.Error(), "does not depend", name)
	}
}

func TestDemandsAndResetsAreRead(t *testing.T) {
	const logic = "PROGRAM main io.x := io.a AND io.b AND panel.reset; END_PROGRAM"
	signatures := map[string]bool{}
	for _, c := range [][2]string{
		{"", "[io.a = FALSE io.b = FALSE]"},
		{"demand: {io.a: false, io.b: true},", "[io.a = FALSE and io.b = TRUE]"},
		{"demand: [{io.a: false}, {io.b: true}],", "[io.a = FALSE io.b = TRUE]"},
		{"reset: panel.reset,", "[io.a = FALSE io.b = FALSE]"},
	} {
		build, err := loadFunction(t, "inputs: [io.a],", "inputs: [io.a, io.b], "+c[0], logic)
		require.NoError(t, err)
		assert.Empty(t, build.Warnings)
		assert.Equal(t, c[1], fmt.Sprint(build.Functions[0].Demands))
		assert.False(t, signatures[build.Signature], c[0])
		signatures[build.Signature] = true
	}
}

func TestTheSignatureOfAFunctionOfTheFirstRelease(t *testing.T) {
	build, err := loadFunction(t, "[io.a]", "[io.b, io.a]", "PROGRAM main io.x := io.a AND io.b; END_PROGRAM")
	require.NoError(t, err)
	assert.Equal(t, "function stop 2 1000000000 0 0 30000000 false [io.a:10000000:10000000 io.a=0 io.b:10000000:10000000 io.b=0 io.x:10000000:10000000]",
		plan.SignFunction(build.Functions[0]))
}
