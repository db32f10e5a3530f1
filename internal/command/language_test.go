package command

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each of these model-written projects has text as another tool writes it.
func TestTextFromOtherTools(t *testing.T) {
	projects, err := filepath.Glob("testdata/language/*")
	require.NoError(t, err)
	require.NotEmpty(t, projects)
	for _, dir := range projects {
		if filepath.Base(dir) == "external-constant" {
			got := fplc(t, "check", "--strict", dir)
			assert.NotZero(t, got.status)
			assert.Contains(t, got.stdout+got.stderr, "warning: high is declared VAR_EXTERNAL CONSTANT")
			continue
		}
		got := fplc(t, "test", dir)
		assert.Zero(t, got.status, got.stdout+got.stderr)
	}
}
