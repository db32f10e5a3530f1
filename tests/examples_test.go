//go:build linux

package tests

import (
	"cmp"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

func TestEveryExampleChecksAndPassesItsScenarios(t *testing.T) {
	var projects []string
	require.NoError(t, filepath.WalkDir("../examples", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Base(path) == "fplc.yaml" {
			projects = append(projects, filepath.Dir(path))
		}
		return err
	}))
	require.Contains(t, projects, "../examples/robot-cell")
	for _, dir := range projects {
		command := cmp.Or(testproject.OwnCommand(t, dir), binary(t))
		tool(t, "", nil, command, "check", "--strict", dir)
		// An example of embedding is tested by its own program.
		if programs, _ := filepath.Glob(dir + "/main.*"); len(programs) > 0 && !hasScenarios(dir) {
			continue
		}
		tool(t, "", nil, command, "test", dir)
	}
}

func hasScenarios(dir string) bool {
	scenarios, _ := filepath.Glob(dir + "/*.test.yaml") // the pattern is well formed
	return len(scenarios) > 0
}

func TestTheBenchmarkProjectGivesItsTotals(t *testing.T) {
	output, status := fplc(t, "test", "../bench/interlocks")
	assert.Zero(t, status, output)
}

func TestANewProjectRuns(t *testing.T) {
	dir := t.TempDir()
	output, status := fplc(t, "init", dir)
	require.Zero(t, status, output)
	p := start(t, "run", dir, "--sim", "--play", filepath.Join(dir, "start.test.yaml"), "--opcua", "off", "--http", "off")
	p.await(`io\.motor = TRUE`)
	p.stop()
	p.await(`io\.motor = FALSE`)
}
