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
	found := subject.embedder(t, "blocks")
	for name, dir := range release.testPrograms(t) {
		found.add(name+": ", subject.embedder(t, "compute", dir))
	}
	return found
}

// testPrograms returns a project for each program of the compiler's tests. Some are wrong on purpose.
func (r tree) testPrograms(t *testing.T) map[string]string {
	files, err := filepath.Glob(filepath.Join(r.source, "internal/*/testdata/*.st"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	dirs := map[string]string{}
	for _, file := range files {
		for _, program := range strings.Split("\n"+read(t, file), "\n--- ")[1:] {
			title, text, _ := strings.Cut(program, "\n")
			dirs[filepath.Base(file)+", "+title] = testproject.New(t, "", text)
		}
	}
	return dirs
}
