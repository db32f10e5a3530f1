package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/state"
)

func TestTheStoryIsTheSameAfterARestart(t *testing.T) {
	dir := t.TempDir()
	for range 2 {
		printed, err := os.Create(filepath.Join(dir, "printed"))
		require.NoError(t, err)
		stdout := os.Stdout
		os.Stdout = printed
		err = run("project", state.In(dir))
		os.Stdout = stdout
		require.NoError(t, err)
		require.NoError(t, printed.Close())

		text, err := os.ReadFile(printed.Name())
		require.NoError(t, err)
		assert.Contains(t, string(text), `
turning: speed 1500 (good), unlocked false
at rest: speed 0 (good), unlocked false
button pressed: speed 0 (good), unlocked true
card pulled: speed 0 (bad: communication lost), unlocked false
card back: speed 0 (bad: waiting for acknowledgement), unlocked false
acknowledged: speed 0 (good), unlocked false
pressed again: speed 0 (good), unlocked true
`)
		assert.Regexp(t, `shut down: .*unlocked false`, string(text))
		assert.Regexp(t, `notice +main.rest +the drive may be moving`, string(text))
	}
}
