package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/udp"
	"github.com/fplc-runtime/fplc/internal/testproject"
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

func loadFunction(t *testing.T, from, to, logic string) (*Build, error) {
	dir := testproject.New(t, strings.Replace(guarded, from, to, 1), logic)
	return Load(Config{Dir: dir, Drivers: []channel.Driver{udp.Driver()}})
}

func TestFunctionsAreHeldAgainstTheLogicAndTheWatchdogs(t *testing.T) {
	for _, c := range []struct{ from, to, statements, warning string }{
		{"", "", "io.x := io.a AND panel.reset;", ""},
		{"", "", "io.x := io.b;", "stop names io.a, but in the logic io.x does not depend on it"},
		{"", "", "IF io.b THEN io.x := io.a; ELSE io.x := FALSE; END_IF;", "io.x depends on io.b, but no function names them together"},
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
	_, err = build.Open(Options{})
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
		{"sil: 2", "sil: 4", "4"},
		{"sil: 2, ", "", "sil"},
	} {
		_, err := loadFunction(t, c[0], c[1], "PROGRAM main io.x := io.a; END_PROGRAM")
		assert.ErrorContains(t, err, c[2])
		assert.ErrorContains(t, err, "fplc.yaml:12:")
	}
}
