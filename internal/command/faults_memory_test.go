package command

import (
	"context"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/campaign"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// TestMain lets the test program be the worker of a memory campaign.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && strings.HasPrefix(os.Args[1], "--"+flipWorkerFlag) {
		os.Exit(Main(context.Background(), Config{}, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

func flipped(t *testing.T, status int, args ...string) (result campaign.MemoryResult) {
	t.Helper()
	got := fplc(t, append([]string{"faults", "--memory", "--json"}, args...)...)
	require.Equal(t, status, got.status, got.stdout+got.stderr)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &result))
	assert.Equal(t, result.Flips.Flips, result.Dangerous+result.Detected+result.Ended+result.Harmless)
	return result
}

func TestNoFlipIsDangerousWithTheTwinAndSomeAreWithout(t *testing.T) {
	const project = "../../examples/embed-c"
	twin := flipped(t, 0, project)
	assert.Zero(t, twin.Dangerous)
	assert.False(t, twin.Parts[0].Sampled)
	for _, part := range twin.Parts {
		assert.Positive(t, part.Detected, part.Name)
	}
	alone := flipped(t, 1, project, "--execution", "Interpreted")
	assert.Positive(t, alone.Parts[0].Dangerous)
	assert.Equal(t, twin.Flips.Flips, 2*alone.Flips.Flips)
	assert.Contains(t, alone.Findings[0], "io.motor was wrongly on")
}

func TestTheMemoryCampaignExplainsWhatItCannotUse(t *testing.T) {
	for flags, want := range map[string]string{
		"--json":                    "--json needs --memory",
		"--memory --flips 0":        "--flips must be from 1",
		"--memory --execution fast": "twin, native or interpreted",
		"--memory --phases 2":       "not for --memory",
		"--memory --start estop":    "before any fault",
	} {
		got := fplc(t, append([]string{"faults", "../../examples/press"}, strings.Fields(flags)...)...)
		assert.Equal(t, 2, got.status, flags)
		assert.Contains(t, got.stderr, want)
	}
}

func TestFlipsWithoutADemandAreNoPass(t *testing.T) {
	dir := testproject.New(t, `stations:
  s: {channel: udp://192.0.2.7:7400, connections: {io: {profile: profisafe, source: 1, destination: 2, watchdog: 50ms, inputs: [a], outputs: [motor], simulate: {a: true}}}}
`, "PROGRAM main io.motor := io.a; END_PROGRAM")
	assert.Contains(t, flipped(t, 2, dir, "--flips", "8").Undecided, "no function declares a demand")
}
