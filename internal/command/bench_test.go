package command

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/timing"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestBenchMeasuresRunningConnections(t *testing.T) {
	got := fplc(t, "bench", "../../examples/press", "--json", "--realtime", "100ms")
	require.Zero(t, got.status, got.stderr)
	assert.Regexp(t, `"scan_ns":{"p50":\d+,"p99":\d+,"max":\d+},"allocs_per_scan":0,.*"wake_us":{"p50":.*"overruns":\d`, got.stdout)
	var result timing.Result
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &result))
	assert.Empty(t, result.NotRunning)
	assert.Contains(t, result.Verdict, "the 10ms cycle")
}

func TestBenchGivesNoFiguresForAProjectThatFaults(t *testing.T) {
	got := fplc(t, "bench", testproject.New(t, "", "PROGRAM main VAR n, x : DINT; END_VAR n := n + 1; x := 1 / (150 - n); END_PROGRAM"))
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stderr, "main.st:1:")
	assert.Empty(t, got.stdout)
}

func TestBenchRefusesFlagsThatMakeNoSense(t *testing.T) {
	for want, flags := range map[string][]string{
		"from 1 to 99":    {"--realtime=1s", "--priority=100"},
		"no CPU -1":       {"--realtime=1s", "--cpu=-1"},
		"at least 10":     {"--realtime=-1s"},
		"need --realtime": {"--lock-memory"},
	} {
		got := fplc(t, append([]string{"bench", "../../examples/press"}, flags...)...)
		assert.Equal(t, 2, got.status)
		assert.Contains(t, got.stderr, want)
	}
}

func TestBenchMeasuresAnotherExecution(t *testing.T) {
	assert.Contains(t, fplc(t, "bench", "../../examples/press", "--execution", "interpreted").stdout, "execution    interpreted\n")
	assert.Contains(t, fplc(t, "bench", "../../examples/press", "--execution", "quick").stderr, `--execution is twin, native or interpreted, not "quick"`)
}
