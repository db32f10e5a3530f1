//go:build linux

package compat

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/testproject"
)

// language has what each program of the release's compiler tests computes, and the pins of each library block.
func language(t *testing.T, subject, release tree) facts {
	files, err := filepath.Glob(filepath.Join(release.source, "internal/*/testdata/*.st"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	found := subject.embedder(t, "blocks")
	for _, file := range files {
		for _, program := range strings.Split("\n"+read(t, file), "\n--- ")[1:] {
			title, text, _ := strings.Cut(program, "\n")
			found.add(filepath.Base(file)+", "+title+": ", subject.embedder(t, "compute", testproject.New(t, "", text)))
		}
	}
	return found
}
