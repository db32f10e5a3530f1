package runtime_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/runtime"
	"github.com/fplc-runtime/fplc/supervise"
)

func simulated(t *testing.T, example string, execution runtime.Execution) *runtime.Runtime {
	t.Helper()
	rt, err := runtime.Load(runtime.Config{Dir: "../examples/" + example, Simulate: true, Execution: execution, Seed: 7})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, rt.Close()) })
	return rt
}

func TestTheTwinIsTheDefault(t *testing.T) {
	assert.Equal(t, runtime.Twin, simulated(t, "press", "").Execution())
	_, err := runtime.Load(runtime.Config{Dir: "../examples/press", Execution: "fast"})
	assert.ErrorContains(t, err, `Config.Execution is "fast"`)
}

func TestTwoExecutionsHaveTheSameDigestsAndNoTwoScansDo(t *testing.T) {
	for _, example := range []string{"press", "robot-cell", "overpressure"} {
		a, b, seen := simulated(t, example, runtime.Native), simulated(t, example, runtime.Interpreted), map[runtime.Digest]bool{0: true}
		for scan := range time.Duration(500) {
			fromA, fromB := a.Compute(scan*a.Cycle()), b.Compute(scan*a.Cycle())
			require.True(t, a.Release(fromB) && b.Release(fromA), "%s: %s", example, a.Status().Cause)
			require.False(t, seen[fromA])
			seen[fromA] = true
		}
	}
}

func TestAScanThatIsNotConfirmedIsAFault(t *testing.T) {
	for cause, end := range map[string]func(*runtime.Runtime, runtime.Digest){
		"digest of the scan differs": func(rt *runtime.Runtime, own runtime.Digest) { assert.False(t, rt.Release(own^1)) },
		"gave no digest":             func(rt *runtime.Runtime, _ runtime.Digest) { assert.False(t, rt.Release(0)) },
		"no digest of the scan":      func(rt *runtime.Runtime, _ runtime.Digest) { rt.Scan(rt.Cycle()) },
	} {
		rt := simulated(t, "press", runtime.Native)
		own := rt.Compute(0)
		end(rt, own)
		assert.False(t, rt.Release(own), "the scan is over")
		assert.Equal(t, supervise.Fault, rt.Status().State)
		assert.Contains(t, rt.Status().Cause, cause)
	}
}
