package command

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestCheckExitStatus(t *testing.T) {
	for _, c := range []struct {
		file, from, to string
		status, strict int
		want           string
	}{
		{"main.st", "PROGRAM main", "program main", 0, 0, "ok (2 connections, 2 library blocks, 3 scenarios"},
		{"main.st", "Activate := TRUE, ", "", 0, 1, "main.st:8:3: warning: estop is never activated"},
		{"main.st", "estop.S_EStopOut,", "estop.S_EStopOut OR BOOL_TO_SAFEBOOL(panel.reset),", 0, 0, "main.st:9:39: note: a plain value is made safe"},
		{"main.st", "estop.S_EStopOut,", "estop.S_EStopOut OR panel.reset,", 2, 2, "main.st:9:39: panel.reset is plain"},
		{"fplc.yaml", "time: 1s", "time: 100ms", 1, 1, "more than its process safety time"},
		{"fplc.yaml", "udp://", "tcp://", 2, 2, "there is no channel of the kind tcp"},
		{"fplc.yaml", "[main.st]", "[mian.st]", 2, 2, "did you mean main.st?"},
		{"fplc.yaml", "[io.estop]", "[estop]", 2, 2, "did you mean io.estop?"},
		{"estop.test.yaml", "include: start", "include: starts", 2, 2, "estop.test.yaml:3:14: there is no scenario starts"},
		{"estop.test.yaml", "sim.panel.reset_lamp: true", "main.estop.DiagCode: 8005", 0, 1, "has no code 16#1F45"},
	} {
		dir := starterProject(t)
		edit(t, filepath.Join(dir, c.file), c.from, c.to)
		got := fplc(t, "check", dir)
		assert.Contains(t, got.stderr+got.stdout, c.want)
		assert.Equal(t, [2]int{c.status, c.strict}, [2]int{got.status, fplc(t, "check", "--strict", dir).status}, c.want)
	}
}

func TestAMisnamedScenarioIsNotPassedOverInSilence(t *testing.T) {
	for _, name := range []string{"estop_test.yaml", "estop.yml", "estop.test.yaml.txt"} {
		dir := starterProject(t)
		require.NoError(t, os.Rename(filepath.Join(dir, "estop.test.yaml"), filepath.Join(dir, name)))
		for _, command := range []string{"check", "test"} {
			assert.Contains(t, fplc(t, command, dir).stderr, name+":1:1: warning: this looks like a scenario")
		}
	}
}

func TestCheckFiles(t *testing.T) {
	t.Chdir(testproject.Write(t, testproject.Files{
		"library.txt": "FUNCTION twice : INT VAR_INPUT x : INT; END_VAR twice := 2 * x; END_FUNCTION",
		"user.st":     "PROGRAM main VAR n : INT; END_VAR n := twice(n); END_PROGRAM",
		"one.st":      "PROGRAM main VAR n : INT; END_VAR n := 1; END_PROGRAM",
		"two.st":      "PROGRAM main VAR n : INT; END_VAR n := 2; END_PROGRAM",
	}))
	assert.Contains(t, fplc(t, "check", "library.txt").stdout, "library.txt: ok")
	assert.Contains(t, fplc(t, "check", "user.st", "library.txt").stdout, "user.st, library.txt: ok")
	assert.Regexp(t, "^one.st: ok.*\ntwo.st: ok", fplc(t, "check", "one.st", "two.st").stdout)

	got := fplc(t, "check", "user.st", "gone.st")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "user.st:1:40: ")
	assert.Contains(t, got.stderr, "gone.st:1:1: cannot read the file")
}

func TestCheckWarnsOfATimeThatTheCycleCannotMeet(t *testing.T) {
	const guard, sensor = "b : SF_GuardMonitoring := (Activate := TRUE", "b : SF_TestableSafetySensor := (Activate := TRUE"
	for _, c := range []struct{ interval, declaration, statements, want string }{
		{"10ms", guard + ")", "b();", "b is called every 10ms, and its DiscrepancyTime is only 0s"},
		{"10ms", guard + ", DiscrepancyTime := T#10ms)", "b();", "make DiscrepancyTime longer than 10ms"},
		{"10ms", guard + ", DiscrepancyTime := T#11ms)", "b();", ""},
		{"10ms", guard + ")", "b(DiscrepancyTime := T#5ms);", "is only 5ms"},
		{"10ms", guard + ")", "b(); b.DiscrepancyTime := T#1s;", ""},
		{"10ms", guard + "); limit : TIME", "b(DiscrepancyTime := limit);", ""},
		{"50ms", sensor + ")", "b(TestTime := T#40ms);", "b is called every 50ms, and its TestTime is only 40ms"},
		{"100ms", "b : SR_DO", "b();", ""},
		{"110ms", "b : SR_DO", "b();", "b is called every 110ms, and its STALE_TIME is only 100ms"},
	} {
		got := fplc(t, "check", testproject.New(t, "", fmt.Sprintf(`PROGRAM p VAR %s; END_VAR %s END_PROGRAM
CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#%s, PRIORITY := 1); PROGRAM main WITH t : p; END_RESOURCE END_CONFIGURATION`,
			c.declaration, c.statements, c.interval)))
		require.Zero(t, got.status, got.stderr)
		assert.Contains(t, got.stderr, c.want)
		assert.Equal(t, c.want == "", got.stderr == "", "%v: %s", c, got.stderr)
	}
}
