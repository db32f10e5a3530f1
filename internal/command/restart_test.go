package command

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each of these model-written projects has a way to start by itself that its scenarios rule out.
func TestNothingStartsByItself(t *testing.T) {
	projects, err := filepath.Glob("testdata/restart/*")
	require.NoError(t, err)
	require.NotEmpty(t, projects)
	for _, dir := range projects {
		got := fplc(t, "test", dir)
		assert.Zero(t, got.status, got.stdout+got.stderr)
	}
}
