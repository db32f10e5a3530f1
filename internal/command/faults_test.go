package command

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// followerProject has a motor that simply follows its button, which is safe only with "restart: automatic".
func followerProject(t *testing.T, function string) string {
	t.Helper()
	return testproject.Write(t, testproject.Files{
		"fplc.yaml": testproject.Header + `stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: profisafe, source: 1, destination: 2, watchdog: 60ms, inputs: [hold], outputs: [motor], simulate: {hold: true}}
functions:
  jog: {inputs: [io.hold], outputs: [io.motor], sil: 2, ` + function + "}\n",
		"main.st":         "PROGRAM main\n  io.motor := io.hold;\nEND_PROGRAM\n",
		"start.test.yaml": "steps:\n  - run: 400ms\n  - expect: {io.motor: true}\n",
	})
}

const (
	soundFunction      = "process_safety_time: 1s, restart: automatic"
	restartingFunction = "process_safety_time: 1s"
	slowFunction       = "process_safety_time: 100ms, restart: automatic"
)

func violationsIn(t *testing.T, dir string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "violation-*.test.yaml"))
	require.NoError(t, err)
	return paths
}

func TestFaultsPassesASoundProject(t *testing.T) {
	dir := followerProject(t, soundFunction)
	got := fplc(t, "faults", dir, "--phases", "2")
	require.Equal(t, 0, got.status, got)
	assert.Regexp(t, `corruption +ok 8/8`, got.stdout)
	assert.Contains(t, got.stdout, "0 violations (seed 1)")
	assert.Contains(t, got.stderr, "100 %")
	assert.Empty(t, violationsIn(t, dir))
	assert.Equal(t, got.stdout, fplc(t, "faults", dir, "--phases", "2").stdout)
}

func TestFaultsWritesAScenarioThatFails(t *testing.T) {
	dir := followerProject(t, restartingFunction)
	require.Equal(t, 0, fplc(t, "test", dir).status)
	got := fplc(t, "faults", dir, "--phases", "2")
	require.Equal(t, 1, got.status, got)
	assert.Contains(t, got.stdout, "io.motor restarted by itself")

	written := violationsIn(t, dir)
	require.NotEmpty(t, written)
	for _, path := range written {
		replayed := fplc(t, "test", path)
		assert.Equal(t, 1, replayed.status, replayed)
		assert.Contains(t, replayed.stdout, "sim.io.motor")
	}
}

func TestFaultsWritesWhereItIsTold(t *testing.T) {
	dir, out := followerProject(t, restartingFunction), filepath.Join(t.TempDir(), "new")
	assert.Equal(t, 1, fplc(t, "faults", dir, "--phases", "1", "--out", out).status)
	assert.NotEmpty(t, violationsIn(t, out))
	assert.Empty(t, violationsIn(t, dir))
}

func TestFaultsFailsAFunctionThatIsTooSlow(t *testing.T) {
	got := fplc(t, "faults", followerProject(t, slowFunction), "--phases", "1")
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stderr, "more than its process safety time")
}

func TestFaultsRefusesUnusableInput(t *testing.T) {
	dir := followerProject(t, soundFunction)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "idle.test.yaml"), []byte("steps:\n  - set: {io.hold: false}\n  - run: 400ms\n"), 0o600))
	for want, args := range map[string][]string{
		"usage":                   {},
		"no project file":         {t.TempDir()},
		"--phases":                {dir, "--phases", "0"},
		"nowhere":                 {dir, "--start", "nowhere"},
		"is off before any fault": {dir, "--start", "idle"},
		"no safety connection":    {testproject.New(t, "", "PROGRAM main END_PROGRAM")},
	} {
		got := fplc(t, append([]string{"faults"}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestFaultsPassesEveryExample(t *testing.T) {
	if testing.Short() {
		t.Skip("whole campaigns")
	}
	forEachExample(t, func(t *testing.T, dir string, fplc invoker) {
		got := fplc(t, "faults", dir, "--out", t.TempDir())
		assert.Equal(t, 0, got.status, got)
		assert.Contains(t, got.stdout, " 0 violations")
		assert.NotContains(t, got.stdout, "declare its reset")
	})
}
