package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPagesAreCurrent(t *testing.T) {
	for page, tail := range generated() {
		before, after, err := refresh(filepath.Join(docs, page), tail)
		require.NoError(t, err)
		assert.True(t, before == after, "docs/engineers/%s is stale: run go generate ./tools/blockdoc", page)
	}
}

func TestEveryBlockAndPinIsDescribed(t *testing.T) {
	for _, l := range libraries {
		for _, block := range l.types {
			assert.NotEmpty(t, block.Doc, block.Name)
			assert.NotEmpty(t, block.Source, block.Name)
			for _, pin := range block.Pins {
				assert.NotEmpty(t, pin.Doc, "%s.%s", block.Name, pin.Name)
			}
		}
	}
}

func TestRefreshKeepsWhatComesBeforeTheMarker(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.md")
	require.NoError(t, os.WriteFile(path, []byte("# Title\n"+marker+"old\n"), 0o600))
	_, after, err := refresh(path, "new\n")
	require.NoError(t, err)
	assert.Equal(t, "# Title\n"+marker+"new\n", after)

	require.NoError(t, os.WriteFile(path, []byte("# Title\n"), 0o600))
	_, _, err = refresh(path, "new\n")
	assert.ErrorContains(t, err, "lacks the line")
}

func TestTheGuideShowsTheExampleThatRuns(t *testing.T) {
	read := func(path string) string {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.ReplaceAll(string(content), "\r\n", "\n")
	}
	_, rest, found := strings.Cut(read(filepath.Join(docs, "../vendors/own-blocks.md")), "```go\n")
	require.True(t, found)
	snippet, _, _ := strings.Cut(rest, "```")
	assert.Contains(t, read("../../fblocks/example_test.go"), snippet)
}
