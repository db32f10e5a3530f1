//go:build linux

package compat

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

// everyKey is the project that must use all that a release accepts.
const everyKey = "testdata/every-key"

// keyList finds the keys with which the source reads a map.
const keyList = `\.Fields\(("[^)]*)\)`

// vocabulary says where a release's source lists words, and at which path of a file they are written.
var vocabulary = []struct{ file, list, path string }{
	{"project/project.go", keyList, `project/%s`},
	{"project/station.go", keyList, `project/stations/\w+/%s`},
	{"project/connection.go", keyList, `project/stations/\w+/connections/\w+/%s`},
	{"project/layout.go", keyList, `project/stations/\w+/connections/\w+/(in|out)puts/%s`},
	{"engine/functions.go", keyList, `project/functions/\w+/%s`},
	{"scenario/scenario.go", keyList, `scenario/%s`},
	{"scenario/steps.go", `(?m)^\t\t("[\w-]+"): +\{`, `scenario/steps/%s`},
	{"scenario/steps.go", `optionKeys = (.*)`, `scenario/steps/%s`},
	{"scenario/command.go", `(?m)^\t("[\w-]+"): +\{Action`, `scenario/steps/command/%s`},
	{"scenario/expect.go", `\.Choice\(("[^)]*)\)`, `scenario/steps/state/%s`},
}

// assertEveryKeyIsUsed fails for each word of the release that could be renamed without a fixture's noticing.
func assertEveryKeyIsUsed(t *testing.T, release tree) {
	scenarios, err := filepath.Glob(filepath.Join(everyKey, "*.test.yaml"))
	require.NoError(t, err)
	used := pathsIn(t, "project", filepath.Join(everyKey, "fplc.yaml"))
	for _, scenario := range scenarios {
		used += pathsIn(t, "scenario", scenario)
	}
	listed := map[string]bool{}
	for _, v := range vocabulary {
		file := filepath.Join(release.source, "internal", v.file)
		listed[file] = true
		words := captures(`"([^"]+)"`, strings.Join(captures(v.list, read(t, file)), " "))
		require.NotEmpty(t, words, "%s has no list like %s", v.file, v.list)
		for _, word := range words {
			path := strings.Replace(v.path, "%s", regexp.QuoteMeta(word), 1)
			assert.True(t, regexp.MustCompile(`(?m)^`+path+`$`).MatchString(used), "the release accepts %s, which %s does not use", path, everyKey)
		}
	}
	for _, file := range release.shipped(t) {
		assert.True(t, listed[file] || captures(keyList, read(t, file)) == nil, "%s reads keys, and is not in the vocabulary", file)
	}
}

// pathsIn has a line for each key and each value of a YAML file, with the keys that lead to it.
func pathsIn(t *testing.T, root, file string) string {
	var document yaml.Node
	require.NoError(t, yaml.Unmarshal([]byte(read(t, file)), &document))
	var lines strings.Builder
	var walk func(path string, node *yaml.Node)
	walk = func(path string, node *yaml.Node) {
		if node.Kind == yaml.ScalarNode {
			lines.WriteString(path + "/" + node.Value + "\n")
		}
		for i, child := range node.Content {
			if node.Kind == yaml.MappingNode && i%2 == 1 {
				walk(path+"/"+node.Content[i-1].Value, child)
			} else {
				walk(path, child)
			}
		}
	}
	walk(root, &document)
	return lines.String()
}
