package scenario

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/kernel"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func TestTheExamplesPassInEveryExecution(t *testing.T) {
	for _, example := range []string{"press", "robot-cell", "overpressure", "two-controllers/cell", "two-controllers/line", "embed-fsoe"} {
		build, err := plan.Load(plan.Config{Dir: "../../../examples/" + example, Simulate: true, Coverage: true})
		require.NoError(t, err)
		paths, err := filepath.Glob(build.Project.Dir + "/*.test.yaml")
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			s, err := Load(path, build)
			require.NoError(t, err)
			for _, build.Project.Execution = range kernel.Executions {
				result, err := s.Run()
				require.NoError(t, err)
				assert.Nil(t, result.Failure, "%s, %s", path, build.Project.Execution)
				assert.Empty(t, result.UnexpectedFault, path)
			}
		}
	}
}
