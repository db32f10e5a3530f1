package campaign

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/supervise"
)

// The examples have all three safety layers between them.
func TestACheckpointHasTheSameFutureAfterAFault(t *testing.T) {
	for _, example := range []string{"press", "robot-cell", "overpressure"} {
		build, err := plan.Load(plan.Config{Dir: "../../../examples/" + example, Simulate: true})
		require.NoError(t, err)
		start, err := scenario.Load(build.Project.Dir+"/start.test.yaml", build)
		require.NoError(t, err)
		f, err := newFlipper(build, MemoryConfig{Start: start, Execution: kernel.Twin, Most: 1})
		require.NoError(t, err)
		future := func() (memories [][]byte) {
			require.NoError(t, f.enter(1))
			for range 200 {
				f.stage.scan()
				memories = append(memories, slices.Clone(f.stage.Memory()))
			}
			return memories
		}
		want := future()
		require.Equal(t, supervise.Run, f.stage.Status().State)
		f.stage.Memory()[len(f.stage.Memory())-1] ^= 1
		f.stage.Expose()[1].Data[0][1] ^= 0x80
		for range 100 {
			f.stage.scan()
		}
		require.Equal(t, supervise.Fault, f.stage.Status().State)
		assert.False(t, f.stage.before.holds())
		assert.Equal(t, want, future(), example)
		f.leave()
	}
}
