package campaign

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func flipperFor(t *testing.T, profile, statements string) *flipper {
	t.Helper()
	build, err := plan.Load(plan.Config{Simulate: true, Dir: testproject.New(t, `stations:
  rack:
    channel: udp://192.0.2.7:7400
    connections:
      io: {profile: `+profile+`, source: 1, destination: 100, watchdog: 100ms, inputs: [estop], outputs: [motor], simulate: {estop: true}}
functions:
  stop: {inputs: [io.estop], outputs: [io.motor], sil: 1, process_safety_time: 1s}
`, "PROGRAM main VAR n : INT; ran : SAFEBOOL; END_VAR "+statements+" END_PROGRAM")})
	require.NoError(t, err)
	f, err := newFlipper(build, MemoryConfig{Execution: kernel.Twin, Most: 1})
	require.NoError(t, err)
	t.Cleanup(f.leave)
	return f
}

func TestNoFlipIsJudgedAgainstARunThatGoesWrongByItself(t *testing.T) {
	for statements, want := range map[string]string{
		"io.motor := io.estop; IF ran AND NOT io.estop.Value THEN n := 1 / n; END_IF; ran := io.estop.Value;": "division by zero",
		"ran := ran OR io.estop.Value; io.motor := ran;":                                                      "io.motor stays on",
	} {
		f := flipperFor(t, "profisafe", statements)
		require.NoError(t, f.enter(0))
		for situation := 1; situation < len(f.situations); situation++ {
			assert.ErrorContains(t, f.enter(situation), want)
		}
	}
}

// One bit that both kernels read would give both the same wrong result.
func TestTheKernelsSafetyLayersShareNoNumber(t *testing.T) {
	for _, profile := range []string{"profisafe", "fsoe", "ffsis"} {
		f := flipperFor(t, profile, "io.motor := io.estop;")
		require.NoError(t, f.enter(0))
		first := map[*byte]bool{}
		for _, s := range f.stage.sites[0][inLayers] {
			first[&s.octets[0]] = true
		}
		shared := map[string]int{}
		for _, s := range f.stage.sites[1][inLayers] {
			if first[&s.octets[0]] {
				shared[s.name]++
			}
		}
		assert.NotEmpty(t, first)
		assert.Empty(t, shared, profile)
	}
}
