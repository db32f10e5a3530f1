package campaign

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func TestDeviceThatFollowsItsHostsRequestPasses(t *testing.T) {
	skipIfShort(t)
	const dir = "../../../examples/two-controllers/cell"
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true})
	require.NoError(t, err)
	start, err := scenario.Load(dir+"/start.test.yaml", build)
	require.NoError(t, err)
	result, err := Run(t.Context(), build, Config{Start: start, Seed: 1, Phases: 1})
	require.NoError(t, err)
	require.Empty(t, result.Violations)
}
