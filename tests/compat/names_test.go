//go:build linux

package compat

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// names is a net below the other checks: what the release's manual sets as code, and a string in
// its source spells, is something that users type or read, such as a file, a variable or a state.
func names(t *testing.T, subject, release tree) facts {
	const name = `([A-Za-z_.][\w.-]*\w)`
	documented := map[string]bool{}
	require.NoError(t, fs.WalkDir(os.DirFS(release.source), "docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" && !strings.Contains(path, "contributors/") {
			for _, code := range captures("(?s)(```.*?```|`[^`]+`)", read(t, release.source, path)) {
				for _, word := range captures(name, code) {
					documented[word] = true
				}
			}
		}
		return err
	}))
	found := facts{}
	for _, path := range subject.shipped(t) {
		var tokens scanner.Scanner
		source := []byte(read(t, path))
		tokens.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
		for _, kind, literal := tokens.Scan(); kind != token.EOF; _, kind, literal = tokens.Scan() {
			text, _ := strconv.Unquote(literal)
			// A pin is named in a tag.
			for _, text := range append(captures(`fb:"\w+,(\w+)`, text), text) {
				if documented[text] {
					found[text] = "a name"
				}
			}
		}
	}
	return found
}
