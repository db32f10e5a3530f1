package command

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

const heaterLogic = "PROGRAM main VAR wanted, door_open, heater : BOOL; END_VAR heater := wanted AND (heater OR NOT door_open); END_PROGRAM"

func heaterProject(t *testing.T, properties string) string {
	return testproject.New(t, "writable: [main.wanted, main.door_open]\nproperties:\n"+properties, heaterLogic)
}

func TestProveWritesACounterexampleThatFailsUntilItIsMended(t *testing.T) {
	dir := heaterProject(t, "  interlock: {always: NOT (main.heater AND MAIN.Door_Open)}\n  can_run: {possible: main.heater}\n")
	got := fplc(t, "prove", dir, "--json", "--aiger", dir)
	require.Equal(t, 1, got.status, got.stderr)
	type property struct{ Name, Verdict, Scenario string }
	var result struct{ Properties []property }
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &result))
	counterexample := filepath.Join(dir, "refuted-interlock.test.yaml")
	require.Equal(t, []property{{"runtime.no_fault", "proved", ""}, {"interlock", "refuted", counterexample}, {"can_run", "proved", ""}}, result.Properties)
	assert.FileExists(t, filepath.Join(dir, "interlock.1.reachable.aig"))

	got = fplc(t, "test", counterexample)
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "main.heater is TRUE")
	require.NoError(t, os.Rename(counterexample, counterexample+".kept"))
	got = fplc(t, "report", dir, "--no-faults")
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "Refuted: interlock.")

	require.NoError(t, os.Rename(counterexample+".kept", counterexample))
	edit(t, filepath.Join(dir, "main.st"), "(heater OR NOT door_open)", "NOT door_open")
	assert.Zero(t, fplc(t, "test", counterexample).status)
	assert.Zero(t, fplc(t, "prove", dir).status)
	assert.Equal(t, 1, fplc(t, "prove", dir, "--timeout", "1ns").status, "unknown is no pass")
}

func TestAWrongPropertyIsExplainedAtItsPlace(t *testing.T) {
	for property, message := range map[string]string{
		"p: {always: main.heatr}":                         "heater",
		"p: {always: main.heater + 1}":                    "BOOL",
		"p: {always: main.heater AND}":                    "expected a value",
		`p: {always: "TRUE); x := (1"}`:                   "one expression",
		`p: {always: "TRUE) END_PROGRAM (*"}`:             "",
		"p: {always: main.heater, possible: main.heater}": "either always or possible",
		"p: {}":                       "either always or possible",
		"../p: {always: main.heater}": "letters, digits",
	} {
		got := fplc(t, "prove", heaterProject(t, "  "+property+"\n"))
		assert.Equal(t, 2, got.status, property)
		assert.Regexp(t, `fplc\.yaml:7:\d+: .*`+message, got.stderr, property)
	}
}
