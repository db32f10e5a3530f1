package prove

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/scenario"
	"github.com/fplc-runtime/fplc/internal/project/plan"
	"github.com/fplc-runtime/fplc/internal/text/yamlfile"
)

// proofTimeout is far more than any test needs, even on a busy machine.
const proofTimeout = 3 * time.Minute

var examples = []string{"press", "robot-cell", "overpressure", "two-controllers/cell", "two-controllers/line", "embed-c", "embed-fsoe", "conveyor", "ethercat"}

func load(t testing.TB, dir string, blocks ...*fblocks.Type) *plan.Build {
	t.Helper()
	build, err := plan.Load(plan.Config{Dir: dir, Simulate: true, Blocks: blocks})
	require.NoError(t, err)
	return build
}

// proveAll also sees each counterexample fail.
func proveAll(t testing.TB, build *plan.Build) *Result {
	t.Helper()
	result, err := Run(t.Context(), build, Config{Timeout: proofTimeout, Export: true})
	require.NoError(t, err)
	for _, p := range result.Properties {
		if p.Counterexample == "" {
			continue
		}
		file, err := yamlfile.Parse("refuted.test.yaml", p.Counterexample)
		require.NoError(t, err)
		s, err := scenario.Read(file, build)
		require.NoError(t, err)
		played, err := s.Run()
		require.NoError(t, err)
		require.NotNil(t, played.Failure, p.Counterexample)
	}
	return result
}

// unproved returns the verdicts other than Proved, by name.
func unproved(result *Result) map[string]Verdict {
	verdicts := map[string]Verdict{}
	for _, p := range result.Properties {
		if p.Verdict != Proved {
			verdicts[p.Name] = p.Verdict
		}
	}
	return verdicts
}

func requireAllProved(t testing.TB, result *Result) {
	t.Helper()
	for _, p := range result.Properties {
		require.Equal(t, Proved, p.Verdict, "%s: %s\n%s", p.Name, p.Reason, p.Counterexample)
	}
}
