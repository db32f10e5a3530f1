//go:build linux

package compat

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// devices has the names that a project takes from a device file, for the release's own files and any corpus.
func devices(t *testing.T, subject, release tree) facts {
	patterns := []string{release.source + "/examples/*/devices/*", release.source + "/internal/*/testdata/*", release.source + "/internal/*/devicefile/testdata/*"}
	if corpus := os.Getenv("FPLC_CORPUS"); corpus != "" {
		patterns = append(patterns, corpus+"/gsd/*", corpus+"/esi/*")
	}
	found := facts{}
	for _, pattern := range patterns {
		files, err := filepath.Glob(pattern)
		require.NoError(t, err)
		for _, file := range files {
			var listing struct {
				Modules []struct {
					ID, Name        string
					Inputs, Outputs []struct{ Name, Type string }
				}
			}
			// What is no device file lists nothing.
			_ = json.Unmarshal([]byte(subject.try(t, "", "inspect", "--json", file).output), &listing)
			for _, module := range listing.Modules {
				name := fmt.Sprintf("%s, module %s %q", filepath.Base(file), module.ID, module.Name)
				found[name] = "a module"
				for _, signal := range slices.Concat(module.Inputs, module.Outputs) {
					found[name+", "+signal.Name+" : "+signal.Type] = "a signal"
				}
			}
		}
	}
	return found
}
